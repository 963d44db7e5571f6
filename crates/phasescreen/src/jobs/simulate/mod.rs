//! Records and means, from random screens.

mod course;
mod options;
mod timetable;

use phasescreen_propagator::Warning;
use phasescreen_sdf::{Estimate, Quality};
use phasescreen_simulate::physical::{Scaling, Seconds};
use phasescreen_simulate::{
    Ensemble, Mean, Noise, Record, Sampling, Scenario, Screens, Simulation,
};
use phasescreen_spectra::DomainError;

use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{Aspects, Layers, Parts, UNEQUAL_WINDS};
use crate::options::{NamedCarrier, at_most_one, first_given};
use crate::row::Row;
use course::{Course, NO_PACE};
pub use options::SimulateOptions;

/// What random screens depend on.
pub(super) const SIMULATED: Aspects = Aspects::ANY.union(Aspects::LINE).union(Aspects::DEPTH);
pub(super) const UNRESOLVED: &str = "the scatter is too strong for the largest grid, or the source too wide, so the finest detail is wrong";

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
    /// The index of the first sample. It is zero unless this is a later part of a [`stream`].
    pub first: usize,
    iq: bool,
}

/// The result of [`ensemble`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Averages {
    /// S4 and the spectrum, with their standard errors.
    pub ensemble: Ensemble,
    is_past_source: bool,
}

/// Intensity and phase against time, as the pattern behind the `layers` drifts past a receiver.
///
/// It follows any `scenario`. With `orbits` it follows the pass from their `epoch`, and ends if the satellite sets.
///
/// # Errors
/// Without a rate, a duration and a drift, or if they are out of range; if the record is over the memory
/// limit; or if the work is cancelled.
pub fn simulate(layers: &Layers, options: &SimulateOptions, context: &Context) -> Result<Signals> {
    let mut receiver = Receiver::new(layers, options, context)?;
    let records =
        receiver.simulation(layers, context)?.records(&receiver.sampling, &receiver.scalings)?;
    Ok(receiver.receive(records, context))
}

/// The record of [`simulate`](crate::simulate()) in consecutive parts, each of which is passed to `consume`.
///
/// A record that is too long for the memory limit is made in blocks, so it may have any length.
///
/// # Errors
/// As `simulate`, though only a block need be within the limit; or the first that `consume` returns.
pub fn stream<E: From<Error>>(
    layers: &Layers,
    options: &SimulateOptions,
    context: &Context,
    mut consume: impl FnMut(Signals) -> Result<(), E>,
) -> Result<(), E> {
    let mut receiver = Receiver::new(layers, options, context)?;
    let (sampling, scalings) = (receiver.sampling, receiver.scalings.clone());
    // The solver's errors and the caller's have no type in common.
    let mut refusal = None;
    let streamed = receiver.simulation(layers, context)?.stream(&sampling, &scalings, |records| {
        refusal = consume(receiver.receive(records, context)).err();
        refusal.as_ref().map_or(Ok(()), |_| Err(phasescreen_simulate::Error::Cancelled))
    });
    refusal.map_or_else(|| Ok(streamed.map_err(Error::from)?), Err)
}

/// The phase screens that the record of [`simulate`](crate::simulate()) crosses.
///
/// # Errors
/// As [`stream`].
pub fn screens(layers: &Layers, options: &SimulateOptions, context: &Context) -> Result<Screens> {
    let receiver = Receiver::new(layers, options, context)?;
    let quiet = Context::default().with_monitor(context.monitor.clone());
    Ok(receiver.simulation(layers, &quiet)?.screens(&receiver.sampling, &receiver.scalings)?)
}

/// Turns the parts of a record into signals.
struct Receiver<'a> {
    options: &'a SimulateOptions,
    sampling: Sampling,
    scenario: Option<Scenario>,
    scalings: Vec<Scaling>,
    /// For each carrier, or none.
    noise: Vec<Noise>,
    received: usize,
}

impl<'a> Receiver<'a> {
    fn new(layers: &Layers, options: &'a SimulateOptions, context: &Context) -> Result<Self> {
        ensure!(
            options.ensemble.is_none(),
            "a record takes no `ensemble`: that is a job of its own"
        );
        let missing = || usage!("a record needs `rate` and `duration`; or else give `ensemble`");
        let rate = options.rate.ok_or_else(missing)?;
        ensure!(layers.whole().winds().is_none(), "a record needs one `speed`: {UNEQUAL_WINDS}");
        let course = Course::new(layers, options, context)?;
        let duration = course
            .as_ref()
            .map(|course| course.duration)
            .or(options.duration)
            .ok_or_else(missing)?;
        // A scenario has Fresnel times of its own.
        let fresnel_time = options
            .scenario
            .as_ref()
            .map(|_| Seconds(rate.0.recip()))
            .or(layers.model().fresnel_time());
        let fresnel_time = fresnel_time.ok_or_else(|| usage!("{NO_PACE}"))?;
        DomainError::positive("rate", rate.0)?;
        let sampling = Sampling::new(fresnel_time, rate, duration)?;
        let scalings =
            layers.model().scalings(&options.carriers, SIMULATED | Aspects::PACE, context)?;
        if options.carriers.len() == 1 && layers.model().parts.receiver.carrier.is_none() {
            context
                .warn("`carriers` is not used: it has only one, and the model has no `frequency`");
        }
        if scalings != [Scaling::NONE] && !layers.has_one_dispersion {
            context.warn(
                "the layers differ in `dispersion`, but all go to other carriers as the first does",
            );
        }
        if options.iq && !layers.model().aperture.is_point() {
            context.note(
                "i and q have the averaged intensity, and the phase at the centre of the aperture",
            );
        }
        let (given, carriers) = (options.cn0.len(), scalings.len());
        ensure!(
            given <= 1 || given == carriers,
            "`cn0` has {given} values: give one, or one for each carrier ({carriers})"
        );
        let noise = (0..).zip(options.cn0.iter().cycle().take(carriers));
        let noise = noise
            .map(|(channel, &cn0)| Noise::new(cn0, &sampling, options.seed.unwrap_or(0), channel));
        Ok(Self {
            options,
            sampling,
            scenario: course.map(|course| course.scenario),
            scalings,
            noise: noise.collect::<Result<_, _>>()?,
            received: 0,
        })
    }

