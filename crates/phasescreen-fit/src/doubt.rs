//! Why a record has no fit to be believed.

use std::fmt;
use std::ops::Range;

use crate::stationarity::{Contrast, contrast};
use crate::statistics::mean;
use crate::{Error, Hertz, Measurement, Seconds, line};

/// The S4 from which scintillation is by custom no longer weak. No receiver's noise passes for it.
const LARGE_S4: f64 = 0.3;
/// The correlation of neighbouring samples below which no fade spans two of them.
const UNRESOLVED: f64 = 0.3;
/// White noise of this S4 is more than a receiver tracks through.
const LOUDEST_NOISE: f64 = 0.6;
/// A stretch is odd only if its fluctuation differs from the rest's by this factor.
const LEAST_CONTRAST: f64 = 1.5;
/// Limits that under 1% of clean records pass, without focusing and with it: on the t of that contrast,
/// on the height of a line, and on the reduced deviance.
const CONTRAST: [f64; 2] = [6.0, 13.0];
const LINE: [f64; 2] = [45.0, 70.0];
const DEVIANCE: [f64; 2] = [3.2, 200.0];
/// The least share of the measured S4 that the model and its noise must give.
const EXPLAINED: f64 = 0.55;

/// A reason not to believe a [`Fit`](crate::Fit). As text, it says what was seen.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// One stretch scintillates otherwise than the rest, so no one screen describes both.
    #[non_exhaustive]
    NotStationary {
        /// That stretch, from the start of the record.
        stretch: Range<Seconds>,
        /// Its fluctuation over the rest's.
        ratio: f64,
    },
    /// The spectrum has a line, as from a tone or from multipath.
    #[non_exhaustive]
    Line {
        /// Where.
        frequency: Hertz,
        /// The share of the variance that it holds.
        share: f64,
    },
    /// The model does not follow the spectrum, or lacks much of its variance.
    Misfit,
}

impl Doubt {
    /// `not stationary` or `poor fit`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::NotStationary { .. } => "not stationary",
            Self::Line { .. } | Self::Misfit => "poor fit",
        }
    }

    /// The first that applies to a fit of this `measurement`.
    pub(crate) fn of(measurement: &Measurement, evidence: Evidence) -> Option<Self> {
        let Evidence { s4, noise, reduced_deviance, focusing } = evidence;
        let limit = |[plain, focused]: [f64; 2]| plain * (focused / plain).powf(focusing);
        let odd = contrast(measurement.intensity(), measurement.lag?, LEAST_CONTRAST);
        let line = line::strongest(measurement);
        if let Some(Contrast { stretch, ratio, .. }) = odd.filter(|odd| odd.t > limit(CONTRAST)) {
            let time = |sample: usize| Seconds(sample as f64 / measurement.periodogram.rate);
            Some(Self::NotStationary { stretch: time(stretch.start)..time(stretch.end), ratio })
        } else if line.height > limit(LINE) {
            Some(Self::Line { frequency: line.frequency, share: line.share })
        } else {
            let lacks_variance = s4.hypot(noise) < EXPLAINED * measurement.s4();
            (reduced_deviance > limit(DEVIANCE) || lacks_variance).then_some(Self::Misfit)
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotStationary { stretch: Range { start, end }, ratio } => {
                write!(formatter, "from {:.1} s to {:.1} s the fluctuation is ", start.0, end.0)?;
                match ratio {
                    ..0.01 => formatter.write_str("under 1% of the rest's"),
                    100.0.. => formatter.write_str("over 100 times the rest's"),
                    _ => write!(formatter, "{ratio:.2} times the rest's"),
                }
            }
            Self::Line { frequency, share } => write!(
                formatter,
                "a line at {:.3e} Hz holds {:.0}% of the variance",
                frequency.0,
                100.0 * share
            ),
            Self::Misfit => formatter.write_str("the model does not explain the spectrum"),
        }
    }
}

/// What a fit came to, as far as it bears on whether to believe it.
#[derive(Clone, Copy)]
pub(crate) struct Evidence {
    /// S4 of the screen, and of the noise.
    pub s4: f64,
    pub noise: f64,
    pub reduced_deviance: f64,
    /// From 0 to 1: see [`focusing`](crate::focusing).
    pub focusing: f64,
}

impl Evidence {
    /// Whether most of the fading was too fast to be told from noise.
    pub fn is_mostly_white(self) -> bool {
        self.noise > LOUDEST_NOISE.max(self.s4)
    }
}

/// Why a record that shows no spectrum, or next to none, has no fit.
pub(crate) fn featureless(measurement: &Measurement) -> Error {
    if measurement.s4() < LARGE_S4 { Error::NoScintillation } else { Error::Undersampled }
}

/// Whether the record is strong, and its fades are shorter than its samples.
///
/// Slow fading under heavy noise has a low first correlation too, but that then lasts.
pub(crate) fn is_undersampled(measurement: &Measurement) -> bool {
    let [first, later @ ..] = measurement.correlations;
    let scatter = ((later.len() * measurement.intensity().len()) as f64).sqrt().recip();
    measurement.s4() >= LARGE_S4
        && first < UNRESOLVED
        && mean(&later) < (0.25 * first).max(4.0 * scatter)
}
