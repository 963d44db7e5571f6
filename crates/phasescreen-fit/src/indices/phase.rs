//! From the phase as it was logged to what σφ is the deviation of.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64;

use super::high_pass::{SETTLING, high_pass};
use super::result::Flaw;
use super::runs::{Run, bridged};
use super::slips::{Event, mend};
use crate::statistics::median;

/// A run's phase after the high-pass.
pub(super) struct Filtered {
    /// It is NaN where it is missing or has not settled.
    pub values: Vec<f64>,
    /// The stretches that have a phase.
    stretches: Vec<Range<usize>>,
    /// What was found in it, and before which slot.
    events: Vec<(usize, Event)>,
    /// The slots for which the filter rings after a step.
    ringing: usize,
}

/// The phase of a `run` above this `cutoff` in hertz, if it has one.
pub(super) fn filter(run: &Run, cutoff: f64) -> Option<Filtered> {
    let period = run.rate.0 / cutoff;
    let (mut values, mut events) = (vec![f64::NAN; run.phase.len()], Vec::new());
    let logged = without_stuck(&run.phase, 0.5 * period);
    let stretches = stretches(&logged, run.longest_step);
    let settling = (SETTLING * period).ceil() as usize;
    for slots in stretches.iter().filter(|slots| slots.len() > settling) {
        let mut phase = logged[slots.clone()].to_vec();
        let mut found = unwrap(&mut phase);
        found.extend(coarse(&phase));
        remove_doppler(&mut phase, &run.times[slots.clone()], run.rate.0);
        let flagged: Vec<usize> =
            run.flagged.iter().filter_map(|slot| slot.checked_sub(slots.start)).collect();
        found.extend(mend(&mut phase, &run.power[slots.clone()], &flagged, run.rate.0));
        events.extend(found.into_iter().map(|(slot, event)| (slots.start + slot, event)));
        let mut filled = bridged(&phase);
        high_pass(&mut filled, period.recip());
        let places = values[slots.clone()].iter_mut().zip(filled).zip(phase).skip(settling);
        places.filter(|own| !own.1.is_nan()).for_each(|((value, filtered), _)| *value = filtered);
    }
    (!stretches.is_empty()).then_some(Filtered {
        values,
        stretches,
        events,
        ringing: period as usize,
    })
}

/// The `phase` with NaN where it is stuck, as a logger leaves it without lock. That is for longer than its rounding
/// explains, or for this `longest` number of slots.
fn without_stuck(phase: &[f64], longest: f64) -> Cow<'_, [f64]> {
    /// The chance of a run of equal values that is taken for stuck.
    const RARE: f64 = 1e-6;
    if !phase.windows(2).any(|pair| pair[0] == pair[1]) {
        return phase.into();
    }
    let runs = || phase.chunk_by(f64::eq).filter(|run| !run[0].is_nan());
    let repeats = runs().filter(|run| run.len() > 1).count() as f64 / (runs().count() + 1) as f64;
    let stuck = (1.0 + RARE.ln() / repeats.ln()).min(longest).min(phase.len() as f64).max(2.0);
    let mut kept = phase.to_vec();
    kept.chunk_by_mut(f64::eq)
        .filter(|run| run.len() as f64 >= stuck)
        .for_each(|run| run.fill(f64::NAN));
    kept.into()
}

