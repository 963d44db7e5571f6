//! The series that a recording holds, and the samples that any format hands over.

use std::collections::{HashMap, VecDeque};
use std::fmt::Display;

use crate::calendar::Calendar;
use crate::error::{Error, Result, ensure};
use crate::notes::{Level, Notes};

/// More than the channels of a dynamic spectrum, so that a wrong choice of column still ends quickly.
const MOST_SERIES: usize = 20_000;
/// Unreadable lines past this many are only counted.
const MOST_MESSAGES: usize = 20;
/// So many in a row show that the rest is no recording, and may have no end.
const MOST_IN_A_ROW: usize = 1_000_000;

/// Which series a sample belongs to. Either part may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct SeriesName {
    /// The satellite, as `G05` if its system is known, or any other source.
    pub satellite: String,
    /// The type of signal, the channel, or the column that holds it.
    pub signal: String,
}

/// One reading of one series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The index of its series in [`Recording::series`](crate::Recording::series).
    pub series: usize,
    /// Its time, carried past the end of a day or of a week, and counting any leap second.
    pub seconds: f64,
    /// Its linear power, as it was logged. So it may be a spike, or a negative mark of lost lock.
    pub power: f64,
}

/// The letter by which RINEX knows a system of this `name`, which is in upper case.
pub fn system_letter(name: &str) -> Option<char> {
    const SYSTEMS: [&[&str]; 7] = [
        &["G", "GPS"],
        &["R", "GLONASS", "GLO"],
        &["E", "GALILEO", "GAL"],
        &["C", "BEIDOU", "BDS"],
        &["J", "QZSS", "QZS"],
        &["I", "NAVIC", "IRNSS"],
        &["S", "SBAS"],
    ];
    SYSTEMS.iter().find(|names| names.contains(&name))?[0].chars().next()
}

/// A reader of one kind of file.
pub trait Format {
    /// Hands the samples of the next line or two to the `collector`. False at the end.
    fn read(&mut self, collector: &mut Collector) -> Result<bool>;

    fn calendar(&self) -> &Calendar;

    fn position(&self) -> Option<[f64; 3]> {
        None
    }
}

pub struct Collector {
    pub ready: VecDeque<Sample>,
    names: Vec<SeriesName>,
    indices: HashMap<SeriesName, usize>,
    notes: Notes,
    unreadable: usize,
    in_a_row: usize,
}

impl Collector {
    pub fn new(notes: Notes) -> Self {
        Self {
            ready: VecDeque::new(),
            names: Vec::new(),
            indices: HashMap::new(),
            notes,
            unreadable: 0,
            in_a_row: 0,
        }
    }

    pub fn names(&self) -> &[SeriesName] {
        &self.names
    }

    /// The index of the series with this `name`, which may be new at this `line`.
    pub fn series(&mut self, name: &SeriesName, line: u64) -> Result<usize> {
        if let Some(&index) = self.indices.get(name) {
            return Ok(index);
        }
        ensure!(
            self.names.len() < MOST_SERIES,
            "line {line}: there are over {MOST_SERIES} satellites and signals: check `satellite` and `signal`"
        );
        self.indices.insert(name.clone(), self.names.len());
        self.names.push(name.clone());
        Ok(self.names.len() - 1)
    }

    /// Adds a `suffix` to the name of every series so far.
    pub fn extend_names(&mut self, suffix: &SeriesName) {
        for name in &mut self.names {
            name.satellite = format!("{} {}", name.satellite, suffix.satellite).trim().into();
            name.signal = format!("{} {}", name.signal, suffix.signal).trim().into();
        }
        self.indices = self.names.iter().cloned().zip(0..).collect();
    }

    /// Takes a reading, unless it is missing.
    pub fn add(&mut self, series: usize, seconds: f64, power: f64) {
        self.in_a_row = 0;
        if seconds.is_finite() && power.is_finite() {
            self.ready.push_back(Sample { series, seconds, power });
        }
    }

    pub fn note(&self, text: impl Display) {
        self.notes.tell(Level::Note, text);
    }

    pub fn warn(&self, text: impl Display) {
        self.notes.tell(Level::Warning, text);
    }

    pub fn complain(&mut self, line: u64, error: &Error) {
        self.unreadable += 1;
        self.in_a_row += 1;
        if self.unreadable <= MOST_MESSAGES {
            self.warn(format_args!("line {line} is treated as a gap: {error}"));
        }
    }

    pub fn check_progress(&self) -> Result<()> {
        ensure!(self.in_a_row < MOST_IN_A_ROW, "{MOST_IN_A_ROW} lines in a row could not be read");
        Ok(())
    }

    pub fn sum_up(&self) {
        if self.unreadable > MOST_MESSAGES {
            self.warn(format_args!("{} lines in all could not be read", self.unreadable));
        }
    }
}
