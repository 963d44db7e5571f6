//! I(μ) under one taper: the sum of its zones, their baselines and its resonances.

use super::zone::Zone;
use super::{Frame, Parts, Probe};
use crate::breaks::taper::Attempt;
use crate::breaks::{harmonics, resonance};
use crate::effort::{Accuracy, MAJOR, PARTIAL};
use crate::mesh::Grain;
use crate::oscillation::versine;

/// The spectrum, and what is known of the taper's effect on it.
pub(super) fn attempt(probe: &Probe, accuracy: Accuracy) -> Attempt<Parts> {
    let first = sum(probe, accuracy, true);
    // An integrand of size 1 has at least this rounding, which no second attempt would lower.
    let rounding = 1e-13 * probe.frame.frequency.powf(-probe.frame.structure.dimension().count());
    if first.error <= rounding.max(1.5 * first.allowed) {
        return first;
    }
    // A baseline grows without limit, and far out may bring more rounding than it saves.
    let mut second = sum(probe, accuracy, false);
    // Without one, γ's own rounding counts in full, and no panel sees it. The first result may show it.
    let unexplained =
        (second.result.total().value - first.result.total().value).abs() - first.error;
    second.error = second.error.max(unexplained);
    second.result.error = second.error;
    if second.error < first.error { second } else { first }
}

fn sum(probe: &Probe, whole: Accuracy, subtract: bool) -> Attempt<Parts> {
    let Frame { density, phase, .. } = *probe.frame;
    let mut parts = Parts { phase, ..Parts::default() };
    let (apart, grain) = (probe.is_apart(), Grain::for_tolerance(whole.relative));
    // The errors of two zones seldom add up.
    let accuracy = whole.times(if apart { MAJOR * MAJOR } else { MAJOR });
    let origin = Zone::new(probe, 0.0, apart, subtract, grain);
    let mut weights = [origin.baseline.linear_weight(); 2];
    // The transform of the term linear in γ is the weak-scatter spectrum (64).
    parts.steady = 2.0 * density * weights[0] * if apart { 1.0 } else { versine(phase) };
    parts.steady += origin.baseline.gaussian_transform(probe.frame);
    let near = origin.integrate(accuracy, parts.steady);
    parts.add_steady(near.outcome.real());
    let mut leak = near.leak;
    if apart {
        let zone = Zone::new(probe, 1.0, true, subtract, grain);
        weights[1] = zone.baseline.linear_weight();
        parts.add_chirp((-2.0 * density * weights[1]).into(), 0.0);
        let absolute = MAJOR * accuracy.allows(parts.total().value);
        let far = zone.integrate(Accuracy { relative: 0.0, absolute }, 0.0);
        parts.add_chirp(2.0 * far.outcome.value, 2.0 * far.outcome.error);
        leak = leak.join(far.leak);
    }
    let error = PARTIAL * accuracy.allows(parts.total().value);
    let lost = if leak.is_possible(probe) {
        resonance::restore(probe, weights, error, &mut parts)
    } else {
        0.0
    };
    let (bound, allowed) = (leak.bound(probe), whole.allows(parts.total().value));
    let lost = lost + harmonics::bound(probe, allowed);
    Attempt { result: parts, error: parts.error, bound, lost, allowed }
}
