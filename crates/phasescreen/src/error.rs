//! Why a job was refused, or could not finish.

use std::fmt::Display;
use std::io;

use phasescreen_spectra::DomainError;

/// Why a job was refused, or could not finish. The message is complete, and has backticks around the name of a
/// parameter.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range, a spectrum is unfit, or the work was cancelled.
    #[error(transparent)]
    Model(#[from] phasescreen_spectra::Error),
    /// A record gives no fit.
    #[error(transparent)]
    Fit(phasescreen_fit::Error),
    /// An input cannot be read.
    #[error(transparent)]
    Input(#[from] phasescreen_records::Error),
    /// There is no ray to the source.
    #[error(transparent)]
    Geometry(#[from] phasescreen_geometry::Error),
    /// Some text is no value of its parameter.
    #[error("{name} = '{text}': {reason}")]
    #[non_exhaustive]
    Text {
        /// The parameter.
        name: String,
        /// What it was given.
        text: String,
        /// What it takes.
        reason: String,
    },
    /// Something is missing, or does not belong with the rest.
    #[error("{0}")]
    Usage(String),
    /// Another error, in a file or a line of one.
    #[error("{place}: {error}")]
    #[non_exhaustive]
    At {
        /// Where.
        place: String,
        /// What.
        error: Box<Error>,
    },
}

impl Error {
    /// The failure of a reader, if that is the cause.
    #[doc(hidden)]
    pub fn io(&self) -> Option<&io::Error> {
        match self.cause() {
            Self::Input(phasescreen_records::Error::Io { cause, .. }) => Some(cause),
            _ => None,
        }
    }

    /// The error itself, wherever it happened.
    pub(crate) fn cause(&self) -> &Self {
        if let Self::At { error, .. } = self { error.cause() } else { self }
    }

    /// The message for a table, in which a parameter is a column.
    pub(crate) fn status(&self) -> String {
        phasescreen_records::with_names(&self.to_string(), |name| Some(name.into()))
    }

    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::At { place: place.to_string(), error: Box::new(self) }
    }
}

impl From<DomainError> for Error {
    fn from(error: DomainError) -> Self {
        Self::Model(error.into())
    }
}

impl From<phasescreen_fit::Error> for Error {
    fn from(error: phasescreen_fit::Error) -> Self {
        match error {
            phasescreen_fit::Error::Model(error) => Self::Model(error),
            other => Self::Fit(other),
        }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error::Usage`] with a formatted message.
macro_rules! usage {
    ($($message:tt)+) => { $crate::error::Error::Usage(format!($($message)+)) };
}

/// Returns a [`usage`] error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::error::usage!($($message)+).into());
        }
    };
}

pub(crate) use {ensure, usage};
