//! The transform of exp(−c|y|ᵃ) over a line or a plane: a symmetric stable density.
//!
//! With κ in units of c^(1/a), it has one series in κ² and one in κ⁻ᵃ, from expanding either factor. One converges and
//! the other is asymptotic, and between them they leave only wavenumbers near 1 to the quadrature.

use std::f64::consts::{LN_2, PI};

use libm::lgamma;

use crate::{Dimension, Estimate};

/// The most terms of either series.
const TERMS: usize = 40;
/// The error of a sum over its first omitted term, which an asymptotic series can exceed.
const MARGIN: f64 = 20.0;
/// The rounding of a term, whose coefficient is the exponential of a sum of large logarithms.
const ROUNDING: f64 = 2e-13;

/// A term's size over that of the one before, at x = 1, and the signed share of that size which it has.
#[derive(Clone, Copy)]
struct Term {
    growth: f64,
    share: f64,
}

pub(super) struct Series {
    /// The logarithm of the unit of κ.
    log_unit: f64,
    a: f64,
    d: f64,
    /// In powers of κ², from the zeroth; and of κ⁻ᵃ, from the first, over κᵈ.
    low: [Term; TERMS],
    high: [Term; TERMS],
}

impl Series {
    pub fn new(c: f64, a: f64, over: Dimension) -> Self {
        let d = over.count();
        let terms = |log_size: &dyn Fn(f64) -> f64, share: &dyn Fn(f64) -> f64| {
            let mut last = 0.0;
            std::array::from_fn(|n| {
                let (size, sign) = (log_size(n as f64), if n % 2 == 0 { 1.0 } else { -1.0 });
                let growth = (size - std::mem::replace(&mut last, size)).exp();
                Term { growth, share: sign * share(n as f64) }
            })
        };
        let low = |n: f64| {
            let moment = lgamma((2.0 * n + d) / a) - a.ln();
            moment + (1.0 - 2.0 * n) * LN_2 + 0.5 * d * PI.ln()
                - lgamma(n + 1.0)
                - lgamma(n + 0.5 * d)
        };
        let high = |n: f64| {
            let power = (n + 1.0) * a;
            let gammas = lgamma(1.0 + 0.5 * power) + lgamma(0.5 * (power + d)) - lgamma(n + 2.0);
            gammas + (power + d) * LN_2 + (0.5 * d - 1.0) * PI.ln()
        };
        let (low, high) =
            (terms(&low, &|_| 1.0), terms(&high, &|n| (0.5 * PI * (n + 1.0) * a).sin()));
        Self { log_unit: c.ln() / a, a, d, low, high }
    }

    /// The transform at `kappa`, if a series meets the `relative` tolerance there.
    pub fn at(&self, kappa: f64, relative: f64) -> Option<Estimate> {
        let log = kappa.ln() - self.log_unit;
        let low = || {
            let scale = (-self.d * self.log_unit).exp();
            sum(&self.low, (2.0 * log).exp(), relative).map(|sum| sum * scale)
        };
        let high = || {
            let x = (-self.a * log).exp();
            sum(&self.high, x, relative).map(|sum| sum * (x * kappa.powf(-self.d)))
        };
        let found = if log < 0.0 { low().or_else(high) } else { high().or_else(low) };
        found.filter(|found| found.value.is_normal())
    }
}

/// Σ termₙ·xⁿ, once the next term is within the `relative` tolerance.
fn sum(terms: &[Term; TERMS], x: f64, relative: f64) -> Option<Estimate> {
    let (mut sum, mut size) = (Estimate::default(), 0.0);
    for (n, term) in terms.iter().enumerate() {
        size = if n == 0 { term.growth } else { size * term.growth * x };
        let error = sum.error + MARGIN * size;
        if error <= relative * sum.value {
            return Some(Estimate { error, ..sum });
        }
        sum += Estimate { value: term.share * size, error: ROUNDING * size };
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_series_give_the_transforms_of_an_exponential() {
        let line = |kappa: f64| 6.0 / (9.0 + kappa * kappa);
        let plane = |kappa: f64| 6.0 * PI * (9.0 + kappa * kappa).powf(-1.5);
        for (over, exact) in [(Dimension::One, &line as &dyn Fn(_) -> _), (Dimension::Two, &plane)]
        {
            for kappa in [1e-3, 1.5, 7.0, 1e6] {
                let found = Series::new(3.0, 1.0, over).at(kappa, 1e-9).unwrap();
                assert!((found.value - exact(kappa)).abs() <= found.error, "at {kappa}");
            }
        }
    }
}
