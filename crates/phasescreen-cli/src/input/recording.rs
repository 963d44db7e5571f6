//! Finds time, power and the satellite among the columns of a recording.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};

use super::number::is_missing;
use super::time::is_stamp;
use super::{Clock, Column, Decimal, Table};

const TIME: &[&str] = &[
    "time",
    "t",
    "tow",
    "sow",
    "sod",
    "timestamp",
    "datetime",
    "utc",
    "gpst",
    "epoch",
    "seconds",
    "sec",
    "secs",
    "mjd",
];
const DECIBELS: &[&str] = &["db", "dbhz", "dbm", "dbw", "dbfs"];
const DENSITY_RATIO: &[&str] = &["cn0", "cno", "n0"];
const AMPLITUDE: &[&str] = &["amplitude", "amp", "ampl", "magnitude", "envelope"];
const POWER: &[&str] = &["intensity", "power", "pwr"];
const SATELLITE: &[&str] = &["prn", "svid", "sv", "sat", "satellite"];
const SIGNAL: &[&str] = &["signal", "signal_type", "signaltype", "sig", "band"];

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Unit {
    /// Linear power or intensity
    #[value(alias = "power")]
    Linear,
    /// Decibels, such as C/N0 in dB-Hz
    Db,
    /// Amplitude, whose square is power
    Amplitude,
}

/// The user's choice of columns, each by its name or its number from 1.
#[derive(Args)]
#[command(next_help_heading = "Columns, by name or by number from 1")]
pub struct Selection {
    /// Time: seconds, hh:mm:ss or ISO 8601
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// GPS week, if the time is that of the week
    #[arg(long, value_name = "COLUMN")]
    week: Option<String>,
    /// Power. Several columns give one series each
    #[arg(long, value_name = "COLUMN", value_delimiter = ',', conflicts_with = "iq")]
    power: Vec<String>,
    /// What the power column holds
    #[arg(long, ignore_case = true, conflicts_with = "iq")]
    unit: Option<Unit>,
    /// In-phase and quadrature samples
    #[arg(long, value_name = "I,Q", value_delimiter = ',')]
    iq: Vec<String>,
    /// Satellite, where several are interleaved
    #[arg(long, value_name = "COLUMN")]
    satellite: Option<String>,
    /// Signal type, where several are interleaved
    #[arg(long, value_name = "COLUMN")]
    signal: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Single(usize, Unit),
    Quadrature(usize, usize),
}

/// Which series a sample belongs to. Either part may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SeriesName {
    pub satellite: String,
    pub signal: String,
}

/// What each column of a recording means.
pub struct Layout {
    columns: Vec<Column>,
    decimal: Decimal,
    time: Option<usize>,
    /// A week or a date.
    coarse: Option<usize>,
    sources: Vec<Source>,
    satellite: Option<usize>,
    signal: Option<usize>,
    pub clock: Clock,
}

impl Layout {
    pub fn knows(key: &str) -> bool {
        let column = Column::new(key);
        let words = [
            TIME,
            DECIBELS,
            DENSITY_RATIO,
            AMPLITUDE,
            POWER,
            SATELLITE,
            &["i", "q", "snr", "week", "phase"],
        ];
        column.words().count() <= 5 && words.iter().any(|words| column.says(words))
    }

