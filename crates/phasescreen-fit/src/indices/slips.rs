//! Cycle slips, and the other jumps of a receiver's phase.
//!
//! A jump is a step that is large, and far larger than those around it. But the true phase also turns by up to half
//! a cycle where the field passes near zero, and noise grows there alike. So a step of that size counts only as far as
//! the amplitude is up.

use std::f64::consts::{PI, TAU};

use crate::statistics::median;

/// The least jump, in radians. Receivers slip by a quarter of a cycle or more.
const LEAST: f64 = 1.2;
/// More than the field's passing near zero can turn it.
const MOST_IN_A_FADE: f64 = 1.4 * PI;
/// The deviations of the steps around it by which a step is surely a jump, and by which it may be one. Simulated
/// records up to saturation set both.
const SURE: f64 = 8.0;
const LIKELY: f64 = 5.0;
/// A jump can be taken out if those steps scatter by less than this, in radians.
const CALM: f64 = 0.4;
/// The seconds over which a tracking loop may slip.
const SLOWEST: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    /// A jump was taken out.
    Mended,
    /// There may be one that was not, or not exactly.
    Doubt,
    /// A step is as large as a jump, but so are those around it.
    Rough,
    /// The phase is rounded to steps of that size.
    Coarse,
}

struct Record<'a> {
    phase: &'a [f64],
    power: &'a [f64],
    level: f64,
}

impl Record<'_> {
    /// The change of phase over so many slots `from` one. It is NaN if that is not known.
    fn step(&self, from: isize, span: isize) -> f64 {
        let at = |slot: isize| self.phase.get(slot as usize).copied().unwrap_or(f64::NAN);
        at(from + span) - at(from)
    }

    /// The same, less the median of the three to each side. The sides are kept equal, so a steady bend counts for nothing.
    fn excess(&self, from: isize, span: isize) -> f64 {
        let (before, after) = (from / span, (self.phase.len() as isize - 1 - from) / span - 1);
        let step = |k: isize| self.step(from + k * span, span);
        let (reach, inward) = (before.min(after), if before < after { 1 } else { -1 });
        if reach == 0 {
            return step(0) - 2.0 * step(inward) + step(2 * inward);
        }
        let near =
            [-3, -2, -1, 1, 2, 3].map(|k: isize| if k.abs() <= reach { step(k) } else { f64::NAN });
        let mut near = near.map(|step| if step.is_nan() { f64::INFINITY } else { step });
        near.sort_unstable_by(f64::total_cmp);
        match near.partition_point(|step| step.is_finite()) {
            0 => self.step(from, span),
            count => self.step(from, span) - 0.5 * (near[(count - 1) / 2] + near[count / 2]),
        }
    }

    /// Whether that could be a jump. It is far quicker to ask.
    fn stands_out(&self, from: isize, span: isize) -> bool {
        let own = self.step(from, span);
        let is_like = |k: isize| (own - self.step(from + k * span, span)).abs() < 0.5 * LEAST;
        !own.is_nan() && [-2, 1, 2].into_iter().any(|k| !is_like(k))
    }

    /// The amplitude over those slots, as a share of the usual one, up to 1. That of one step is the mean of its ends,
    /// and that of several is the least.
    fn amplitude(&self, from: isize, span: isize) -> f64 {
        let powers = &self.power[from as usize..=(from + span) as usize];
        let least = if let [a, b] = powers {
            (a * b).sqrt()
        } else {
            powers.iter().copied().fold(f64::MAX, f64::min)
        };
        (least / self.level).min(1.0).sqrt()
    }

    /// The deviation of the excesses around one, where the amplitude is up.
    fn scatter(&self, from: isize, span: isize) -> f64 {
        /// The steps to each side, and a normal deviation over the median size.
        const AROUND: isize = 16;
        const NORMAL: f64 = 1.4826;
        let size = |from: isize| {
            let excess = Some(from)
                .filter(|&from| !self.step(from, span).is_nan())
                .map(|from| self.excess(from, span));
            let excess = excess.filter(|own| !own.is_nan())?;
            Some(excess.abs() * self.amplitude(from, span))
        };
        let sizes: Vec<f64> =
            (-AROUND..=AROUND).filter(|&k| k != 0).filter_map(|k| size(from + k * span)).collect();
        if sizes.len() < AROUND as usize / 4 { f64::INFINITY } else { NORMAL * median(sizes) }
    }

    /// The `excess` of a step, in deviations of those around it; and that deviation, at its own amplitude.
    fn weigh(&self, from: isize, span: isize, excess: f64) -> (f64, f64) {
        let (scatter, amplitude) = (self.scatter(from, span), self.amplitude(from, span));
        let weight = if excess.abs() > MOST_IN_A_FADE { 1.0 } else { amplitude };
        (excess.abs() * weight / scatter, scatter / amplitude)
    }
}

