//! Records and means, from random screens.

use phasescreen_sdf::{Estimate, Quality};
use phasescreen_simulate::physical::{Hertz, Scaling, Seconds};
use phasescreen_simulate::{Ensemble, Mean, Record, Sampling, Simulation};

use crate::context::Context;
use crate::error::{Result, ensure, usage};
use crate::model::{Layers, Model};
use crate::options::{NamedCarrier, at_most_one, declare, first_given};
use crate::row::Row;

const UNRESOLVED: &str =
    "the scatter is too strong for the largest grid, so the finest detail is wrong";

declare! {
    /// What to simulate: a record, or an ensemble.
    pub struct SimulateOptions {
        [Job]
        /// Samples per second
        rate: Option<Hertz> = "HZ",
        /// Length of the record in seconds, up to 1e8 samples
        duration: Option<Seconds> = "S",
        /// Chooses the screens: one seed gives one result [default: 0]
        seed: Option<u64> = "N",
        /// Carriers that cross the same screens, such as L1,L2,L5. A model in Fresnel units is the first's
        carriers: Vec<NamedCarrier> = "LIST",
        /// Instead of a record, give S4 over this many realisations, with its standard error
        ensemble: Option<u32> = "N",
    }
}

/// The result of [`simulate`](crate::simulate()).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signals {
    /// When each sample is taken.
    pub sampling: Sampling,
    /// The record on each carrier, or the one record if none was named.
    pub records: Vec<Record>,
    /// The carriers that were named.
    pub carriers: Vec<NamedCarrier>,
}

/// The result of [`ensemble`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Averages {
    /// S4 and the spectrum, with their standard errors.
    pub ensemble: Ensemble,
}

/// Intensity and phase against time, as the pattern behind the `layers` drifts past a receiver.
///
/// # Errors
/// Without a rate, a duration and a drift, or if they are out of range; if the grid is over the memory
/// limit; or if the work is cancelled.
pub fn simulate(layers: &Layers, options: &SimulateOptions, context: &Context) -> Result<Signals> {
    ensure!(options.ensemble.is_none(), "a record takes no ensemble: that is a job of its own");
    let (rate, duration) = (options.rate.zip(options.duration))
        .ok_or_else(|| usage!("a record needs --rate and --duration; or else give --ensemble"))?;
    let fresnel_time = (layers.model().fresnel_time())
        .ok_or_else(|| usage!("a record needs --fresnel-time, or --speed with physical units"))?;
    let sampling = Sampling::new(fresnel_time, rate, duration)?;
    let scalings = scalings(&options.carriers, layers.model())?;
    let records = simulation(layers, options, context).records(&sampling, &scalings)?;
    if !records[0].resolved {
        context.warn(UNRESOLVED);
    }
    Ok(Signals { sampling, records, carriers: options.carriers.clone() })
}

/// S4 and the spectrum behind the `layers`, as means over the number of realisations in `ensemble`.
///
/// # Errors
/// Unless there are 2 to 100 000; if an option of a record is given; or as [`simulate`](crate::simulate()).
pub fn ensemble(layers: &Layers, options: &SimulateOptions, context: &Context) -> Result<Averages> {
    let count = options
        .ensemble
        .ok_or_else(|| usage!("ensemble is missing: give the number of realisations"))?;
    let drift = layers.model().fresnel_time().map(|_| "fresnel_time or --speed");
    at_most_one([Some("ensemble"), first_given!(options; rate, duration, carriers).or(drift)])?;
    let ensemble = simulation(layers, options, context).ensemble(count)?;
    if !ensemble.resolved {
        context.warn(UNRESOLVED);
    }
    Ok(Averages { ensemble })
}

fn simulation(layers: &Layers, options: &SimulateOptions, context: &Context) -> Simulation {
    if layers.model().tolerance.is_some() {
        context.note("rtol is not used: a simulation has no tolerance");
    }
    let simulation = Simulation::new(layers.medium(), options.seed.unwrap_or(0))
        .with_direction(layers.model().direction)
        .with_monitor(context.monitor.clone())
        .with_memory_limit(layers.memory_limit);
    layers.steps.into_iter().fold(simulation, Simulation::with_steps)
}

fn scalings(carriers: &[NamedCarrier], model: &Model) -> Result<Vec<Scaling>> {
    let Some(first) = carriers.first() else { return Ok(vec![Scaling::NONE]) };
    let reference = model.carrier.unwrap_or(first.carrier);
    let scaling = |(index, own): (usize, &NamedCarrier)| {
        let is_new = carriers[..index].iter().all(|other| other.carrier != own.carrier);
        ensure!(is_new, "--carriers names {} twice", own.name);
        Ok(Scaling::between(reference, own.carrier, model.dispersion))
    };
    carriers.iter().enumerate().map(scaling).collect()
}

impl Signals {
    /// Passes each row of `phasescreen simulate` to `visit`, until that fails.
    ///
    /// # Errors
    /// The first that `visit` returns.
    pub fn try_for_each_row<E>(
        &self,
        mut visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        let add = |row: Row, index: usize| {
            let named = self.carriers.get(index).filter(|_| self.records.len() > 1);
            let suffix = named.map_or(String::new(), |carrier| format!("_{}", carrier.name));
            row.with(format!("intensity{suffix}"), 0.0).with(format!("phase_rad{suffix}"), 0.0)
        };
        let mut row = (0..self.records.len()).fold(Row::default().with("time_s", 0.0), add);
        let lengths =
            self.records.iter().map(|record| record.intensity.len().min(record.phase.len()));
        (0..lengths.min().unwrap_or(0)).try_for_each(|index| {
            let samples = self
                .records
                .iter()
                .flat_map(|record| [record.intensity[index], record.phase[index]]);
            row.refill([self.sampling.time(index).0].into_iter().chain(samples));
            visit(&row)
        })
    }
}

impl Averages {
    /// The columns of `phasescreen simulate --ensemble`.
    pub fn row(&self) -> Row {
        let quality = if self.ensemble.resolved { Quality::Converged } else { Quality::Inexact };
        let row = Row::default().with_estimate("s4", estimate(self.ensemble.s4));
        row.with("status", quality.to_string())
    }

    /// The spectrum, at the middle of each band.
    pub fn spectrum_rows(&self) -> impl Iterator<Item = Row> {
        self.ensemble.spectrum.iter().map(|band| {
            let row = Row::default().with("mu", 0.5 * (band.mu.start + band.mu.end));
            row.with_estimate("sdf", estimate(band.density))
        })
    }
}

fn estimate(mean: Mean) -> Estimate {
    Estimate { value: mean.value, error: mean.standard_error }
}
