//! Lines and fields of the formats, which all have fixed columns.

use std::fmt::Display;

use crate::error::{Error, fault};

/// The lines of a file that are not blank, without blanks at their ends.
pub(super) struct Lines<'a> {
    source: &'a mut dyn Iterator<Item = String>,
    ahead: Option<String>,
    /// The numbers of the last line that was taken, and of the last that was read.
    taken: u64,
    read: u64,
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a mut dyn Iterator<Item = String>) -> Self {
        Self { source, ahead: None, taken: 0, read: 0 }
    }

    pub fn peek(&mut self) -> Option<&str> {
        /// A file of nothing else may have no end.
        const MOST_LINES: u64 = 50_000_000;
        while self.ahead.is_none() && self.read < MOST_LINES {
            let line = self.source.next()?;
            self.read += 1;
            self.ahead = Some(line.trim_end().to_string()).filter(|line| !line.is_empty());
        }
        self.ahead.as_deref()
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

/// A navigation satellite as `G05`. Without a letter, it is of GPS.
pub(super) fn satellite_name(text: &str) -> Option<String> {
    let letter = text.chars().next().filter(char::is_ascii_uppercase);
    let number: u16 = text[usize::from(letter.is_some())..].trim().parse().ok()?;
    // RINEX leaves the hundreds out of these systems' numbers.
    let number = match (letter, number) {
        (Some('S'), 120..=158) => number - 100,
        (Some('J'), 193..=202) => number - 192,
        _ => number,
    };
    Some(format!("{}{number:02}", letter.unwrap_or('G')))
}