    pub fn new(table: &Table, selection: &Selection, has_rate: bool) -> Result<Self> {
        let preview = table.preview();
        ensure!(!preview.is_empty(), "{} has no samples", table.name);
        let numbers = |index: usize| -> Vec<f64> {
            preview
                .iter()
                .filter_map(|row| table.decimal.number(&row[index]).ok())
                .filter(|value| value.is_finite())
                .collect()
        };
        let mut columns = table.columns.clone();
        let whole = |index: usize| {
            numbers(index).iter().all(|value| value.fract() == 0.0 && (0.0..256.0).contains(value))
        };
        if !table.has_header() && columns.len() == 6 && whole(1) && whole(2) {
            let names = ["time of week", "satellite", "signal", "phase", "I", "Q"];
            columns = names.into_iter().map(Column::new).collect();
        }
        let chosen = |choice: &Option<String>| {
            choice.as_ref().map(|choice| find(&columns, choice)).transpose()
        };
        let position = |test: &dyn Fn(&Column) -> bool| columns.iter().position(test);

        let named_sources = selection.sources(&columns)?;
        let is_source = |index: usize| {
            named_sources
                .iter()
                .any(|source| matches!(*source, Source::Single(own, _) if own == index))
        };
        let is_week = |column: &Column| column.says(&["week", "wn", "wnc"]) && !column.says(TIME);
        let timelike: Vec<usize> = (0..columns.len())
            .filter(|&index| !is_source(index) && !columns[index].says(&["lock", "zone"]))
            .filter(|&index| {
                columns[index].says(TIME)
                    || preview[0][index].contains(':') && is_stamp(&preview[0][index])
            })
            .collect();
        let changes = |index: &usize| {
            preview.windows(2).filter(|rows| rows[0][*index] != rows[1][*index]).count()
        };
        let rises = || {
            numbers(0).windows(2).filter(|pair| pair[1] >= pair[0]).count() * 10
                > 9 * (preview.len() - 1)
        };
        let unnamed =
            (columns.len() > 1 && !is_source(0) && !has_rate && !table.has_header() && rises())
                .then_some(0);
        let time = chosen(&selection.time)?
            .or(timelike.iter().copied().rev().max_by_key(changes))
            .or(unnamed);
        ensure!(
            time.is_some() || has_rate,
            "{} has no column that is clearly time: name it with --time, or give --rate{}",
            table.name,
            listing(&columns)
        );
        let plain = time.is_some_and(|time| !preview[0][time].contains(':'));
        let coarse = chosen(&selection.week)?
            .or(if plain { position(&is_week) } else { position(&|column| column.key == "date") })
            .filter(|&coarse| Some(coarse) != time);

        let sources = if named_sources.is_empty() {
            selection.sole_source(&columns, time)?
        } else {
            named_sources
        };
        for source in &sources {
            if let Source::Single(index, Unit::Linear | Unit::Amplitude) = *source {
                let negative =
                    numbers(index).iter().filter(|&&value| value < 0.0 && value > -900.0).count();
                ensure!(
                    4 * negative <= preview.len(),
                    "{} holds negative values, so it is not linear: if it is in decibels, give --unit db",
                    describe(&columns, index)
                );
            }
        }
        let label = |test: &dyn Fn(&Column) -> bool| {
            position(test).filter(|&index| {
                !sources
                    .iter()
                    .any(|source| matches!(*source, Source::Single(own, _) if own == index))
                    && numbers(index).iter().all(|value| value.fract() == 0.0)
            })
        };
        let satellite = chosen(&selection.satellite)?.or(label(&|column| {
            column.says(SATELLITE)
                && column.words().all(|word| {
                    SATELLITE.contains(&word) || ["", "id", "number", "no", "gps"].contains(&word)
                })
        }));
        let signal =
            chosen(&selection.signal)?.or(label(&|column| SIGNAL.contains(&column.key.as_str())));
        let unit =
            time.map_or(1.0, |time| time_unit(&columns[time], numbers(time).first().copied()));
        Ok(Self {
            clock: Clock::new(unit, table.decimal),
            decimal: table.decimal,
            columns,
            time,
            coarse,
            sources,
            satellite,
            signal,
        })
    }

    /// The time of a row: `None` without a time column, and NaN if it is missing.
    pub fn time(&mut self, fields: &[String]) -> Result<Option<f64>> {
        let Some(index) = self.time else { return Ok(None) };
        if is_missing(&fields[index]) {
            return Ok(Some(f64::NAN));
        }
        let seconds =
            self.clock.seconds(&fields[index], self.coarse.map(|coarse| fields[coarse].as_str()));
        seconds.map(Some).with_context(|| format!("the time is '{}'", fields[index]))
    }

