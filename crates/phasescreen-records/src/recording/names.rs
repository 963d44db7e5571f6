//! What the name of a column says about it.

use crate::column::Column;
use crate::error::{Result, fault};

/// What a column of power holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Linear power or intensity.
    Linear,
    /// Decibels, such as C/N0 in dB-Hz.
    Db,
    /// Amplitude, whose square is power.
    Amplitude,
}

pub const TIME: &[&str] = &[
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
pub const DECIBELS: &[&str] = &["db", "dbhz", "dbm", "dbw", "dbfs"];
pub const DENSITY_RATIO: &[&str] = &["cn0", "cno", "n0"];
pub const AMPLITUDE: &[&str] = &["amplitude", "amp", "ampl", "magnitude", "envelope"];
pub const POWER: &[&str] = &["intensity", "power", "pwr"];
pub const SATELLITE: &[&str] = &["prn", "svid", "sv", "sat", "satellite"];
pub const SIGNAL: &[&str] = &["signal", "signal_type", "signaltype", "sig", "band"];

pub fn unit_of(column: &Column) -> Option<Unit> {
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
pub fn time_unit(column: &Column, first: Option<f64>) -> f64 {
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

pub fn find(columns: &[Column], choice: &str) -> Result<usize> {
    let wanted = Column::new(choice);
    let by_name = columns.iter().position(|column| column.name == choice).or_else(|| {
        columns.iter().position(|column| !wanted.key.is_empty() && column.key == wanted.key)
    });
    let by_number = choice
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=columns.len()).contains(number))
        .map(|number| number - 1);
    by_name.or(by_number).ok_or_else(|| fault!("there is no column '{choice}'{}", listing(columns)))
}

pub fn describe(columns: &[Column], index: usize) -> String {
    match columns[index].name.as_str() {
        "" => format!("column {}", index + 1),
        name => format!("'{name}'"),
    }
}

pub fn listing(columns: &[Column]) -> String {
    let names: Vec<String> =
        (0..columns.len().min(20)).map(|index| describe(columns, index)).collect();
    format!(" (the table has {})", names.join(", "))
}
