//! From the time columns of a row to seconds.

use jiff::civil::Date;

use super::time_unit::{Scale, hhmmss, with_separator};
use crate::calendar::{Calendar, DAY};
use crate::error::{Result, fault};
use crate::number::Decimal;
use crate::time::{date_and_time, has_clock, is_leap_second, time_of_day};

const WEEK: f64 = 7.0 * DAY;

#[derive(Clone, Debug)]
pub struct Clock {
    /// What a plain number counts.
    pub scale: Scale,
    pub calendar: Calendar,
    decimal: Decimal,
    first_week: Option<f64>,
}

impl Clock {
    pub fn new(scale: Scale, decimal: Decimal) -> Self {
        Self { scale, calendar: Calendar::default(), decimal, first_week: None }
    }

    /// `coarse` is a GPS week or a date, from a column of its own.
    pub fn seconds(&mut self, text: &str, coarse: Option<&str>) -> Result<f64> {
        match self.scale {
            _ if has_clock(text) => self.stamp(text, coarse),
            Scale::Digits => self.stamp(&with_separator(text).unwrap_or_default(), None),
            Scale::Hhmmss => {
                hhmmss(self.decimal.number(text)?).ok_or_else(|| fault!("it must be hhmmss"))
            }
            Scale::Seconds(unit) => {
                let weeks = coarse.map_or(Ok(0.0), |week| self.weeks(week))?;
                Ok(self.decimal.number(text)? * unit + WEEK * weeks)
            }
        }
    }

    /// The weeks since the first.
    fn weeks(&mut self, text: &str) -> Result<f64> {
        let week =
            self.decimal.number(text).map_err(|_| fault!("its week '{text}' must be a number"))?;
        // Receivers may count weeks modulo 1024, so only a higher count gives a date.
        if self.first_week.is_none() && (1024.0..1e4).contains(&week) {
            self.calendar = Calendar::from_gps_week(week);
        }
        Ok((week - *self.first_week.get_or_insert(week) + 512.0).rem_euclid(1024.0) - 512.0)
    }

    fn stamp(&mut self, text: &str, date: Option<&str>) -> Result<f64> {
        let date = date.and_then(|date| date.replace('/', "-").parse::<Date>().ok());
        match date_and_time(text).or_else(|| date_and_time(&format!("{}T{text}", date?))) {
            Some(stamp) => Ok(self.calendar.seconds(stamp, is_leap_second(text))),
            // 01/02/2024 may be either of two days, but its time of day serves as well.
            None => time_of_day(text.rsplit(' ').next().unwrap_or(text)).ok_or_else(|| {
                fault!("it must be seconds, hh:mm:ss, or ISO 8601 such as 2024-03-01T22:15:00.02Z")
            }),
        }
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
        match [DAY, WEEK].into_iter().find(wraps) {
            // A day that ran on past its end had a leap second.
            Some(period) if time < last => self.offset += period + f64::from(time + period <= last),
            // A late stamp just after a rollover is one that came out of order.
            Some(period) if self.offset > 0.0 && late - early > period - 60.0 => {
                self.offset -= period
            }
            _ => {}
        }
        time + self.offset
    }
}
