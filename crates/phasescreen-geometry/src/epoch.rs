//! Instants, with [`Seconds`] between them.

use std::fmt;
use std::str::FromStr;

use phasescreen_gnss::{Instant, TimeScale};
use phasescreen_spectra::physical::Seconds;

use crate::error::{Error, fault};

pub(crate) const DAY: f64 = 86_400.0;
pub(crate) const WEEK: f64 = 7.0 * DAY;

/// An [`Instant`] that is shown in UTC, and steps in [`Seconds`].
///
/// As text it is any form of ISO 8601, in UTC unless it has an offset or ends in `GPS`, `BDT` or `TAI`. GPS time has
/// no leap seconds, and since 2017 is 18 s ahead of UTC.
///
/// ```
/// use phasescreen_geometry::Epoch;
///
/// let epoch: Epoch = "2013-10-05T12:30:16 GPS".parse()?;
/// assert_eq!(epoch.to_string(), "2013-10-05T12:30:00Z");
/// # Ok::<(), phasescreen_geometry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Epoch(Instant);

impl Epoch {
    /// The instant at this `time` of a GPS `week`, which counts from 1980 without rolling over.
    pub fn from_gps_week(week: u32, time: Seconds) -> Self {
        Self(Instant::from_gps_week(week, time.0))
    }

    /// The instant that is this `time` later.
    pub fn after(self, time: Seconds) -> Self {
        Self(self.0.after(time.0))
    }

    /// The time from an `earlier` instant.
    pub fn since(self, earlier: Self) -> Seconds {
        Seconds(self.0.since(earlier.0))
    }

    /// The instant, on the clock that it was given on.
    pub fn instant(self) -> Instant {
        self.0
    }
}

impl From<Instant> for Epoch {
    fn from(instant: Instant) -> Self {
        Self(instant)
    }
}

impl FromStr for Epoch {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Instant::read(text.trim(), TimeScale::Utc).map(Self).ok_or_else(|| {
            fault!(
                "it must be ISO 8601, such as 2013-10-05T12:30:00Z: in UTC, unless it ends in GPS"
            )
        })
    }
}

impl fmt::Display for Epoch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:#}", self.0.on(TimeScale::Utc))
    }
}
