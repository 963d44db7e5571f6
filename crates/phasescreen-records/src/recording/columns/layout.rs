//! Finds time, power and the labels of the series among the columns of a table.

use std::fmt;

use super::clock::Clock;
use super::labels::{Evidence, Labels};
use super::names::{
    AMPLITUDE, DECIBELS, DENSITY_RATIO, LONG_TIME, POWER, SATELLITE, TIME, describe, find, listing,
    unit_of,
};
use super::sources::Source;
use super::time_unit::{self, Scale};
use crate::column::Column;
use crate::error::{Error, Result, ensure};
use crate::number::{Decimal, is_missing};
use crate::recording::selection::{Selection, Unit};
use crate::table::Table;
use crate::time::{has_clock, is_stamp};

/// The rows that the layout is judged from. More are taken while they leave a doubt.
const FIRST_ROWS: usize = 200;
/// The times that show whether rows which share one are several series.
const ENOUGH_TIMES: usize = 16;

/// What each column of a recording means.
pub struct Layout {
    pub columns: Vec<Column>,
    pub decimal: Decimal,
    pub sources: Vec<Source>,
    pub labels: Labels,
    pub clock: Clock,
    time: Option<usize>,
    /// A week or a date.
    coarse: Option<usize>,
    /// The hour and the minute, if the time is only the second.
    hour_and_minute: Option<[usize; 2]>,
    /// Whether the time is text rather than a number.
    is_stamped: bool,
}

/// The first rows of a table.
struct Preview {
    rows: Vec<Vec<String>>,
    decimal: Decimal,
}

impl Preview {
    fn numbers(&self, index: usize) -> Vec<f64> {
        let numbers = self.rows.iter().filter_map(|row| self.decimal.number(&row[index]).ok());
        numbers.filter(|value| value.is_finite()).collect()
    }

    fn changes(&self, index: usize) -> usize {
        self.rows.windows(2).filter(|rows| rows[0][index] != rows[1][index]).count()
    }

    /// Takes more rows, until they show the unit of the `time` and whether it repeats.
    fn extend(&mut self, table: &mut Table, time: usize) -> Result<()> {
        while self.changes(time) < ENOUGH_TIMES || time_unit::needs_a_minute(&self.numbers(time)) {
            let more = table.preview(2 * self.rows.len())?;
            if more.len() == self.rows.len() {
                break;
            }
            self.rows = more;
        }
        Ok(())
    }
}

impl Layout {
    pub fn knows(key: &str) -> bool {
        let column = Column::new(key);
        let others = &["i", "q", "snr", "week", "phase"];
        let words = [TIME, DECIBELS, DENSITY_RATIO, AMPLITUDE, POWER, SATELLITE, others];
        column.words().count() <= 5 && words.iter().any(|words| column.says(words))
    }

