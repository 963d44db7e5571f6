//! The integral over t, which on a 1-D screen is the only one outside the hyperbolas.

use std::f64::consts::FRAC_2_PI;

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};

use super::outer::Outer;
use super::plane;
use crate::{Dimension, Estimate};

/// The whole integral on a screen of either dimension, whose `form` has these eigenvalues.
pub(super) fn over_products(outer: &Outer, form: [f64; 2], error: f64) -> Estimate {
    match outer.structure.dimension() {
        Dimension::One => line(outer, error),
        Dimension::Two => plane::integrate(outer, form, error),
    }
}

/// The integral for a 1-D screen: (2/π)·∫ cos t dt ∫ du.
fn line(outer: &Outer, error: f64) -> Estimate {
    /// The ends of the first panels, each five times the last.
    const ENDS: [f64; 3] = [0.3, 1.5, 7.5];
    /// The most panels that are split.
    const BUDGET: usize = 100;
    /// A hyperbola at t may have the error over SPREAD·(t + EVEN_TO): the oscillation cancels the rest.
    const SPREAD: f64 = 2.5;
    const EVEN_TO: f64 = 8.0;
    let near = [
        Panel::singular(ENDS[0]),
        Panel::linear(ENDS[0], ENDS[1]),
        Panel::linear(ENDS[1], ENDS[2]),
    ];
    let panels = near.into_iter().chain(outer.mesh(1.0).onward(ENDS[2], outer.tail(1.0, 0.0)));
    let outcome = Integral::over(1.0, panels).solve(
        Goal::absolute(error / FRAC_2_PI).with_budget(BUDGET),
        |_, products| {
            if !outer.stage.advance(1) {
                return Lanes::ZERO.into();
            }
            products
                .0
                .map(|product| {
                    (outer.along_hyperbola)(product, 0.0, error / (SPREAD * (product + EVEN_TO)))
                })
                .as_slice()
                .into()
        },
    );
    outcome.real() * FRAC_2_PI
}
