//! `phasescreen._native`: the jobs of the `phasescreen` crate, for the Python package beside this one.
//!
//! Keywords come in as text, and results go out as dictionaries of arrays. What users see of both is in
//! `python/phasescreen`.
//!
//! ```python
//! import phasescreen as ps
//!
//! print(ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7).s4())
//! ```

#![cfg(feature = "python")]

mod batches;
mod columns;
mod declarations;
mod failure;
mod ispectrum;
mod layers;
mod model;
mod note;
mod pools;
mod readers;
mod request;
mod source;
mod spectrum;
mod task;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        batches::{fit, geometry, indices, sweep},
        declarations::{declarations, size_of},
        ispectrum::{dspectrum, ispectrum},
        layers::{Layers, Stream},
        model::Model,
        note::{Function, note},
        pools::set_threads,
        readers::{read_ismr, read_recording, read_table},
        request::Request,
        spectrum::Spectrum,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and gives its exit status.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| phasescreen_cli::main(arguments))
    }
}
