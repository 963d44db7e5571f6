//! The phase covariance of a von Kármán screen, at finite outer scale.

use crate::bessel::{regular_term, weighted_k, weighted_k_remainder};
use crate::{Dimension, DomainError};

/// R(y) and D(y) for the spectrum φ(q) = (q₀² + q²)^(−p/2) of (29) and (56).
///
/// Every method takes a separation y that is zero, or has q₀y from 1e-25 to 1e50, unless the
/// result would overflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VonKarmanCovariance {
    /// The Bessel order ν = (p − d)/2.
    order: f64,
    q0: f64,
    /// R(y) over (q₀y/2)^ν K_ν(q₀y).
    scale: f64,
}

impl VonKarmanCovariance {
    /// A screen of index `p` and outer-scale wavenumber `q0`.
    ///
    /// # Errors
    /// Unless d < p ≤ d + 8, and q₀ is from 1e-30 to 1e30.
    pub fn new(dimension: Dimension, p: f64, q0: f64) -> Result<Self, DomainError> {
        let (d, a) = (dimension.count(), p - dimension.count());
        DomainError::check(
            "p",
            p,
            a > 0.0 && a <= 8.0,
            format_args!("above {d} and at most {}", d + 8.0),
        )?;
        DomainError::within("q0", q0, 1e-30, 1e30)?;
        Ok(Self { order: 0.5 * a, q0, scale: dimension.covariance_factor(p) * q0.powf(-a) })
    }

    /// The variance R(0): (32), (57).
    pub fn variance(&self) -> f64 {
        self.scale * regular_term(self.order, 0.0, 0)
    }

    /// The covariance R(y): (28), (55).
    ///
    /// # Errors
    /// If y is out of range.
    pub fn covariance(&self, y: f64) -> Result<f64, DomainError> {
        self.at(y, self.variance(), |x| weighted_k(self.order, x))
    }

    /// The structure function D(y) = 2(R(0) − R(y)): (33), and (58) corrected.
    ///
    /// # Errors
    /// If y is out of range.
    pub fn structure(&self, y: f64) -> Result<f64, DomainError> {
        self.at(y, 0.0, |x| Ok(-2.0 * weighted_k_remainder(self.order, x, 1)?))
    }

    /// D(y) less the term in y² that diverges as q₀ → 0, for p > d + 2. It tends to (44), corrected.
    ///
    /// # Errors
    /// If p ≤ d + 2, or y is out of range.
    pub fn reduced_structure(&self, y: f64) -> Result<f64, DomainError> {
        self.require_steep()?;
        self.at(y, 0.0, |x| Ok(-2.0 * weighted_k_remainder(self.order, x, 2)?))
    }

    /// D⁽¹⁾(y), the ratio of derivatives after one step of L'Hôpital's rule: (37), (59).
    ///
    /// For p < d + 2 it has the limit of D(y). For p > d + 2 it diverges as (39).
    ///
    /// # Errors
    /// If y is out of range.
    pub fn first_lhopital(&self, y: f64) -> Result<f64, DomainError> {
        self.at(y, 0.0, |x| Ok(0.5 * x * x * weighted_k(self.order - 1.0, x)? / self.order))
    }

    /// D⁽²⁾(y), after the second step, for p > d + 2: the first line of (40).
    ///
    /// # Errors
    /// If p ≤ d + 2, or y is out of range.
    pub fn second_lhopital(&self, y: f64) -> Result<f64, DomainError> {
        self.second_step(y, |x| weighted_k(self.order - 1.0, x))
    }

    /// D⁽²⁾(y) less its diverging term in y². It tends to (41), corrected, which is (44).
    ///
    /// # Errors
    /// If p ≤ d + 2, or y is out of range.
    pub fn reduced_second_lhopital(&self, y: f64) -> Result<f64, DomainError> {
        self.second_step(y, |x| weighted_k_remainder(self.order - 1.0, x, 1))
    }

    fn second_step(
        &self,
        y: f64,
        leading: impl Fn(f64) -> Result<f64, DomainError>,
    ) -> Result<f64, DomainError> {
        self.require_steep()?;
        self.at(y, 0.0, |x| {
            let derivative = leading(x)? - 0.5 * x * x * weighted_k(self.order - 2.0, x)?;
            Ok(0.5 * x * x * derivative / (self.order * (2.0 * self.order - 1.0)))
        })
    }

    fn require_steep(&self) -> Result<f64, DomainError> {
        DomainError::check(
            "p − d",
            2.0 * self.order,
            self.order > 1.0,
            "above 2 for a diverging term in y²",
        )
    }

    fn at(
        &self,
        y: f64,
        origin: f64,
        shape: impl Fn(f64) -> Result<f64, DomainError>,
    ) -> Result<f64, DomainError> {
        if y == 0.0 {
            return Ok(origin);
        }
        let shape = shape(DomainError::within("q0·y", self.q0 * y, 1e-25, 1e50)?)?;
        DomainError::unless_overflow("y", y, self.scale * shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn index_two_on_a_line_is_the_exponential_covariance() {
        // ∫ cos(qy)/(q₀² + q²) dq/2π = exp(−q₀y)/2q₀.
        let screen = VonKarmanCovariance::new(Dimension::One, 2.0, 0.5).unwrap();
        for y in [0.0, 1e-20, 0.7, 30.0_f64] {
            assert!((screen.covariance(y).unwrap() / (-0.5 * y).exp() - 1.0).abs() < 1e-13);
            let exact = -2.0 * (-0.5 * y).exp_m1();
            assert!((screen.structure(y).unwrap() - exact).abs() <= 1e-13 * exact);
        }
        assert!(screen.reduced_structure(1.0).is_err());
    }
}
