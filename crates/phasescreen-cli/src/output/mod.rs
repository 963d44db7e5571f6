//! Results, plots, messages and progress.

mod plot;
mod progress;
mod report;
mod row;
mod sink;

use std::fmt::Display;
use std::io::{self, Write};

pub use plot::{Chart, Curve, PlotFile, Scale, Stroke, brief};
use progress::BARS;
pub use progress::{monitor, progress};
pub use report::{Format, Report};
pub use row::{Cell, Row};
pub use sink::Sink;

/// Writes a message of this `kind` to standard error. There is nowhere to report a failure.
pub fn tell(kind: &str, message: impl Display) {
    BARS.suspend(|| writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string())).ok());
}

/// Text without the control characters that a terminal would obey and XML forbids.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
