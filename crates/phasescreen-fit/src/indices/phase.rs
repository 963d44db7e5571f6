//! From the phase as it was logged to what σφ is the deviation of.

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
    // A receiver that has no phase may write zeros.
    let varies = |slots: &Range<usize>| {
        let phase = &run.phase[slots.clone()];
        phase.iter().any(|&value| (value - phase[0]).abs() > 0.0)
    };
    let stretches: Vec<_> =
        stretches(&run.phase, run.longest_step).into_iter().filter(varies).collect();
    let settling = (SETTLING * period).ceil() as usize;
    for slots in stretches.iter().filter(|slots| slots.len() > settling) {
        let mut phase = run.phase[slots.clone()].to_vec();
        let mut found = unwrap(&mut phase);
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
    let usual = |part: &[f64]| {
        let steps = part
            .windows(2)
            .step_by(part.len().div_ceil(EXAMINED).max(1))
            .map(|pair| pair[1] - pair[0]);
        Some(steps.filter(|step| !step.is_nan()).collect::<Vec<_>>())
            .filter(|steps| !steps.is_empty())
            .map(median)
    };
    let (early, late) = (usual(&phase[..half]), usual(&phase[half..]));
    let (early, late) = (early.or(late).unwrap_or(0.0), late.or(early).unwrap_or(0.0));
    let bend = (late - early) / half as f64;
    let slope = early - 0.5 * bend * half as f64;
    let doppler = |place: f64| first + place * (slope + 0.5 * bend * place);
    let stamped = |slot: usize| (times[slot] - times[0]) * rate;
    let roughness = |place: &dyn Fn(usize) -> f64| {
        let left = |slot: usize| phase[slot] - doppler(place(slot));
        let bends = (2..phase.len()).map(|slot| left(slot) - 2.0 * left(slot - 1) + left(slot - 2));
        bends.filter(|bend| !bend.is_nan()).map(f64::abs).sum::<f64>()
    };
    let fastest = early.abs().max(late.abs());
    let jitters =
        times.windows(2).any(|pair| ((pair[1] - pair[0]) * rate - 1.0).abs() * fastest > FELT);
    let is_stamped = jitters && roughness(&stamped) < roughness(&|slot| slot as f64);
    for (value, slot) in phase.iter_mut().zip(0_u32..) {
        *value -= doppler(if is_stamped { stamped(slot as usize) } else { slot.into() });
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
            true => Some(Flaw::RoughPhase),
            false => self.is_in_doubt.then_some(Flaw::Slip),
        }
    }
}