/// The places where a `phase` is so coarsely rounded, as in single precision, that its steps would pass for slips.
fn coarse(phase: &[f64]) -> impl Iterator<Item = (usize, Event)> {
    /// The slots that are judged together, and the changes each way that they need.
    const CHUNK: usize = 256;
    const FEWEST: usize = 6;
    /// A change under the first is none. Rounding to the second, in radians, adds 0.06 to σφ.
    const NONE: f64 = 1e-5;
    const COARSE: f64 = 0.2;
    let is_coarse = |(_, chunk): &(usize, &[f64])| {
        // The third differences hold no Doppler shift, and nothing of its rate.
        let changes = chunk.windows(4).map(|own| own[3] - own[0] - 3.0 * (own[2] - own[1]));
        let changes = changes.filter(|change| change.abs() > NONE);
        let lesser =
            |least: f64, change: f64| (change.abs() > COARSE).then(|| least.min(change.abs()));
        changes.clone().try_fold(f64::MAX, lesser).is_some_and(|least| {
            let is_multiple = |change: f64| (change / least - (change / least).round()).abs() < 0.1;
            let count = |sign: f64| changes.clone().filter(|change| change * sign > 0.0).count();
            count(1.0).min(count(-1.0)) >= FEWEST && changes.clone().all(is_multiple)
        })
    };
    let chunks = phase.chunks(CHUNK).enumerate().filter(is_coarse);
    chunks.flat_map(|(k, chunk)| {
        [0, chunk.len() / 2, chunk.len() - 1].map(|slot| (k * CHUNK + slot, Event::Coarse))
    })
}

/// The stretches from one value of the `phase` to another, with no step longer than this between values.
fn stretches(phase: &[f64], longest_step: usize) -> Vec<Range<usize>> {
    let mut all: Vec<Range<usize>> = Vec::new();
    for slot in (0..phase.len()).filter(|&slot| !phase[slot].is_nan()) {
        match all.last_mut().filter(|last| slot < last.end + longest_step) {
            Some(last) => last.end = slot + 1,
            None => all.push(slot..slot + 1),
        }
    }
    all
}

/// Unwraps a `phase` that keeps within one cycle, as the angle of I and Q does. It gives the steps that could as well
/// have gone the other way round.
fn unwrap(phase: &mut [f64]) -> Vec<(usize, Event)> {
    /// The share of each step by which the expected step follows it, and the steps that give the first.
    const FOLLOWING: f64 = 0.03;
    const FIRST: usize = 64;
    /// A step that is off by this share of a cycle is in doubt.
    const DOUBTFUL: f64 = 0.25;
    /// By how much doubling the angle must steady it, to show the data bits of a navigation signal.
    const STEADIER: f64 = 0.1;
    let spans = |&value: &f64| (value - phase[0]).abs() > 1.001 * TAU;
    let steps = || phase.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| !step.is_nan());
    if phase.iter().any(spans) || steps().all(|step| step.abs() < 0.5 * PI) {
        return Vec::new();
    }
    let bends = steps().zip(steps().skip(1)).map(|(first, second)| (second - first).cos());
    let (gain, count) = bends
        .fold((0.0, 0.0), |(gain, count), cos| (gain + 2.0 * cos * cos - 1.0 - cos, count + 1.0));
    let cycle = if gain > STEADIER * count { PI } else { TAU };
    let turn =
        steps().take(FIRST).map(|step| Complex64::cis(step * TAU / cycle)).sum::<Complex64>();
    let (mut expected, mut last, mut doubts) =
        (turn.arg() * cycle / TAU, (0, phase[0]), Vec::new());
    for (slot, value) in phase.iter_mut().enumerate().skip(1).filter(|own| !own.1.is_nan()) {
        let length = (slot - last.0) as f64;
        let off = *value - last.1 - expected * length;
        let off = off - cycle * (off / cycle).round();
        *value = last.1 + expected * length + off;
        doubts.extend((off.abs() > DOUBTFUL * cycle).then_some((slot, Event::Doubt)));
        (expected, last) = (expected + FOLLOWING * off / length, (slot, *value));
    }
    doubts
}

