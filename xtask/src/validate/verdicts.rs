//! Whether a fit doubts the records that it should, and no others.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use phasescreen_fit::{
    Detrend, Error, Fit, Fitted, Fitter, Hertz, Measurement, Sample, Seconds, Series, State,
    Windower,
};
use phasescreen_simulate::{Dimension, Medium, PowerLaw, Sampling, Screen, Simulation};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::check::Labelled;
use super::fit::normal;
use super::{Comparison, Suite};

/// The rates that records take in turn.
const RATES: [f64; 3] = [50.0, 10.0, 20.0];
/// The limits of the fit were set on the records of wrong models whose seeds are below this.
const UNTUNED: u64 = 1000;
/// The errors by which a parameter is plainly wrong.
const FAR_OFF: f64 = 5.0;
/// The records whose mean spectrum stands for that of the true model.
const TWINS: u64 = 40;
/// The deviance by which a model must trail another for a record to tell them apart: χ² for four parameters, at 95%.
const TOLD_APART: f64 = 9.5;

pub fn add(suite: &mut Suite, full: bool) {
    let [clean, wrong] = if full { [1000, 500] } else { [40, 0] };
    suite.add_several("simulation", format!("{clean} clean records:"), move || false_alarms(clean));
    if wrong > 0 {
        let case = format!("{wrong} records of another model:");
        suite.add_several("simulation", case, move || missed_faults(wrong));
    }
}

/// One power law on a 1-D screen, and how it is recorded.
#[derive(Clone, Copy)]
struct Case {
    u: f64,
    p: f64,
    fresnel_time: f64,
    rate: f64,
    duration: f64,
    /// The deviation that the receiver adds to each part of the field.
    noise: f64,
}

fn log_uniform(random: &mut ChaCha8Rng, [low, high]: [f64; 2]) -> f64 {
    random.random_range(low.ln()..high.ln()).exp()
}

impl Case {
    /// A third of them have no noise.
    fn draw(random: &mut ChaCha8Rng, strengths: [f64; 2], durations: [f64; 2]) -> Self {
        let u = log_uniform(random, strengths);
        let noise = log_uniform(random, [0.01, 0.2]) * (0.5 * u).sqrt().min(0.3);
        Self {
            u,
            p: random.random_range(2.0..4.3),
            fresnel_time: log_uniform(random, [0.4, 2.5]),
            rate: RATES[random.random_range(0..RATES.len())],
            duration: log_uniform(random, durations),
            noise: noise * f64::from(random.random_bool(2.0 / 3.0)),
        }
    }

    /// The intensity from a source of this `size`, in Fresnel scales.
    fn intensity(self, size: f64, seed: u64) -> Result<Vec<f64>> {
        let screen = Screen::new(PowerLaw::new(self.u, self.p)?, Dimension::One)?;
        let simulation = Simulation::new(&Medium::slab(screen, 0.0)?, seed);
        let sampling =
            Sampling::new(Seconds(self.fresnel_time), Hertz(self.rate), Seconds(self.duration))?;
        Ok(simulation.with_source_size(size)?.record(&sampling)?.intensity)
    }

    fn received(self, intensity: Vec<f64>, seed: u64) -> Result<Series> {
        let random = &mut ChaCha8Rng::seed_from_u64(!seed);
        let mut noise = || self.noise * normal(random);
        let power =
            intensity.iter().map(|own| (own.max(0.0).sqrt() + noise()).powi(2) + noise().powi(2));
        Ok(Series::new(power.collect(), Hertz(self.rate))?)
    }
}

