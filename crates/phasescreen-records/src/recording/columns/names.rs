//! What the name of a column says about it.

use crate::column::Column;
use crate::error::{Result, fault};
use crate::recording::selection::Unit;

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
    "datenum",
    "hhmmss",
];
/// These are time only in a column that changes, and if no other changes as much.
pub const LONG_TIME: &[&str] = &[
    "ut",
    "lt",
    "jd",
    "doy",
    "day",
    "days",
    "hour",
    "hours",
    "hr",
    "hrs",
    "minute",
    "minutes",
    "second",
    "ms",
    "msec",
    "millis",
    "milliseconds",
    "nanos",
    "nanoseconds",
    "elapsed",
    "gpstime",
    "unixtime",
    "itow",
    "date",
];
pub const DECIBELS: &[&str] = &["db", "dbhz", "dbm", "dbw", "dbfs"];
pub const DENSITY_RATIO: &[&str] = &["cn0", "cno", "n0"];
pub const AMPLITUDE: &[&str] = &["amplitude", "amp", "ampl", "magnitude", "envelope"];
pub const POWER: &[&str] = &["intensity", "power", "pwr", "flux"];
pub const PHASE: &[&str] = &["phase", "adr", "carrierphase"];
pub const IN_PHASE: &[&str] = &["i", "in_phase", "inphase", "icorr", "real", "re"];
pub const QUADRATURE: &[&str] = &["q", "quadrature", "qcorr", "imag", "im"];
pub const SATELLITE: &[&str] = &["prn", "svid", "sv", "sat", "satellite"];
pub const SIGNAL: &[&str] =
    &["signal", "signal_type", "signaltype", "sig", "sigtype", "sig_type", "band"];
pub const SYSTEM: &[&str] = &[
    "constellation",
    "constellation_type",
    "constellationtype",
    "system",
    "sys",
    "gnss",
    "gnss_id",
    "gnssid",
    "satsystem",
    "sat_system",
    "satellite_system",
];
/// A label with one of these words tells signals apart, and not sources.
pub const CHANNEL: &[&str] = &[
    "chan",
    "ichan",
    "channel",
    "ch",
    "freq",
    "frequency",
    "mhz",
    "ghz",
    "band",
    "pol",
    "polarisation",
    "polarization",
    "code",
];
/// A column with one of these words is no label, though its values may differ from series to series.
pub const MEASURED: &[&str] = &[
    "elevation",
    "elev",
    "el",
    "azimuth",
    "azim",
    "az",
    "lat",
    "latitude",
    "lon",
    "longitude",
    "phase",
    "adr",
    "doppler",
    "range",
    "pseudorange",
    "lock",
    "locktime",
    "noise",
    "err",
    "error",
    "sigma",
    "s4",
    "snr",
    "flag",
    "quality",
    "year",
    "month",
    "day",
    "doy",
    "date",
    "week",
    "hour",
    "minute",
    "ms",
    "millis",
    "frac",
    "sample",
    "count",
    "counter",
    "seq",
];

pub fn unit_of(column: &Column) -> Option<Unit> {
    if column.says(&["error", "err", "sigma", "std", "noise", "flag"]) {
        None
    } else if column.says(DECIBELS) || is_observation(column, 's') {
        Some(Unit::Db)
    } else if column.says(DENSITY_RATIO) {
        Some(if column.says(&["linear", "lin", "hz"]) { Unit::Linear } else { Unit::Db })
    } else if column.says(AMPLITUDE) {
        Some(Unit::Amplitude)
    } else {
        column.says(POWER).then_some(Unit::Linear)
    }
}

/// Whether a heading is an observation of RINEX of this `kind`, as S1C is of a strength.
pub fn is_observation(column: &Column, kind: char) -> bool {
    matches!(column.key.strip_prefix(kind).map(str::as_bytes), Some([b'1'..=b'9', b'a'..=b'z']))
}

/// What a heading says beside the quantity and its unit, such as `l2` or `rx1`.
pub fn tag(column: &Column) -> String {
    const OTHERS: &[&str] =
        &["c", "hz", "in", "carrier", "rad", "radians", "cycles", "cyc", "deg", "m", "linear"];
    if is_observation(column, 's') || is_observation(column, 'l') {
        return column.key[1..].into();
    }
    let plain = [DECIBELS, DENSITY_RATIO, AMPLITUDE, POWER, PHASE, IN_PHASE, QUADRATURE, OTHERS];
    let words = column.key.split('_').filter(|word| !plain.iter().any(|own| own.contains(word)));
    words.collect::<Vec<_>>().join("_")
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
