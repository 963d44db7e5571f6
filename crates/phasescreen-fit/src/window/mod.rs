//! From a stretch of a receiver's samples to a clean, even series.

mod held;
pub(crate) mod outliers;
pub(crate) mod stamps;

use crate::{Error, Hertz, Seconds, Series, statistics};
pub use stamps::Sample;
use stamps::Slots;

/// A stretch of a record, from a [`Windower`](crate::Windower).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The time of its first sample.
    pub start: Seconds,
    /// The time of its last.
    pub end: Seconds,
    /// Its samples at an even rate, or why they make no series.
    pub series: Result<Series, Error>,
    /// The samples that it received.
    pub received: usize,
    /// The samples that were missing or dropped, and were filled in.
    pub bridged: usize,
    /// The samples that were left out because their time was taken.
    pub repeated: usize,
    /// The spikes and marks of lost lock that were left out.
    pub dropped: usize,
    /// The samples that were left out because they only held the last update.
    pub held: usize,
    /// The step in decibels to which the power is rounded, if that is a tenth or more.
    pub step: Option<f64>,
    /// S4 of the samples that were kept, with no trend taken out. It stands even if they are too few
    /// for a series.
    pub s4: Option<f64>,
}

impl Window {
    /// One with no samples.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Self {
            start: Seconds(0.0),
            end: Seconds(0.0),
            series: Err(Error::TooShort { samples: 0 }),
            received: 0,
            bridged: 0,
            repeated: 0,
            dropped: 0,
            held: 0,
            step: None,
            s4: None,
        }
    }

    /// There must be a sample. Unless it `cleans`, only those that repeat a time are left out.
    pub(crate) fn new(mut samples: Vec<Sample>, rate: Option<Hertz>, cleans: bool) -> Self {
        samples.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        let (start, end, received) =
            (samples[0].time, samples[samples.len() - 1].time, samples.len());
        let mut window =
            Self { start, end, series: Err(Error::Interleaved), received, ..Self::empty() };
        if stamps::is_interleaved(&samples, rate.is_some()) {
            return window;
        }
        let mut power: Vec<f64> = samples.iter().map(|sample| sample.power).collect();
        let rate =
            check_length(received).and_then(|()| Slots::new(samples, rate)).map(|mut slots| {
                window.held = if cleans { held::release(&mut slots) } else { 0 };
                (power, window.repeated) = (slots.power, slots.repeated);
                slots.rate
            });
        window.dropped = if cleans { outliers::drop(&mut power) } else { 0 };
        let present = power.iter().copied().filter(|power| !power.is_nan());
        window.s4 = statistics::s4(present.clone());
        window.step = rounding(&power);
        let count = present.count();
        window.series = rate.and_then(|rate| Series::bridging(power, rate));
        window.bridged = window.series.as_ref().map_or(0, |series| series.power().len() - count);
        window
    }
}

/// The least step between neighbours, in decibels, if every other is a multiple of it.
fn rounding(power: &[f64]) -> Option<f64> {
    /// A finer step adds under 1% to the intensity's deviation.
    const FINEST: f64 = 0.099;
    /// Fewer steps than this could be multiples by chance.
    const FEWEST: usize = 16;
    let steps = power.windows(2).map(|pair| 10.0 * (pair[1] / pair[0]).log10().abs());
    let steps = steps.filter(|step| step.is_normal());
    let least =
        steps.clone().try_fold(f64::MAX, |least, step| (step > FINEST).then(|| least.min(step)))?;
    let is_multiple = |step: f64| (step / least - (step / least).round()).abs() < 0.01;
    (steps.clone().count() >= FEWEST && steps.clone().all(is_multiple))
        .then(|| (1e3 * least).round() / 1e3)
}

fn check_length(samples: usize) -> Result<(), Error> {
    if samples < Series::SHORTEST { Err(Error::TooShort { samples }) } else { Ok(()) }
}
