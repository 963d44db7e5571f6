//! Why there is no ray.

use phasescreen_spectra::DomainError;

/// Why there is no ray, or no orbit. The message is complete.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range.
    #[error(transparent)]
    Domain(#[from] DomainError),
    /// Some text is not what it should be.
    #[error("{0}")]
    Text(String),
    /// The source is below the horizon.
    #[error("it is below the horizon, at an elevation of {0:.1}°")]
    BelowHorizon(f64),
    /// The orbits lack this satellite.
    #[error("{satellite} is not in the orbits, which have {known}")]
    #[non_exhaustive]
    Missing {
        /// Its name.
        satellite: String,
        /// Some that they do have.
        known: String,
    },
    /// They have it, but not for this time.
    #[error("the orbit of {satellite} is stale: {reason}")]
    #[non_exhaustive]
    Stale {
        /// Its name.
        satellite: String,
        /// The times that they have, or what went wrong.
        reason: String,
    },
    /// The magnetic field is not known for this year.
    #[error("the year {0:.0} is outside the magnetic field model: IGRF-14 runs from 1900 to 2030")]
    OutsideField(f64),
}

/// An [`Error::Text`] with a formatted message.
macro_rules! fault {
    ($($message:tt)+) => { $crate::error::Error::Text(format!($($message)+)) };
}
pub(crate) use fault;
