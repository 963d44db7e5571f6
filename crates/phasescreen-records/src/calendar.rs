//! From instants to the seconds of a recording, and back. Those count from a near origin, which keeps their
//! fractions exact.

use phasescreen_gnss::{Instant, TimeScale};

pub const DAY: f64 = 86_400.0;
pub const WEEK: f64 = 7.0 * DAY;

/// What a file's times tell of the clock, if they have no dates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Reckoning {
    #[default]
    Count,
    TimeOfDay,
    TimeOfWeek,
}

#[derive(Clone, Debug, Default)]
pub struct Calendar {
    /// The instant at which the seconds are zero, on the file's own clock.
    origin: Option<Instant>,
    pub reckoning: Reckoning,
    first_week: Option<f64>,
}

impl Calendar {
    /// The seconds at an `instant`. They count from the midnight before the first.
    pub fn seconds(&mut self, instant: Instant) -> f64 {
        instant.since(*self.origin.get_or_insert_with(|| instant.midnight()))
    }

    /// The seconds at the start of a GPS `week`. They count from the first.
    pub fn start_of_week(&mut self, week: f64) -> f64 {
        // Receivers may count weeks modulo 1024, so only a higher count gives a date.
        if (1024.0..1e4).contains(&week) && (self.first_week.is_none() || self.origin.is_some()) {
            let start = Instant::from_gps_week(week as u32, 0.0);
            self.first_week.get_or_insert(week);
            return start.since(*self.origin.get_or_insert(start));
        }
        WEEK * ((week - *self.first_week.get_or_insert(week) + 512.0).rem_euclid(1024.0) - 512.0)
    }

    /// Makes these `seconds` an `instant`, unless there are dates already.
    pub fn anchor(&mut self, seconds: f64, instant: impl FnOnce() -> Instant) {
        if self.origin.is_none() && seconds.is_finite() {
            self.origin = Some(instant().after(-seconds));
        }
    }

    pub fn is_dated(&self) -> bool {
        self.origin.is_some()
    }

    pub fn instant(&self, seconds: f64) -> Option<Instant> {
        Some(self.origin?.after(seconds))
    }

    /// The calendar in which the first sample, at `seconds`, is at the `epoch` that the caller gave; and what the
    /// file says against that, if anything.
    pub fn starting_at(&self, seconds: f64, epoch: Instant) -> (Self, Option<String>) {
        /// An epoch that is this near the file's own time was rounded, and gives way to it.
        const ROUNDING: f64 = 1.0;
        /// Local time differs from UTC by some multiple of this.
        const ZONE: f64 = 900.0;
        let nearest = |lead: f64, period: f64| lead - period * (lead / period).round();
        let (epoch, lead, says) = match (self.instant(seconds), self.reckoning) {
            (Some(own), _) => {
                (epoch.on(own.scale()), epoch.since(own), format!("at {own} ({})", own.scale()))
            }
            (_, Reckoning::TimeOfWeek) => {
                let lead = nearest(epoch.gps_week().1 - seconds, WEEK);
                (epoch.on(TimeScale::Gps), lead, format!("at second {seconds} of the GPS week"))
            }
            (_, Reckoning::TimeOfDay) => {
                let lead = nearest(epoch.since(epoch.midnight()) - seconds, ZONE);
                (epoch, lead, format!("at second {seconds} of the day"))
            }
            (_, Reckoning::Count) => (epoch, 0.0, String::new()),
        };
        let agrees = lead.abs() <= ROUNDING;
        let origin = epoch.after(-seconds).after(if agrees { -lead } else { 0.0 });
        let doubt = format!(
            "`epoch` is {epoch} ({}), but the file's first sample is {says}: the times follow `epoch`",
            epoch.scale()
        );
        (Self { origin: Some(origin), ..self.clone() }, (!agrees).then_some(doubt))
    }
}
