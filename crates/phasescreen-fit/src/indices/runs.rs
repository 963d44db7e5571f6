//! From the samples of a block to evenly spaced runs of them, without spikes or long gaps.

use super::blocks::Observation;
use crate::window::outliers;
use crate::window::stamps::{Slots, is_interleaved, rate_of, usual_step};
use crate::{Hertz, Sample, Windower};

/// The fewest samples that give a rate.
pub(super) const FEWEST: usize = 16;

/// One value in each list for each slot. What is missing is NaN, and has the time of the slot before.
pub(super) struct Run {
    pub rate: Hertz,
    pub times: Vec<f64>,
    pub power: Vec<f64>,
    pub phase: Vec<f64>,
    /// The slots before which the receiver says that the phase may have slipped.
    pub flagged: Vec<usize>,
    /// The most slots from one sample to the next that are bridged.
    pub longest_step: usize,
}

fn samples(observations: &[Observation]) -> Vec<Sample> {
    observations.iter().map(|own| Sample { time: own.time, power: own.power }).collect()
}

/// Leaves out those of the ordered `observations` that are no signal, and gives their times. There are none if they
/// are of several series.
pub(super) fn clean(observations: &mut Vec<Observation>, windower: &Windower) -> Option<Vec<f64>> {
    let repeats = !observations.is_sorted_by(|a, b| a.time < b.time);
    if repeats && is_interleaved(&samples(observations), windower.rate.is_some()) {
        return None;
    }
    let reading =
        |own: &Observation| if Windower::is_reading(own.power) { own.power } else { f64::NAN };
    let (mut power, mut dropped): (Vec<f64>, _) =
        (observations.iter().map(reading).collect(), Vec::new());
    if windower.cleans {
        outliers::drop(&mut power);
    }
    let mut power = power.into_iter();
    observations.retain(|own| {
        let is_signal = power.next().is_some_and(|power| !power.is_nan());
        if !is_signal {
            dropped.push(own.time.0);
        }
        is_signal
    });
    Some(dropped)
}

/// Any that is too short or too sparse for a rate is left out.
pub(super) fn runs(observations: &[Observation], windower: &Windower) -> Vec<Run> {
    by_rate(observations).flat_map(|part| runs_at_one_rate(part, windower)).collect()
}

/// The usual step between the ordered `observations`.
pub(super) fn step_of(observations: &[Observation]) -> Option<f64> {
    /// The samples that show it.
    const EXAMINED: usize = 512;
    let middle = &observations[observations.len().saturating_sub(EXAMINED) / 2..];
    usual_step(&samples(&middle[..middle.len().min(EXAMINED)]))
}

/// Parts the `observations` where their rate changes.
fn by_rate(mut observations: &[Observation]) -> impl Iterator<Item = &[Observation]> {
    /// The samples that show a rate, and the factor by which it changes at least. Jitter gives less.
    const CHUNK: usize = 32;
    const CHANGE: f64 = 1.9;
    // Missing samples lengthen some steps, but not the shortest few.
    let step = |chunk: &[Observation]| {
        let mut steps = [0.0; CHUNK - 1];
        steps
            .iter_mut()
            .zip(chunk.windows(2))
            .for_each(|(step, pair)| *step = pair[1].time.0 - pair[0].time.0);
        let is_even = steps.iter().all(|step| (step / steps[0] - 1.0).abs() < 0.1);
        if is_even { steps[0] } else { *steps.select_nth_unstable_by(CHUNK / 4, f64::total_cmp).1 }
    };
    std::iter::from_fn(move || {
        let mut steps = observations.chunks_exact(CHUNK).map(step);
        let first = steps.next().unwrap_or(0.0);
        let differs =
            |step: f64| first.min(step) > 0.0 && (step / first).max(first / step) > CHANGE;
        let length = steps.position(differs).map_or(observations.len(), |chunk| {
            let start = chunk * CHUNK;
            let pairs = observations[start..start + 2 * CHUNK].windows(2);
            let last =
                pairs.map(|pair| pair[1].time.0 - pair[0].time.0).rposition(|step| !differs(step));
            start + last.map_or(CHUNK, |last| last + 2)
        });
        observations.split_off(..length).filter(|part| !part.is_empty())
    })
}

fn runs_at_one_rate(observations: &[Observation], windower: &Windower) -> Vec<Run> {
    let longest = windower.longest_step(step_of(observations).unwrap_or(f64::INFINITY));
    let run = |own: &[Observation]| {
        if let Some(rate) =
            even_rate(own).filter(|&rate| windower.rate.is_none_or(|given| given == rate))
        {
            return Some(Run {
                rate,
                times: own.iter().map(|own| own.time.0).collect(),
                power: own.iter().map(|own| own.power).collect(),
                phase: own.iter().map(|own| own.phase).collect(),
                flagged: (0..own.len()).filter(|&slot| own[slot].has_slipped).collect(),
                longest_step: (longest * rate.0) as usize,
            });
        }
        let Slots { power, rate, sources, .. } = Slots::new(samples(own), windower.rate).ok()?;
        let (mut times, mut phase) =
            (Vec::with_capacity(power.len()), Vec::with_capacity(power.len()));
        let (mut flagged, mut time) = (Vec::new(), own[0].time.0);
        for (slot, source) in sources.iter().map(|&source| own.get(source)).enumerate() {
            time = source.map_or(time, |source| source.time.0);
            times.push(time);
            phase.push(source.map_or(f64::NAN, |source| source.phase));
            if source.is_some_and(|source| source.has_slipped) {
                flagged.push(slot);
            }
        }
        Some(Run { rate, times, power, phase, flagged, longest_step: (longest * rate.0) as usize })
    };
    let parts = observations.chunk_by(|a, b| b.time.0 - a.time.0 <= longest);
    parts.filter(|own| own.len() >= FEWEST).filter_map(run).collect()
}

/// The rate of samples that are evenly spaced already, as most are.
fn even_rate(observations: &[Observation]) -> Option<Hertz> {
    /// The share of a step by which rounding may move a stamp.
    const ROUNDING: f64 = 1e-3;
    let step =
        (observations.last()?.time.0 - observations[0].time.0) / (observations.len() - 1) as f64;
    let is_even =
        |pair: &[Observation]| (pair[1].time.0 - pair[0].time.0 - step).abs() < ROUNDING * step;
    observations.windows(2).all(is_even).then(|| rate_of(step))
}

/// The `values` with straight lines where they are NaN, and level ones at either end.
pub(super) fn bridged(values: &[f64]) -> Vec<f64> {
    let (mut filled, mut start) = (values.to_vec(), 0);
    while let Some(skipped) = filled[start..].iter().position(|value| value.is_nan()) {
        start += skipped;
        let length = filled[start..].iter().take_while(|value| value.is_nan()).count();
        let (before, after) =
            (start.checked_sub(1).map(|last| filled[last]), filled.get(start + length).copied());
        let (from, to) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
        (0..length).for_each(|k| {
            filled[start + k] = from + (to - from) * (k + 1) as f64 / (length + 1) as f64
        });
        start += length;
    }
    filled
}
