//! The time axis of a recording's plots.

use std::ops::Range;

use phasescreen::records::Instant;

/// The time of day, if the recording has dates, and otherwise its own seconds.
#[derive(Default)]
pub struct Night {
    /// The midnight before the first window.
    midnight: Option<Instant>,
}

impl Night {
    /// Where the middle of a window lies, which spans these `seconds` from a `start`.
    pub fn place(&mut self, seconds: Range<f64>, start: Option<Instant>) -> f64 {
        let of_day = start.map(|start| start.since(*self.midnight.get_or_insert(start.midnight())));
        of_day.unwrap_or(seconds.start) + 0.5 * (seconds.end - seconds.start)
    }

    pub fn label(&self) -> String {
        let dated = |midnight: Instant| {
            let text = midnight.to_string();
            format!(
                "Time of day ({}), from {}",
                midnight.scale(),
                text.split('T').next().unwrap_or("")
            )
        };
        self.midnight.map_or("Hours and minutes on the recording's clock".into(), dated)
    }
}
