//! Instants, to the nanosecond.

use std::cmp::Ordering;
use std::fmt;

use chrono::{Datelike, NaiveDate};

use crate::{TimeScale, iso8601};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
const WEEK: i128 = 7 * DAY;
/// 6 January 1980, when GPS time began, from 1970.
const GPS_ORIGIN: i128 = 3657 * DAY;
/// The longest step in seconds: 30,000 years, which keeps every date within the calendar.
const LONGEST: f64 = 1e12;

/// An instant, and the clock on which it is shown. Two are equal if they are the same instant.
///
/// As text it is ISO 8601, to the microsecond. It ends in Z only if the clock is UTC.
#[derive(Clone, Copy, Debug)]
pub struct Instant {
    /// The nanoseconds from 1970 in GPS time.
    gps: i128,
    scale: TimeScale,
}

impl Instant {
    /// The instant in a `text`, which is read on the clock `scale` unless it has an offset or names another.
    ///
    /// That is any form of ISO 8601, or the like with slashes, a blank for the T, short fields or brackets.
    pub fn read(text: &str, scale: TimeScale) -> Option<Self> {
        let iso8601::Stamp { date, clock } = iso8601::stamp(text)?;
        Some(Self::at(date, clock.minutes, clock.nanoseconds, clock.scale.unwrap_or(scale)))
    }

    /// The instant in six words from the year to the second, as RINEX and SP3 have it. Two digits of a year are
    /// from 1980 to 2079.
    #[doc(hidden)]
    pub fn from_words(text: &str, scale: TimeScale) -> Option<Self> {
        let mut words = text.split_ascii_whitespace();
        let mut whole = || words.next()?.parse::<u16>().ok();
        let (year, month, day, hour, minute) = (whole()?, whole()?, whole()?, whole()?, whole()?);
        let second = iso8601::seconds(words.next()?)?;
        let century = match year {
            0..80 => 2000,
            80..100 => 1900,
            _ => 0,
        };
        let date = NaiveDate::from_ymd_opt(century + i32::from(year), month.into(), day.into())?;
        (hour < 24 && minute < 60 && words.next().is_none())
            .then(|| Self::at(date, (60 * hour + minute).into(), second, scale))
    }

    /// The `nanoseconds` run on from the start of the minute, so they may reach into a leap second.
    fn at(date: NaiveDate, minutes: i64, nanoseconds: i64, scale: TimeScale) -> Self {
        let minute = DAY * i128::from(date.to_epoch_days()) + 60 * SECOND * i128::from(minutes);
        Self { gps: Self::showing(minute, scale).gps + i128::from(nanoseconds), scale }
    }

    fn showing(reading: i128, scale: TimeScale) -> Self {
        Self { gps: reading + SECOND * scale.lag(reading.div_euclid(SECOND)), scale }
    }

    /// The instant at these `seconds` of Unix time, which counts from 1970 in UTC without the leap seconds.
    pub fn from_unix(seconds: f64) -> Self {
        Self::showing(nanoseconds(seconds), TimeScale::Utc)
    }

    /// The instant at these `seconds` of a GPS `week`, which counts from 1980 without rolling over.
    pub fn from_gps_week(week: u32, seconds: f64) -> Self {
        Self { gps: GPS_ORIGIN + WEEK * i128::from(week), scale: TimeScale::Gps }.after(seconds)
    }

    /// The instant at these `nanoseconds` from the start of GPS time.
    pub fn from_gps_nanoseconds(nanoseconds: i64) -> Self {
        Self { gps: GPS_ORIGIN + i128::from(nanoseconds), scale: TimeScale::Gps }
    }

    /// The same, shown on another clock.
    pub fn on(self, scale: TimeScale) -> Self {
        Self { scale, ..self }
    }

    /// The clock on which it is shown.
    pub fn scale(self) -> TimeScale {
        self.scale
    }

    /// The instant that is so many `seconds` later.
    pub fn after(self, seconds: f64) -> Self {
        Self { gps: self.gps + nanoseconds(seconds), ..self }
    }

    /// The seconds from an `earlier` instant.
    pub fn since(self, earlier: Self) -> f64 {
        seconds(self.gps - earlier.gps)
    }

    /// The last midnight on its clock.
    pub fn midnight(self) -> Self {
        let (second, _) = self.scale.second_at(self.gps.div_euclid(SECOND));
        Self::showing((second * SECOND).div_euclid(DAY) * DAY, self.scale)
    }

    /// The GPS week, and the seconds from its start.
    pub fn gps_week(self) -> (i64, f64) {
        let elapsed = self.gps - GPS_ORIGIN;
        (elapsed.div_euclid(WEEK) as i64, seconds(elapsed.rem_euclid(WEEK)))
    }

    /// The seconds of Unix time.
    pub fn unix(self) -> f64 {
        let (second, _) = TimeScale::Utc.second_at(self.gps.div_euclid(SECOND));
        seconds(second * SECOND + self.gps.rem_euclid(SECOND))
    }

    /// The year, with its fraction.
    pub fn year(self) -> f64 {
        let (midnight, date) = (self.midnight(), self.date());
        let day = f64::from(date.ordinal0()) + self.since(midnight) / seconds(DAY);
        f64::from(date.year()) + day / if date.leap_year() { 366.0 } else { 365.0 }
    }

