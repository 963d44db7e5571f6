//! The clocks that times are read on.

use std::fmt;

use chrono::NaiveDate;

/// A clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeScale {
    /// UTC, which has leap seconds. GLONASS's times are given in it.
    Utc,
    /// GPS time, which has none, and since 2017 is 18 s ahead of UTC. Galileo, QZSS and NavIC keep to it.
    Gps,
    /// BeiDou's time, which is 14 s behind that.
    BeiDou,
    /// Atomic time, which is 19 s ahead of it.
    Tai,
}

pub(crate) const NAMES: [(&str, TimeScale); 14] = [
    ("UTC", TimeScale::Utc),
    ("GMT", TimeScale::Utc),
    ("GLO", TimeScale::Utc),
    ("UT", TimeScale::Utc),
    ("Z", TimeScale::Utc),
    ("GPS", TimeScale::Gps),
    ("GPST", TimeScale::Gps),
    ("GAL", TimeScale::Gps),
    ("GST", TimeScale::Gps),
    ("QZS", TimeScale::Gps),
    ("IRN", TimeScale::Gps),
    ("BDT", TimeScale::BeiDou),
    ("BDS", TimeScale::BeiDou),
    ("TAI", TimeScale::Tai),
];

/// The seconds from 1970 of each midnight by which UTC has fallen one more second behind GPS time (IERS Bulletin C).
/// The nine from 1972 to 1980 are left out: they move a satellite by less than its elements' own error.
const LEAPS: [i128; 18] = [
    start(1981, 7),
    start(1982, 7),
    start(1983, 7),
    start(1985, 7),
    start(1988, 1),
    start(1990, 1),
    start(1991, 1),
    start(1992, 7),
    start(1993, 7),
    start(1994, 7),
    start(1996, 1),
    start(1997, 7),
    start(1999, 1),
    start(2006, 1),
    start(2009, 1),
    start(2012, 7),
    start(2015, 7),
    start(2017, 1),
];

const fn start(year: i32, month: u32) -> i128 {
    86_400 * NaiveDate::from_ymd_opt(year, month, 1).expect("it is a month").to_epoch_days() as i128
}

impl TimeScale {
    /// The clock of this `name`, as RINEX and SP3 have it: `GPS`, `GAL`, `BDT`, `GLO`, `UTC` and so on.
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|own| own.0.eq_ignore_ascii_case(name.trim())).map(|own| own.1)
    }

    /// The seconds by which it is behind GPS time when it shows this `second` from 1970, at 86,400 to a day.
    pub(crate) fn lag(self, second: i128) -> i128 {
        match self {
            Self::Utc => LEAPS.partition_point(|&leap| leap <= second) as i128,
            Self::Gps => 0,
            Self::BeiDou => 14,
            Self::Tai => -19,
        }
    }

    /// The second that it shows at this one of GPS time, and whether that is the leap second after it.
    pub(crate) fn second_at(self, gps: i128) -> (i128, bool) {
        let early = gps - self.lag(gps);
        let is_shown = |&second: &i128| second + self.lag(second) == gps;
        [early, early + 1].into_iter().find(is_shown).map_or((early, true), |own| (own, false))
    }
}

impl fmt::Display for TimeScale {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(NAMES.iter().find(|own| own.1 == *self).map_or("", |own| own.0))
    }
}
