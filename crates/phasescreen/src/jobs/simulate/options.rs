//! What to simulate.

use std::path::PathBuf;

use phasescreen_simulate::physical::{DecibelHertz, Hertz, Seconds};

use super::timetable::Timetable;
use crate::context::Context;
use crate::error::Result;
use crate::model::Parameters;
use crate::options::{NamedCarrier, declare};

declare! {
    /// What to simulate: a record, or an ensemble.
    pub struct SimulateOptions {
        [Job]
        /// Samples per second
        rate: Option<Hertz> = "HZ",
        /// Length of the record in seconds, up to 1e10 samples [default: to the end of a scenario]
        duration: Option<Seconds> = "S",
        /// Chooses the screens: one seed gives one result [default: 0]
        seed: Option<u64> = "N",
        /// Carriers that cross the same screens, such as L1,L2,L5. A model without a `frequency` is the first's
        carriers: Vec<NamedCarrier> = "LIST",
        /// Add the columns i and q: the signal's in-phase and quadrature parts
        iq: bool = "",
        /// Add a receiver's noise at this C/N0 in dB-Hz: one value, or one for each carrier
        cn0: Vec<DecibelHertz> = "LIST",
        /// Instead of a record, give S4 over this many realisations, with its standard error
        ensemble: Option<u32> = "N",
        /// A table of time_s and the model's strength or speed, which the record follows
        scenario: Option<PathBuf> = "FILE",
    }
}

impl SimulateOptions {
    /// The `parameters` of the model with which the record starts: those that are given, with the strength and the speed
    /// of any `scenario`. The `context` is warned of those that it overrules.
    ///
    /// # Errors
    /// If that cannot be read.
    pub fn at_start(&self, parameters: &Parameters, context: &Context) -> Result<Parameters> {
        let Some(path) = &self.scenario else { return Ok(parameters.clone()) };
        let quiet = context.clone().with_notes(Default::default());
        let table = Timetable::read(path, parameters, &quiet)?;
        for name in table.overruled(parameters) {
            context.warn(format_args!(
                "`{name}` is not used: a column of the scenario takes its place"
            ));
        }
        Ok(table.at(0.0, false))
    }
}
