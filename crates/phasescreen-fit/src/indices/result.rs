//! What one window shows.

use std::fmt;

use phasescreen_sdf::physical::{DecibelHertz, Radians};

use super::trace::Trace;
use crate::{Hertz, Seconds};

/// A monitor's indices for one window of one series.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Indices {
    /// The time at which the window starts, whether or not there is a sample then.
    pub start: Seconds,
    /// The time at which it ends.
    pub end: Seconds,
    /// The samples that it received.
    pub samples: usize,
    /// The spikes and marks of lost lock among them, which were left out.
    pub dropped: usize,
    /// Their rate.
    pub rate: Option<Hertz>,
    /// The standard deviation of the detrended power over its mean, noise included.
    pub s4_total: Option<f64>,
    /// The same without the noise, if C/N0 is known.
    pub s4: Option<f64>,
    /// The mean of C/N0.
    pub cn0: Option<DecibelHertz>,
    /// The time in which the correlation of intensity falls to 1/e, if the samples resolve it.
    pub tau0: Option<Seconds>,
    /// The standard deviation of the high-passed phase, if there is one.
    pub sigma_phi: Option<Radians>,
    /// The jumps that were taken out of the phase.
    pub slips: usize,
    /// Why not to take these as they stand. It is empty if there is no reason.
    pub flaws: Vec<Flaw>,
    pub(super) trace: Trace,
}

impl Indices {
    pub(super) fn new(start: Seconds, end: Seconds, samples: usize) -> Self {
        Self {
            start,
            end,
            samples,
            dropped: 0,
            rate: None,
            s4_total: None,
            s4: None,
            cn0: None,
            tau0: None,
            sigma_phi: None,
            slips: 0,
            flaws: Vec::new(),
            trace: Trace::default(),
        }
    }
}

/// A reason to doubt a window's [`Indices`]. As text it is a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Flaw {
    /// Times repeat with different values, so there are no indices.
    Mixed,
    /// The rate that was stated is not that of the times. S4 has no trend taken out.
    OtherRate,
    /// It has under 16 samples in a row. S4 has no trend taken out.
    TooShort,
    /// Over a tenth of it is missing.
    Partial,
    /// The samples are too far apart for a filter. S4 then has no trend taken out, or there is no σφ.
    Unfiltered,
    /// The trend itself fades deeply, so dividing by it distorts S4.
    SlowFade,
    /// σφ leaves out over a tenth of it, where the phase was missing or its filter was starting.
    Settling,
    /// The phase may have slipped, in a way that could not be mended for certain.
    Slip,
    /// The phase changes so much from sample to sample that no slip could be told.
    RoughPhase,
    /// The phase is rounded to steps that are as large as scintillation.
    CoarsePhase,
    /// σφ may be mostly the receiver's own oscillator.
    Clock,
}

impl Flaw {
    /// Those that leave S4 in doubt.
    #[doc(hidden)]
    pub const OF_S4: [Self; 5] =
        [Self::Mixed, Self::OtherRate, Self::TooShort, Self::Unfiltered, Self::SlowFade];
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Mixed => "several series are mixed",
            Self::OtherRate => "rate contradicted",
            Self::TooShort => "too short",
            Self::Partial => "partial",
            Self::Unfiltered => "too slow to filter",
            Self::SlowFade => "trend fades",
            Self::Settling => "settling",
            Self::Slip => "cycle slip",
            Self::RoughPhase => "phase undersampled",
            Self::CoarsePhase => "phase too coarse",
            Self::Clock => "clock may dominate",
        })
    }
}
