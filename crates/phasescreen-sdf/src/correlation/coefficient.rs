//! ρ at one separation, with its error, from the tabulated spectrum.

use super::focusing::Peak;
use super::source::{Source, UNCANCELLED};
use crate::effort::MINOR;
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::spectrum::{HIGHEST_MU, gamma};
use crate::{Estimate, Vector};

/// Below this separation the table is too short, and ρ has its limiting form.
const SHORTEST: f64 = 1e-15;

#[derive(Clone, Debug)]
pub(super) struct Coefficient {
    pub problem: Problem,
    pub direction: Degrees,
    pub source: Source,
}

impl Coefficient {
    /// γ at the separation `xi` along the line, and the wavenumber `mu`.
    fn gamma(&self, xi: f64, mu: f64) -> f64 {
        let anisotropy = self.problem.screen.anisotropy();
        let shrunk = anisotropy.shrink(Vector::polar(xi, self.direction)).length();
        gamma(&self.problem.screen, shrunk * anisotropy.stretches()[1], mu)
    }

    /// Whether ρ may have dipped before `xi`, as it does where that spans a Fresnel zone or a fade.
    pub fn may_dip_below(&self, xi: f64) -> bool {
        /// Well inside the Fresnel scale, ρ only falls.
        const INSIDE_FRESNEL: f64 = 7e-3;
        xi > INSIDE_FRESNEL && self.gamma(xi, xi.recip()) > self.source.variance.value.min(1.0)
    }

    pub fn at(&self, xi: f64) -> Estimate {
        let Source { profile, below, above, variance, summed, shorter, .. } = &self.source;
        if xi < SHORTEST && self.problem.aperture.is_point() {
            return self.limiting_form(xi);
        }
        let (low, high) = profile.range();
        let passed = (UNCANCELLED / (high * xi)).min(1.0);
        let mut covariance = profile.cosine_transform(xi);
        if let Some((shorter, change)) = shorter {
            covariance.error +=
                (covariance.value - shorter.cosine_transform(xi).value).abs().max(*change);
        }
        covariance.value += below.value;
        covariance.error += self.source.smoothing_error(xi);
        covariance.error += below.value.abs() * (low * xi).powi(2).min(2.0) + above.value * passed;
        let value = (covariance.value / variance.value).clamp(-1.0, 1.0);
        // An error in the spectrum moves the variance too, so it counts by |cos μξ − ρ|.
        let shared = if *summed { value } else { 0.0 };
        let error = covariance.error
            + value.abs() * (variance.error + self.source.smoothing_error(0.0))
            + profile.error_against(xi, shared)
            + below.error * (1.0 - shared)
            + above.error * (passed + shared.abs());
        Estimate { value, error: error / variance.value }
    }

    /// Only wavenumbers near 1/ξ matter. For them exp(−γ) does not depend on μ, or else it is a Gaussian.
    fn limiting_form(&self, xi: f64) -> Estimate {
        let Source { profile, below, above, variance, summed, .. } = &self.source;
        let (screen, unlike) = (&self.problem.screen, |mu: f64| -(-self.gamma(xi, mu)).exp_m1());
        let lost = match Peak::of(screen) {
            Some(peak) => peak.decorrelated(xi, MINOR * self.problem.pattern_tolerance),
            None => {
                let value = unlike(xi.recip().min(HIGHEST_MU));
                Estimate { value, error: (value - unlike(1.0)).abs() }
            }
        } * variance.value.recip();
        let parts = if *summed { profile.error() + below.error + above.error } else { 0.0 };
        let relative = (variance.error + parts) / variance.value + screen.structure().accuracy();
        Estimate {
            value: 1.0 - lost.value,
            error: lost.error + lost.value * relative + f64::EPSILON,
        }
    }
}
