//! Why a record gives no fit.

use phasescreen_sdf::DomainError;

/// Why a record, or a setting, was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range.
    #[error(transparent)]
    Model(#[from] phasescreen_sdf::Error),
    /// Nothing in the record stands above its noise.
    #[error("no scintillation")]
    NoScintillation,
    /// The band holds too little of the spectrum.
    #[error(
        "the band from {low} Hz to {high} Hz holds {bins} frequencies of this record: it needs at least 16"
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
    /// The record is white, but too strong to be noise: it fades faster than it is sampled.
    #[error("undersampled")]
    Undersampled,
    /// There are too few samples for a spectrum.
    #[error("too short: {samples} samples, where a fit needs 64")]
    #[non_exhaustive]
    TooShort {
        /// How many.
        samples: usize,
    },
    /// Over half of the samples are missing, so that most of a spectrum would be invented.
    #[error("too sparse: {percent}% of the samples are there, where a fit needs 50%")]
    #[non_exhaustive]
    TooSparse {
        /// The share that is there, rounded down.
        percent: u8,
    },
    /// Times repeat with different values.
    #[error(
        "several series are mixed, since times repeat with different values: name their column with `satellite`; if it is one series with coarse stamps, give `rate`"
    )]
    Interleaved,
}

impl From<DomainError> for Error {
    fn from(error: DomainError) -> Self {
        Self::Model(error.into())
    }
}
