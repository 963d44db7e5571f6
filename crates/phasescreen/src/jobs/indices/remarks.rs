//! What is said once about all the windows.

use std::collections::BTreeMap;

use phasescreen_fit::{Flaw, Hertz};

use super::outcome::WindowIndices;
use crate::context::Context;

#[derive(Default)]
pub(super) struct Remarks {
    pub windows: u64,
    /// The windows that have a σφ, and those that have S4 only with its noise.
    with_phase: u64,
    without_cn0: u64,
    dropped: usize,
    slips: usize,
    flaws: BTreeMap<Flaw, u64>,
    /// The windows that have no ray, and why the first has none.
    no_geometry: Option<(u64, String)>,
}

/// What a flaw means and what to do about it, unless every recording has it at its ends.
fn advice(flaw: Flaw) -> Option<&'static str> {
    Some(match flaw {
        Flaw::Mixed => "times repeat with different values: name their column with `satellite`",
        Flaw::OtherRate => "`rate` is over 5% from that of the time stamps: leave it out",
        Flaw::CoarsePhase => {
            "the phase is rounded to steps of over 0.2 rad, as in single precision, so σφ is in doubt"
        }
        Flaw::TooShort => "there are under 16 samples in a row: raise `window` or `max_gap`",
        Flaw::Unfiltered => {
            "a filter needs four samples in each period: lower `detrend` and `phase_cutoff`"
        }
        Flaw::SlowFade => "the trend follows the fades, which distorts S4: lower `detrend`",
        Flaw::Slip => {
            "the phase jumps where that cannot be mended for certain, so σφ may be too high"
        }
        Flaw::RoughPhase => {
            "the phase changes too much between samples to tell a slip, so σφ is in doubt"
        }
        Flaw::Clock => {
            "the satellites share their phase, or it comes without fading, so σφ may be the receiver's oscillator"
        }
        _ => return None,
    })
}

impl Remarks {
    pub fn add(&mut self, WindowIndices { indices, no_geometry, .. }: &WindowIndices) {
        self.windows += 1;
        self.with_phase += u64::from(indices.sigma_phi.is_some());
        self.without_cn0 += u64::from(
            indices.s4.is_none() && !indices.flaws.iter().any(|&flaw| flaw <= Flaw::TooShort),
        );
        (self.dropped, self.slips) = (self.dropped + indices.dropped, self.slips + indices.slips);
        indices.flaws.iter().for_each(|&flaw| *self.flaws.entry(flaw).or_default() += 1);
        if let Some(reason) = no_geometry {
            self.no_geometry.get_or_insert_with(|| (0, reason.clone())).0 += 1;
        }
    }

    pub fn tell(&self, phase_cutoff: Option<Hertz>, context: &Context) {
        let Self { windows, dropped, slips, .. } = *self;
        if dropped > 0 {
            context.note(format_args!("dropped {dropped} spikes or marks of lost lock"));
        }
        if slips > 0 {
            context.note(format_args!("slips or other jumps taken out of the phase: {slips}"));
        }
        if self.without_cn0 > 0 {
            context.note(
                "C/N0 is not known, so there is only s4_total, with its noise: `cn0` gives it",
            );
        }
        match (self.with_phase, phase_cutoff) {
            (0, Some(_)) => context.warn("`phase_cutoff` is not used: no window has a phase that can be filtered"),
            (0, None) => context.note("no window has a phase that can be filtered, so there is no σφ"),
            _ => context.note("σφ includes the receiver's clock, which may dominate it unless that is an oven-controlled one"),
        }
        for (&flaw, count) in &self.flaws {
            advice(flaw).into_iter().for_each(|advice| {
                context.warn(format_args!("{flaw}, in {count} of {windows} windows: {advice}"))
            });
        }
        if let Some((count, reason)) = &self.no_geometry {
            context.warn(format_args!(
                "no geometry, in {count} of {windows} windows. In the first, {reason}"
            ));
        }
    }
}
