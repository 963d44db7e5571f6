//! The unbounded power law: the limits of the von Kármán forms as q₀ → 0.

use std::f64::consts::PI;

use crate::{Dimension, DomainError, gamma};

/// An index p for which an unbounded power law converges: d < p < d + 4.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerIndex {
    dimension: Dimension,
    p: f64,
}

impl PowerIndex {
    /// Checks an index.
    ///
    /// # Errors
    /// Unless 1 < p < 5 for a 1-D screen, or 2 < p < 6 for a 2-D screen.
    pub fn new(dimension: Dimension, p: f64) -> Result<Self, DomainError> {
        let (low, high) = (dimension.count(), dimension.count() + 4.0);
        let allowed = format_args!(
            "between {low} and {high} for an unbounded power law on a {dimension} screen"
        );
        DomainError::check("p", p, low < p && p < high, allowed).map(|p| Self { dimension, p })
    }

    /// The screen's dimension d.
    pub fn dimension(self) -> Dimension {
        self.dimension
    }

    /// The index p.
    pub fn p(self) -> f64 {
        self.p
    }

    /// a = p − d, the power of y in D(y). The logarithmic case is a = 2.
    pub fn exponent(self) -> f64 {
        self.p - self.dimension.count()
    }

    /// C(p) of γ = U·C·h: (63), and (46) corrected. It is negative for a > 2.
    ///
    /// # Errors
    /// At a = 2, where C has a pole: see [`regular_coefficient`](Self::regular_coefficient).
    pub fn coefficient(self) -> Result<f64, DomainError> {
        let distance = 2.0 - self.exponent();
        DomainError::check("p", self.p, distance != 0.0, "other than d + 2, the pole of C(p)")?;
        Ok(self.regular_coefficient() / distance)
    }

    /// (2 − a)·C(p), which is positive and smooth through a = 2.
    pub fn regular_coefficient(self) -> f64 {
        let a = self.exponent();
        // (2 − a)·Γ(1 − a/2) = 2Γ(2 − a/2), by (42).
        self.dimension.covariance_factor(self.p) * 2.0 * gamma(2.0 - 0.5 * a) / (a * a.exp2())
    }

    /// The limit of D(y) as q₀ → 0: 2C·yᵃ, which is (38), (61), and (44) corrected.
    ///
    /// For a ≥ 2, D itself diverges by a multiple of y², which cancels in γ; this is what is left.
    /// At a = 2 it is −y² ln y/π on a 1-D screen and −y² ln y/(4π) on a 2-D one.
    ///
    /// # Errors
    /// Unless y is from 0 to 1e50.
    pub fn structure_limit(self, y: f64) -> Result<f64, DomainError> {
        DomainError::within("y", y, 0.0, 1e50)?;
        Ok(match self.coefficient() {
            _ if y == 0.0 => 0.0,
            Ok(coefficient) => 2.0 * coefficient * y.powf(self.exponent()),
            Err(_) => -2.0 * self.regular_coefficient() * y * y * y.ln(),
        })
    }

    /// S4²/U in weak scatter: (68), and the last line of §4.1.1 corrected.
    pub fn weak_coefficient(self) -> f64 {
        let a = self.exponent();
        let measure = match self.dimension {
            Dimension::One => 2.0,
            Dimension::Two => 1.0,
        };
        measure / PI * (-0.5 * a).exp2() * self.fresnel_integral()
    }

    /// 2∫₀^∞ μ^(−a−1) sin²(μ²) dμ, in the form (67), which unlike (66) is regular at a = 2.
    pub fn fresnel_integral(self) -> f64 {
        let a = self.exponent();
        PI.sqrt() * gamma(1.0 - 0.25 * a) / (gamma(0.5 + 0.25 * a) * a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_indices_have_elementary_limits() {
        let index = |dimension, p| PowerIndex::new(dimension, p).unwrap();
        // 2∫(1 − cos qy)/q² dq/2π = y, and 2∫(1 − J₀(qy))/q² dq/2π = y/π.
        assert!((index(Dimension::One, 2.0).structure_limit(3.0).unwrap() - 3.0).abs() < 1e-14);
        assert!((index(Dimension::Two, 3.0).structure_limit(PI).unwrap() - 1.0).abs() < 1e-14);
        // 4∫sin²(q²/2)/|q|³ dq/2π = ½.
        assert!((index(Dimension::One, 3.0).weak_coefficient() - 0.5).abs() < 1e-14);
        assert!(index(Dimension::One, 3.0).coefficient().is_err());
    }
}