    pub fn new(table: &mut Table, selection: &Selection) -> Result<Self> {
        let mut preview = Preview { rows: table.preview(FIRST_ROWS)?, decimal: table.decimal() };
        ensure!(!preview.rows.is_empty(), "{} has no samples", table.name());
        let columns = named_columns(table, &preview);
        let chosen = |choice: &Option<String>| {
            choice.as_ref().map(|choice| find(&columns, choice)).transpose()
        };
        let (satellite, signal) = (chosen(&selection.satellite)?, chosen(&selection.signal)?);
        let named_sources = selection.sources(&columns);
        let powers: Vec<usize> =
            named_sources.iter().flatten().flat_map(|source| source.columns()).collect();
        let unnamed = !table.has_header() && selection.rate.is_none();
        let time =
            chosen(&selection.time)?.or_else(|| time_column(&columns, &preview, &powers, unnamed));
        if let Some(time) = time {
            preview.extend(table, time)?;
        }
        // Whatever else is wrong, the caller should learn of this too.
        let mixed = satellite.is_none()
            && time.is_some_and(|time| 3 * preview.changes(time) < 2 * (preview.rows.len() - 1));
        let with_hint = |error: Error| match mixed && !table.has_header() {
            true => Error::Content(format!(
                "{error}; and if its repeated times are several series, name their column with `satellite`"
            )),
            false => error,
        };
        let mut sources = named_sources.map_err(with_hint)?;
        ensure!(
            time.is_some() || selection.rate.is_some(),
            "{} has no column that is clearly time: name it with `time`, or give `rate`{}",
            table.name(),
            listing(&columns)
        );
        if sources.is_empty() {
            let used: Vec<usize> = [time, satellite, signal].into_iter().flatten().collect();
            sources = selection.sole_source(&columns, &used).map_err(with_hint)?;
        }
        check_linear(&sources, &columns, &preview)?;

        let is_stamped = time.is_some_and(|time| has_clock(&preview.rows[0][time]));
        let scale = match (selection.time_unit, time) {
            (Some(_), None) => {
                return Err(Error::Content("`time_unit` needs a column of time".into()));
            }
            (Some(unit), _) => unit.into(),
            (None, Some(time)) if !is_stamped => {
                time_unit::judge(&columns[time], &preview.rows[0][time], &preview.numbers(time))?
            }
            _ => Scale::Seconds(1.0),
        };
        let position = |test: &dyn Fn(&Column) -> bool| {
            columns.iter().position(test).filter(|&index| Some(index) != time)
        };
        let is_week = |column: &Column| column.says(&["week", "wn", "wnc"]) && !column.says(TIME);
        let coarse =
            if is_stamped { position(&|column| column.key == "date") } else { position(&is_week) };
        let part = |keys: &[&str]| position(&|column| keys.contains(&column.key.as_str()));
        let is_second = |time: usize| {
            scale == Scale::Seconds(1.0)
                && !is_stamped
                && preview.numbers(time).iter().all(|&second| second < 61.0)
        };
        let hour_and_minute = part(&["hour", "hours", "hh", "hr", "h"])
            .zip(part(&["minute", "minutes", "min", "mm"]));
        let mut layout = Self {
            decimal: table.decimal(),
            clock: Clock::new(scale, table.decimal()),
            labels: Labels::default(),
            coarse: chosen(&selection.week)?.or(coarse).filter(|&coarse| Some(coarse) != time),
            hour_and_minute: hour_and_minute
                .filter(|_| time.is_some_and(is_second))
                .map(Into::into),
            columns,
            sources,
            time,
            is_stamped,
        };
        layout.labels = Labels::find(&layout.evidence(&preview.rows), satellite, signal);
        Ok(layout)
    }

    fn evidence<'a>(&'a self, rows: &'a [Vec<String>]) -> Evidence<'a> {
        let level = |row: &Vec<String>| self.power(self.sources[0], row).map_or(f64::NAN, f64::ln);
        Evidence {
            columns: &self.columns,
            rows,
            decimal: self.decimal,
            times: self
                .time
                .iter()
                .chain(&self.coarse)
                .chain(self.hour_and_minute.iter().flatten())
                .copied()
                .collect(),
            taken: self.sources.iter().flat_map(|source| source.columns()).collect(),
            levels: rows.iter().map(level).collect(),
        }
    }

    /// The time of a row: `None` without a time column, and NaN if it is missing.
    pub fn time(&mut self, fields: &[String]) -> Result<Option<f64>> {
        let Some(index) = self.time else { return Ok(None) };
        if is_missing(&fields[index]) {
            return Ok(Some(f64::NAN));
        }
        let seconds =
            self.clock.seconds(&fields[index], self.coarse.map(|coarse| fields[coarse].as_str()));
        let seconds = seconds
            .map_err(|error| error.about(format_args!("the time is '{}'", fields[index])))?;
        let Some([hour, minute]) = self.hour_and_minute else { return Ok(Some(seconds)) };
        Ok(Some(
            seconds + 3600.0 * self.number(hour, fields)? + 60.0 * self.number(minute, fields)?,
        ))
    }

    fn number(&self, index: usize, fields: &[String]) -> Result<f64> {
        match fields[index].as_str() {
            text if is_missing(text) => Ok(f64::NAN),
            text => self.decimal.number(text).map_err(|error| {
                error.about(format_args!("{} is '{text}'", describe(&self.columns, index)))
            }),
        }
    }