/// Takes the jumps out of a `phase`, and tells what it found before each slot. The receiver has `flagged` some.
pub(super) fn mend(
    phase: &mut [f64],
    power: &[f64],
    flagged: &[usize],
    rate: f64,
) -> Vec<(usize, Event)> {
    let present = || power.iter().filter(|power| !power.is_nan());
    let level = present().sum::<f64>() / present().count() as f64;
    let (record, mut events, mut jumps) = (Record { phase, power, level }, Vec::new(), Vec::new());
    // Where next to no step is large, a small one cannot be a jump against the run of the others.
    let is_steady = 100
        * phase.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > 0.5 * LEAST).count()
        < phase.len();
    let (mut last, mut flags) = (0, flagged.iter().peekable());
    for slot in (1..phase.len()).filter(|&slot| !phase[slot].is_nan()) {
        let (from, span) = (last as isize, (slot - last) as isize);
        last = slot;
        let is_flagged =
            std::iter::from_fn(|| flags.next_if(|&&flag| flag <= slot)).any(|&flag| flag > 0);
        let is_level = (phase[slot] - phase[from as usize]).abs() < 0.5 * LEAST && is_steady;
        let is_suspect = is_flagged || span > 1;
        if !is_suspect && (is_level || !record.stands_out(from, span)) {
            continue;
        }
        let excess = record.excess(from, span);
        if excess.is_nan() || excess.abs() < LEAST && !is_suspect {
            continue;
        }
        let (deviations, scatter) = record.weigh(from, span, excess);
        let is_large = excess.abs() >= LEAST;
        if (is_large || is_flagged) && deviations > SURE || is_large && is_flagged {
            // Whole cycles are the best guess, where the true step is not known.
            let is_calm = scatter < CALM;
            jumps.push((
                slot,
                if is_calm || excess.abs() > 2.0 * TAU {
                    excess
                } else {
                    TAU * (excess / TAU).round()
                },
            ));
            events.push((slot, Event::Mended));
            // A loop slips by half cycles, so a small step of another size may be the true phase.
            let is_odd = !is_suspect
                && excess.abs() < MOST_IN_A_FADE
                && (excess.abs() - PI).abs() > (3.0 * scatter).max(0.1);
            events.extend((!is_calm || is_odd).then_some((slot, Event::Doubt)));
        } else if is_large && deviations > LIKELY
            || is_flagged && scatter > CALM
            || span > 1 && is_large && scatter > LEAST
        {
            events.push((slot, Event::Doubt));
        } else if is_large && scatter * record.amplitude(from, span) > CALM {
            events.push((slot, Event::Rough));
        }
    }
    let (mut jumps, mut sum) = (jumps.into_iter().peekable(), 0.0);
    for (slot, value) in phase.iter_mut().enumerate() {
        sum += jumps.next_if(|jump| jump.0 == slot).map_or(0.0, |jump| jump.1);
        *value -= sum;
    }
    events.extend(slow_slips(&Record { phase, power, level }, rate));
    events
}

/// The slips that take several samples. They cannot be mended, since the true phase moves meanwhile.
fn slow_slips(record: &Record, rate: f64) -> Vec<(usize, Event)> {
    let spans = std::iter::successors(Some(4_isize), |span| Some(3 * span))
        .take_while(|&span| span as f64 <= SLOWEST * rate);
    let places = |span: isize| {
        (0..record.phase.len() as isize - span)
            .step_by(span as usize / 2)
            .map(move |from| (from, span))
    };
    let is_slip = |&(from, span): &(isize, isize)| {
        let excess = if record.stands_out(from, span) { record.excess(from, span) } else { 0.0 };
        excess.abs() > 2.0 * LEAST && record.weigh(from, span, excess).0 > SURE
    };
    spans
        .flat_map(places)
        .filter(is_slip)
        .map(|(from, span)| ((from + span / 2) as usize, Event::Doubt))
        .collect()
}
