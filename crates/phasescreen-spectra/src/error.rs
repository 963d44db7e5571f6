//! What can be wrong with a model.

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
    #[error("the spectrum is not smooth near mu = {mu:.4e}: list that wavenumber among its breaks")]
    Rough {
        /// Where, to about 0.1%.
        mu: f64,
    },
    /// The quantity does not exist for this model.
    #[error("{0}")]
    Undefined(&'static str),
}
