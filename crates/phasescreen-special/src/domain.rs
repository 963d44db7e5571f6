//! Screen dimensions, and the error for an argument out of range.

use std::f64::consts::{PI, TAU};
use std::fmt;

/// The dimension d of a screen. Rino's note counts the medium's, which is one more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    /// A screen that varies along one axis.
    One,
    /// A screen that varies over a plane.
    Two,
}

impl Dimension {
    /// d as a number.
    pub fn count(self) -> f64 {
        match self {
            Self::One => 1.0,
            Self::Two => 2.0,
        }
    }

    /// The factor before the Bessel function in (28) and (55).
    pub(crate) fn covariance_factor(self, p: f64) -> f64 {
        let geometry = match self {
            Self::One => PI.sqrt(),
            Self::Two => TAU,
        };
        (geometry * crate::gamma(0.5 * p)).recip()
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-D", self.count())
    }
}

/// A parameter outside its allowed range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} = {} is out of range: it must be {allowed}", brief(*.value))]
#[non_exhaustive]
pub struct DomainError {
    /// The parameter.
    pub name: &'static str,
    /// What it was given.
    pub value: f64,
    /// What it may be, in words.
    pub allowed: String,
}

impl DomainError {
    /// The error that says `name` must be `allowed`.
    #[doc(hidden)]
    pub fn new(name: &'static str, value: f64, allowed: impl fmt::Display) -> Self {
        Self { name, value, allowed: allowed.to_string() }
    }

    /// Passes `value` on if it is finite and `valid`.
    ///
    /// # Errors
    /// Otherwise, saying that `name` must be `allowed`.
    pub fn check(
        name: &'static str,
        value: f64,
        valid: bool,
        allowed: impl fmt::Display,
    ) -> Result<f64, Self> {
        if valid && value.is_finite() { Ok(value) } else { Err(Self::new(name, value, allowed)) }
    }

    /// Passes `value` on if it lies from `low` to `high`.
    ///
    /// # Errors
    /// Otherwise, stating the range.
    pub fn within(name: &'static str, value: f64, low: f64, high: f64) -> Result<f64, Self> {
        let allowed =
            fmt::from_fn(|formatter| write!(formatter, "from {} to {}", brief(low), brief(high)));
        Self::check(name, value, (low..=high).contains(&value), allowed)
    }

    /// Passes `value` on if it is positive and finite.
    ///
    /// # Errors
    /// Otherwise.
    pub fn positive(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(name, value, value > 0.0, "positive and finite")
    }

    /// Passes on a `result` if it is finite, and otherwise blames the `value` of `name`.
    #[doc(hidden)]
    pub fn unless_overflow(name: &'static str, value: f64, result: f64) -> Result<f64, Self> {
        let allowed = "such that the result is under 1.8e308";
        Self::check(name, value, result.is_finite(), allowed).map(|_| result)
    }
}

fn brief(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
