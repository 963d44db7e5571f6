//! The numbers of Carrano's two programs.

use phasescreen::Parameters;
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::failure::Result;
use crate::request::Request;

#[pyfunction]
pub fn ispectrum(py: Python, request: &Request, arguments: Vec<f64>) -> Result<Columns> {
    let rtol = request.options::<Parameters>()?.rtol;
    let found = request
        .run(py, move |task| Ok(phasescreen::ispectrum(&arguments, rtol, &task.context)?))?;
    Ok(Columns::default()
        .with_numbers("mu", found.mu)
        .with_computed("sdf", &found.sdf)
        .with_statuses(&found.sdf)
        .with_single("s4", found.s4.value)
        .with_single("s4_error", found.s4.error)
        .with_single("u1", found.u1)
        .with_single("u2", found.u2)
        .with_single("sigma_phi", found.sigma_phi)
        .with_single("sigma_n_factor", found.sigma_n_factor))
}

#[pyfunction]
pub fn dspectrum(py: Python, request: &Request, arguments: Vec<f64>) -> Result<Columns> {
    let rtol = request.options::<Parameters>()?.rtol;
    let found = request
        .run(py, move |task| Ok(phasescreen::dspectrum(&arguments, rtol, &task.context)?))?;
    Ok(Columns::default()
        .with_numbers("mu", found.mu)
        .with_computed("sdf", &found.sdf)
        .with_statuses(&found.sdf)
        .with_single("coherent_power", found.coherent_power.value)
        .with_single("coherent_power_error", found.coherent_power.error))
}
