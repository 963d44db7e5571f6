//! The correlation coefficient of intensity along a line: ρ(ξ) = ∫ V(μ)·cos(μξ) dμ / ∫ V(μ) dμ.
//!
//! V is the spectrum along that line, which is tabulated once (`source`). Each ρ is then a sum of
//! integrals of polynomials, and a correlation `length` is a root of it.

mod length;
mod source;

use std::f64::consts::E;

use crate::physical::Degrees;
use crate::spectrum::{WAVENUMBERS, gamma};
use crate::{Computed, DomainError, Error, Estimate, Solver, Vector};
use source::Source;

/// The greatest separation that may be asked for.
const LONGEST: f64 = 1e9;
/// Below this separation the table is too short, and ρ has its limiting form.
const SHORTEST: f64 = 1e-15;
/// The error of the spectrum's integral, as a share of the tolerance. A length needs the error of
/// ρ over its slope against ln ξ, and at ρ = ½ those two are about equal.
const SOURCE_SHARE: f64 = 1.2;
/// The least relative error that is ever asked of the spectrum.
const FINEST: f64 = 1e-12;

/// ρ(ξ) along one direction, from [`Solver::correlation`] or [`Solver::correlation_along`].
#[derive(Clone, Debug)]
pub struct Correlation {
    solver: Solver,
    direction: Degrees,
    tolerance: f64,
    /// The relative error that was asked of the `source`.
    relative: f64,
    source: Source,
}

impl Correlation {
    pub(crate) fn new(solver: &Solver, direction: Degrees) -> Result<Self, Error> {
        let (d, tails) = (solver.screen.dimension().count(), solver.screen.structure().tails());
        // Near either end of the range of indices, ρ falls slowly.
        let slope = (tails.high - d).min(d + 4.0 - tails.low).min(1.0);
        Self::within(solver, direction, SOURCE_SHARE * slope * solver.pattern_tolerance())
    }

    fn within(solver: &Solver, direction: Degrees, relative: f64) -> Result<Self, Error> {
        let (tolerance, relative) = (solver.pattern_tolerance(), relative.max(FINEST));
        let source = Source::new(solver, direction, relative)?;
        Ok(Self { solver: solver.clone(), direction, tolerance, relative, source })
    }

    /// ρ at the separation `xi`, in Fresnel units. Its tolerance is absolute, as ρ has zeros.
    ///
    /// # Errors
    /// Unless |ξ| is at most 1e9.
    pub fn at(&self, xi: f64) -> Result<Computed, Error> {
        let xi = DomainError::within("xi", xi, -LONGEST, LONGEST)?.abs();
        Ok(if xi == 0.0 {
            Computed::exact(1.0)
        } else {
            Computed::signed(self.coefficient(xi), self.tolerance)
        })
    }

    /// The correlation length ξc: the least separation at which ρ = ½.
    pub fn length(&self) -> Computed {
        self.crossing(0.5)
    }

    /// The length ξe: the least separation at which ρ = 1/e.
    pub fn e_folding_length(&self) -> Computed {
        self.crossing(E.recip())
    }

    fn crossing(&self, level: f64) -> Computed {
        /// The most that a second table is finer, and the margin by which it aims to be enough.
        const FINEST_RATIO: f64 = 100.0;
        const MARGIN: f64 = 1.5;
        let first = length::crossing(self, level);
        let ratio = MARGIN * first.error / (self.tolerance * first.value);
        // A table that missed its own goal would only miss a finer one.
        let met = self.source.profile.error() < 2.0 * self.relative * self.source.variance.value;
        if first.is_converged() || !met || ratio > FINEST_RATIO {
            return first;
        }
        match Self::within(&self.solver, self.direction, self.relative / ratio) {
            Ok(finer) => Some(length::crossing(&finer, level))
                .filter(|second| second.error < first.error)
                .unwrap_or(first),
            Err(_) => Computed::CANCELLED,
        }
    }

    /// γ at the separation `xi` along the line, and the wavenumber `mu`.
    fn gamma(&self, xi: f64, mu: f64) -> f64 {
        let anisotropy = self.solver.screen.anisotropy();
        let shrunk = anisotropy.shrink(Vector::polar(xi, self.direction)).length();
        gamma(&self.solver.screen, shrunk * anisotropy.stretches()[1], mu)
    }

    /// Whether ρ may have dipped before `xi`, as it does where that spans a Fresnel zone or a fade.
    fn may_dip_below(&self, xi: f64) -> bool {
        /// Well inside the Fresnel scale, ρ only falls.
        const INSIDE_FRESNEL: f64 = 7e-3;
        xi > INSIDE_FRESNEL && self.gamma(xi, xi.recip()) > self.source.variance.value.min(1.0)
    }

    fn coefficient(&self, xi: f64) -> Estimate {
        let Source { profile, below, above, variance, summed, shorter } = &self.source;
        if xi < SHORTEST {
            return self.limiting_form(xi);
        }
        /// Past the table the cosine cancels all but these radians, or else it has not yet turned.
        const UNCANCELLED: f64 = 3.0;
        let (low, high) = profile.range();
        let passed = (UNCANCELLED / (high * xi)).min(1.0);
        let mut covariance = profile.cosine_transform(xi);
        if let Some((shorter, change)) = shorter {
            covariance.error +=
                (covariance.value - shorter.cosine_transform(xi).value).abs().max(*change);
        }
        covariance.value += below.value;
        covariance.error += below.value.abs() * (low * xi).powi(2).min(2.0) + above.value * passed;
        let value = (covariance.value / variance.value).clamp(-1.0, 1.0);
        // An error in the spectrum moves the variance too, so it counts by |cos μξ − ρ|.
        let shared = if *summed { value } else { 0.0 };
        let error = covariance.error
            + value.abs() * variance.error
            + profile.error_against(xi, shared)
            + below.error * (1.0 - shared)
            + above.error * (passed + shared.abs());
        Estimate { value, error: error / variance.value }
    }

    /// Only wavenumbers near 1/ξ matter, and for them exp(−γ) does not depend on μ.
    fn limiting_form(&self, xi: f64) -> Estimate {
        let Source { profile, below, above, variance, .. } = &self.source;
        let lost = |mu: f64| -(-self.gamma(xi, mu)).exp_m1() / variance.value;
        let (value, other) = (lost(xi.recip().min(WAVENUMBERS[1])), lost(1.0));
        let parts =
            if self.source.summed { profile.error() + below.error + above.error } else { 0.0 };
        let relative =
            (variance.error + parts) / variance.value + self.solver.screen.structure().accuracy();
        Estimate {
            value: 1.0 - value,
            error: (value - other).abs() + value * relative + f64::EPSILON,
        }
    }
}