    /// The linear power of each series in a row. It is NaN where it is missing.
    pub fn powers(&self, fields: &[String]) -> impl Iterator<Item = (SeriesName, Result<f64>)> {
        let number = |index: usize| match fields[index].as_str() {
            text if is_missing(text) => Ok(f64::NAN),
            text => self
                .decimal
                .number(text)
                .with_context(|| format!("{} is '{text}'", describe(&self.columns, index))),
        };
        // 7 and 7.0 name the same satellite.
        let label = |index: Option<usize>| {
            index.map_or(String::new(), |index| {
                self.decimal
                    .number(&fields[index])
                    .map_or_else(|_| fields[index].to_uppercase(), |value| value.to_string())
            })
        };
        self.sources.iter().map(move |&source| {
            let mut name =
                SeriesName { satellite: label(self.satellite), signal: label(self.signal) };
            if let (Source::Single(index, _), 2..) = (source, self.sources.len()) {
                name.signal = format!(
                    "{} {}",
                    name.signal,
                    describe(&self.columns, index).trim_matches('\'')
                )
                .trim()
                .into();
            }
            let power = match source {
                Source::Single(index, Unit::Linear) => number(index),
                Source::Single(index, Unit::Amplitude) => {
                    number(index).map(|value| value * value.abs())
                }
                // Loggers write the likes of −999 for no reading.
                Source::Single(index, Unit::Db) => number(index)
                    .map(|db| if db.abs() < 900.0 { 10f64.powf(0.1 * db) } else { f64::NAN }),
                Source::Quadrature(i, q) => number(i).and_then(|i| Ok(i * i + number(q)?.powi(2))),
            };
            (name, power)
        })
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |index: usize| describe(&self.columns, index);
        let sources = self.sources.iter().map(|source| match *source {
            Source::Single(index, Unit::Linear) => format!("{} as linear power", name(index)),
            Source::Single(index, Unit::Db) => format!("{} as decibels", name(index)),
            Source::Single(index, Unit::Amplitude) => format!("{} as amplitude", name(index)),
            Source::Quadrature(i, q) => format!("{} and {} as I and Q", name(i), name(q)),
        });
        let time = if self.clock.unit == 1.0 {
            "time".into()
        } else {
            format!("time in units of {} s", self.clock.unit)
        };
        let others = [
            (self.time, time.as_str()),
            (self.coarse, "its week or date"),
            (self.satellite, "the satellite"),
            (self.signal, "the signal"),
        ];
        let others = others
            .into_iter()
            .filter_map(|(index, role)| Some(format!("{} as {role}", name(index?))));
        write!(formatter, "reading {}", sources.chain(others).collect::<Vec<_>>().join(", "))
    }
}

impl Selection {
    /// The sources that were chosen, or that their names make plain.
    fn sources(&self, columns: &[Column]) -> Result<Vec<Source>> {
        match &self.iq[..] {
            [] => {}
            [i, q] => return Ok(vec![Source::Quadrature(find(columns, i)?, find(columns, q)?)]),
            _ => bail!("--iq takes two columns, such as --iq 5,6"),
        }
        if !self.power.is_empty() {
            return self
                .power
                .iter()
                .map(|choice| self.single(columns, find(columns, choice)?))
                .collect();
        }
        let named: Vec<usize> =
            (0..columns.len()).filter(|&index| unit_of(&columns[index]).is_some()).collect();
        let part = |words: &[&str]| {
            let mut matches = (0..columns.len()).filter(|&index| {
                columns[index].says(words) || words.contains(&columns[index].key.as_str())
            });
            matches.next().filter(|_| matches.next().is_none())
        };
        let quadrature = part(&["i", "in_phase", "inphase", "icorr", "real", "re"]).zip(part(&[
            "q",
            "quadrature",
            "qcorr",
            "imag",
            "im",
        ]));
        match (quadrature, &named[..]) {
            (Some((i, q)), []) if self.unit.is_none() => Ok(vec![Source::Quadrature(i, q)]),
            (None, _) | (_, [])
                if named
                    .iter()
                    .all(|&index| unit_of(&columns[index]) == unit_of(&columns[named[0]])) =>
            {
                named.iter().map(|&index| self.single(columns, index)).collect()
            }
            _ => bail!(
                "several columns could be the signal: choose with --power or --iq{}",
                listing(columns)
            ),
        }
    }

