//! Why a record gives no fit.

use phasescreen_sdf::DomainError;

/// Why a record, or a setting, was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range.
    #[error(transparent)]
    Model(#[from] phasescreen_sdf::Error),
    /// The record is steady, or varies as white noise does.
    #[error("no scintillation")]
    NoScintillation,
    /// The band holds too little of the spectrum.
    #[error(
        "the band from {low} Hz to {high} Hz holds {bins} frequencies of this record: it needs at least 24"
    )]
    NarrowBand {
        /// Its lower end in hertz.
        low: f64,
        /// Its upper end in hertz.
        high: f64,
        /// The periodogram bins in it.
        bins: usize,
    },
    /// The samples have no usable rate.
    #[error("the time stamps do not advance evenly enough to give a sampling rate")]
    NoRate,
}

impl From<DomainError> for Error {
    fn from(error: DomainError) -> Self {
        Self::Model(error.into())
    }
}
