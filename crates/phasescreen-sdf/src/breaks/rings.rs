//! What the ripples ask of the polar rule: a later window, and narrower tiles.

use super::resonance::IN_STEP_ROUNDED;
use crate::mesh::FAINT_TAPER;
use crate::spectrum::Probe;

/// The part of a taper that must lie before the window, if its ripple could keep step.
const LEAD: f64 = 0.6;
/// The radians of a ripple that one tile integrates well.
const RADIANS: f64 = 28.0;

/// The widest tile within some distance of a cusp.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fine {
    pub width: f64,
    pub within: f64,
}

/// The distance from a cusp at which a window may start, and the slowest beat that it must cancel.
pub(crate) fn window_past_ripples(probe: &Probe) -> (f64, f64) {
    let frequency = probe.frame.frequency;
    probe.ripples.iter().fold((0.0, frequency), |(start, beat), ripple| {
        match ripple.wavenumber * IN_STEP_ROUNDED.end > frequency {
            true => (f64::max(start, LEAD * ripple.extent), beat),
            false => (start, beat.min(frequency - ripple.wavenumber)),
        }
    })
}

/// The stretches of the ripples that matter. The `sensitivity` to one of some extent is what a unit of it
/// would add to the integral, in allowed errors.
pub(crate) fn fine_stretches(
    probe: &Probe,
    sensitivity: impl Fn(f64) -> f64,
) -> impl Iterator<Item = Fine> {
    probe.frame.structure.ripples().iter().filter_map(move |ripple| {
        let extent = ripple.extent(probe.taper);
        let fine = Fine { width: RADIANS / ripple.wavenumber(), within: FAINT_TAPER * extent };
        (ripple.amplitude(0.5 * extent) * sensitivity(extent) > 1.0).then_some(fine)
    })
}
