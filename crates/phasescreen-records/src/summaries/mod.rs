//! A monitor's summaries of each minute: an ISMR file, or a table with a column of S4.

mod ismr;
mod minutes;
mod summary;

use std::fmt;

use phasescreen_gnss::System;

use crate::column::Column;
use crate::dialect::is_filler;
use crate::error::{Result, fault};
use crate::input::{Input, Reading};
use crate::lines::{LONGEST, Lines};
use crate::recording::columns::names::{DENSITY_RATIO, SATELLITE, TIME};
use crate::table::Table;
use minutes::{Minutes, is_s4};
pub use summary::{SignalSummary, Summary};

/// The lines from which the format is judged.
const HEAD: usize = 64;

/// A file of cases: a table with a header, or a monitor's summaries.
#[derive(Debug)]
#[doc(hidden)]
pub enum Cases<'a> {
    /// A table.
    Table(Table<'a>),
    /// An ISMR file.
    Ismr(Ismr<'a>),
}

impl<'a> Cases<'a> {
    /// Tells them apart. An ISMR file has lines of its own form, and no `known` name above them.
    ///
    /// # Errors
    /// As [`Table::new`].
    pub fn new(input: Input<'a>, reading: &Reading, known: impl Fn(&str) -> bool) -> Result<Self> {
        let is_name = |key: &str| known(key) || is_s4(&Column::new(key));
        if input.is_rows() {
            return Table::new(input, reading, is_name).map(Self::Table);
        }
        let mut lines = Lines::new(input, reading)?;
        let head: Vec<String> =
            lines.peek(HEAD, HEAD * LONGEST)?.map(|line| line.text.clone()).collect();
        let Some(first) = head.iter().position(|line| ismr::parse(line).is_ok()) else {
            return Table::of_lines(lines, reading, is_name).map(Self::Table);
        };
        let names: Vec<Vec<String>> = head[..first]
            .iter()
            .filter(|line| !is_filler(line))
            .map(|line| ismr::split(line).0)
            .collect();
        // People put a header on an ISMR file too, but then its S4 stands where the format has it.
        let is_other_table = |names: &Vec<String>| {
            names
                .iter()
                .position(|name| is_s4(&Column::new(name)))
                .is_some_and(|place| place != ismr::FIRST_S4)
                && names.len() == ismr::split(&head[first]).0.len()
        };
        let is_case =
            |name: &String| known(&name.to_lowercase()) && !name.eq_ignore_ascii_case("azimuth");
        if names.iter().flatten().any(is_case) || names.iter().any(is_other_table) {
            return Table::of_lines(lines, reading, is_name).map(Self::Table);
        }
        (0..first).try_for_each(|_| lines.read().map(drop))?;
        Ok(Self::Ismr(Ismr(Source::Lines(lines))))
    }
}

/// An iterator over a monitor's summaries, each with the number of its line. It fails only if its reader does.
///
/// They are the lines of an ISMR file, or the rows of a table that has a column of S4.
pub struct Ismr<'a>(Source<'a>);

enum Source<'a> {
    Lines(Lines<'a>),
    Table(Box<Minutes<'a>>),
}

impl<'a> Ismr<'a> {
    /// Reads as far as the first summary.
    ///
    /// # Errors
    /// As [`Table::new`], or if there is no line of ISMR among the first 64, and no column of S4.
    pub fn new(input: Input<'a>, reading: &Reading) -> Result<Self> {
        match Cases::new(input, reading, |_| false)? {
            Cases::Ismr(lines) => Ok(lines),
            Cases::Table(table) if table.columns().iter().any(is_s4) => {
                Self::of_table(table, None, reading)
            }
            Cases::Table(table) => Err(fault!(
                "{} is not an ISMR file: no line starts with a GPS week, a time of week and an SVID, and has at least 9 fields; and it lacks a column s4",
                table.name()
            )),
        }
    }

    /// Whether a `table` is a monitor's: it has S4, or at least times, satellites and C/N0.
    #[doc(hidden)]
    pub fn describes(table: &Table) -> bool {
        let has = |words: &[&str]| table.columns().iter().any(|column| column.says(words));
        table.columns().iter().any(is_s4) || has(TIME) && (has(SATELLITE) || has(DENSITY_RATIO))
    }

    /// The summaries in a `table`, whose satellites are of this `system` unless it says otherwise.
    ///
    /// # Errors
    /// If it has no rows, or no column of S4.
    #[doc(hidden)]
    pub fn of_table(table: Table<'a>, system: Option<System>, reading: &Reading) -> Result<Self> {
        Ok(Self(Source::Table(Box::new(Minutes::new(table, system, &reading.notes)?))))
    }

    /// The name of an angle that it has no column for, if there is one.
    #[doc(hidden)]
    pub fn lacking_angle(&self) -> Option<&'static str> {
        if let Source::Table(minutes) = &self.0 { minutes.lacking_angle() } else { None }
    }
}

impl Iterator for Ismr<'_> {
    type Item = Result<(u64, Result<Summary>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let lines = match &mut self.0 {
            Source::Lines(lines) => lines,
            Source::Table(minutes) => return minutes.next().transpose(),
        };
        let mut lines = std::iter::from_fn(|| lines.read().transpose());
        let line = lines.find(|line| !line.as_ref().is_ok_and(|line| is_filler(&line.text)))?;
        Some(line.map(|line| (line.number, ismr::parse(&line.text))))
    }
}

impl fmt::Debug for Ismr<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Ismr").finish_non_exhaustive()
    }
}
