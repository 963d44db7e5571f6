//! Why a file, or a row of it, cannot be read.

use std::fmt::Display;
use std::io;

/// Why a file, or a row of it, cannot be read. The message is complete, and names an option between backticks.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read {name}: {cause}")]
    Io {
        /// The name of the input.
        name: String,
        /// What its reader returned.
        cause: io::Error,
    },
    /// The text is not what it should be, or leaves a doubt that the caller must settle.
    #[error("{0}")]
    Content(String),
}

impl Error {
    /// The same, with its `subject` in front.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        Self::Content(format!("{subject}: {self}"))
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// An [`Error::Content`] with a formatted message.
macro_rules! fault {
    ($($message:tt)+) => { $crate::error::Error::Content(format!($($message)+)) };
}

/// Returns a [`fault`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::error::fault!($($message)+));
        }
    };
}

pub(crate) use {ensure, fault};