/// How often a record with nothing wrong is doubted, and how far cleaning moves its S4.
fn false_alarms(records: u64) -> Result<Labelled> {
    let judge = |seed: u64| {
        let case = Case::draw(&mut ChaCha8Rng::seed_from_u64(seed), [5e-5, 300.0], [15.0, 900.0]);
        let raw = case.received(case.intensity(0.0, seed)?, seed)?;
        let mut windower = Windower::default();
        for (&power, k) in raw.power().iter().zip(0..) {
            windower.push(Sample { time: Seconds(f64::from(k) / case.rate), power });
        }
        let cleaned = windower.finish().context("no window")?.series?.measure(Detrend::default())?;
        let is_doubted = match Fitter::default().fit(&cleaned) {
            // It is right to say so if the correlation falls to ½ within a sample.
            Err(Error::Undersampled) => {
                cleaned.decorrelation_time().is_some_and(|time| time.0 * case.rate > 1.0)
            }
            Err(Error::NoScintillation) => true,
            fit => fit?.doubt.is_some(),
        };
        Ok((is_doubted, (cleaned.s4() / raw.measure(Detrend::default())?.s4() - 1.0).abs()))
    };
    let judged = (0..records).into_par_iter().map(judge).collect::<Result<Vec<_>>>()?;
    let doubted = judged.iter().filter(|own| own.0).count() as f64 / records as f64;
    let moved = judged.iter().map(|own| own.1).fold(0.0, f64::max);
    Ok(vec![
        ("share doubted".into(), Comparison::absolute(0.0, doubted, 0.03)),
        ("largest change of S4 by cleaning".into(), Comparison::absolute(0.0, moved, 0.005)),
    ])
}

/// What a record has that the fit is not told of.
#[derive(Clone, Copy)]
enum Fault {
    /// The diameter of the source, in Fresnel scales.
    Source(f64),
    Tone {
        depth: f64,
        hertz: f64,
    },
    /// This share of U is in a layer that is so many times as fast.
    SecondLayer {
        share: f64,
        faster: f64,
    },
    /// The gain swings by so many nepers, in so many cycles over the record.
    Gain {
        nepers: f64,
        cycles: f64,
    },
}

impl Fault {
    const NAMES: [&str; 4] = ["a source", "a tone", "two layers", "a gain"];

    fn draw(kind: usize, case: Case, random: &mut ChaCha8Rng) -> Self {
        let s4 = (0.5 * case.u).sqrt().min(1.0);
        match kind {
            0 => Self::Source(log_uniform(random, [0.5, 6.0])),
            1 => Self::Tone {
                depth: (s4 * log_uniform(random, [0.2, 2.0])).min(0.9),
                hertz: log_uniform(random, [0.02, 0.35 * case.rate]),
            },
            2 => Self::SecondLayer {
                share: random.random_range(0.2..0.8),
                faster: log_uniform(random, [2.0, 8.0]),
            },
            _ => Self::Gain {
                nepers: log_uniform(random, [0.1, 0.8]),
                cycles: log_uniform(random, [0.25, 4.0]),
            },
        }
    }

    fn record(self, case: Case, seed: u64) -> Result<Measurement> {
        let times = |mut intensity: Vec<f64>, gain: &dyn Fn(usize) -> f64| {
            intensity.iter_mut().enumerate().for_each(|(k, value)| *value *= gain(k));
            intensity
        };
        let sine = |hertz: f64, k: usize| (TAU * hertz * k as f64 / case.rate + 1.0).sin();
        let intensity = match self {
            Self::Source(size) => case.intensity(size, seed)?,
            Self::Tone { depth, hertz } => {
                times(case.intensity(0.0, seed)?, &|k| 1.0 + depth * sine(hertz, k))
            }
            Self::SecondLayer { share, faster } => {
                let fresnel_time = case.fresnel_time / faster;
                let second =
                    Case { u: share * case.u, fresnel_time, ..case }.intensity(0.0, !seed)?;
                times(Case { u: (1.0 - share) * case.u, ..case }.intensity(0.0, seed)?, &|k| {
                    second[k]
                })
            }
            Self::Gain { nepers, cycles } => times(case.intensity(0.0, seed)?, &|k| {
                (nepers * sine(cycles / case.duration, k)).exp()
            }),
        };
        Ok(case.received(intensity, seed)?.measure(Detrend::default())?)
    }

