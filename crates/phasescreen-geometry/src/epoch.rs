//! Instants, in GPS time and in UTC.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, SecondsFormat, Timelike};
use phasescreen_spectra::physical::Seconds;

use crate::error::{Error, fault};

pub(crate) const DAY: f64 = 86_400.0;
pub(crate) const WEEK: f64 = 7.0 * DAY;
/// 6 January 1980, when GPS time began, in seconds from 1970.
const GPS_ORIGIN: f64 = 315_964_800.0;
/// The years and months at whose start UTC has fallen one more second behind GPS time (IERS Bulletin C).
/// The nine from 1972 to 1980 are left out: they move a satellite by less than its elements' own error.
const LEAPS: [(i32, u32); 18] = [
    (1981, 7),
    (1982, 7),
    (1983, 7),
    (1985, 7),
    (1988, 1),
    (1990, 1),
    (1991, 1),
    (1992, 7),
    (1993, 7),
    (1994, 7),
    (1996, 1),
    (1997, 7),
    (1999, 1),
    (2006, 1),
    (2009, 1),
    (2012, 7),
    (2015, 7),
    (2017, 1),
];

/// An instant.
///
/// As text it is ISO 8601, in UTC unless it has an offset or ends in `GPS`. GPS time has no leap seconds,
/// and since 2017 is 18 s ahead of UTC.
///
/// ```
/// use phasescreen_geometry::Epoch;
///
/// let epoch: Epoch = "2013-10-05T12:30:16 GPS".parse()?;
/// assert_eq!(epoch.to_string(), "2013-10-05T12:30:00Z");
/// # Ok::<(), phasescreen_geometry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Epoch(f64);

impl Epoch {
    /// The instant at this `time` of a GPS `week`, which counts from 1980 without rolling over.
    pub fn from_gps_week(week: u32, time: Seconds) -> Self {
        Self(f64::from(week) * WEEK + time.0)
    }

    /// The instant that is this `time` later.
    pub fn after(self, time: Seconds) -> Self {
        Self(self.0 + time.0)
    }

    /// The time from an `earlier` instant.
    pub fn since(self, earlier: Self) -> Seconds {
        Seconds(self.0 - earlier.0)
    }

    /// The instant at which a clock on GPS time shows this `date`.
    pub(crate) fn gps(date: NaiveDateTime) -> Self {
        Self(date.and_utc().timestamp() as f64 - GPS_ORIGIN + 1e-9 * f64::from(date.nanosecond()))
    }

    pub(crate) fn utc(date: NaiveDateTime) -> Self {
        Self(Self::gps(date).0 + leap_seconds(date))
    }

    pub(crate) fn time_of_week(self) -> f64 {
        self.0.rem_euclid(WEEK)
    }

    /// Its date in UTC, to the microsecond.
    pub(crate) fn date(self) -> NaiveDateTime {
        let shown = |behind: f64| {
            let date = DateTime::from_timestamp_micros(
                ((self.0 - behind + GPS_ORIGIN) * 1e6).round() as i64,
            );
            date.map_or(NaiveDateTime::MAX, |date| date.naive_utc())
        };
        shown(leap_seconds(shown(leap_seconds(shown(0.0)))))
    }

    /// The year, with its fraction.
    pub(crate) fn year(self) -> f64 {
        let date = self.date();
        let day = f64::from(date.ordinal0()) + f64::from(date.num_seconds_from_midnight()) / DAY;
        f64::from(date.year()) + day / if date.date().leap_year() { 366.0 } else { 365.0 }
    }
}

fn leap_seconds(date: NaiveDateTime) -> f64 {
    LEAPS.partition_point(|&leap| leap <= (date.year(), date.month())) as f64
}

/// The date in six words, from the year to the second. Two digits of a year are from 1980 to 2079.
pub(crate) fn date_of(text: &str) -> Option<NaiveDateTime> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let [year, month, day, hour, minute, second] = words[..] else { return None };
    let (year, second): (i32, f64) = (year.parse().ok()?, second.parse().ok()?);
    let century = match year {
        0..80 => 2000,
        80..100 => 1900,
        _ => 0,
    };
    let date = NaiveDate::from_ymd_opt(century + year, month.parse().ok()?, day.parse().ok()?)?;
    let start = date.and_hms_opt(hour.parse().ok()?, minute.parse().ok()?, 0)?;
    let elapsed = (0.0..61.0)
        .contains(&second)
        .then(|| chrono::TimeDelta::microseconds((second * 1e6).round() as i64));
    start.checked_add_signed(elapsed?)
}

impl FromStr for Epoch {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim().to_uppercase();
        let gps = ["GPST", "GPS"].into_iter().find_map(|scale| text.strip_suffix(scale));
        let bare = gps
            .unwrap_or(text.trim_end_matches("UTC").trim_end_matches('Z'))
            .trim_end()
            .replacen(' ', "T", 1);
        let plain = (["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"].into_iter())
            .find_map(|form| NaiveDateTime::parse_from_str(&bare, form).ok())
            .or_else(|| bare.parse::<NaiveDate>().ok()?.and_hms_opt(0, 0, 0));
        match (plain, DateTime::parse_from_rfc3339(&text)) {
            (Some(date), _) => Ok(if gps.is_some() { Self::gps(date) } else { Self::utc(date) }),
            (None, Ok(date)) => Ok(Self::utc(date.naive_utc())),
            _ => Err(fault!(
                "it must be ISO 8601, such as 2013-10-05T12:30:00Z: in UTC, unless it ends in GPS"
            )),
        }
    }
}

impl fmt::Display for Epoch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.date().and_utc().to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utc_falls_behind_gps_time_at_each_leap_second() {
        let at = |text: &str| text.parse::<Epoch>().unwrap();
        assert_eq!(at("2020-06-25 00:00:00 GPS"), Epoch::from_gps_week(2111, Seconds(345_600.0)));
        assert_eq!(at("2020-06-25T08:00:00+08:00").since(at("2020-06-25GPS")), Seconds(18.0));
        assert_eq!(at("2017-01-01T00:00Z").since(at("2016-12-31T23:59:59")), Seconds(2.0));
        assert_eq!(at("2016-12-31T23:59:60Z").since(at("2016-12-31T23:59:59")), Seconds(1.0));
        for text in ["2016-12-31T23:59:59.500Z", "2017-01-01T00:00:00Z", "1979-01-01T00:00:00Z"] {
            assert_eq!(at(text).to_string(), text);
        }
        assert!("05/10/2013".parse::<Epoch>().is_err());
    }
}
