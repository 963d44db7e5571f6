//! Notes, warnings and errors.

use std::fmt::Display;
use std::io::{self, Write};

use phasescreen::records::with_names;

use super::progress::BARS;

/// Writes a message of this `kind` to standard error. There is nowhere to report a failure.
pub fn tell(kind: impl Display, message: impl Display) {
    let message = with_flags(&message.to_string());
    BARS.suspend(|| writeln!(io::stderr(), "{kind}: {}", printable(&message)).ok());
}

/// The library's `text`, with a flag for each name between backticks.
pub fn with_flags(text: &str) -> String {
    with_names(text, |name| Some(format!("--{}", name.replace('_', "-"))))
}

/// Text without the control characters that a terminal would obey and XML forbids.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
