//! The files that parameters name.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use phasescreen_geometry::Orbits;
use phasescreen_records::{Level, TextLines};

use super::parameters::Parameters;
use super::spectrum_file::{Own, read};
use crate::context::Context;
use crate::error::{Error, Result};

/// The spectra that are kept at once, at up to 20 kB each.
const MOST_KEPT: usize = 1000;

/// The files that one job has read, so that many rows may name one.
pub(crate) struct Files<'a> {
    context: &'a Context,
    kept: Arc<Kept>,
}

#[derive(Default)]
pub(super) struct Kept {
    read: Mutex<HashMap<PathBuf, Own>>,
    /// The orbits that were last asked for, and their files.
    orbits: Mutex<Option<(Vec<PathBuf>, Arc<Orbits>)>>,
    /// What has been noted, so that many rows note it once.
    noted: Mutex<HashSet<&'static str>>,
}

impl<'a> Files<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self::with_kept(context, Arc::default())
    }

    /// Those that start with what others have `kept`.
    pub(super) fn with_kept(context: &'a Context, kept: Arc<Kept>) -> Self {
        Self { context, kept }
    }

    pub(super) fn into_kept(self) -> Arc<Kept> {
        self.kept
    }

    pub fn tell_once(&self, level: Level, text: &'static str) {
        self.tell_once_of(text, level, text);
    }

    /// Tells the first `text` on a `topic`.
    pub fn tell_once_of(&self, topic: &'static str, level: Level, text: impl Display) {
        if self.kept.noted.lock().unwrap_or_else(PoisonError::into_inner).insert(topic) {
            self.context.reading.notes.tell(level, text);
        }
    }

    pub fn orbits(&self, paths: &[PathBuf]) -> Result<Arc<Orbits>> {
        let mut kept = self.kept.orbits.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, orbits)) = kept.as_ref().filter(|(own, _)| own == paths) {
            return Ok(Arc::clone(orbits));
        }
        let mut orbits = Orbits::default();
        for path in paths {
            let (lines, mut failure) =
                (TextLines::new(self.context.open(path)?, &self.context.reading)?, None);
            let read = orbits
                .read(lines.map_while(|line| line.map_err(|error| failure = Some(error)).ok()));
            failure.map_or(Ok(()), Err)?;
            for fault in read.map_err(|error| {
                Error::from(error).at(format_args!("cannot read {}", path.display()))
            })? {
                self.context.warn(format_args!("{}: left out {fault}", path.display()));
            }
        }
        Ok(Arc::clone(&kept.insert((paths.into(), Arc::new(orbits))).1))
    }

    /// The spectrum that `spectrum_file` names, if it is given.
    pub fn own(&self, given: &Parameters) -> Result<Option<Own>> {
        let Some(path) = &given.spectrum_file else { return Ok(None) };
        if let Some(spectrum) = self.context.spectrum(path) {
            return Ok(Some(Own { spectrum, of: given.spectrum_of, dimension: None }));
        }
        let mut kept = self.kept.read.lock().unwrap_or_else(PoisonError::into_inner);
        if !kept.contains_key(path) {
            if kept.len() == MOST_KEPT {
                kept.clear();
            }
            kept.insert(path.clone(), read(path, self.context)?);
        }
        Ok(kept.get(path).map(|own| Own { of: own.of.or(given.spectrum_of), ..own.clone() }))
    }
}