    /// Whether a `fit` passes for sound, and has a parameter that is far off. Any time between two layers' is right.
    fn misleads(self, case: Case, fit: &Fit) -> bool {
        let faster = if let Self::SecondLayer { faster, .. } = self { faster } else { 1.0 };
        let time = fit.fresnel_time.value.clamp(case.fresnel_time / faster, case.fresnel_time);
        let truths =
            [(fit.u, case.u), (fit.p1, case.p), (fit.p2, case.p), (fit.fresnel_time, time)];
        let is_off =
            |(own, truth): &(Fitted, f64)| (own.value - truth).abs() > FAR_OFF * own.standard_error;
        let mut all = truths.iter().map(|own| own.0).chain(fit.mu0);
        fit.doubt.is_none()
            && all.all(|own| own.state == State::Determined)
            && truths.iter().any(is_off)
    }
}

/// Whether the true model explains a `record` better than its `fit` does. The `twins` are other records of that model.
fn is_told_apart(record: &Measurement, fit: &Fit, twins: &[Measurement]) -> bool {
    /// The mean of the `spectrum` over the bins of each band of the `fit`.
    fn banded(spectrum: &Measurement, fit: &Fit) -> Vec<f64> {
        let whole = spectrum.spectrum();
        let bins = whole.iter().flat_map(|band| vec![band.density; band.bins]);
        let first = (fit.band.start.0 / whole[0].frequency.0).round() as usize;
        let mut bins = bins.skip(first - 1);
        let mean = |count: usize| bins.by_ref().take(count).sum::<f64>() / count as f64;
        fit.spectrum.iter().map(|band| band.bins).map(mean).collect()
    }
    let twins: Vec<Vec<f64>> = twins.iter().map(|twin| banded(twin, fit)).collect();
    let gain = |(k, (band, measured)): (usize, (&phasescreen_fit::SpectralBand, f64))| {
        let truth = twins.iter().map(|twin| twin[k]).sum::<f64>() / twins.len() as f64;
        let whittle = |model: f64| 2.0 * band.bins as f64 * (measured / model + model.ln());
        whittle(band.density) - whittle(truth)
    };
    fit.spectrum.iter().zip(banded(record, fit)).enumerate().map(gain).sum::<f64>() > TOLD_APART
}

/// How often a record that the model is wrong for is believed, though it tells the two apart and a parameter is far off.
fn missed_faults(records: u64) -> Result<Labelled> {
    let judge = |seed: u64| {
        let (random, kind) =
            (&mut ChaCha8Rng::seed_from_u64(seed), seed as usize % Fault::NAMES.len());
        let case = Case::draw(random, [0.003, 3.0], [60.0, 600.0]);
        let fault = Fault::draw(kind, case, random);
        let record = fault.record(case, seed)?;
        let Ok(fit) = Fitter::default().fit(&record) else { return Ok((kind, true, false)) };
        let twins = (1..=TWINS).map(|twin| fault.record(case, twin * 10_000 + seed));
        let is_apart = is_told_apart(&record, &fit, &twins.collect::<Result<Vec<_>>>()?);
        Ok((kind, is_apart, fault.misleads(case, &fit)))
    };
    let judged =
        (UNTUNED..UNTUNED + records).into_par_iter().map(judge).collect::<Result<Vec<_>>>()?;
    let row = |(name, wanted): (&str, Option<usize>)| {
        let own = judged.iter().filter(|own| wanted.is_none_or(|kind| kind == own.0));
        let (apart, alike): (Vec<&(usize, bool, bool)>, _) = own.partition(|own| own.1);
        let [missed, unseen] = [&apart, &alike].map(|own| own.iter().filter(|own| own.2).count());
        let case = format!(
            "{name}: {missed} of {} missed; {unseen} of {} alike",
            apart.len(),
            alike.len()
        );
        // One kind has too few records to be held as closely.
        let most = if wanted.is_some() { 0.1 } else { 0.05 };
        (case, Comparison::absolute(0.0, missed as f64 / apart.len() as f64, most))
    };
    let kinds = Fault::NAMES.into_iter().zip((0..).map(Some));
    Ok(kinds.chain([("all", None)]).map(row).collect())
}
