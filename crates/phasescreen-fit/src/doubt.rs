//! Why a record has no fit to be believed.

use std::fmt;
use std::ops::Range;

use crate::{Hertz, Seconds};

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
    /// The model does not follow the spectrum.
    Misfit,
    /// The model, with its noise, has another S4 than the record.
    #[non_exhaustive]
    Variance {
        /// That of the record.
        measured: f64,
        /// That of the model.
        model: f64,
    },
    /// The model, with its noise, fades faster or more slowly than the record.
    #[non_exhaustive]
    Decorrelation {
        /// The time in which the record's correlation falls to ½.
        measured: Seconds,
        /// The same for the model.
        model: Seconds,
    },
    /// The record fades faster than it is sampled, so U rests on its S4 and on what was fixed.
    Undersampled,
}

impl Doubt {
    /// `not stationary`, `undersampled` or `poor fit`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::NotStationary { .. } => "not stationary",
            Self::Undersampled => "undersampled",
            _ => "poor fit",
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
                "a line at {:.3e} Hz holds {:.1}% of the variance",
                frequency.0,
                100.0 * share
            ),
            Self::Misfit => formatter.write_str("the model does not explain the spectrum"),
            Self::Variance { measured, model } => {
                write!(formatter, "the model has an S4 of {model:.3}, and the record {measured:.3}")
            }
            Self::Decorrelation { measured, model } => write!(
                formatter,
                "the model decorrelates in {:.2e} s, and the record in {:.2e} s",
                model.0, measured.0
            ),
            Self::Undersampled => formatter.write_str("it fades faster than it is sampled"),
        }
    }
}
