//! Readings that are no part of the signal: marks of lost lock, and spikes.
//!
//! A deep fade or a sharp focus is as extreme, so each test asks for more: a value that is stuck, or
//! one that lies far past the record's own range and is reached in a jump. Its sign says nothing, since flux
//! less a background may be negative.

use std::ops::Range;

use crate::measurement::is_signed;

/// What receivers log for no signal, in decibels and as they stand.
const MARKS_IN_DECIBELS: [f64; 7] = [0.0, -1.0, 99.0, 99.9, 99.99, -99.0, 255.0];
const MARKS: [f64; 10] = [-9999.0, -999.0, -99.0, -1.0, 0.0, 99.0, 255.0, 999.0, 9999.0, 65535.0];
/// A mark lies this factor or more from the median.
const FAR: f64 = 10.0;
/// Any other value must occur this often, and this many times as often as all within a factor of 2.
const STUCK: usize = 4;
const LONELY: usize = 3;
/// A spike is this many times as far from the median as the 95th percentile: 11σ, if it is Gaussian.
const OUTLYING: f64 = 7.0;
/// It is reached and left in a jump of at least this factor.
const JUMP: f64 = 4.0;
/// The samples to each side that must be calm.
const NEIGHBOURS: usize = 16;
/// Fewer samples than this show no range.
const FEWEST: usize = 32;

/// Turns such readings into NaN, and counts them.
pub(crate) fn drop(power: &mut [f64]) -> usize {
    let mut kept = Vec::with_capacity(power.len());
    kept.extend(power.iter().filter(|power| !power.is_nan()));
    if kept.len() < FEWEST {
        return 0;
    }
    let (stuck, mut dropped) = (stuck_values(&kept), 0);
    if !stuck.is_empty() {
        kept.retain(|value| !stuck.contains(value));
        dropped = power
            .iter_mut()
            .filter(|value| stuck.contains(value))
            .map(|value| *value = f64::NAN)
            .count();
    }
    let (mut places, mut passed) = (power.iter_mut().filter(|power| !power.is_nan()), 0);
    for run in spikes(&kept) {
        dropped += places
            .by_ref()
            .skip(run.start - passed)
            .take(run.len())
            .map(|value| *value = f64::NAN)
            .count();
        passed = run.end;
    }
    dropped
}

/// The value of this `rank` among some `values`, which it moves below and above it.
fn ranked(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

fn stuck_values(power: &[f64]) -> Vec<f64> {
    let marks =
        [&MARKS[..], &MARKS_IN_DECIBELS.map(|decibels| 10f64.powf(0.1 * decibels))].concat();
    let is_mark = |value: f64| marks.iter().any(|mark| (value - mark).abs() <= 1e-12 * mark.abs());
    // Most records have no two values that far apart.
    let (low, high) = power
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &value| (value.min(low), value.max(high)));
    if high < FAR * low {
        return Vec::new();
    }
    let within: Vec<f64> = marks
        .iter()
        .copied()
        .filter(|mark| (low - 0.1 * low.abs()..=1.1 * high).contains(mark))
        .collect();
    let mut others = power.to_vec();
    others.retain(|value| !within.iter().any(|mark| (value - mark).abs() <= 1e-12 * mark.abs()));
    if others.is_empty() {
        return Vec::new();
    }
    let (middle, is_signed) = (others.len() / 2, is_signed(&others));
    others.iter_mut().for_each(|value| *value = value.abs());
    let median = ranked(&mut others, middle);
    // Only what is far from it, and what is near that, need be in order.
    let mut sorted = power.to_vec();
    sorted.retain(|value| !(2.1 * median / FAR..0.4 * median * FAR).contains(value));
    sorted.sort_unstable_by(f64::total_cmp);
    let others: Vec<f64> = sorted.iter().copied().filter(|&value| !is_mark(value)).collect();
    let is_stuck = |group: &&[f64]| {
        let (value, count) = (group[0], group.len());
        if (median / FAR..median * FAR).contains(&value) {
            return false;
        }
        let [low, high] = match value {
            _ if is_signed && value.abs() < median => [value - 0.1 * median, value + 0.1 * median],
            0.0 => [0.0, median / FAR.powi(2)],
            ..0.0 => [2.0 * value, 0.5 * value],
            _ => [0.5 * value, 2.0 * value],
        };
        let near = &others[others.partition_point(|&other| other < low)
            ..others.partition_point(|&other| other <= high)];
        if is_mark(value) {
            // Rounding alone would give it about as often as each value near it.
            let is_frequent = count * near.chunk_by(f64::eq).count() > LONELY * near.len();
            near.is_empty()
                || is_frequent && (!is_signed || count as f64 > 2.0 * STUCK as f64)
                || is_signed && is_too_round(power, near.len() as f64 / (high - low), count)
        } else {
            count >= STUCK && count > LONELY * (near.len() - count)
        }
    };
    sorted.chunk_by(f64::eq).filter(is_stuck).map(|group| group[0]).collect()
}

