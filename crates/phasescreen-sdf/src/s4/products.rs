//! The integral over t = |η||μ|, which on a 1-D screen is the only one outside the hyperbolas.

use std::f64::consts::FRAC_2_PI;

use phasescreen_quadrature::{Goal, Integral, Lanes};
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::Taper;

use super::hyperbola::Hyperbolas;
use crate::Estimate;
use crate::breaks::stationary;
use crate::effort::SPLITS;
use crate::mesh::{End, Mesh, Rippled};

pub(super) struct Products<'a> {
    pub hyperbolas: Hyperbolas<'a>,
    /// The stretches of t that panels must follow.
    pub followed: &'a [Rippled],
    pub stage: &'a Stage<'a>,
}

impl Products<'_> {
    /// The mesh for an oscillation of this `frequency`.
    pub fn mesh(&self, frequency: f64) -> Mesh<'_> {
        Mesh { ripples: self.followed, grain: self.hyperbolas.grain, ..Mesh::plain(frequency) }
    }

    /// The end of an integral at this `frequency`, past `start`.
    pub fn tail(&self, frequency: f64, start: f64) -> End {
        let exponent = &self.hyperbolas.exponent;
        let last = stationary::last_product(
            exponent.structure,
            exponent.taper,
            exponent.cusps()[0],
            frequency,
        );
        End::Tail { start: start.max(last), limit: f64::INFINITY }
    }

    /// The factor by which the errors that the hyperbolas may have can exceed their share. Under the shortest
    /// taper few use up their error, and what they use is counted.
    pub fn leeway(&self) -> f64 {
        let is_easy = self.followed.is_empty() && self.hyperbolas.exponent.taper == Taper::SHORTEST;
        if is_easy { self.hyperbolas.grain.between(3.0, 5.0) } else { 1.0 }
    }

    /// The whole integral for a 1-D screen: (2/π)·∫ cos t dt ∫ du.
    pub fn on_line(&self, error: f64) -> Estimate {
        let mesh = Mesh { finest: self.hyperbolas.grain.between(0.27, 0.5), ..self.mesh(1.0) };
        let goal = Goal::absolute(error / FRAC_2_PI).with_budget(2 * SPLITS);
        let integral = Integral::over(1.0, mesh.half_line(0.0, self.tail(1.0, 0.0)));
        let outcome = integral.solve(goal, |_, products| {
            if !self.stage.advance(1) {
                return Lanes::ZERO.into();
            }
            // The oscillation cancels the errors of all but the first eight radians or so.
            let along = |product: f64| {
                self.hyperbolas.along(product, 0.0, 0.4 * self.leeway() * error / (product + 8.0))
            };
            products.0.map(along).as_slice().into()
        });
        outcome.real() * FRAC_2_PI
    }
}
