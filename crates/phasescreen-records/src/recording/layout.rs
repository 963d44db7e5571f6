//! Finds time, power and the satellite among the columns of a recording.

use std::fmt;

use super::names::{
    AMPLITUDE, DECIBELS, DENSITY_RATIO, POWER, SATELLITE, SIGNAL, TIME, Unit, describe, find,
    listing, time_unit,
};
use super::selection::{Selection, Source};
use crate::column::Column;
use crate::error::{Result, ensure};
use crate::number::{Decimal, is_missing};
use crate::table::Table;
use crate::time::{Clock, is_stamp};

/// Which series a sample belongs to. Either part may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SeriesName {
    /// The satellite.
    pub satellite: String,
    /// The type of signal, or the column that holds it.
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

    pub fn new(table: &Table, selection: &Selection) -> Result<Self> {
        let (preview, has_rate) = (table.preview(), selection.rate.is_some());
        ensure!(!preview.is_empty(), "{} has no samples", table.name());
        let numbers = |index: usize| -> Vec<f64> {
            preview
                .iter()
                .filter_map(|row| table.decimal().number(&row[index]).ok())
                .filter(|value| value.is_finite())
                .collect()
        };
        let mut columns = table.columns().to_vec();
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
            table.name(),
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
            clock: Clock::new(unit, table.decimal()),
            decimal: table.decimal(),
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
        seconds
            .map(Some)
            .map_err(|error| error.about(format_args!("the time is '{}'", fields[index])))
    }

    /// The linear power of each series in a row. It is NaN where it is missing.
    pub fn powers(&self, fields: &[String]) -> impl Iterator<Item = (SeriesName, Result<f64>)> {
        let number = |index: usize| match fields[index].as_str() {
            text if is_missing(text) => Ok(f64::NAN),
            text => self.decimal.number(text).map_err(|error| {
                error.about(format_args!("{} is '{text}'", describe(&self.columns, index)))
            }),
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
