//! The least separation at which ρ falls to a given level.

use super::coefficient::Coefficient;
use crate::root::first_zero;
use crate::{Computed, Estimate};

/// The range of ln ξ: from where γ can be computed, to far past any wavenumber of the profile.
const SHORTEST: f64 = -620.0;
const LONGEST: f64 = 60.0;
/// The value of ρ above which it has had no zero or dip yet.
const SURELY_SHORT: f64 = 0.75;
/// The root's share of the tolerance. A value of ρ costs only arithmetic, so it can be small.
const ROOT_SHARE: f64 = 1e-3;

pub(super) fn crossing(rho: &Coefficient, level: f64) -> Computed {
    let tolerance = rho.problem.pattern_tolerance;
    let unresolved = |bound: f64| Computed::positive(Estimate { value: 0.0, error: bound }, 0.0);
    // ρ has no dips far from the Fresnel scale, so the steps in ln ξ can be longer there.
    let step = |log: f64| if log.abs() > 10.0 { 2.0 } else { 0.5 };
    let mut start = 0.0_f64;
    while rho.at(start.exp()).value < SURELY_SHORT || rho.may_dip_below(start.exp()) {
        start -= 3.0 * step(start);
        if start < SHORTEST {
            return unresolved((start + 3.0 * step(start)).exp());
        }
    }
    let excess = |log: f64| Estimate { value: level, error: 0.0 } - rho.at(log.exp());
    match first_zero(excess, [start, LONGEST], step, ROOT_SHARE * tolerance) {
        Some(Estimate { value, error }) if error < 1.0 || error.is_nan() => {
            Computed::signed(Estimate::within(value.exp(), error.exp_m1()), tolerance * value.exp())
        }
        found => {
            unresolved(found.map_or(f64::MAX, |log| (log.value + log.error).exp().min(f64::MAX)))
        }
    }
}
