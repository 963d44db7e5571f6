//! Septentrio's ISMR files: a line for each minute and satellite, with S4 on up to three signals.
//!
//! The columns are those of the PolaRxS Application Manual 2.4.1. There is no header.

use std::fmt;

use crate::dialect::is_filler;
use crate::error::{Result, ensure, fault};
use crate::fields::Separator;
use crate::input::{Input, Reading};
use crate::lines::Lines;
use crate::number::Decimal;
use crate::table::Table;

/// The lines from which the format is judged.
const HEAD: usize = 64;
/// From 0: the columns of the azimuth and the elevation, and of each signal's C/N0, which its total S4 and
/// that S4's correction follow.
const ANGLES: usize = 4;
const SIGNALS: [usize; 3] = [6, 31, 45];
/// The first and the last SVID of each system, what to take off them, its letter, and its three carriers in
/// megahertz. Those of GLONASS are the middles of their bands.
const SYSTEMS: [(u16, u16, u16, char, [f64; 3]); 7] = [
    (1, 37, 0, 'G', [1575.42, 1227.6, 1176.45]),
    (38, 61, 37, 'R', [1602.0, 1246.0, 0.0]),
    (71, 106, 70, 'E', [1575.42, 1176.45, 1207.14]),
    (120, 140, 100, 'S', [1575.42, 1176.45, 0.0]),
    (141, 180, 140, 'C', [1561.098, 1207.14, 1268.52]),
    (181, 190, 180, 'J', [1575.42, 1227.6, 1176.45]),
    (191, 197, 190, 'I', [1176.45, 0.0, 0.0]),
];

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
        if input.is_rows() {
            return Table::new(input, reading, known).map(Self::Table);
        }
        let mut lines = Lines::new(input, reading)?;
        let head: Vec<String> = lines.peek(HEAD)?.into_iter().map(|line| line.text).collect();
        let Some(first) = head.iter().position(|line| Summary::parse(line).is_ok()) else {
            return Table::of_lines(lines, reading, known).map(Self::Table);
        };
        let names =
            head[..first].iter().filter(|line| !is_filler(line)).flat_map(|line| split(line).0);
        if names
            .into_iter()
            .any(|name| known(&name.to_lowercase()) && !name.eq_ignore_ascii_case("azimuth"))
        {
            return Table::of_lines(lines, reading, known).map(Self::Table);
        }
        (0..first).try_for_each(|_| lines.read().map(drop))?;
        Ok(Self::Ismr(Ismr { lines }))
    }
}

/// An iterator over the lines of an ISMR file, each with its number. It fails only if its reader does.
pub struct Ismr<'a> {
    lines: Lines<'a>,
}

impl<'a> Ismr<'a> {
    /// Reads as far as the first line of that form.
    ///
    /// # Errors
    /// As [`Table::new`], or if there is no such line among the first 64.
    pub fn new(input: Input<'a>, reading: &Reading) -> Result<Self> {
        match Cases::new(input, reading, |_| false)? {
            Cases::Ismr(lines) => Ok(lines),
            Cases::Table(table) => Err(fault!(
                "{} is not an ISMR file: no line starts with a GPS week, a time of week and an SVID, and has at least 9 fields",
                table.name()
            )),
        }
    }
}

/// One line of an ISMR file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The GPS week.
    pub week: u32,
    /// The time of that week at the end of the minute, in seconds.
    pub time_of_week: f64,
    /// The satellite as `G05`, or its SVID if that is of no known system.
    pub satellite: String,
    /// Its azimuth in degrees, if the receiver knew it.
    pub azimuth: Option<f64>,
    /// Its elevation, likewise.
    pub elevation: Option<f64>,
    /// The signals that its system has.
    pub signals: Vec<SignalSummary>,
}

/// What a [`Summary`] says of one signal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SignalSummary {
    /// The carrier, in hertz.
    pub frequency: f64,
    /// C/N0 in dB-Hz.
    pub cn0: Option<f64>,
    /// S4 without the noise: √(total² − correction²), or 0.
    pub s4: Option<f64>,
}

/// The fields, and the decimal mark that their separator leaves free.
fn split(line: &str) -> (Vec<String>, Decimal) {
    let mark = [';', '\t', '|'].into_iter().find(|&mark| line.matches(mark).count() > ANGLES);
    let separator = match mark {
        Some(mark) => Separator::Mark(mark),
        None if line.contains(',') => Separator::Mark(','),
        None => Separator::Blanks,
    };
    let fields = separator.split_anyhow(line);
    let has_commas = fields.iter().any(|field| field.contains(',')) && !line.contains('.');
    (fields, if has_commas { Decimal::Comma } else { Decimal::Point })
}

impl Summary {
    fn parse(line: &str) -> Result<Self> {
        let (fields, decimal) = split(line);
        ensure!(
            fields.len() >= SIGNALS[0] + 3,
            "it has {} fields, and a line of ISMR has at least 9",
            fields.len()
        );
        let number = |column: usize, low: f64, high: f64| {
            let text = fields.get(column).map_or("", String::as_str);
            if ["", "nan", "na", "n/a", "#n/a", "null"]
                .iter()
                .any(|blank| text.eq_ignore_ascii_case(blank))
            {
                return Ok(None);
            }
            let value = decimal.number(text).ok().filter(|value| (low..=high).contains(value));
            value.map(Some).ok_or_else(|| {
                fault!(
                    "its field {} is '{text}': it must be from {low} to {high}, or nan",
                    column + 1
                )
            })
        };
        let whole = |column: usize, low: f64, high: f64| {
            let value = number(column, low, high)?.filter(|value| value.fract() == 0.0);
            value.ok_or_else(|| fault!("its field {} must be a whole number", column + 1))
        };
        let (week, time_of_week, svid) =
            (whole(0, 1000.0, 9999.0)?, whole(1, 0.0, 604_800.0)?, whole(2, 0.0, 255.0)? as u16);
        let system = SYSTEMS.iter().find(|system| (system.0..=system.1).contains(&svid));
        let signal = |(column, megahertz): (usize, f64)| {
            let (total, correction) =
                (number(column + 1, 0.0, 100.0)?, number(column + 2, 0.0, 100.0)?);
            let s4 = total
                .zip(correction)
                .map(|(total, noise)| ((total - noise).max(0.0) * (total + noise)).sqrt());
            Ok(SignalSummary {
                frequency: 1e6 * megahertz,
                cn0: number(column, -100.0, 100.0)?,
                s4,
            })
        };
        let carriers = SIGNALS.into_iter().zip(system.map_or([0.0; 3], |system| system.4));
        Ok(Self {
            week: week as u32,
            time_of_week,
            satellite: system
                .map_or(svid.to_string(), |system| format!("{}{:02}", system.3, svid - system.2)),
            azimuth: number(ANGLES, -360.0, 360.0)?,
            elevation: number(ANGLES + 1, -90.0, 90.0)?,
            signals: carriers
                .filter(|(_, megahertz)| *megahertz > 0.0)
                .map(signal)
                .collect::<Result<_>>()?,
        })
    }
}

impl Iterator for Ismr<'_> {
    type Item = Result<(u64, Result<Summary>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut lines = std::iter::from_fn(|| self.lines.read().transpose());
        let line = lines.find(|line| !line.as_ref().is_ok_and(|line| is_filler(&line.text)))?;
        Some(line.map(|line| (line.number, Summary::parse(&line.text))))
    }
}

impl fmt::Debug for Ismr<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Ismr").field("name", &self.lines.name()).finish_non_exhaustive()
    }
}
