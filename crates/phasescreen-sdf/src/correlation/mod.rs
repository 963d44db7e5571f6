//! The correlation coefficient of intensity along a line: ρ(ξ) = ∫ V(μ)·cos(μξ) dμ / ∫ V(μ) dμ.
//!
//! V is the spectrum along that line, which is tabulated once (`source`). Each ρ is then a sum of
//! integrals of polynomials, and a correlation `length` is a root of it.

mod coefficient;
mod focusing;
mod length;
mod sampler;
mod source;

use std::f64::consts::E;

use crate::effort::{FINEST, PARTIAL};
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::{Computed, DomainError, Error, Estimate};
use coefficient::Coefficient;
use source::Source;

/// The greatest separation that may be asked for.
const LONGEST: f64 = 1e9;
/// The error of the spectrum's integral, as a share of the tolerance. A length needs the error of
/// ρ over its slope against ln ξ, and at ρ = ½ those two are about equal.
const SOURCE_SHARE: f64 = 1.2;

/// S4² of a 1-D screen, as the integral of its spectrum, to this `relative` error.
pub(crate) fn variance(problem: &Problem, relative: f64) -> Result<Estimate, Error> {
    Ok(Source::new(problem, Degrees(0.0), (2.0 * PARTIAL * relative).max(FINEST))?.whole())
}

/// ρ(ξ) along one direction, from [`Solver::correlation`](crate::Solver::correlation) or [`Solver::correlation_along`](crate::Solver::correlation_along).
#[derive(Clone, Debug)]
pub struct Correlation {
    coefficient: Coefficient,
    /// The relative error that was asked of the spectrum.
    relative: f64,
}

impl Correlation {
    pub(crate) fn new(problem: &Problem, direction: Degrees) -> Result<Self, Error> {
        let (d, tails) = (problem.screen.dimension().count(), problem.screen.structure().tails());
        // Near either end of the range of indices, ρ falls slowly.
        let slope = (tails.high - d).min(d + 4.0 - tails.low).min(1.0);
        Self::within(problem, direction, SOURCE_SHARE * slope * problem.pattern_tolerance)
    }

    fn within(problem: &Problem, direction: Degrees, relative: f64) -> Result<Self, Error> {
        let relative = relative.max(FINEST);
        let source = Source::new(problem, direction, relative)?;
        Ok(Self {
            coefficient: Coefficient { problem: problem.clone(), direction, source },
            relative,
        })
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
            Computed::signed(self.coefficient.at(xi), self.coefficient.problem.pattern_tolerance)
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
        let Coefficient { problem, direction, source } = &self.coefficient;
        let first = length::crossing(&self.coefficient, level);
        let ratio = MARGIN * first.error / (problem.pattern_tolerance * first.value);
        // A table that missed its own goal would only miss a finer one.
        let met = source.profile.error() < 2.0 * self.relative * source.variance.value;
        if first.is_converged() || !met || ratio > FINEST_RATIO {
            return first;
        }
        match Self::within(problem, *direction, self.relative / ratio) {
            Ok(finer) => Some(length::crossing(&finer.coefficient, level))
                .filter(|second| second.error < first.error)
                .unwrap_or(first),
            Err(_) => Computed::CANCELLED,
        }
    }
}