    fn date(self) -> NaiveDate {
        let (second, _) = self.scale.second_at(self.gps.div_euclid(SECOND));
        let days = i32::try_from((second * SECOND).div_euclid(DAY)).ok();
        days.and_then(NaiveDate::from_epoch_days).unwrap_or(NaiveDate::MAX)
    }
}

fn nanoseconds(seconds: f64) -> i128 {
    // A NaN goes as far as any step can, where no orbit and no field is known.
    let seconds = if seconds.is_nan() { LONGEST } else { seconds.clamp(-LONGEST, LONGEST) };
    SECOND * i128::from(seconds as i64) + i128::from((seconds.fract() * 1e9).round() as i64)
}

fn seconds(nanoseconds: i128) -> f64 {
    /// Up to here, 104 days, a float holds them exactly.
    const EXACT: i128 = 1 << 53;
    match nanoseconds.abs() < EXACT {
        true => nanoseconds as i64 as f64 / 1e9,
        false => (nanoseconds / SECOND) as f64 + (nanoseconds % SECOND) as f64 / 1e9,
    }
}

impl PartialEq for Instant {
    fn eq(&self, other: &Self) -> bool {
        self.gps == other.gps
    }
}

impl Eq for Instant {}

impl PartialOrd for Instant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Instant {
    fn cmp(&self, other: &Self) -> Ordering {
        self.gps.cmp(&other.gps)
    }
}

impl fmt::Display for Instant {
    /// With `{:#}`, a fraction has three digits or six.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = Self { gps: (self.gps + 500).div_euclid(1000) * 1000, ..*self };
        let (second, is_leap) = self.scale.second_at(rounded.gps.div_euclid(SECOND));
        let (minutes, second) = (second.rem_euclid(86_400) / 60, second.rem_euclid(60));
        let fraction = format!(".{:06}", rounded.gps.rem_euclid(SECOND) / 1000);
        let fraction = fraction.trim_end_matches(if formatter.alternate() { "000" } else { "0" });
        write!(
            formatter,
            "{}T{:02}:{:02}:{:02}{}{}",
            rounded.date(),
            minutes / 60,
            minutes % 60,
            second + i128::from(is_leap),
            fraction.trim_end_matches('.'),
            if self.scale == TimeScale::Utc { "Z" } else { "" }
        )
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn at(text: &str) -> Instant {
        Instant::read(text, TimeScale::Utc).expect(text)
    }

    #[test]
    fn every_form_of_one_instant_is_that_instant() {
        for text in [
            "2013-10-05T12:30:00Z",
            "20131005T123000Z",
            "20131005T1230",
            "20131005123000",
            "2013-278T12:30",
            "2013278T1230Z",
            "2013-W40-6T12:30:00,0Z",
            "2013W406T12.5",
            "2013-10-05T20:30+08",
            "2013-10-05T0700−0530",
            "+002013-10-05t12:30z",
            "2013-10-05 20:30:00 +08:00[Asia/Hong_Kong]",
            "[2013/10/5 12:30:0]",
            "2013.10.05_12:30:00 UTC",
            "2013-10-05 12:30 PM",
            "2013-10-05T12:30:16GPS",
            "2013-10-05 12:30:02 BDT",
            "2013-10-05 12:30:35 TAI",
        ] {
            let expected = Some(Instant::from_unix(1_380_976_200.0));
            assert_eq!(Instant::read(text, TimeScale::Utc), expected, "{text}");
        }
        assert_eq!(at("2013-10-04T24:00"), at("2013-10-05"));
        assert_eq!([at("2013-10"), at("2013-W40")], [at("2013-10-01"), at("2013-09-30")]);
        for text in
            ["05/10/2013", "2013-02-29", "2013-10-05T25:00", "2013-10-05T12:60", "12:30", ""]
        {
            assert_eq!(Instant::read(text, TimeScale::Utc), None, "{text}");
        }
    }

    #[test]
    fn utc_falls_behind_gps_time_at_each_leap_second() {
        assert_eq!(at("2020-06-25 00:00:00 GPS"), Instant::from_gps_week(2111, 345_600.0));
        assert_eq!(at("2020-06-25T08:00:00+08:00").since(at("2020-06-25GPS")), 18.0);
        assert_eq!(at("2017-01-01T00:00Z").since(at("2016-12-31T23:59:59")), 2.0);
        assert_eq!(at("2017-01-01T07:59:60+08").since(at("2016-12-31T23:59:59")), 1.0);
        for text in ["2016-12-31T23:59:60.5Z", "2017-01-01T00:00:00Z", "1969-01-01T00:00:00.02Z"] {
            assert_eq!(at(text).to_string(), text);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn an_instant_reads_back_from_its_text(micros in -1e15 as i64..2e15 as i64, clock in 0..4usize) {
            let scale = [TimeScale::Utc, TimeScale::Gps, TimeScale::BeiDou, TimeScale::Tai][clock];
            let instant = Instant::from_gps_nanoseconds(1000 * micros).on(scale);
            prop_assert_eq!(Instant::read(&instant.to_string(), scale), Some(instant));
        }

        #[test]
        fn no_text_panics(text in "(2013|-|10|05|W|T|:|12|60|[.,+ Z/\\[\\]]|−|é|GPS|PM|[0-9]{1,20}){0,12}") {
            prop_assert!(Instant::read(&text, TimeScale::Utc).is_none_or(|own| own.to_string().contains('T')));
        }
    }
}
