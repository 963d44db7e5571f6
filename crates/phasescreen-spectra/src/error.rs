//! What can be wrong with a model.

use std::fmt;

use phasescreen_quadrature::InvalidTolerance;

use crate::DomainError;

/// Why a model, or a question about it, was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of range.
    #[error(transparent)]
    Domain(#[from] DomainError),
    /// A tolerance is out of range.
    #[error(transparent)]
    Tolerance(#[from] InvalidTolerance),
    /// A spectrum returned a negative or non-finite density.
    #[error(
        "the spectrum is {density:e} at mu = {mu:e}: it must be finite and not negative from 1e-31 to 1e31"
    )]
    Density {
        /// Where.
        mu: f64,
        /// What it returned.
        density: f64,
    },
    /// A spectrum has a kink, a jump or noise that it did not declare.
    #[error(
        "the spectrum is not smooth near mu = {mu:.4e}: list the exact wavenumber of its kink or jump among its breaks"
    )]
    Rough {
        /// Where, to about 0.1%.
        mu: f64,
    },
    /// A grid would not fit in the memory allowed.
    #[error(
        "this grid needs {needed} of memory, which is over the limit of {limit}: raise `memory_limit`, or ask for a smaller grid or aperture, fewer steps or a shorter record"
    )]
    TooLarge {
        /// What it would take.
        needed: Bytes,
        /// What it may take.
        limit: Bytes,
    },
    /// The quantity does not exist for this model.
    #[error("{0}")]
    Undefined(&'static str),
    /// A [`Monitor`](crate::Monitor) stopped the work.
    #[error("the work was cancelled")]
    Cancelled,
    /// A spectrum's `densities` differ from its `density`.
    #[error(
        "at mu = {mu:e} the spectrum's `density` is {density:e}, but its `densities` give {batched:e}: they must agree"
    )]
    Inconsistent {
        /// Where.
        mu: f64,
        /// What `density` returned.
        density: f64,
        /// What `densities` returned.
        batched: f64,
    },
    /// A function cannot be [`Sampled`](crate::Sampled).
    #[error(
        "the spectrum is noisy near mu = {mu:.3e}, or has over 64 kinks and jumps: avoid differences that lose digits, such as 1 - exp(-x), or give it as a table"
    )]
    #[non_exhaustive]
    Noisy {
        /// One place where it is.
        mu: f64,
    },
}

/// An amount of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bytes(pub u64);

impl Bytes {
    /// What a grid may take unless the caller says otherwise: 2000 MB.
    pub const DEFAULT_LIMIT: Self = Self(2_000_000_000);

    /// Checks this amount against a `limit`.
    ///
    /// # Errors
    /// If it is greater.
    pub fn within(self, limit: Self) -> Result<(), Error> {
        if self <= limit { Ok(()) } else { Err(Error::TooLarge { needed: self, limit }) }
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.1} MB", self.0 as f64 / 1e6)
    }
}
