//! The high-wavenumber peak of a steep law in saturation, where it lies past any table of γ.
//!
//! Behind a 1-D screen whose lowest index is 5 − ε, γ there is its quadratic core, and I is the Gaussian (89).
//! With w² = 1/4γ(1/μ, μ), which grows as μ^ε, that is I·dμ/π = (2/√π)·w·exp(−w²)·d(ln μ).

use std::f64::consts::FRAC_2_SQRT_PI;

use phasescreen_quadrature::{Goal, Integral, Lanes};

use crate::mesh::{End, Mesh};
use crate::spectrum::gamma;
use crate::{Dimension, Estimate, Screen};

/// The wavenumber at which the power law is read off.
const ANCHOR: f64 = 1e15;
/// The relative departure from that law at which it is no guide to the peak.
const MOST_DOUBT: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    /// ε.
    power: f64,
    /// w at the anchor.
    at_anchor: f64,
    /// The relative error of γ as that power: from what else it holds.
    doubt: f64,
}

impl Peak {
    /// `None` unless the core outweighs the rest of γ at the anchor, and goes on doing so.
    pub fn of(screen: &Screen) -> Option<Self> {
        let (tails, core) = (screen.structure().tails(), |mu: f64| gamma(screen, mu.recip(), mu));
        let (power, next_power) = (5.0 - tails.low, (tails.high - 1.0).min(2.0));
        if screen.dimension() == Dimension::Two || power >= next_power {
            return None;
        }
        let anchored = core(ANCHOR);
        // The departure over one decade, summed over all decades as the next term of γ falls.
        let departure = (core(0.1 * ANCHOR) / anchored * 0.1f64.powf(power) - 1.0).abs();
        let doubt =
            departure / (1.0 - 0.1f64.powf(next_power - power)) + screen.structure().accuracy();
        (doubt < MOST_DOUBT).then(|| Self { power, at_anchor: 0.5 / anchored.sqrt(), doubt })
    }

    fn w(&self, mu: f64) -> f64 {
        self.at_anchor * (mu / ANCHOR).powf(0.5 * self.power)
    }

    /// The part of S4² above `mu`. Where w is large, the tail 2P has it, and this is next to nothing.
    pub fn above(&self, mu: f64) -> Estimate {
        let w = self.w(mu);
        let slope = FRAC_2_SQRT_PI * w * (-w * w).exp();
        Estimate { value: libm::erfc(w), error: slope * self.doubt } * (2.0 / self.power)
    }

    /// ∫ I·(1 − cos μξ) dμ/π at the separation `xi`, to this `relative` error.
    pub fn decorrelated(&self, xi: f64, relative: f64) -> Estimate {
        let (first, above) = (self.w(xi.recip()), self.above(xi.recip()));
        let density = |radians: &Lanes| {
            let w = radians.powf(0.5 * self.power) * first;
            w * (-w.squared()).exp() * FRAC_2_SQRT_PI / *radians
        };
        let mut integral = Integral::over(0.0, Mesh::plain(1.0).half_line(0.0, End::At(1.0)));
        integral.add(
            (-1.0).into(),
            1.0,
            Mesh::plain(1.0).onward(1.0, End::Tail { start: 0.0, limit: f64::INFINITY }),
        );
        let rest = integral.solve(
            Goal::absolute(0.0).or_relative(relative, above.value),
            |branch, radians| match branch {
                0 => (density(radians) * (*radians * 0.5).sin_cos().0.squared() * 2.0).into(),
                _ => density(radians).into(),
            },
        );
        above + rest.real() + Estimate { value: 0.0, error: self.doubt }
    }
}
