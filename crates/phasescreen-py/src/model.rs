//! The statistics behind a screen, or behind the whole of a medium.

use phasescreen::{
    CarrierStats, CorrelationOptions, Densities, Dimension, Hertz, MediumOptions, Method,
    Parameters, SpectrumOptions, curves,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::failure::Result;
use crate::pools::Need;
use crate::request::Request;
use crate::source::Numbers;
use crate::task::run;

#[pyclass(frozen)]
pub struct Model(pub phasescreen::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python, request: &Request) -> Result<Self> {
        let (parameters, medium): (Parameters, MediumOptions) =
            (request.options()?, request.options()?);
        let is_solved = parameters.target_s4.is_some() || parameters.tau0.is_some();
        let need = if is_solved { Need::Many } else { Need::One };
        run(py, request.context.clone(), need, move |task| {
            Ok(Self(medium.model(&parameters, &task.context)?))
        })
    }

    fn s4(&self, py: Python, request: &Request) -> Result<(f64, f64, String)> {
        let model = self.0.clone();
        let is_quick = model.screen().dimension() == Dimension::One && model.medium().is_none();
        let need = if is_quick { Need::One } else { Need::Many };
        let s4 = run(py, request.context.clone(), need, move |task| {
            Ok(phasescreen::s4(&model, &task.context)?)
        })?;
        Ok((s4.value, s4.error, s4.quality.to_string()))
    }

    fn stats(&self, py: Python, request: &Request) -> Result<Columns> {
        let model = self.0.clone();
        request.run(py, move |task| Ok(phasescreen::stats(&model, &task.context)?.row().into()))
    }

    fn carriers(&self, py: Python, request: &Request) -> Result<Columns> {
        let (model, options) = (self.0.clone(), request.options()?);
        request.run(py, move |task| {
            Ok(phasescreen::carriers(&model, &options, &task.context)?
                .iter()
                .map(CarrierStats::row)
                .collect())
        })
    }

    fn spectrum(
        &self,
        py: Python,
        request: &Request,
        mu: Option<Numbers>,
        hz: Option<Numbers>,
    ) -> Result<Columns> {
        let (model, options) = (self.0.clone(), points(request, mu, hz)?);
        request.run(py, move |task| {
            Ok(columns(phasescreen::spectrum(&model, &options, &task.context)?)
                .and(&model.derived()))
        })
    }

    fn doppler(
        &self,
        py: Python,
        request: &Request,
        mu: Option<Numbers>,
        hz: Option<Numbers>,
    ) -> Result<Columns> {
        let (model, options) = (self.0.clone(), points(request, mu, hz)?);
        request.run(py, move |task| {
            let doppler = phasescreen::doppler(&model, &options, &task.context)?;
            let shared = doppler.shared();
            Ok(columns(doppler.densities).and(&shared))
        })
    }

    fn correlation(&self, py: Python, request: &Request, xi: Option<Numbers>) -> Result<Columns> {
        let (model, options) =
            (self.0.clone(), request.options::<CorrelationOptions>()?.xi(numbers(xi)));
        request.run(py, move |task| {
            let found = phasescreen::correlation(&model, &options, &task.context)?;
            let columns =
                Columns::default().with_numbers("xi", found.xi).with_computed("rho", &found.rho);
            Ok(with_method(columns.with_statuses(&found.rho), found.method).and(&model.derived()))
        })
    }

    fn contours(&self, py: Python, request: &Request, extent: f64, field: bool) -> Result<Columns> {
        if self.0.screen().dimension() != Dimension::Two {
            return Err(PyValueError::new_err("contours need a 2-D screen").into());
        }
        let (model, job) =
            (self.0.clone(), if field { curves::doppler_contours } else { curves::contours });
        request.run(py, move |task| {
            let contours = job(&model, extent, &task.context)?;
            Ok(Columns::default()
                .with_numbers("mu", contours.axis)
                .with_numbers("sdf", contours.rows.concat()))
        })
    }
}

fn numbers(array: Option<Numbers>) -> Vec<f64> {
    array.map_or_else(Vec::new, |array| array.0)
}

fn points(request: &Request, mu: Option<Numbers>, hz: Option<Numbers>) -> Result<SpectrumOptions> {
    Ok(request.options::<SpectrumOptions>()?.mu(numbers(mu)).hz(numbers(hz).into_iter().map(Hertz)))
}

/// The columns of its rows. To make those rows would add a tenth to the cost of a simple spectrum.
fn columns(Densities { mu, sdf, frequency, psd, method, .. }: Densities) -> Columns {
    let mut columns = Columns::default().with_numbers("mu", mu).with_computed("sdf", &sdf);
    if !psd.is_empty() {
        columns = columns
            .with_numbers("frequency_hz", frequency.iter().map(|hertz| hertz.0))
            .with_computed("psd", &psd);
    }
    with_method(columns.with_statuses(&sdf), method)
}

fn with_method(columns: Columns, method: Option<Method>) -> Columns {
    method.iter().fold(columns, |columns, method| columns.with_single("method", method.to_string()))
}
