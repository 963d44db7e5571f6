//! A user's spectrum, copied out of Python.

use std::sync::Arc;

use numpy::PyArray1;
use phasescreen::{Sampled, Tabulated};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::failure::Result;
use crate::source::Numbers;

#[pyclass(frozen)]
pub struct Spectrum(Arc<dyn phasescreen::Spectrum>);

#[pymethods]
impl Spectrum {
    #[staticmethod]
    fn tabulated(mu: Numbers, density: Numbers) -> Result<Self> {
        Ok(Self(Arc::new(Tabulated::new(&mu.0, &density.0)?)))
    }

    /// Samples a `function` of arrays, and gives the numbers that `sampled` takes.
    #[staticmethod]
    fn sample<'py>(function: &Bound<'py, PyAny>) -> Result<Bound<'py, PyArray1<f64>>> {
        let py = function.py();
        let call = |mu: &[f64]| -> Result<Vec<f64>> {
            Ok(function.call1((PyArray1::from_slice(py, mu),))?.extract::<Numbers>()?.0)
        };
        Ok(PyArray1::from_vec(py, Sampled::new(call)?.numbers()))
    }

    #[staticmethod]
    fn sampled(numbers: Numbers) -> PyResult<Self> {
        let sampled = Sampled::from_numbers(&numbers.0);
        Ok(Self(Arc::new(
            sampled.ok_or_else(|| PyValueError::new_err("the stored spectrum is damaged"))?,
        )))
    }

    /// Its indices at the low and at the high end.
    fn tails(&self) -> [f64; 2] {
        let tails = self.0.tails();
        [tails.low, tails.high]
    }
}

impl Spectrum {
    pub fn shared(&self) -> Arc<dyn phasescreen::Spectrum> {
        Arc::clone(&self.0)
    }
}
