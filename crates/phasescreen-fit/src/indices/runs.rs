//! From the samples of a block to evenly spaced runs of them, without spikes or long gaps.

use std::ops::Range;

use super::blocks::Observation;
use crate::window::outliers;
use crate::window::stamps::{Slots, is_interleaved, usual_step};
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

/// The places of the ordered `items` whose `time` is within these `bounds`.
pub(super) fn within<T>(items: &[T], bounds: [f64; 2], time: impl Fn(&T) -> f64) -> Range<usize> {
    let [start, end] = bounds.map(|bound| items.partition_point(|item| time(item) < bound));
    start..end
}

fn samples(observations: &[Observation]) -> Vec<Sample> {
    observations.iter().map(|own| Sample { time: own.time, power: own.power }).collect()
}

/// The ordered `observations` that are signal, unless they are of several series.
pub(super) fn clean(observations: &[Observation], windower: &Windower) -> Option<Vec<Observation>> {
    let repeats = !observations.is_sorted_by(|a, b| a.time < b.time);
    if repeats && is_interleaved(&samples(observations), windower.rate.is_some()) {
        return None;
    }
    let reading =
        |own: &Observation| if Windower::is_reading(own.power) { own.power } else { f64::NAN };
    let mut power: Vec<f64> = observations.iter().map(reading).collect();
    if windower.cleans {
        outliers::drop(&mut power);
    }
    let mut kept = Vec::with_capacity(observations.len());
    kept.extend(observations.iter().zip(power).filter(|own| !own.1.is_nan()).map(|own| own.0));
    Some(kept)
}

/// Any that is too short or too sparse for a rate is left out.
pub(super) fn runs(observations: &[Observation], windower: &Windower) -> Vec<Run> {
    /// The samples that show the usual step.
    const EXAMINED: usize = 512;
    let middle = &observations[observations.len().saturating_sub(EXAMINED) / 2..];
    let step = usual_step(&samples(&middle[..middle.len().min(EXAMINED)]));
    let longest = windower.longest_step(step.unwrap_or(f64::INFINITY));
    let run = |own: &[Observation]| {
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
