//! The 16-point Gauss rule, and the Legendre series through its nodes.

use std::array;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use num_complex::Complex64;
use phasescreen_simd::{LANES, Lanes};

pub(crate) struct Rule {
    pub nodes: Lanes,
    pub weights: Lanes,
    /// Row k: the coefficients that a unit sample at node k gives.
    analysis: [Lanes; LANES],
    /// Row n: Pₙ in powers of x.
    monomials: [Lanes; LANES],
}

pub(crate) static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let degree = const { NonZeroUsize::new(LANES).unwrap() };
    let mut pairs = GaussLegendre::new(degree).into_node_weight_pairs();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (nodes, weights) = (Lanes::from_fn(|k| pairs[k].0), Lanes::from_fn(|k| pairs[k].1));
    let values = bonnet(Lanes::splat(1.0), |p| p * nodes);
    let one = Lanes::from_fn(|k| f64::from(k == 0));
    Rule {
        nodes,
        weights,
        analysis: array::from_fn(|k| {
            Lanes::from_fn(|n| (n as f64 + 0.5) * weights.0[k] * values[n].0[k])
        }),
        monomials: bonnet(one, |p| Lanes::from_fn(|k| if k == 0 { 0.0 } else { p.0[k - 1] })),
    }
});

/// P₀ to P₁₅ by Bonnet's recurrence (DLMF 18.9.1), in any representation that can multiply by x.
fn bonnet(one: Lanes, times_x: impl Fn(Lanes) -> Lanes) -> [Lanes; LANES] {
    let mut p = [one; LANES];
    p[1] = times_x(one);
    for n in 2..LANES {
        let order = n as f64;
        p[n] = (times_x(p[n - 1]) * (2.0 * order - 1.0) - p[n - 2] * (order - 1.0)) / order;
    }
    p
}

/// A polynomial of degree 15 on [−1, 1], as a Legendre series.
#[derive(Clone, Copy, Debug, Default)]
pub struct Legendre(Lanes);

impl Legendre {
    /// The Gauss nodes of the interval from `start` to `end`, in that order.
    #[inline(always)]
    pub fn nodes(start: f64, end: f64) -> Lanes {
        RULE.nodes * (0.5 * (end - start)) + 0.5 * (start + end)
    }

    /// The Gauss weights of the interval from `start` to `end`.
    #[inline(always)]
    pub fn weights(start: f64, end: f64) -> Lanes {
        RULE.weights * (0.5 * (end - start))
    }

    /// The polynomial that takes these values at the [`nodes`](Self::nodes).
    #[inline(always)]
    pub fn through(values: &Lanes) -> Self {
        // A constant taken out first leaves no rounding noise in the higher coefficients.
        let level = values.0[LANES / 2];
        let first = Lanes::from_fn(|n| if n == 0 { level } else { 0.0 });
        Self((*values - level).combine(&RULE.analysis) + first)
    }

    /// The coefficients of 1, x, x², …, for [`Lanes::polynomial`].
    #[inline(always)]
    pub fn monomials(&self) -> Lanes {
        self.0.combine(&RULE.monomials)
    }

    /// The size of the last two coefficients: a bound on the error of a fit that has converged.
    #[inline(always)]
    pub fn truncation(&self) -> f64 {
        // The coefficients oscillate, so the last two may be small by chance: the trend of the
        // earlier ones sets a floor.
        let trend = self.pair(12) * (self.pair(12) / self.pair(10)).min(1.0);
        self.pair(14).max(0.5 * trend)
    }

    /// The error of Gauss's rule over [−1, 1] for this function times a wave of unit height, which
    /// turns through `radians` across half the interval.
    ///
    /// The rule is exact up to degree 31, so the order n of the function counts only together with
    /// the orders of the wave from 32 − n on. Those are (2k + 1)·jₖ(`radians`) (DLMF 10.60.7). Past
    /// the fit, each order is taken to keep at least the fraction `fall` of the one before.
    #[doc(hidden)]
    pub fn error_against_wave(&self, radians: f64, fall: f64) -> f64 {
        /// The most that the rule makes of a product of two Legendre polynomials.
        const ALIASED: f64 = 0.3;
        let fall = self.decay().sqrt().sqrt().max(fall);
        let mut own = [0.0; 2 * LANES + 1];
        own[..LANES].copy_from_slice(&self.0.abs().0);
        own[LANES] = self.truncation() * fall * fall;
        (LANES + 1..own.len()).for_each(|n| own[n] = own[n - 1] * fall);
        // |jₖ(x)| ≤ xᵏ/(2k + 1)!! (DLMF 10.14.4).
        let (mut wave, mut error) = (1.0_f64, 0.0);
        for (k, own) in own.iter().rev().enumerate() {
            error += own * wave.min(1.0);
            wave *= radians / (2 * k + 1) as f64;
        }
        ALIASED * error
    }

