//! Dates as seconds from the first one's midnight, which keeps their fractions exact.

use jiff::{SignedDuration, Timestamp};

pub const DAY: f64 = 86_400.0;

#[derive(Clone, Debug, Default)]
pub struct Calendar {
    origin: Option<Timestamp>,
    /// The midnights that had a leap second before them, in seconds that do not count any.
    leaps: Vec<f64>,
    /// Whether the dates are in a satellite system's time, which is some seconds ahead of UTC.
    is_system_time: bool,
}

impl Calendar {
    pub fn new(is_system_time: bool) -> Self {
        Self { is_system_time, ..Self::default() }
    }

    /// The calendar of seconds from the start of this GPS `week`.
    pub fn from_gps_week(week: f64) -> Self {
        /// 6 January 1980, in seconds from 1970.
        const GPS_ORIGIN: f64 = 315_964_800.0;
        Self {
            origin: Timestamp::from_second((GPS_ORIGIN + 7.0 * DAY * week) as i64).ok(),
            ..Self::new(true)
        }
    }

    /// The seconds at `stamp`. In a leap second, that is the stamp of the second before.
    pub fn seconds(&mut self, stamp: Timestamp, in_leap_second: bool) -> f64 {
        /// More than there have ever been, so that a file of nothing else stays quick.
        const MOST_LEAPS: usize = 64;
        let midnight = || {
            Timestamp::from_second(stamp.as_second().div_euclid(86_400) * 86_400).unwrap_or(stamp)
        };
        let nominal = stamp.duration_since(*self.origin.get_or_insert_with(midnight)).as_secs_f64();
        let next = nominal.floor() + 1.0;
        if in_leap_second
            && next % DAY == 0.0
            && !self.leaps.contains(&next)
            && self.leaps.len() < MOST_LEAPS
        {
            self.leaps.push(next);
        }
        let passed = self.leaps.iter().filter(|&&leap| leap <= nominal).count();
        nominal + passed as f64 + f64::from(in_leap_second)
    }

    /// The date and time at `seconds` in ISO 8601, if there were dates. Only UTC ends in Z.
    pub fn date(&self, seconds: f64) -> Option<String> {
        let nominal =
            self.leaps.iter().fold(seconds, |left, &leap| left - f64::from(left >= leap + 1.0));
        let elapsed = SignedDuration::from_micros((nominal * 1e6).round() as i64);
        let date = self.origin?.checked_add(elapsed).ok()?.to_string();
        Some(if self.is_system_time { date.trim_end_matches('Z').into() } else { date })
    }
}
