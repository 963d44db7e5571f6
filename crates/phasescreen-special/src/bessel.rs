//! The modified Bessel function K, and its behaviour at small argument.

use num_complex::Complex64;
use special::Gamma;

use crate::{DomainError, gamma};

fn check(order: f64, x: f64) -> Result<(), DomainError> {
    DomainError::within("order", order, -10.0, 10.0)?;
    DomainError::within("x", x, 1e-25, 1e100).map(drop)
}

/// K_ν(x).
///
/// # Errors
/// Unless |ν| ≤ 10 and x is from 1e-25 to 1e100. The same holds for every function here, and each
/// refuses a result that overflows.
pub fn k(order: f64, x: f64) -> Result<f64, DomainError> {
    check(order, x)?;
    if x > 700.0 {
        return Ok(0.0);
    }
    let value = complex_bessel::besselk(order.abs(), Complex64::from(x)).map_or(f64::NAN, |k| k.re);
    DomainError::unless_overflow("x", x, value)
}

/// The leading term of K_ν(x) as x → 0: ½Γ(|ν|)(x/2)^−|ν| of (30), or −ln(x/2) − γ at ν = 0.
///
/// # Errors
/// As [`k`].
pub fn k_small_argument(order: f64, x: f64) -> Result<f64, DomainError> {
    leading_term(order, x, 0.0)
}

/// The leading term of (x/2)^ν K_ν(x) as x → 0, (31): constant for ν > 0 and divergent otherwise.
///
/// # Errors
/// As [`k`].
pub fn weighted_k_small_argument(order: f64, x: f64) -> Result<f64, DomainError> {
    leading_term(order, x, order)
}

/// That of (x/2)^`power` K_ν(x). The powers are joined first, since each alone may overflow.
fn leading_term(order: f64, x: f64, power: f64) -> Result<f64, DomainError> {
    check(order, x)?;
    if order == 0.0 {
        return Ok(Gamma::digamma(1.0) - (0.5 * x).ln());
    }
    let coefficient = DomainError::unless_overflow("order", order, 0.5 * gamma(order.abs()))?;
    DomainError::unless_overflow("x", x, coefficient * (0.5 * x).powf(power - order.abs()))
}

/// d/dx [x^ν K_ν(x)] = −x^ν K_(ν−1)(x), for ν of either sign.
///
/// This is (34), with ± for the printed ∓ in its power (DLMF 10.29.4).
///
/// # Errors
/// As [`k`], for the order ν − 1.
pub fn weighted_k_derivative(order: f64, x: f64) -> Result<f64, DomainError> {
    DomainError::unless_overflow("x", x, -weighted_k(order - 1.0, x)? * x * 2f64.powf(order - 1.0))
}

/// (x/2)^ν K_ν(x).
pub(crate) fn weighted_k(order: f64, x: f64) -> Result<f64, DomainError> {
    let k = k(order, x)?;
    Ok(if k == 0.0 { 0.0 } else { (0.5 * x).powf(order) * k })
}

/// The term in x²ʲ of the series of (x/2)^ν K_ν(x), for j < ν.
pub(crate) fn regular_term(order: f64, x: f64, j: u8) -> f64 {
    0.5 * gamma(order - f64::from(j)) * (-0.25 * x * x).powi(j.into()) / gamma(f64::from(j) + 1.0)
}

/// (x/2)^ν K_ν(x) less its first `dropped` regular terms, for ν > `dropped` − 1.
///
/// Subtracting those terms would cancel at small x, so the series is summed without them.
pub(crate) fn weighted_k_remainder(order: f64, x: f64, dropped: u8) -> Result<f64, DomainError> {
    if x > 2.0 {
        return Ok(
            weighted_k(order, x)? - (0..dropped).map(|j| regular_term(order, x, j)).sum::<f64>()
        );
    }
    // DLMF 10.27.4 with ν = n + ε. Its two series have poles at ε = 0 that cancel term by term,
    // so the terms in zⁿ⁺ᵏ and z^(ν+k) are taken as a pair.
    let n = order.round().max(1.0) as u8;
    let (epsilon, z) = (order - f64::from(n), 0.25 * x * x);
    let angle = std::f64::consts::PI * epsilon;
    let pole = if epsilon == 0.0 { 1.0 } else { angle / angle.sin() };
    let mut sum: f64 = (dropped..n).map(|j| regular_term(order, x, j)).sum();
    let mut term = 0.5 * pole * (-z).powi(n.into()) / gamma(f64::from(n) + 1.0);
    for k in 0..16 {
        let regular = ln_gamma_slope(k + 1, -epsilon);
        let singular = z.ln() - ln_gamma_slope(k + n + 1, epsilon);
        sum += term
            * if k + n < dropped {
                -(epsilon * singular).exp() / epsilon
            } else if epsilon == 0.0 {
                regular - singular
            } else {
                -(epsilon * regular).exp() * (epsilon * (singular - regular)).exp_m1() / epsilon
            };
        term *= z / (f64::from(k + 1) * f64::from(k + n + 1));
    }
    Ok(sum)
}

