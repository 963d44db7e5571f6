//! The jobs on a thick or layered medium.

use std::sync::Mutex;

use numpy::{Complex64, PyArray1, PyArrayDyn, PyArrayMethods};
use phasescreen::spectra::Bytes;
use phasescreen::{Picture, PropagateOptions, Signals};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::failure::Result;
use crate::model::Model;
use crate::pools::Need;
use crate::request::Request;
use crate::task::Task;

#[pyclass(frozen)]
pub struct Layers(phasescreen::Layers);

/// A propagation's row, and its spectrum, correlation and path.
type Tables = [Columns; 4];
type Array<'py, T> = Bound<'py, PyArrayDyn<T>>;

#[pymethods]
impl Layers {
    #[new]
    fn new(py: Python, request: &Request) -> Result<Self> {
        let (parameters, options) = (request.options()?, request.options()?);
        request.run(py, move |task| {
            Ok(Self(phasescreen::Layers::new(&parameters, &options, &task.context)?))
        })
    }

    /// The model of the whole medium.
    #[staticmethod]
    fn whole(py: Python, request: &Request) -> Result<Model> {
        Ok(Model(Self::new(py, request)?.0.whole().clone()))
    }

    fn propagate<'py>(
        &self,
        py: Python<'py>,
        request: &Request,
        moment: bool,
    ) -> Result<(Tables, Option<Array<'py, Complex64>>)> {
        let (layers, mut options) = (self.0.clone(), request.options::<PropagateOptions>()?);
        options.plain |= moment;
        let (tables, values, shape) = request.run(py, move |task| {
            let found = phasescreen::propagate(&layers, &options, &task.context)?;
            let tables = [
                found.row().into(),
                found.spectrum_rows().collect(),
                found.correlation_rows().collect(),
                found.path_rows().collect(),
            ];
            Ok((tables, moment.then(|| found.moment().collect()), found.moment_shape()))
        })?;
        Ok((
            tables,
            values.map(|values| PyArray1::from_vec(py, values).reshape(shape)).transpose()?,
        ))
    }

    fn simulate(&self, py: Python, request: &Request) -> Result<Columns> {
        let (layers, options) = (self.0.clone(), request.options()?);
        request.run(py, move |task| {
            Ok(columns(&phasescreen::simulate(&layers, &options, &task.context)?))
        })
    }

    fn stream(&self, py: Python, request: &Request) -> Result<Stream> {
        let (layers, options) = (self.0.clone(), request.options()?);
        let task = Task::start(py, request.context.clone(), Need::Many, move |task, give| {
            phasescreen::stream(&layers, &options, &task.context, |signals| give(columns(&signals)))
        })?;
        Ok(Stream(Mutex::new(task)))
    }

    /// The row of an ensemble, and its spectrum.
    fn ensemble(&self, py: Python, request: &Request) -> Result<[Columns; 2]> {
        let (layers, options) = (self.0.clone(), request.options()?);
        request.run(py, move |task| {
            let averages = phasescreen::ensemble(&layers, &options, &task.context)?;
            Ok([averages.row().into(), averages.spectrum_rows().collect()])
        })
    }

    /// The rows, and the whole distribution.
    fn fades(&self, py: Python, request: &Request) -> Result<[Columns; 2]> {
        let (layers, options) = (self.0.clone(), request.options()?);
        request.run(py, move |task| {
            let found = phasescreen::fades(&layers, &options, &task.context)?;
            let column = |axis: usize| found.distribution.iter().map(move |point| point[axis]);
            let whole = Columns::default()
                .with_numbers("depth_db", column(0))
                .with_numbers("probability", column(1));
            Ok([found.rows().collect::<Columns>().and(&found.shared()), whole])
        })
    }

    /// The field, the screens, and the rest.
    fn pattern<'py>(
        &self,
        py: Python<'py>,
        request: &Request,
    ) -> Result<(Array<'py, Complex64>, Array<'py, f64>, Columns)> {
        let (layers, options) = (self.0.clone(), request.options()?);
        let picture = request
            .run(py, move |task| Ok(phasescreen::pattern(&layers, &options, &task.context)?))?;
        let (row, Picture { pattern, shape, .. }) = (picture.row(), picture);
        let stacked = [&[pattern.screens.len()], &shape[..]].concat();
        Ok((
            PyArray1::from_vec(py, pattern.field).reshape(shape)?,
            PyArray1::from_vec(py, pattern.screens.concat()).reshape(stacked)?,
            Columns::default().with_numbers("distance", pattern.distances).and(&row),
        ))
    }

    /// The phases, and where they lie.
    fn screens<'py>(
        &self,
        py: Python<'py>,
        request: &Request,
    ) -> Result<(Array<'py, f64>, Columns)> {
        let (layers, options) = (self.0.clone(), request.options()?);
        let (phases, shape, places) = request.run(py, move |task| {
            let screens = phasescreen::screens(&layers, &options, &task.context)?;
            let (shape, grid) = (screens.shape(), screens.grid());
            Bytes(shape.iter().copied().fold(size_of::<f64>() as u64, u64::saturating_mul))
                .within(layers.memory_limit())?;
            let places = Columns::default()
                .with_numbers("distance", screens.distances())
                .with_single("spacing", grid.along().spacing)
                .with_single(
                    "spacing_across",
                    (grid.across().points > 1).then(|| grid.across().spacing),
                )
                .with_single("stride", screens.stride());
            let shape: Vec<usize> = shape.into_iter().map(|length| length as usize).collect();
            Ok((screens.phases().collect(), shape, places))
        })?;
        Ok((PyArray1::from_vec(py, phases).reshape(shape)?, places))
    }
}

fn columns(signals: &Signals) -> Columns {
    let mut columns = Columns::default();
    let Ok(()) = signals.try_for_each_row(|row| {
        columns.push(row.cells());
        Ok::<(), std::convert::Infallible>(())
    });
    columns
}

/// The parts of a record, each made while the last is used.
#[pyclass(frozen)]
pub struct Stream(Mutex<Task<Columns>>);

#[pymethods]
impl Stream {
    fn next(&self, py: Python) -> Result<Option<Columns>> {
        // To wait for the lock with the GIL would hang the thread that holds it.
        let mut task = self
            .0
            .try_lock()
            .map_err(|_| PyValueError::new_err("another thread is reading this record"))?;
        task.next(py)
    }
}
