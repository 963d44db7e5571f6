//! Times of the week or of the day, carried past their return to zero.

use crate::calendar::{DAY, WEEK};

#[derive(Clone, Copy, Debug, Default)]
pub struct Unwrapper {
    last: Option<f64>,
    offset: f64,
    /// The period of the latest rollover.
    period: f64,
}

impl Unwrapper {
    /// That of a series which starts at this `time`, just after a row of this one.
    pub fn follower(mut self, time: f64) -> Self {
        // A file may go back to before the rollover for its next satellite.
        if self.offset > 0.0 && self.last.is_some_and(|last| time - last > 0.5 * self.period) {
            (self.offset, self.last) = ((self.offset - self.period).round(), None);
        }
        self
    }

    pub fn unwrap(&mut self, time: f64) -> f64 {
        if !time.is_finite() {
            return time;
        }
        let last = self.last.replace(time).unwrap_or(time);
        let (early, late) = (time.min(last), time.max(last));
        let wraps =
            |period: &f64| late - early > 0.9 * period && early >= 0.0 && late <= period + 1.0;
        match [DAY, WEEK].into_iter().find(wraps) {
            // A day that ran on past its end had a leap second.
            Some(period) if time < last => {
                self.offset += period + f64::from(time + period <= last);
                self.period = period;
            }
            // A late stamp just after a rollover is one that came out of order.
            Some(period) if self.offset > 0.0 && late - early > period - 60.0 => {
                self.offset -= period
            }
            _ => {}
        }
        time + self.offset
    }
}
