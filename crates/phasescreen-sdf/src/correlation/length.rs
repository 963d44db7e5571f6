//! The least separation at which ρ falls to a given level.
//!
//! The search runs in ln ξ, since a length may lie anywhere over hundreds of decades. It walks out
//! from a separation that is surely too short, so that it finds the first crossing.

use super::coefficient::Coefficient;
use crate::{Computed, Estimate};

/// The range of ln ξ: from where γ can be computed, to far past any wavenumber of the table.
const RANGE: [f64; 2] = [-620.0, 60.0];
/// The value of ρ above which it has had no zero or dip yet.
const SURELY_SHORT: f64 = 0.75;
/// The steps in ln ξ near the Fresnel scale, inwards and outwards, and their growth far from it.
const STEPS: [f64; 2] = [1.5, 0.5];
const FAR: f64 = 10.0;
const FAR_GROWTH: f64 = 4.0;
/// Half the step in ln ξ over which the slope at the root is taken, and a margin for its curvature.
const SLOPE_STEP: f64 = 0.02;
const SLOPE_MARGIN: f64 = 1.05;
/// The share of the tolerance for the search itself.
const ROOT_SHARE: f64 = 1e-3;

pub(super) fn crossing(rho: &Coefficient, level: f64) -> Computed {
    let excess = |log: f64| rho.at(log.exp()).value - level;
    let unresolved = |bound: f64| Computed::positive(Estimate { value: 0.0, error: bound }, 0.0);
    let step = |size: f64, log: f64| if log.abs() > FAR { FAR_GROWTH * size } else { size };
    let mut inner = 0.0;
    while excess(inner) < SURELY_SHORT - level || rho.may_dip_below(inner.exp()) {
        inner -= step(STEPS[0], inner);
        if inner < RANGE[0] {
            return unresolved((RANGE[0] + FAR).exp());
        }
    }
    let (mut outer, mut values) = (inner, [excess(inner); 2]);
    while values[1] > 0.0 {
        if outer > RANGE[1] {
            return unresolved(f64::MAX);
        }
        (inner, outer) = (outer, outer + step(STEPS[1], outer));
        values = [values[1], excess(outer)];
    }
    let log = find_root(excess, [inner, outer], values, ROOT_SHARE * rho.problem.pattern_tolerance);
    let slope = (excess(log - SLOPE_STEP) - excess(log + SLOPE_STEP)) / (2.0 * SLOPE_STEP);
    let at_root = rho.at(log.exp());
    let error = SLOPE_MARGIN * (at_root.error + (at_root.value - level).abs()) / slope.abs();
    let estimate = Estimate::within(log.exp(), error.min(RANGE[1]).exp_m1());
    if error < 1.0 {
        Computed::signed(estimate, rho.problem.pattern_tolerance * estimate.value)
    } else {
        unresolved(if error < RANGE[1] { estimate.value + estimate.error } else { f64::MAX })
    }
}

/// A zero of `function` between two points where it has these `values`, to within about `error`,
/// by the Illinois method (Dowell and Jarratt 1971, BIT 11, 168).
fn find_root(
    function: impl Fn(f64) -> f64,
    [mut old, mut new]: [f64; 2],
    [mut at_old, mut at_new]: [f64; 2],
    error: f64,
) -> f64 {
    const MOST_STEPS: usize = 40;
    let slope = ((at_new - at_old) / (new - old)).abs();
    for _ in 0..MOST_STEPS {
        if at_new.abs() <= error * slope || (new - old).abs() < error {
            break;
        }
        let next = new - at_new * (new - old) / (at_new - at_old);
        let at_next = function(next);
        (old, at_old) = if at_next * at_new < 0.0 { (new, at_new) } else { (old, 0.5 * at_old) };
        (new, at_new) = (next, at_next);
    }
    new
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_of_a_lopsided_function_is_found() {
        let function = |x: f64| 2.0 - (5.0 * x).exp();
        let root = find_root(function, [0.0, 0.5], [0.0, 0.5].map(function), 1e-13);
        assert!((root - 0.2 * std::f64::consts::LN_2).abs() < 1e-12);
    }
}