    /// The linear power of a `source` in a row. It is NaN where it is missing.
    pub fn power(&self, source: Source, fields: &[String]) -> Result<f64> {
        Ok(match source {
            Source::Single(index, unit) => unit.power(self.number(index, fields)?),
            Source::Quadrature(i, q) => {
                self.number(i, fields)?.powi(2) + self.number(q, fields)?.powi(2)
            }
        })
    }
}

/// The columns, with names for Septentrio's, and with names in camel case taken apart if need be.
fn named_columns(table: &Table, preview: &Preview) -> Vec<Column> {
    let mut columns = table.columns().to_vec();
    let is_byte = |index: usize| {
        preview
            .numbers(index)
            .iter()
            .all(|value| value.fract() == 0.0 && (0.0..256.0).contains(value))
    };
    if !table.has_header() && columns.len() == 6 && is_byte(1) && is_byte(2) {
        return ["time of week", "satellite", "signal", "phase", "I", "Q"].map(Column::new).into();
    }
    let roles: [fn(&Column) -> bool; 3] = [
        |column| column.says(TIME),
        |column| unit_of(column).is_some(),
        |column| column.says(SATELLITE),
    ];
    for has_role in roles {
        if !columns.iter().any(has_role) {
            let spelt_out = |column: &Column| {
                Some(column.with_humps_apart()).filter(has_role).unwrap_or_else(|| column.clone())
            };
            columns = columns.iter().map(spelt_out).collect();
        }
    }
    columns
}

/// Of the columns that look like time, the one that changes most. An `unnamed` first one must rise.
fn time_column(
    columns: &[Column],
    preview: &Preview,
    powers: &[usize],
    unnamed: bool,
) -> Option<usize> {
    let free = || {
        (0..columns.len())
            .rev()
            .filter(|index| !powers.contains(index) && !columns[*index].says(&["lock", "zone"]))
    };
    let is_stamped =
        |index: usize| has_clock(&preview.rows[0][index]) && is_stamp(&preview.rows[0][index]);
    let plain = free().filter(|&index| columns[index].says(TIME) || is_stamped(index));
    let long = free().filter(|&index| columns[index].says(LONG_TIME) && preview.changes(index) > 0);
    let rises = || {
        10 * preview.numbers(0).windows(2).filter(|pair| pair[1] >= pair[0]).count()
            > 9 * (preview.rows.len() - 1)
    };
    (long.chain(plain).max_by_key(|&index| preview.changes(index)))
        .or_else(|| (unnamed && columns.len() > 1 && !powers.contains(&0) && rises()).then_some(0))
}

fn check_linear(sources: &[Source], columns: &[Column], preview: &Preview) -> Result<()> {
    for source in sources {
        if let Source::Single(index, Unit::Linear | Unit::Amplitude) = *source {
            // Loggers write −1 or the likes of −999 for no reading.
            let is_level = |value: &&f64| (-900.0..0.0).contains(*value) && **value != -1.0;
            ensure!(
                4 * preview.numbers(index).iter().filter(is_level).count() <= preview.rows.len(),
                "{} holds negative values, so it is not linear: if it is in decibels, give `unit` db",
                describe(columns, index)
            );
        }
    }
    Ok(())
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |index: usize| describe(&self.columns, index);
        let sources = self.sources.iter().map(|source| match *source {
            Source::Single(index, unit) => format!("{} as {}", name(index), unit.name()),
            Source::Quadrature(i, q) => format!("{} and {} as I and Q", name(i), name(q)),
        });
        let time = self.time.map(|time| match self.is_stamped {
            true => format!("{} as time by the clock, as in ISO 8601", name(time)),
            false => format!("{} as time in {}", name(time), self.clock.scale),
        });
        let coarse = self.coarse.map(|coarse| format!("{} as its week or date", name(coarse)));
        let parts = self.hour_and_minute.map(|[hour, minute]| {
            format!("{} and {} as its hour and minute", name(hour), name(minute))
        });
        let roles: Vec<String> = sources
            .chain(time)
            .chain(coarse)
            .chain(parts)
            .chain(self.labels.roles(&self.columns))
            .collect();
        write!(formatter, "reading {}", roles.join(", "))
    }
}
