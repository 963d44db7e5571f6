//! Time stamps: seconds, times of day, ISO 8601 and GPS weeks.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use crate::error::{Result, fault};
use crate::number::Decimal;

const DAY: f64 = 86_400.0;
const WEEK: f64 = 7.0 * DAY;

pub fn is_date(text: &str) -> bool {
    let parts: Vec<&str> = text.split(['-', '/', '.']).collect();
    parts.len() == 3
        && parts.iter().any(|part| part.len() == 4)
        && parts[1].len() <= 2
        && parts.iter().all(|part| part.parse::<u16>().is_ok())
}

pub fn is_time_of_day(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit()) && text.bytes().take(3).any(|byte| byte == b':')
}

pub fn is_stamp(text: &str) -> bool {
    is_date(text) || time_of_day(text).is_some() || calendar(text).is_some()
}

fn time_of_day(text: &str) -> Option<f64> {
    let padded = if text.find(':')? == 1 { format!("0{text}") } else { text.into() };
    let time: Time =
        padded.trim_end_matches(['Z', 'z']).parse().ok().filter(|_| is_time_of_day(text))?;
    Some(time.duration_since(Time::MIN).as_secs_f64())
}

/// A date with its year first, and a time. Without an offset it is taken as UTC.
fn calendar(text: &str) -> Option<Timestamp> {
    let text = text.trim_end_matches("UTC").trim_end().replace('/', "-");
    text.contains(':').then_some(())?;
    text.parse().ok().or_else(|| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
}

/// Turns the time columns of a table into seconds.
#[derive(Clone, Debug)]
pub struct Clock {
    /// The seconds in one unit of a plain number.
    pub unit: f64,
    pub decimal: Decimal,
    /// The midnight before the first date. Counting from it keeps fractions of a second exact.
    origin: Option<Timestamp>,
    first_week: Option<f64>,
}

impl Clock {
    pub fn new(unit: f64, decimal: Decimal) -> Self {
        Self { unit, decimal, origin: None, first_week: None }
    }

    /// `coarse` is a GPS week or a date, from a column of its own.
    pub fn seconds(&mut self, text: &str, coarse: Option<&str>) -> Result<f64> {
        if !text.contains(':') {
            let value = self.decimal.number(text)? * self.unit;
            let Some(week) = coarse else { return Ok(value) };
            let week = self
                .decimal
                .number(week)
                .map_err(|_| fault!("its week '{week}' must be a number"))?;
            // Receivers count weeks modulo 1024.
            let weeks =
                (week - *self.first_week.get_or_insert(week) + 512.0).rem_euclid(1024.0) - 512.0;
            return Ok(value + WEEK * weeks);
        }
        let date = coarse.and_then(|date| date.replace('/', "-").parse::<Date>().ok());
        let Some(stamp) = calendar(text).or_else(|| calendar(&format!("{}T{text}", date?))) else {
            // 01/02/2024 may be either of two days, but its time of day serves as well.
            let clock = text.rsplit(' ').next().unwrap_or(text);
            return time_of_day(clock).ok_or_else(|| {
                fault!("it must be seconds, hh:mm:ss, or ISO 8601 such as 2024-03-01T22:15:00.02Z")
            });
        };
        let midnight = || {
            Timestamp::from_second(stamp.as_second().div_euclid(86_400) * 86_400).unwrap_or(stamp)
        };
        Ok(stamp.duration_since(*self.origin.get_or_insert_with(midnight)).as_secs_f64())
    }

    /// The date and time at `seconds`, if the table has dates.
    pub fn date(&self, seconds: f64) -> Option<String> {
        let elapsed = SignedDuration::from_micros((seconds * 1e6).round() as i64);
        Some(self.origin?.checked_add(elapsed).ok()?.to_string())
    }
}

/// Carries a time of week or of day past its return to zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unwrapper {
    last: Option<f64>,
    offset: f64,
}

impl Unwrapper {
    pub fn unwrap(&mut self, time: f64) -> f64 {
        if !time.is_finite() {
            return time;
        }
        let last = self.last.replace(time).unwrap_or(time);
        let (early, late) = (time.min(last), time.max(last));
        let wraps =
            |period: &f64| early >= 0.0 && late <= period + 1.0 && late - early > 0.9 * period;
        // A late stamp just after a rollover is one that came out of order.
        match [DAY, WEEK].into_iter().find(wraps) {
            Some(period) if time < last => self.offset += period,
            Some(period) if self.offset > 0.0 && late - early > period - 60.0 => {
                self.offset -= period
            }
            _ => {}
        }
        time + self.offset
    }
}
