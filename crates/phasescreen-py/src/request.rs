//! The keywords of one call, and what they name.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use phasescreen::{Context, Declared};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::failure::Result;
use crate::pools::Need;
use crate::spectrum::Spectrum;
use crate::task::{Surroundings, run};

#[pyclass(frozen)]
pub struct Request {
    /// A name and a value. A list gives its name several times.
    keywords: Vec<(String, OsString)>,
    pub context: Context,
}

#[pymethods]
impl Request {
    /// The `files` are read in place of those at their paths, and the `spectra` likewise.
    #[new]
    fn new(
        keywords: Vec<(String, OsString)>,
        files: HashMap<PathBuf, PyBackedBytes>,
        spectra: HashMap<PathBuf, Py<Spectrum>>,
    ) -> Result<Self> {
        let files: HashMap<PathBuf, Arc<[u8]>> =
            files.into_iter().map(|(path, bytes)| (path, Arc::from(&*bytes))).collect();
        let open = move |path: &Path| -> io::Result<Box<dyn Read>> {
            Ok(match files.get(path) {
                Some(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
                None => Box::new(File::open(path)?),
            })
        };
        let context = spectra
            .into_iter()
            .fold(Context::default().with_opener(open), |context, (name, spectrum)| {
                context.with_spectrum(name, spectrum.get().shared())
            });
        let this = Self { keywords, context };
        Ok(Self { context: this.context.clone().with_text(&this.options()?), ..this })
    }
}

impl Request {
    /// The keywords that `T` declares.
    pub fn options<T: Declared>(&self) -> Result<T> {
        let mut options = T::default();
        for (name, text) in self.keywords.iter().filter(|(name, _)| T::declaration(name).is_some())
        {
            options.set(name, text)?;
        }
        Ok(options)
    }

    /// [`run`]s a `job` with this request's files, on all threads.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&Surroundings) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        run(py, self.context.clone(), Need::Many, job)
    }
}