/// Takes out the Doppler shift and its rate, from medians that no slip can move.
///
/// At kilohertz, a microsecond in a stamp matters. Stamps that jitter may be true, or only the logger's: whichever
/// leaves the phase smoother is believed.
fn remove_doppler(phase: &mut [f64], times: &[f64], rate: f64) {
    /// The steps that each median is taken from.
    const EXAMINED: usize = 63;
    /// The radians by which jitter must move the phase, to be worth asking about.
    const FELT: f64 = 1e-3;
    let (half, first) = (phase.len() / 2, phase[0]);
    // Its most radians a slot, and the phase that it gives, if each slot is at this place.
    let doppler = |place: &dyn Fn(usize) -> f64| {
        let usual = |slots: Range<usize>| {
            let examined =
                (slots.start + 1..slots.end).step_by(slots.len().div_ceil(EXAMINED).max(1));
            let steps = examined.map(|k| (phase[k] - phase[k - 1]) / (place(k) - place(k - 1)));
            Some(steps.filter(|step| step.is_finite()).collect::<Vec<_>>())
                .filter(|steps| !steps.is_empty())
                .map(median)
        };
        let (early, late) = (usual(0..half), usual(half..phase.len()));
        let (early, late) = (early.or(late).unwrap_or(0.0), late.or(early).unwrap_or(0.0));
        let bend = (late - early) / half as f64;
        let slope = early - 0.5 * bend * half as f64;
        (early.abs().max(late.abs()), move |place: f64| {
            first + place * (slope + 0.5 * bend * place)
        })
    };
    let (even, stamped) =
        (|slot: usize| slot as f64, |slot: usize| (times[slot] - times[0]) * rate);
    let roughness = |place: &dyn Fn(usize) -> f64| {
        let shift = doppler(place).1;
        let left = |slot: usize| phase[slot] - shift(place(slot));
        let bends = (2..phase.len()).map(|slot| left(slot) - 2.0 * left(slot - 1) + left(slot - 2));
        bends.filter(|bend| !bend.is_nan()).map(f64::abs).sum::<f64>()
    };
    let (fastest, shift) = doppler(&even);
    let jitters =
        times.windows(2).any(|pair| ((pair[1] - pair[0]) * rate - 1.0).abs() * fastest > FELT);
    let is_stamped = jitters && roughness(&stamped) < roughness(&even);
    let shift = if is_stamped { doppler(&stamped).1 } else { shift };
    for (value, slot) in phase.iter_mut().zip(0_u32..) {
        *value -= shift(if is_stamped { stamped(slot as usize) } else { slot.into() });
    }
}

/// The filtered phase of one window.
#[derive(Default)]
pub(super) struct Wander {
    /// The slots that have a phase, and those in which it has settled.
    pub present: usize,
    pub settled: usize,
    pub slips: usize,
    rough: usize,
    is_in_doubt: bool,
    is_coarse: bool,
    sum: f64,
    squares: f64,
}

impl Wander {
    /// Adds these `slots` of a run.
    pub fn add(&mut self, filtered: &Filtered, slots: Range<usize>) {
        let overlap =
            |own: &Range<usize>| own.end.min(slots.end).saturating_sub(own.start.max(slots.start));
        self.present += filtered.stretches.iter().map(overlap).sum::<usize>();
        for value in filtered.values[slots.clone()].iter().filter(|value| !value.is_nan()) {
            (self.settled, self.sum, self.squares) =
                (self.settled + 1, self.sum + value, self.squares + value * value);
        }
        for &(slot, event) in &filtered.events {
            match event {
                Event::Mended => self.slips += usize::from(slots.contains(&slot)),
                Event::Rough => self.rough += usize::from(slots.contains(&slot)),
                Event::Coarse => self.is_coarse |= slots.contains(&slot),
                Event::Doubt => self.is_in_doubt |= overlap(&(slot..slot + filtered.ringing)) > 0,
            }
        }
    }

    pub fn deviation(&self) -> f64 {
        let mean = self.sum / self.settled as f64;
        (self.squares / self.settled as f64 - mean * mean).max(0.0).sqrt()
    }

    pub fn flaw(&self) -> Option<Flaw> {
        /// With more of its steps than this share too large to judge, or mended, a phase is not followed.
        const MOST: f64 = 0.05;
        match (self.rough + self.slips) as f64 > MOST * self.present as f64
            && self.rough + self.slips > 2
        {
            _ if self.is_coarse => Some(Flaw::CoarsePhase),
            true => Some(Flaw::RoughPhase),
            false => self.is_in_doubt.then_some(Flaw::Slip),
        }
    }
}
