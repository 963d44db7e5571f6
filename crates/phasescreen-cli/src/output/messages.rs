//! Notes, warnings and errors.

use std::fmt::Display;
use std::io::{self, Write};

use super::progress::BARS;

/// Writes a message of this `kind` to standard error. There is nowhere to report a failure.
pub fn tell(kind: impl Display, message: impl Display) {
    BARS.suspend(|| writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string())).ok());
}

/// Text without the control characters that a terminal would obey and XML forbids.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
