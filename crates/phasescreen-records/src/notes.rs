//! What a caller should know beside a result.

use std::fmt;
use std::sync::Arc;

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// Something was assumed, or was not needed.
    Note,
    /// The result may not be what was meant.
    Warning,
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
        })
    }
}

/// A message for whoever asked for the work.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub level: Level,
    /// One line, which may quote the input.
    pub text: String,
}

/// Where notes go. By default they go nowhere.
#[derive(Clone, Default)]
pub struct Notes(Option<Arc<dyn Fn(Note) + Send + Sync>>);

impl Notes {
    /// Passes each note to a `listener`, from any thread.
    pub fn new(listener: impl Fn(Note) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    /// Sends a note.
    #[doc(hidden)]
    pub fn tell(&self, level: Level, text: impl fmt::Display) {
        if let Some(listener) = &self.0 {
            listener(Note { level, text: text.to_string() });
        }
    }
}

impl fmt::Debug for Notes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Notes").finish_non_exhaustive()
    }
}