    fn simulation(&self, layers: &Layers, context: &Context) -> Result<Simulation> {
        let steady = simulation(layers, self.options.seed, context)?;
        let Some(scenario) = self.scenario.clone() else { return Ok(steady) };
        let changing = steady.clone().with_scenario(scenario);
        // A block may be far longer than a whole grid, as when the ray runs along the irregularities.
        if self.options.scenario.is_none()
            && matches!(
                changing.screens(&self.sampling, &self.scalings),
                Err(phasescreen_simulate::Error::TooLarge { .. })
            )
        {
            context.warn("to follow the pass would take more than `memory_limit`, so the geometry stays as it is at `epoch`");
            return Ok(steady);
        }
        Ok(changing)
    }

    fn receive(&mut self, mut records: Vec<Record>, context: &Context) -> Signals {
        let (first, SimulateOptions { carriers, iq, .. }) = (self.received, self.options);
        if first == 0 && !records[0].resolved {
            context.warn(UNRESOLVED);
        }
        self.noise.iter_mut().zip(&mut records).for_each(|(noise, record)| noise.add_to(record));
        self.received += records[0].intensity.len();
        Signals { sampling: self.sampling, records, carriers: carriers.clone(), first, iq: *iq }
    }
}

/// S4 and the spectrum behind the `layers`, as means over the number of realisations in `ensemble`.
///
/// # Errors
/// Unless there are 2 to 100 000; if an option of a record is given; or as [`simulate`](crate::simulate()).
pub fn ensemble(layers: &Layers, options: &SimulateOptions, context: &Context) -> Result<Averages> {
    let count = options
        .ensemble
        .ok_or_else(|| usage!("`ensemble` is missing: give the number of realisations"))?;
    let of_record = first_given!(options; rate, duration, carriers, cn0, scenario)
        .or(options.iq.then_some("iq"));
    at_most_one([Some("ensemble"), of_record])?;
    let Parts { path, motion, .. } = &layers.model().parts;
    let is_still = motion.pace.is_none() || motion.is_wind || path.ray.is_some();
    ensure!(is_still, "`ensemble` cannot be used with `fresnel_time` or `speed`, or `tau0`");
    layers.model().uses(SIMULATED, context);
    let ensemble = simulation(layers, options.seed, context)?.ensemble(count)?;
    if !ensemble.resolved {
        context.warn(UNRESOLVED);
    }
    Ok(Averages { ensemble, is_past_source: layers.medium().reaches_past_source() })
}

pub(super) fn simulation(
    layers: &Layers,
    seed: Option<u64>,
    context: &Context,
) -> Result<Simulation> {
    if layers.medium().reaches_past_source() {
        context.warn(Warning::PastSource);
    }
    let [aperture, source] = layers.model().aperture.discs();
    let simulation = Simulation::new(layers.medium(), seed.unwrap_or(0))
        .with_aperture(aperture)
        .with_source_size(source.diameter())?
        .with_direction(layers.model().direction())
        .with_monitor(context.monitor.clone())
        .with_memory_limit(layers.memory_limit);
    Ok(layers.steps.into_iter().fold(simulation, Simulation::with_steps))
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
        let with = |row: Row, names: [&str; 2]| {
            (0..self.records.len()).fold(row, |row, index| {
                let named = self.carriers.get(index).filter(|_| self.records.len() > 1);
                let suffix = named.map_or(String::new(), |carrier| format!("_{}", carrier.name));
                names.iter().fold(row, |row, name| row.with(format!("{name}{suffix}"), 0.0))
            })
        };
        let row = with(Row::default().with("time_s", 0.0), ["intensity", "phase_rad"]);
        let mut row = if self.iq { with(row, ["i", "q"]) } else { row };
        let mut parts: Vec<_> = self.records.iter().filter(|_| self.iq).map(Record::iq).collect();
        let lengths =
            self.records.iter().map(|record| record.intensity.len().min(record.phase.len()));
        (0..lengths.min().unwrap_or(0)).try_for_each(|index| {
            let samples = self
                .records
                .iter()
                .flat_map(|record| [record.intensity[index], record.phase[index]]);
            let samples = samples.chain(parts.iter_mut().filter_map(Iterator::next).flatten());
            row.refill([self.sampling.time(self.first + index).0].into_iter().chain(samples));
            visit(&row)
        })
    }
}

impl Averages {
    /// The columns of `phasescreen simulate --ensemble`.
    pub fn row(&self) -> Row {
        let quality = if self.ensemble.resolved && !self.is_past_source {
            Quality::Converged
        } else {
            Quality::Inexact
        };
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

pub(super) fn estimate(mean: Mean) -> Estimate {
    Estimate { value: mean.value, error: mean.standard_error }
}
