//! Results, plots, messages and progress.

mod plot;
mod report;
mod row;
mod sink;

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

pub use plot::{Chart, Curve, PlotFile, Scale, Stroke, brief};
pub use report::{Format, Report};
pub use row::{Cell, Row};
pub use sink::Sink;

/// What is drawn on standard error, if that is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a message of this `kind` to standard error. There is nowhere to report a failure.
pub fn tell(kind: &str, message: impl Display) {
    BARS.suspend(|| writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string())).ok());
}

/// A progress bar of this `length`, or a counter if that is not known.
pub fn progress(length: Option<u64>) -> ProgressBar {
    let template = if length.is_some() {
        "{wide_bar} {percent}% {msg} [{elapsed}, {eta} left]"
    } else {
        "{spinner} {msg} [{elapsed}]"
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    BARS.add(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}

/// Text without the control characters that a terminal would obey and XML forbids.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
