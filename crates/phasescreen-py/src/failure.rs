//! The library's errors as Python's exceptions.

use std::io;

use phasescreen::records::with_names;
use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

/// The library's `text`, with a plain keyword for each name between backticks.
pub fn with_keywords(text: &str) -> String {
    with_names(text, |name| Some(name.into()))
}

/// An exception that any of the library's errors turns into.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<phasescreen::Error> for Failure {
    fn from(error: phasescreen::Error) -> Self {
        // A reader also fails on bad content, such as a broken gzip file. That is no fault of the system.
        Self(match error.io().filter(|cause| cause.raw_os_error().is_some()) {
            Some(cause) => io::Error::new(cause.kind(), error.to_string()).into(),
            None => PyValueError::new_err(with_keywords(&error.to_string())),
        })
    }
}

impl From<phasescreen::spectra::Error> for Failure {
    fn from(error: phasescreen::spectra::Error) -> Self {
        phasescreen::Error::from(error).into()
    }
}

impl From<phasescreen::records::Error> for Failure {
    fn from(error: phasescreen::records::Error) -> Self {
        phasescreen::Error::from(error).into()
    }
}

impl From<PyErr> for Failure {
    fn from(exception: PyErr) -> Self {
        Self(exception)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
