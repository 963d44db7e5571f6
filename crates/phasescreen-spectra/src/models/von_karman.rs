//! The von Kármán spectrum.

use phasescreen_simd::Lanes;

use crate::ranges::{check_index, check_scale, check_strength};
use crate::spectrum::Seal;
use crate::{Error, Spectrum, Tails};

/// P(μ) = U·(μ0² + μ²)^(−p/2): (29), (56).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VonKarman {
    u: f64,
    p: f64,
    mu0: f64,
}

impl VonKarman {
    /// The spectrum of strength `u` and index `p` that flattens below `mu0`.
    ///
    /// # Errors
    /// Outside the ranges of [`PowerLaw`](crate::PowerLaw).
    pub fn new(u: f64, p: f64, mu0: f64) -> Result<Self, Error> {
        Ok(Self { u: check_strength(u)?, p: check_index("p", p)?, mu0: check_scale("mu0", mu0)? })
    }
}

impl Spectrum for VonKarman {
    fn density(&self, mu: f64) -> f64 {
        self.u * (self.mu0 * self.mu0 + mu * mu).powf(-0.5 * self.p)
    }

    fn tails(&self) -> Tails {
        Tails { low: 0.0, high: self.p }
    }

    fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
        let squares = Lanes(*mu).squared() + self.mu0 * self.mu0;
        ((squares / squares.0[0]).powf(-0.5 * self.p) * self.density(mu[0])).0
    }

    fn is_built_in(&self, _: Seal) -> bool {
        true
    }
}
