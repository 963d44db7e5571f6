//! What a table of D is fitted from: integrals over the spectrum, by quadrature or in closed form.
//!
//! D(y) = ∫ w(χ)·(1 − k(χy)) dχ, where w = 2P/π and k = cos on a 1-D screen, and w = χP/π and
//! k = J₀ on a 2-D one. For y within an octave, the wavenumbers below a *cut* near 2/y are summed as a
//! Taylor series, without its term in y².

use phasescreen_simd::{Lanes, vectorized};

use super::ripple::Ripple;
use super::wave::Jet;
use crate::{Dimension, Estimate};

/// A table covers y from 2^−`HALF_RANGE` to 2^`HALF_RANGE`.
pub(super) const HALF_RANGE: usize = 94;

/// Each `octave` is named by its lower end, which is a power of two.
pub(super) trait Source: Send + Sync {
    /// One for each break, in order of wavenumber.
    fn ripples(&self) -> Vec<Ripple>;

    /// D at `y`, less its term in y² and the ripples that have set in, for y within `octave`.
    fn integrate(&self, octave: f64, y: &Lanes) -> Jet<Lanes>;

    /// The coefficient of the y² that an octave leaves out, up to a constant.
    fn quadratic(&self, octave: f64) -> Wide;

    /// That coefficient in full, where it converges.
    fn whole_quadratic(&self, octave: f64) -> f64;

    /// The size of D in an octave, against which a fit is judged.
    fn scale(&self, octave: f64) -> f64;

    /// ∫ w dχ, which is the limit of D. It is infinite unless the lowest index is below d.
    fn total_mass(&self) -> f64;

    /// ∫ w·(1 − cos(χ²/q)) dχ.
    fn weak_variance(&self, q: f64) -> Estimate;
}

/// A sum held in two floats, so that differences of nearby sums keep their digits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wide {
    pub high: f64,
    pub low: f64,
}

impl Wide {
    pub fn plus(self, term: f64) -> Self {
        let high = self.high + term;
        let taken = high - self.high;
        Self { high, low: self.low + ((self.high - (high - taken)) + (term - taken)) }
    }

    pub fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

/// The orders 2, 4, …, 32 of the Taylor series.
#[inline(always)]
pub(super) fn orders() -> Lanes {
    Lanes::from_fn(|k| (2 * k + 2) as f64)
}

/// The coefficients of x², x⁴, … in 1 − k(x).
pub(super) fn taylor(dimension: Dimension) -> Lanes {
    let mut term = -1.0;
    orders().map(|n| {
        term /= -n * if dimension == Dimension::One { n - 1.0 } else { n };
        term
    })
}

/// The series with these `terms` in `cut`·y from the fourth order on, plus the `mass_above` the cut.
pub(super) fn long_waves(terms: &Lanes, cut: f64, mass_above: f64, y: &Lanes) -> Jet<Lanes> {
    vectorized(
        #[inline(always)]
        || {
            let (square, slopes) = ((*y * cut).squared(), *terms * orders());
            let scale = square * (cut * cut);
            Jet {
                value: square.polynomial(&terms.0[1..]) * square.squared() + mass_above,
                slope: square.polynomial(&slopes.0[1..]) * scale,
                curvature: square.polynomial(&(slopes * (orders() - 1.0)).0[1..]) * scale,
            }
        },
    )
}
