//! Lines and fields of the formats, which all have fixed columns.

use std::fmt::Display;

use phasescreen_gnss::{Satellite, System};

use crate::error::{Error, fault};

/// The lines of a file that are not blank, without blanks at their ends.
///
/// Files may have been joined. So the lines end before each header, until the next part is begun.
pub(super) struct Lines<'a> {
    source: &'a mut dyn Iterator<Item = String>,
    ahead: Option<String>,
    /// The numbers of the last line that was taken, and of the last that was read.
    taken: u64,
    read: u64,
    is_header: fn(&str) -> bool,
    /// Whether the line ahead starts another part.
    is_at_header: bool,
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a mut dyn Iterator<Item = String>, is_header: fn(&str) -> bool) -> Self {
        Self { source, ahead: None, taken: 0, read: 0, is_header, is_at_header: false }
    }

    /// Goes on to the next part, if there is one.
    pub fn begin_part(&mut self) -> bool {
        self.peek();
        self.is_at_header = false;
        self.ahead.is_some()
    }

    pub fn peek(&mut self) -> Option<&str> {
        /// A file of nothing else may have no end.
        const MOST_LINES: u64 = 50_000_000;
        while self.ahead.is_none() && self.read < MOST_LINES {
            let line = self.source.next()?;
            // A file's mark of byte order, or the last word of the one before, may be joined to a header.
            let line =
                line.strip_prefix("EOF").filter(|rest| rest.starts_with('#')).unwrap_or(&line);
            let line = line.trim_start_matches('\u{feff}').trim_end();
            self.read += 1;
            self.is_at_header = (self.is_header)(line);
            self.ahead = Some(line.to_string()).filter(|line| !line.is_empty());
        }
        self.ahead.as_deref().filter(|_| !self.is_at_header)
    }

    pub fn next_if(&mut self, wanted: impl Fn(&str) -> bool) -> Option<String> {
        if wanted(self.peek()?) { self.next() } else { None }
    }

    /// What is wrong with the last line that was taken.
    pub fn fault(&self, reason: impl Display) -> Error {
        fault!("line {}: {reason}", self.taken)
    }
}

impl Iterator for Lines<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.peek()?;
        self.taken = self.read;
        self.ahead.take()
    }
}

/// The columns from `start` to `end`, counted from 0, without blanks around them.
pub(super) fn field(line: &str, start: usize, end: usize) -> &str {
    line.get(start..end.min(line.len())).unwrap_or("").trim()
}

/// The number that ends in the column `end`, which may have Fortran's D for its exponent.
pub(super) fn number(line: &str, start: usize, end: usize) -> Option<f64> {
    // A line that is cut short would give the first digits alone.
    let text = line.get(start..end)?.trim().replace(['D', 'd'], "e");
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A navigation satellite, which without a letter is of GPS.
pub(super) fn satellite(text: &str) -> Option<Satellite> {
    Satellite::named(text).or_else(|| Satellite::new(System::Gps, text.trim().parse().ok()?))
}
