//! From time stamps that jitter, repeat or are coarse, to an even grid.

use std::f64::consts::TAU;

use phasescreen_sdf::DomainError;

use crate::series::check_present;
use crate::statistics::{mean, median};
use crate::{Error, Hertz, Seconds};

/// One reading of a receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// When, from any origin.
    pub time: Seconds,
    /// The linear power. It may be negative. A value that is not finite counts as missing.
    pub power: f64,
}

/// Power at an even rate. It is NaN where it is missing.
pub(crate) struct Slots {
    pub power: Vec<f64>,
    pub rate: Hertz,
    /// The samples that fell into a slot that was taken.
    pub repeated: usize,
    /// The place of each slot's sample among those that were given, or `usize::MAX`.
    pub sources: Vec<usize>,
}

fn same_time(a: &Sample, b: &Sample) -> bool {
    a.time == b.time
}

/// Whether samples that share their stamps are several series. The `samples` must be in order.
///
/// They may instead be one series under coarse stamps, as whole seconds are at 50 Hz. Then the first
/// of each stamp goes on from the sample before it, and not from the first of the stamp before.
pub(crate) fn is_interleaved(samples: &[Sample], has_rate: bool) -> bool {
    /// Rounding repeats a stamp here and there, but not at this share of neighbouring stamps.
    const ACCIDENTS: f64 = 0.02;
    /// The ratio of the two kinds of step, below which it shows one series and above which several.
    const VERDICTS: [f64; 2] = [0.8, 1.25];
    /// Steps under this, in the logarithm, are the noise of a quiet record however it is divided.
    const QUIET: f64 = 0.15;
    let stamps: Vec<&[Sample]> = samples.chunk_by(same_time).collect();
    let is_shared = |run: &[Sample]| run.iter().any(|sample| sample.power != run[0].power);
    let pairs: Vec<&[&[Sample]]> =
        stamps.windows(2).filter(|pair| is_shared(pair[0]) && is_shared(pair[1])).collect();
    if (pairs.len() as f64) <= ACCIDENTS * stamps.len() as f64 {
        return false;
    }
    let roughness = |from: fn(&[Sample]) -> f64| {
        let steps = pairs.iter().map(|pair| (pair[1][0].power / from(pair[0])).ln().abs());
        mean(&steps.filter(|step| step.is_finite()).collect::<Vec<_>>())
    };
    let (onward, alike) =
        (roughness(|run| run[run.len() - 1].power), roughness(|run| run[0].power));
    let is_doubtful = onward > VERDICTS[0] * alike;
    // Too few stamps give a noisy ratio.
    let scatter = 1.0 + 3.0 / (pairs.len() as f64).sqrt();
    onward > VERDICTS[1] * scatter * alike || is_doubtful && !has_rate && onward > QUIET
}

impl Slots {
    /// The `samples` must be in order, and at least 16.
    pub fn new(mut samples: Vec<Sample>, rate: Option<Hertz>) -> Result<Self, Error> {
        spread_coarse_stamps(&mut samples);
        let step = usual_step(&samples).ok_or(Error::NoRate)?;
        if let Some(rate) = rate {
            let allowed =
                format_args!("within 5% of the {:.6} Hz that the time stamps give", step.recip());
            DomainError::check("rate", rate.0, agrees(rate, step), allowed)?;
        }
        let step = rate.map_or(step, |rate| rate.0.recip());
        let slots = (samples[samples.len() - 1].time.0 - samples[0].time.0) / step;
        check_present(samples.len() as f64 / slots)?;

        // The grid follows the stamps slowly, so that jitter moves no sample and drift loses none.
        let early = &samples[..16];
        let lag = |sample: &Sample| (sample.time.0 - early[0].time.0) / step;
        let (sin, cos) = early
            .iter()
            .map(|sample| (TAU * lag(sample)).sin_cos())
            .fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        let (mut origin, mut power) =
            (f64::atan2(sin, cos) / TAU, Vec::with_capacity(samples.len()));
        let (mut placed, mut repeated) = (Vec::with_capacity(samples.len()), 0);
        let mut sources = Vec::with_capacity(samples.len());
        for (source, sample) in samples.iter().enumerate() {
            let slot = (lag(sample) - origin).round().max(0.0);
            origin += 0.05 * (lag(sample) - origin - slot);
            let Some(missing) = (slot as usize).checked_sub(power.len()) else {
                repeated += 1;
                continue;
            };
            power.resize(power.len() + missing, f64::NAN);
            sources.resize(power.len(), usize::MAX);
            power.push(sample.power);
            sources.push(source);
            placed.push([slot, lag(sample)]);
        }
        let rate = rate.unwrap_or_else(|| rate_of(step * slope(&placed)));
        Ok(Self { power, rate, repeated, sources })
    }
}

/// Whether samples at this `step` have this `rate`, to 5%.
pub(crate) fn agrees(Hertz(rate): Hertz, step: f64) -> bool {
    (rate * step - 1.0).abs() < 0.05
}

/// Stamps far from their origin carry rounding, which nine figures of the rate leave out.
pub(crate) fn rate_of(step: f64) -> Hertz {
    Hertz(format!("{:.8e}", step.recip()).parse().unwrap_or(step.recip()))
}

/// Gives even times to samples whose stamps tick more slowly than they come.
fn spread_coarse_stamps(samples: &mut [Sample]) {
    let ticks: Vec<Sample> = samples.chunk_by(same_time).map(|run| run[0]).collect();
    // Rows that are merely doubled repeat their values too.
    let distinct = samples
        .windows(2)
        .filter(|pair| same_time(&pair[0], &pair[1]) && pair[0].power != pair[1].power)
        .count();
    let (true, Some(tick)) = (3 * distinct > ticks.len(), usual_step(&ticks)) else { return };
    let per_tick = median(samples.chunk_by(same_time).map(|run| run.len() as f64).collect());
    for (number, run) in samples.chunk_by_mut(same_time).enumerate() {
        // The first run may have lost its beginning, and the last its end.
        let count = run.len() as f64;
        let (skipped, width) = if number == 0 || number + 1 == ticks.len() {
            (f64::from(number == 0) * (per_tick - count).max(0.0), per_tick.max(count))
        } else {
            (0.0, count)
        };
        run.iter_mut()
            .zip(0..)
            .for_each(|(sample, k)| sample.time.0 += tick * (skipped + f64::from(k)) / width);
    }
}

/// The mean step between samples, leaving out repeats and gaps.
pub(crate) fn usual_step(samples: &[Sample]) -> Option<f64> {
    let steps: Vec<f64> = samples
        .windows(2)
        .map(|pair| pair[1].time.0 - pair[0].time.0)
        .filter(|&step| step > 0.0)
        .collect();
    let typical = (!steps.is_empty()).then(|| median(steps.clone()))?;
    let usual: Vec<f64> =
        steps.into_iter().filter(|step| (0.35..1.65).contains(&(step / typical))).collect();
    Some(mean(&usual))
}

/// The least-squares slope of the second coordinate against the first.
fn slope(points: &[[f64; 2]]) -> f64 {
    let centre = points.iter().map(|point| point[0]).sum::<f64>() / points.len() as f64;
    let moment =
        |axis: usize| points.iter().map(|point| (point[0] - centre) * point[axis]).sum::<f64>();
    moment(1) / moment(0)
}
