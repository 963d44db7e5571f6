//! Definitions, evaluated by plain quadrature.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use phasescreen_sdf::{Dimension, Spectrum, Vector};

/// ∫f from `low` to `high`, by 20-point Gauss rules on equal `panels`.
pub fn integrate(low: f64, high: f64, panels: u32, f: impl Fn(f64) -> f64) -> f64 {
    static RULE: LazyLock<GaussLegendre> =
        LazyLock::new(|| GaussLegendre::new(20.try_into().expect("20 is not zero")));
    let edge = |k: u32| low + (high - low) * f64::from(k) / f64::from(panels);
    (0..panels).map(|k| RULE.integrate(edge(k), edge(k + 1), &f)).sum()
}

/// ∫f from `low` to `high` with a panel for each unit of the logarithm.
pub fn integrate_over_log(low: f64, high: f64, f: impl Fn(f64) -> f64) -> f64 {
    integrate(low.ln(), high.ln(), (high / low).ln().ceil() as u32, |u| u.exp() * f(u.exp()))
}

/// K_ν(x) = ∫₀^∞ exp(−x cosh t) cosh νt dt (DLMF 10.32.9).
pub fn bessel_k(order: f64, x: f64) -> f64 {
    integrate(0.0, (1600.0 / x).ln(), 100, |t| (-x * t.cosh()).exp() * (order * t).cosh())
}

/// The spectrum (q₀² + q²)^(−p/2) as a mixture of Gaussians exp(−tq²), whose transforms are known.
///
/// No Bessel function enters, and no term cancels another.
#[derive(Clone, Copy, Debug)]
pub struct Mixture {
    /// The dimension of the screen.
    pub dimension: Dimension,
    /// The index.
    pub p: f64,
    /// The outer-scale wavenumber.
    pub q0: f64,
}

impl Mixture {
    /// R(y).
    pub fn covariance(&self, y: f64) -> f64 {
        self.mean(y, |x| (-x).exp())
    }

    /// D(y).
    pub fn structure(&self, y: f64) -> f64 {
        self.mean(y, |x| -2.0 * (-x).exp_m1())
    }

    /// D(y) less its term in y², for p > d + 2.
    pub fn reduced_structure(&self, y: f64) -> f64 {
        let series = |x: f64| -x * x * (1.0 - x / 3.0 * (1.0 - x / 4.0 * (1.0 - x / 5.0)));
        self.mean(y, |x| if x < 1e-3 { series(x) } else { -2.0 * ((-x).exp_m1() + x) })
    }

    /// The mean of `shape`(y²/4t) over the mixture.
    fn mean(&self, y: f64, shape: impl Fn(f64) -> f64) -> f64 {
        let (d, last) = (self.dimension.count(), 60.0 / (self.q0 * self.q0));
        let weight = |t: f64| t.powf(0.5 * (self.p - d) - 1.0) * (-t * self.q0 * self.q0).exp();
        integrate_over_log(1e-200, last, |t| weight(t) * shape(0.25 * y * y / t))
            / (libm::tgamma(0.5 * self.p) * (4.0 * PI).powf(0.5 * d))
    }
}

/// ∫ P(|χ|)·`weight`(χ) dᵈχ/(2π)ᵈ, for a spectrum that ends at its last break and an even weight.
pub fn over_spectrum(
    spectrum: &dyn Spectrum,
    dimension: Dimension,
    weight: impl Fn(Vector) -> f64,
) -> f64 {
    const DIRECTIONS: u32 = 200;
    let shell = |chi: f64| match dimension {
        Dimension::One => weight(chi.into()) / PI,
        Dimension::Two => {
            let angle = |k: u32| PI * f64::from(k) / f64::from(DIRECTIONS);
            let sum: f64 = (0..DIRECTIONS)
                .map(|k| weight([chi * angle(k).cos(), chi * angle(k).sin()].into()))
                .sum();
            chi * sum / (TAU * f64::from(DIRECTIONS))
        }
    };
    let (integrand, breaks) = (|chi: f64| spectrum.density(chi) * shell(chi), spectrum.breaks());
    let rest = breaks.windows(2).map(|piece| integrate(piece[0], piece[1], 100, integrand));
    integrate_over_log(1e-30, breaks[0], integrand) + rest.sum::<f64>()
}

/// γ(η, μ) from (5), (22) and (52), for a spectrum that ends at its last break.
pub fn gamma(spectrum: &dyn Spectrum, dimension: Dimension, eta: Vector, mu: Vector) -> f64 {
    over_spectrum(spectrum, dimension, |chi| {
        8.0 * ((0.5 * chi.dot(eta)).sin() * (0.5 * chi.dot(mu)).sin()).powi(2)
    })
}
