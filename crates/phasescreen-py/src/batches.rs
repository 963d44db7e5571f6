//! The jobs that give a row for each case, window or time.

use phasescreen::fit::SpectralBand;
use phasescreen::{Case, View, WindowFit, WindowIndices};
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::failure::{Result, with_keywords};
use crate::request::Request;
use crate::source::Source;

/// The table, the number of its rows that failed, and why the first did.
#[pyfunction]
pub fn sweep(
    py: Python,
    request: &Request,
    cases: Source,
) -> Result<(Columns, u64, Option<String>)> {
    let (defaults, medium, options) = (request.options()?, request.options()?, request.options()?);
    request.run(py, move |task| {
        let (mut columns, mut first) = (Columns::default(), None);
        let summary = phasescreen::sweep_layers(
            cases.open(&task.context)?,
            &defaults,
            &medium,
            &options,
            &task.context,
            |case: Case| {
                columns.push(case.row.cells());
                first = first.take().or(case.results.err());
                task.check()
            },
        )?;
        Ok((columns, summary.failures, first.map(|error| with_keywords(&error.to_string()))))
    })
}

/// The table, each row's measured and fitted spectra, and the number of rows that have an answer.
#[pyfunction]
pub fn fit(
    py: Python,
    request: &Request,
    recording: Source,
) -> Result<(Columns, Vec<[Columns; 2]>, u64)> {
    let (parameters, options) = (request.options()?, request.options()?);
    request.run(py, move |task| {
        let (mut columns, mut spectra) = (Columns::default(), Vec::new());
        let input = recording.open(&task.context)?;
        let summary =
            phasescreen::fit(input, &parameters, &options, &task.context, |window: WindowFit| {
                columns.push(window.row().reworded(&["status", "advice"], with_keywords).cells());
                let measured = window.spectrum();
                spectra.push(
                    [measured, window.fit.ok().map(|fit| fit.spectrum)]
                        .map(|bands| spectrum(&bands.unwrap_or_default())),
                );
                task.check()
            })?;
        Ok((columns, spectra, summary.answers))
    })
}

fn spectrum(bands: &[SpectralBand]) -> Columns {
    Columns::default()
        .with_numbers("frequency_hz", bands.iter().map(|band| band.frequency.0))
        .with_numbers("psd", bands.iter().map(|band| band.density))
}

#[pyfunction]
pub fn indices(py: Python, request: &Request, recording: Source) -> Result<Columns> {
    let (parameters, options) = (request.options()?, request.options()?);
    request.run(py, move |task| {
        let (mut columns, input) = (Columns::default(), recording.open(&task.context)?);
        phasescreen::indices(
            input,
            &parameters,
            &options,
            &task.context,
            |window: WindowIndices| {
                columns.push(window.row().cells());
                task.check()
            },
        )?;
        Ok(columns)
    })
}

#[pyfunction]
pub fn geometry(py: Python, request: &Request) -> Result<Columns> {
    let (parameters, options) = (request.options()?, request.options()?);
    request.run(py, move |task| {
        let mut columns = Columns::default();
        phasescreen::geometry(&parameters, &options, &task.context, |view: View| {
            columns.push(view.row().cells());
            task.check()
        })?;
        Ok(columns)
    })
}
