//! A result, and how far to trust it.

use std::fmt;

use crate::Estimate;

/// A value is told from zero if it is this many times its error, and clear of underflow.
const RESOLVED: f64 = 3.0;
pub(crate) const TINY: f64 = 1e-300;

/// How a result compares with its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quality {
    /// The error is within the tolerance.
    Converged,
    /// The tolerance was missed. The error says by how much.
    Inexact,
    /// The value is too small to tell from zero. It is given as 0, and the error is an upper bound.
    Unresolved,
    /// A [`Monitor`](crate::Monitor) stopped the work. The value is 0, and the error unbounded.
    Cancelled,
    /// The arithmetic gave no number, which is a fault of this library. The value is 0, and the error unbounded.
    Failed,
    /// The model has no such quantity. The value is 0, and the error unbounded.
    Undefined,
}

impl fmt::Display for Quality {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "ok",
            Self::Inexact => "inexact",
            Self::Unresolved => "unresolved",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
            Self::Undefined => "undefined",
        })
    }
}

/// A computed quantity. Its value and error are finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Computed {
    /// The value.
    pub value: f64,
    /// A bound on its absolute error.
    pub error: f64,
    /// Whether that error meets the tolerance.
    pub quality: Quality,
}

impl Computed {
    pub(crate) const CANCELLED: Self =
        Self { value: 0.0, error: f64::MAX, quality: Quality::Cancelled };

    /// What stands for a quantity that a model does not have.
    #[doc(hidden)]
    pub const UNDEFINED: Self = Self { quality: Quality::Undefined, ..Self::CANCELLED };

    /// Whether the tolerance was met.
    pub fn is_converged(&self) -> bool {
        self.quality == Quality::Converged
    }

    /// A value that has no error.
    #[doc(hidden)]
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0, quality: Quality::Converged }
    }

    /// Judges a quantity that may have either sign against an absolute tolerance.
    #[doc(hidden)]
    pub fn signed(Estimate { value, error }: Estimate, tolerance: f64) -> Self {
        if !(value + error).is_finite() {
            let quality = if value.is_finite() && !error.is_nan() {
                Quality::Unresolved
            } else {
                Quality::Failed
            };
            return Self { value: 0.0, error: f64::MAX, quality };
        }
        Self {
            value,
            error,
            quality: if error <= tolerance { Quality::Converged } else { Quality::Inexact },
        }
    }

    /// Judges a positive quantity against a relative tolerance.
    #[doc(hidden)]
    pub fn positive(estimate: Estimate, tolerance: f64) -> Self {
        let Estimate { value, error } = estimate;
        if (value + error).is_finite() && (value <= RESOLVED * error || value < TINY) {
            return Self {
                value: 0.0,
                error: (value.abs() + error).max(TINY),
                quality: Quality::Unresolved,
            };
        }
        Self::signed(estimate, tolerance * value)
    }

    /// Judges the square root of a `variance`.
    #[doc(hidden)]
    pub fn root(variance: Estimate, tolerance: f64) -> Self {
        let Estimate { value, error } = variance;
        let root = value.abs().sqrt().copysign(value);
        let error =
            if value > error { error / (root + (value - error).sqrt()) } else { error.sqrt() };
        Self::positive(Estimate { value: root, error }, tolerance)
    }

    /// The same in other units.
    #[doc(hidden)]
    pub fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: (self.error * factor).min(f64::MAX), ..self }
    }
}

#[doc(hidden)]
impl From<Computed> for Estimate {
    fn from(Computed { value, error, .. }: Computed) -> Self {
        Self { value, error }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_and_overflow_are_never_given_as_values() {
        let judge = |value, error| Computed::positive(Estimate { value, error }, 1e-3);
        assert_eq!(judge(2.0, 1e-3).quality, Quality::Converged);
        assert_eq!(judge(2.0, 1e-2).quality, Quality::Inexact);
        for (value, error) in [(2.0, 1.0), (-1.0, 0.1), (1.0, f64::INFINITY)] {
            let result = judge(value, error);
            assert!(result.quality == Quality::Unresolved && result.value == 0.0);
            assert!(result.error.is_finite() && result.error >= 1.0);
        }
        for (value, error) in [(f64::NAN, 0.0), (1.0, f64::NAN), (f64::INFINITY, 1.0)] {
            assert_eq!(judge(value, error).quality, Quality::Failed);
            assert_eq!(Computed::root(Estimate { value, error }, 1e-3).quality, Quality::Failed);
        }
    }
}
