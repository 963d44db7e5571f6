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
    /// One line, which may quote the input. The name of a parameter stands between backticks.
    pub text: String,
}

/// A `message` in which each name between backticks has the `spelling` that a face gives it, if it has one.
pub fn with_names(message: &str, spelling: impl Fn(&str) -> Option<String>) -> String {
    let (mut spelt, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once('`') {
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'))
        };
        let named = after.split_once('`').filter(|pair| is_name(pair.0));
        let (name, next) = named
            .and_then(|(name, next)| Some((spelling(name)?, next)))
            .unwrap_or(("`".into(), after));
        spelt.extend([before, &name]);
        rest = next;
    }
    spelt + rest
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
