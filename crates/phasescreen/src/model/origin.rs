//! What a model was made from, so that it can be made again for another time.

use std::fmt;
use std::sync::Arc;

use phasescreen_records::Notes;
use phasescreen_spectra::physical::Seconds;
use phasescreen_spectra::{Dimension, Monitor};

use super::files::{Files, Kept};
use super::parameters::Parameters;
use super::parts::Parts;
use super::path::Path;
use super::station::{Ray, Station};
use crate::context::Context;
use crate::error::Result;

pub(crate) struct Origin {
    pub given: Parameters,
    slab: Option<f64>,
    /// It tells nobody, and has the caller's own spectra.
    context: Context,
    kept: Arc<Kept>,
}

impl Origin {
    pub(super) fn new(
        given: Parameters,
        slab: Option<f64>,
        files: Files,
        context: &Context,
    ) -> Self {
        let context = context.clone().with_notes(Notes::default()).with_monitor(Monitor::default());
        Self { given, slab, context, kept: files.into_kept() }
    }

    /// The parts of `other` parameters, which name the same files.
    pub fn parts(&self, other: &Parameters) -> Result<Parts> {
        let files = Files::with_kept(&self.context, Arc::clone(&self.kept));
        Parts::placed(other, &files, |path| Path { slab: self.slab, ..path })
    }

    /// Its ray, this `time` after its epoch.
    pub fn ray_after(&self, time: Seconds) -> Result<Ray> {
        let files = Files::with_kept(&self.context, Arc::clone(&self.kept));
        let given = Parameters {
            epoch: self.given.epoch.map(|epoch| epoch.after(time)),
            ..self.given.clone()
        };
        Station::alone(&given)?.own_ray(Dimension::Two, &files)
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Origin").finish_non_exhaustive()
    }
}