/// Whether a mark that occurs so often is no accident of how the `power` is rounded, where that has this `density` of
/// values.
fn is_too_round(power: &[f64], density: f64, count: usize) -> bool {
    /// The chance below which it is none.
    const RARE: f64 = 0.01;
    let mut sorted = power.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let steps = sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0);
    (density * steps.fold(f64::MAX, f64::min)).powi(count.min(STUCK) as i32) < RARE
}

/// The runs of `power` that are spikes.
fn spikes(power: &[f64]) -> Vec<Range<usize>> {
    if power.len() < FEWEST {
        return Vec::new();
    }
    let [first, middle, last] = [1, 10, 19].map(|twentieths| twentieths * (power.len() - 1) / 20);
    let mut order = power.to_vec();
    let median = ranked(&mut order, middle);
    let (low, high) =
        (ranked(&mut order[..middle], first), ranked(&mut order[middle..], last - middle));
    // The amplitude has light tails above, and the logarithm has them below. But noise that goes below zero is even.
    let is_even = power.iter().any(|&value| value < 0.0);
    let ceiling = |times: f64| {
        let [usual, great] = [median, high].map(|own| own.max(0.0).sqrt());
        let even = f64::from(is_even) * (median + times * (high - median));
        (usual + times * (great - usual)).powi(2).max(median * times.sqrt()).max(even)
    };
    let floor = |times: f64| {
        match is_even {
            true => median - times * (median - low),
            false => median * (low / median).powf(times),
        }
        .min(median / times.sqrt())
    };
    let (ordinary, calm) =
        (floor(OUTLYING)..=ceiling(OUTLYING), floor(0.3 * OUTLYING)..=ceiling(0.3 * OUTLYING));
    let jumps = |from: f64, to: f64| {
        let ratio = |a: f64, b: f64| (a / b).max(b / a);
        match from.min(to).min(median) < 0.0 {
            true => (from - to).abs() * JUMP >= (JUMP - 1.0) * (from - median).abs(),
            false => ratio(from, to) >= JUMP.max(ratio(from, median).sqrt().min(1e3)),
        }
    };
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in power.chunk_by(|a, b| ordinary.contains(a) == ordinary.contains(b)) {
        let end = start + run.len();
        if !ordinary.contains(&run[0]) {
            let (before, after) = (
                &power[start.saturating_sub(NEIGHBOURS)..start],
                &power[end..power.len().min(end + NEIGHBOURS)],
            );
            let lively = before
                .iter()
                .chain(after)
                .filter(|value| ordinary.contains(value) && !calm.contains(value));
            let is_abrupt = before.last().is_none_or(|&last| jumps(run[0], last))
                && after.first().is_none_or(|&next| jumps(run[run.len() - 1], next));
            runs.extend((is_abrupt && lively.count() <= 1).then_some(start..end));
        }
        start = end;
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Fading within ±3 dB of 45 dB, or through nulls if it is `deep`.
    fn fading(deep: bool) -> Vec<f64> {
        let amplitude =
            |k: f64| if deep { 0.0 } else { 4.0 } + (0.13 * k).sin() + 0.5 * (0.41 * k).cos();
        (0..2000).map(|k| 2000.0 * amplitude(f64::from(k)).powi(2)).collect()
    }

    #[test]
    fn marks_and_spikes_go_and_nothing_else() {
        for (deep, value, places) in [
            (false, 1.0, 100..108),
            (false, 0.0, 0..1500),
            (false, 10f64.powf(9.9), 1999..2000),
            (false, 3.2e6, 70..72),
            (false, 7.0, 70..71),
            (true, 10f64.powf(25.5), 500..520),
            (true, 1.0, 500..511),
            (true, 1e6, 500..501),
        ] {
            let mut power = fading(deep);
            power[places.clone()].fill(value);
            assert_eq!(drop(&mut power), places.len(), "{value}");
            assert!(power[places].iter().all(|value| value.is_nan()));
        }
    }

    #[test]
    fn deep_fades_and_a_smooth_focus_stay() {
        let mut power = fading(true);
        (0..21).for_each(|k| power[900 + k] += 3e5 * (-((k as f64 - 10.0) / 3.0).powi(2)).exp());
        assert_eq!(drop(&mut power), 0);
        power
            .iter_mut()
            .for_each(|value| *value = 10f64.powf(0.1 * (10.0 * value.log10()).round()));
        assert_eq!(drop(&mut power), 0);
    }
}