/// (ln Γ(m + ε) − ln Γ(m))/ε, which is ψ(m) at ε = 0.
fn ln_gamma_slope(m: u8, epsilon: f64) -> f64 {
    if epsilon == 0.0 {
        return Gamma::digamma(f64::from(m));
    }
    (libm::lgamma(1.0 + epsilon) + (1..m).map(|j| (epsilon / f64::from(j)).ln_1p()).sum::<f64>())
        / epsilon
}

/// The coefficients cₘ of Hankel's expansion J₀(x) = Re[exp(ix) Σ cₘ x^(−m−½)] (DLMF 10.17.5).
///
/// Twelve terms give 1e-12 from x = 20.
#[doc(hidden)]
pub fn j0_expansion() -> [Complex64; 12] {
    let mut next = Complex64::new(1.0, -1.0) / std::f64::consts::PI.sqrt();
    std::array::from_fn(|m| {
        let (coefficient, odd) = (next, (2 * m + 1) as f64);
        next *= Complex64::new(0.0, -odd * odd / (8 * (m + 1)) as f64);
        coefficient
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn assert_near(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() < tolerance, "{found} is not {expected}");
    }

    #[test]
    fn half_orders_are_elementary() {
        // DLMF 10.39.2, and one step of 10.29.1.
        for x in [1e-20_f64, 0.3, 7.0, 600.0] {
            let half = (0.5 * PI / x).sqrt() * (-x).exp();
            assert_near(k(-0.5, x).unwrap(), half, 1e-13);
            assert_near(k(1.5, x).unwrap(), half * (1.0 + x.recip()), 1e-13);
            assert_near(weighted_k_derivative(0.5, x).unwrap(), -x.sqrt() * half, 1e-13);
        }
    }

    #[test]
    fn the_weighted_limit_is_constant_however_large_its_factors() {
        // ½Γ(10) = 9!/2.
        assert_near(weighted_k_small_argument(10.0, 1e100).unwrap(), 181_440.0, 1e-14);
        assert!(weighted_k_small_argument(-10.0, 1e-25).is_err());
    }

    #[test]
    fn the_remainder_keeps_its_digits_where_the_difference_has_none() {
        // (x/2)^(3/2) K_(3/2) = (√π/4)(1 + x)exp(−x) = (√π/4)(1 − x²/2 + x³/3 − …).
        let (x, unit) = (1e-9, 0.25 * PI.sqrt());
        assert_near(weighted_k_remainder(1.5, x, 1).unwrap(), -0.5 * unit * x * x, 1e-8);
        assert_near(weighted_k_remainder(1.5, x, 2).unwrap(), unit * x.powi(3) / 3.0, 1e-8);
        for order in [0.3, 1.0, 1.0 + 1e-9, 2.0, 3.7] {
            let plain = weighted_k(order, 1.9).unwrap() - regular_term(order, 1.9, 0);
            assert_near(weighted_k_remainder(order, 1.9, 1).unwrap(), plain, 1e-12);
        }
    }

    #[test]
    fn hankels_expansion_is_j0() {
        let x = 20.0_f64;
        let terms = (0..).zip(j0_expansion()).map(|(m, term)| term * x.powi(-m) / x.sqrt());
        assert!(((terms.sum::<Complex64>() * Complex64::cis(x)).re - libm::j0(x)).abs() < 1e-12);
    }
}
