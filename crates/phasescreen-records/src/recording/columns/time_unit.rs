//! What a plain number in a time column counts.

use std::fmt;

use phasescreen_gnss::{Instant, TimeScale};

use crate::calendar::DAY;
use crate::column::Column;
use crate::error::{Result, fault};
use crate::measure::Measure;
use crate::recording::selection::TimeUnit;

const HOUR: f64 = 3600.0;

/// Each unit's seconds, and its words. The first is its name.
const UNITS: [(f64, &[&str]); 7] = [
    (1.0, &["seconds", "s", "sec", "secs", "second"]),
    (1e-3, &["milliseconds", "ms", "msec", "millis", "millisec"]),
    (1e-6, &["microseconds", "us", "usec", "micros"]),
    (1e-9, &["nanoseconds", "ns", "nsec", "nanos"]),
    (60.0, &["minutes", "min", "mins", "minute"]),
    (HOUR, &["hours", "h", "hr", "hrs", "hour"]),
    (DAY, &["days", "d", "day", "mjd", "jd", "datenum", "doy", "julian"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// So many seconds in one unit.
    Seconds(f64),
    /// NMEA's hhmmss.
    Hhmmss,
    /// yyyymmddhhmmss.
    Digits,
}

impl Scale {
    /// The seconds in one, if it is a unit.
    pub fn seconds(self) -> Option<f64> {
        if let Self::Seconds(unit) = self { Some(unit) } else { None }
    }
}

impl From<TimeUnit> for Scale {
    fn from(unit: TimeUnit) -> Self {
        UNITS.get(unit as usize).map_or(Self::Hhmmss, |unit| Self::Seconds(unit.0))
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Seconds(seconds) => match UNITS.iter().find(|unit| unit.0 == seconds) {
                Some((_, words)) => formatter.write_str(words[0]),
                None => write!(formatter, "units of {seconds} s"),
            },
            Self::Hhmmss => formatter.write_str("hhmmss"),
            Self::Digits => formatter.write_str("yyyymmddhhmmss"),
        }
    }
}

/// The seconds from midnight of a number that is hhmmss, if it can be one.
pub fn hhmmss(value: f64) -> Option<f64> {
    let (hours, minutes, seconds) =
        ((value / 1e4).floor(), (value / 100.0).floor() % 100.0, value % 100.0);
    let longest = if (hours, minutes) == (23.0, 59.0) { 61.0 } else { 60.0 };
    ((0.0..24.0).contains(&hours) && minutes < 60.0 && seconds < longest)
        .then_some(HOUR * hours + 60.0 * minutes + seconds)
}

/// Whether these first `values` could be hhmmss, and are too few to show that they are not.
pub fn needs_a_minute(values: &[f64]) -> bool {
    let within =
        |first: f64| first >= 100.0 && values.iter().all(|value| (value - first).abs() < 100.0);
    values.first().is_some_and(|&first| within(first))
        && values.iter().all(|&value| hhmmss(value).is_some())
}

/// The scale that the `column` states, or else that its first cells show: the `text` of the very
/// first, and their `values`.
pub fn judge(column: &Column, text: &str, values: &[f64]) -> Result<Scale> {
    if let Some(scale) = stated(column) {
        return Ok(scale);
    }
    if let Some(unit) = column.written_units().into_iter().find(|unit| Measure::is_any_unit(unit)) {
        return Err(fault!(
            "the time '{}' cannot be in '{unit}': say which unit it has with `time_unit`",
            column.name
        ));
    }
    let Some(&first) = values.first() else { return Ok(Scale::Seconds(1.0)) };
    if (1.9e13..2.2e13).contains(&first) && Instant::read(text, TimeScale::Utc).is_some() {
        return Ok(Scale::Digits);
    }
    // As seconds, these would lie thousands of years ahead.
    if let Some(&(_, unit)) =
        [(1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3)].iter().find(|epoch| first > epoch.0)
    {
        return Ok(Scale::Seconds(unit));
    }
    if is_hhmmss(text, values) {
        return Ok(Scale::Hhmmss);
    }
    let Some(step) = usual_step(values) else { return Ok(Scale::Seconds(1.0)) };
    // Excel's and the modified Julian date, MATLAB's, and the Julian date, from about 1950 to 2100.
    let is_date = [18e3..9e4, 71e4..77e4, 243e4..249e4].iter().any(|days| days.contains(&first));
    let in_a_day = values.iter().all(|value| (0.0..48.0).contains(value));
    if is_date && is_round_only_as(step, DAY) {
        Ok(Scale::Seconds(DAY))
    } else if in_a_day && column.says(&["ut", "lt", "utc"]) && step < 1.0 / 50.0 && !is_round(step)
    {
        Ok(Scale::Seconds(HOUR))
    } else if let Some(unit) =
        [HOUR, DAY].into_iter().find(|&unit| step < 2e-3 && is_round_only_as(step, unit))
    {
        Err(fault!(
            "the time '{}' advances by {step:.4e}, which looks like {}: say which unit it has with `time_unit`",
            column.name,
            Scale::Seconds(unit)
        ))
    } else {
        Ok(Scale::Seconds(1.0))
    }
}

/// The unit in the name, with any factor before it, as in `TOW [0.001 s]`.
pub fn stated(column: &Column) -> Option<Scale> {
    if column.words().any(|word| word.starts_with("hhmmss") || word == "nmea") {
        return Some(Scale::Hhmmss);
    }
    let in_words = |words: &str| {
        UNITS
            .iter()
            .find(|unit| words.split('_').any(|word| unit.1.contains(&word)))
            .map(|unit| unit.0)
    };
    let scale = |unit: &str| Measure::Time.scale(&unit.replace(',', ".")).ok().flatten();
    let scaled =
        scale(&column.written_units().join(" ")).filter(|own| own.has_symbol || !own.is_plain());
    // A bare factor multiplies any unit in the name.
    let factor = scaled.filter(|own| !own.has_symbol).map(|own| own.apply(1.0));
    let scaled = scaled.filter(|own| own.has_symbol).map(|own| own.apply(1.0));
    // In "time of day", the day is no unit.
    let key = column.key.split("_of_").next().filter(|key| key.len() < column.key.len());
    let after =
        key.and_then(|_| in_words(column.key.rsplit('_').next().filter(|word| *word != "day")?));
    let in_key = key.map_or_else(|| in_words(&column.key), |before| in_words(before).or(after));
    let named = in_words(&column.unit).or(in_key);
    scaled.or(factor.map(|factor| factor * named.unwrap_or(1.0))).or(named).map(Scale::Seconds)
}

/// Whether the values are clock readings: they have its leading zero, or its jumps from 59 to 100.
fn is_hhmmss(text: &str, values: &[f64]) -> bool {
    let Some(seconds) = values.iter().map(|&value| hhmmss(value)).collect::<Option<Vec<f64>>>()
    else {
        return false;
    };
    let uneven = |times: &[f64]| {
        let step = usual_step(times).unwrap_or(0.0);
        let is_uneven = |pair: &&[f64]| (pair[1] - pair[0]).rem_euclid(DAY) > 1.5 * step;
        times.windows(2).filter(is_uneven).count()
    };
    let padded = text.starts_with('0')
        && text.split(['.', ',']).next().is_some_and(|whole| whole.len() == 6);
    padded || uneven(&seconds) < uneven(values)
}

/// The mean of the steps that are near their median.
fn usual_step(times: &[f64]) -> Option<f64> {
    let mut steps: Vec<f64> =
        times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    let median = *steps.get(steps.len().checked_sub(1)? / 2)?;
    steps.retain(|step| (0.6..1.4).contains(&(step / median)));
    Some(steps.iter().sum::<f64>() / steps.len() as f64)
}

/// Whether anyone would choose this many seconds between samples.
fn is_round(seconds: f64) -> bool {
    let usual = [1e-3, 2e-3, 4e-3, 5e-3, 0.01, 0.02, 0.04, 0.05, 0.1, 0.2, 0.25, 0.5];
    let slow =
        [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 60.0, 120.0, 300.0];
    usual.into_iter().chain(slow).any(|step: f64| (seconds / step - 1.0).abs() < 2e-3)
}

/// Whether a `step` is round in the `unit`, and neither it nor its rate is a plain figure in seconds.
fn is_round_only_as(step: f64, unit: f64) -> bool {
    let is_plain = |value: f64| {
        let figure = value / 10f64.powf(value.log10().floor());
        (2.0 * figure - (2.0 * figure).round()).abs() < 4e-3 * figure
    };
    is_round(step * unit) && !is_plain(step) && !is_plain(step.recip())
}