    /// The value and the first 15 derivatives at x = 1 (`upper`) or at x = −1.
    ///
    /// Trailing coefficients at the level of rounding are dropped, as differentiation would
    /// magnify them without limit.
    pub fn derivatives_at_end(&self, upper: bool) -> [f64; LANES] {
        let noise = 3e-14 * self.0.abs().largest();
        let count = self.0.0.iter().rposition(|c| c.abs() > noise).map_or(0, |last| last + 1);
        let mut derivatives = [0.0; LANES];
        for n in 0..count {
            // Pₙ⁽ᵏ⁾(1) = (n + k)! / (2ᵏ k! (n − k)!)
            let sign = if upper { 1.0 } else { -1.0 };
            let mut term = if n % 2 == 0 { self.0.0[n] } else { sign * self.0.0[n] };
            for (k, derivative) in derivatives.iter_mut().enumerate().take(n + 1) {
                *derivative += term;
                term *= sign * ((n + k + 1) * (n - k)) as f64 / (2 * k + 2) as f64;
            }
        }
        derivatives
    }

    /// How much the coefficients shrink over their last four orders, at most 1.
    #[inline(always)]
    pub(crate) fn decay(&self) -> f64 {
        (self.pair(14) / self.pair(10)).min(1.0)
    }

    /// ∫ p(x) exp(iωx) dx over [−1, 1], from ∫ Pₙ exp(iωx) dx = 2iⁿjₙ(ω) (DLMF 18.17.19).
    ///
    /// The upward recurrence for jₙ is accurate enough from |ω| = 6.
    #[inline(always)]
    pub(crate) fn fourier(&self, omega: f64) -> Complex64 {
        let ((sin, cos), inverse) = (omega.sin_cos(), omega.recip());
        let (mut previous, mut bessel) = (cos * inverse, sin * inverse);
        let mut by_power_of_i = [0.0; 4];
        for n in 0..LANES {
            by_power_of_i[n % 4] += self.0.0[n] * bessel;
            (previous, bessel) = (bessel, (2 * n + 1) as f64 * inverse * bessel - previous);
        }
        let [a, b, c, d] = by_power_of_i;
        2.0 * Complex64::new(a - c, b - d)
    }

    /// The Abel sum of ∫ p(x) exp(iω(x + 1)) dx from −1 on. As in [`fourier`](Self::fourier), with the
    /// Hankel function of the second kind for 2jₙ.
    #[inline(always)]
    pub(crate) fn fourier_onward(&self, omega: f64) -> Complex64 {
        let step = Complex64::new(0.0, omega.recip());
        let (mut previous, mut term, mut sum) = (-step, step, Complex64::ZERO);
        for n in 0..LANES {
            sum += term * self.0.0[n];
            (previous, term) = (term, previous + step * term * (2 * n + 1) as f64);
        }
        sum
    }

    /// The Abel sum of ∫₀^∞ p(x) exp(iωx) dx, which is Σ (i/ω)ᵏ⁺¹ p⁽ᵏ⁾(0).
    #[inline(always)]
    pub(crate) fn fourier_tail(&self, omega: f64) -> Complex64 {
        let (monomials, inverse) = (self.monomials(), omega.recip());
        let (mut by_power_of_i, mut factor) = ([0.0; 4], inverse);
        for k in 0..LANES {
            by_power_of_i[k % 4] += monomials.0[k] * factor;
            factor *= (k + 1) as f64 * inverse;
        }
        let [a, b, c, d] = by_power_of_i;
        Complex64::new(d - b, a - c)
    }

    #[inline(always)]
    fn pair(&self, order: usize) -> f64 {
        self.0.0[order].abs() + self.0.0[order + 1].abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_exact_up_to_degree_31() {
        let integral = |power: i32| {
            (Legendre::nodes(0.0, 1.0).map(|x| x.powi(power)) * Legendre::weights(0.0, 1.0)).sum()
        };
        assert!((0..32).all(|power| (integral(power) * f64::from(power + 1) - 1.0).abs() < 1e-13));
    }

    #[test]
    fn a_cubic_is_recovered_with_its_derivatives() {
        let cubic =
            Legendre::through(&Legendre::nodes(-1.0, 1.0).map(|x| 1.0 - 2.0 * x + 4.0 * x.powi(3)));
        let near = |found: &[f64], exact: [f64; 5]| {
            exact.iter().zip(found).all(|(a, b)| (a - b).abs() < 1e-9)
        };
        assert!(near(&cubic.monomials().0, [1.0, -2.0, 0.0, 4.0, 0.0]));
        assert!(near(&cubic.derivatives_at_end(false), [-1.0, 10.0, -24.0, 24.0, 0.0]));
    }

    #[test]
    fn the_truncation_bounds_the_error_of_a_fit() {
        for rate in [3.0, 6.0, 9.0] {
            let fit = Legendre::through(&(Legendre::nodes(-1.0, 1.0) * rate).exp());
            let x = Lanes::from_fn(|k| k as f64 / 7.5 - 1.0);
            let miss = (x.polynomial(&fit.monomials().0) - (x * rate).exp()).abs().largest();
            assert!(miss < fit.truncation() && fit.truncation() < 1e3 * miss);
        }
    }
}
