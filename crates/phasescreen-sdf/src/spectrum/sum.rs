//! I(μ) under one taper: the sum of its zones, their baselines and its resonances.

use super::zone::Zone;
use super::{Accuracy, Frame, Parts, Probe, resonance};
use crate::oscillation::versine;

/// Shares of the error: for each of two zones, whose errors seldom add up, and for the resonances.
const ZONE_SHARE: f64 = 0.6;
const RESONANCE_SHARE: f64 = 0.2;
/// An error this small, for an integrand of size 1, is rounding that no second attempt would lower.
const ROUNDING: f64 = 1e-13;

/// The spectrum, and a bound on what the taper changed in it.
pub(super) fn parts(probe: &Probe, accuracy: Accuracy) -> (Parts, f64) {
    let first = attempt(probe, accuracy, true);
    if first.0.error <= 2.0 * accuracy.allows(first.0.total().value)
        || first.0.error < ROUNDING * unit(probe)
    {
        return first;
    }
    // A baseline grows without limit, and far out may bring more rounding than it saves.
    let second = attempt(probe, accuracy, false);
    if second.0.error < first.0.error { second } else { first }
}

/// The area of one radian: the integral of an integrand of size 1.
fn unit(probe: &Probe) -> f64 {
    probe.frame.frequency.powf(-probe.frame.structure.dimension().count())
}

fn attempt(probe: &Probe, accuracy: Accuracy, subtract: bool) -> (Parts, f64) {
    let Frame { density, phase, .. } = *probe.frame;
    let mut parts = Parts { phase, ..Parts::default() };
    let apart = probe.is_apart();
    let accuracy = accuracy.times(if apart { ZONE_SHARE } else { 1.0 });
    let origin = Zone::new(probe, 0.0, apart, subtract);
    let mut weights = [origin.baseline.linear_weight(); 2];
    // The transform of the term linear in γ is the weak-scatter spectrum (64).
    parts.steady = 2.0 * density * weights[0] * if apart { 1.0 } else { versine(phase) };
    parts.steady += origin.baseline.gaussian_transform(probe.frame);
    let near = origin.integrate(accuracy, parts.steady);
    parts.add_steady(near.outcome.real());
    let mut leak = near.leak;
    if apart {
        let zone = Zone::new(probe, 1.0, true, subtract);
        weights[1] = zone.baseline.linear_weight();
        parts.add_chirp((-2.0 * density * weights[1]).into(), 0.0);
        let absolute = ZONE_SHARE * accuracy.allows(parts.total().value);
        let far = zone.integrate(Accuracy { relative: 0.0, absolute }, 0.0);
        parts.add_chirp(2.0 * far.outcome.value, 2.0 * far.outcome.error);
        leak = leak.join(far.leak);
    }
    if leak.is_possible(probe) {
        resonance::restore(
            probe,
            weights,
            probe.is_lit(),
            RESONANCE_SHARE * accuracy.allows(parts.total().value),
            &mut parts,
        );
    }
    (parts, leak.bound(probe))
}
