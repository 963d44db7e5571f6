//! Progress bars. They are drawn on standard error, and only if that is a terminal.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use phasescreen::{Monitor, Progress};

pub(super) static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Work that ends sooner than this shows nothing, so that a quick command does not flicker.
const PATIENCE: Duration = Duration::from_millis(200);

/// A progress bar of this `length`, or a counter if that is not known.
pub fn progress(length: Option<u64>) -> ProgressBar {
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let bar =
        BARS.add(bar.with_style(style(length.is_some())).with_finish(ProgressFinish::AndClear));
    // The clock runs on through a single slow step.
    if !bar.is_hidden() {
        bar.enable_steady_tick(PATIENCE);
    }
    bar
}

fn style(counted: bool) -> ProgressStyle {
    let template = if counted {
        "{wide_bar} {percent}% {msg} [{elapsed}, {eta} left]"
    } else {
        "{spinner} {msg} [{elapsed}]"
    };
    ProgressStyle::with_template(template).expect("the templates are valid")
}

/// Shows each stage of a library's work in turn, until it is dropped.
pub fn monitor() -> Monitor {
    if !io::stderr().is_terminal() {
        return Monitor::default();
    }
    let (start, bar) = (Instant::now(), OnceLock::new());
    Monitor::new(move |report| {
        if start.elapsed() > PATIENCE {
            show(bar.get_or_init(|| progress(None).with_elapsed(start.elapsed())), report);
        }
        ControlFlow::Continue(())
    })
}

fn show(bar: &ProgressBar, Progress { stage, done, total, .. }: Progress) {
    if bar.message() != stage || bar.length() != total {
        bar.set_style(style(total.is_some()));
        total.map_or_else(|| bar.unset_length(), |total| bar.set_length(total));
        bar.set_message(stage);
        bar.reset_eta();
    }
    bar.set_position(done);
}