    /// The only column that is not time.
    fn sole_source(&self, columns: &[Column], time: Option<usize>) -> Result<Vec<Source>> {
        match (0..columns.len()).filter(|&index| Some(index) != time).collect::<Vec<_>>()[..] {
            [index] => Ok(vec![self.single(columns, index)?]),
            _ => bail!(
                "no column is clearly the signal: choose with --power and --unit, or --iq{}",
                listing(columns)
            ),
        }
    }

    fn single(&self, columns: &[Column], index: usize) -> Result<Source> {
        let doubt = || {
            format!(
                "{} could be linear power, decibels or amplitude: say which with --unit linear, db or amplitude",
                describe(columns, index)
            )
        };
        Ok(Source::Single(index, self.unit.or(unit_of(&columns[index])).with_context(doubt)?))
    }
}

fn unit_of(column: &Column) -> Option<Unit> {
    if column.says(&["error", "sigma", "std", "noise", "flag"]) {
        None
    } else if column.says(DECIBELS) {
        Some(Unit::Db)
    } else if column.says(DENSITY_RATIO) {
        Some(if column.says(&["linear", "lin", "hz"]) { Unit::Linear } else { Unit::Db })
    } else if column.says(AMPLITUDE) {
        Some(Unit::Amplitude)
    } else {
        column.says(POWER).then_some(Unit::Linear)
    }
}

/// The seconds in a unit of time, from the column's name or else from its `first` value.
fn time_unit(column: &Column, first: Option<f64>) -> f64 {
    let units: [(&[&str], f64); 7] = [
        (&["s", "sec", "secs", "seconds"], 1.0),
        (&["ms", "msec", "millis", "milliseconds"], 1e-3),
        (&["us", "usec", "microseconds"], 1e-6),
        (&["ns", "nanoseconds"], 1e-9),
        (&["min", "minutes"], 60.0),
        (&["h", "hr", "hours"], 3600.0),
        (&["mjd", "days"], 86_400.0),
    ];
    // As seconds, these would lie thousands of years ahead.
    let epoch = [(1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3)]
        .into_iter()
        .find(|&(least, _)| first > Some(least));
    units
        .into_iter()
        .find(|(words, _)| column.says(words))
        .map(|(_, unit)| unit)
        .or(epoch.map(|(_, unit)| unit))
        .unwrap_or(1.0)
}

fn find(columns: &[Column], choice: &str) -> Result<usize> {
    let wanted = Column::new(choice);
    let by_name = columns.iter().position(|column| column.name == choice).or_else(|| {
        columns.iter().position(|column| !wanted.key.is_empty() && column.key == wanted.key)
    });
    let by_number = choice
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=columns.len()).contains(number))
        .map(|number| number - 1);
    by_name
        .or(by_number)
        .with_context(|| format!("there is no column '{choice}'{}", listing(columns)))
}

fn describe(columns: &[Column], index: usize) -> String {
    match columns[index].name.as_str() {
        "" => format!("column {}", index + 1),
        name => format!("'{name}'"),
    }
}

fn listing(columns: &[Column]) -> String {
    let names: Vec<String> =
        (0..columns.len().min(20)).map(|index| describe(columns, index)).collect();
    format!(" (the table has {})", names.join(", "))
}
