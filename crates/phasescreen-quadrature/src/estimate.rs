//! Values with errors, and the accuracy that a caller asks for.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

/// A value and a bound on its absolute error. Errors add linearly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// How far the truth may lie from it.
    pub error: f64,
}

impl Estimate {
    /// A value whose error is the given fraction of itself.
    pub fn within(value: f64, relative_error: f64) -> Self {
        Self { value, error: value.abs() * relative_error }
    }
}

impl Add for Estimate {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, error: self.error + other.error }
    }
}

impl AddAssign for Estimate {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Estimate {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Estimate {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: self.error * factor.abs() }
    }
}

impl Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// A relative tolerance from 1e-12 to 0.1. The default is 1e-6.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Tolerance(f64);

impl Tolerance {
    /// Checks a relative tolerance.
    ///
    /// # Errors
    /// If it is not from 1e-12 to 0.1: `f64` arithmetic cannot honour less.
    pub fn new(relative: f64) -> Result<Self, InvalidTolerance> {
        if (1e-12..=0.1).contains(&relative) {
            Ok(Self(relative))
        } else {
            Err(InvalidTolerance(relative))
        }
    }

    /// The tolerance as a fraction of the result.
    pub fn relative(self) -> f64 {
        self.0
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self(1e-6)
    }
}

/// A tolerance that cannot be met.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("rtol = {0:e} is out of range: the tolerance must be from 1e-12 to 0.1")]
pub struct InvalidTolerance(f64);
