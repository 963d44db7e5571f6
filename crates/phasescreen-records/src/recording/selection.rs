//! What the caller says of a recording, where the file leaves a doubt.

use std::f64::consts::TAU;

use phasescreen_gnss::{Band, Instant, System};

use crate::error::{Result, ensure};

/// What a column of power holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Linear power or intensity.
    Linear,
    /// Decibels, such as C/N0 in dB-Hz.
    Db,
    /// Amplitude, whose square is power.
    Amplitude,
}

impl Unit {
    /// The linear power of a `value`. Loggers write the likes of −999 dB for no reading, which gives −1.
    pub(crate) fn power(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Amplitude => value * value.abs(),
            Self::Db if value.abs() >= 900.0 => -1.0,
            Self::Db => 10f64.powf(0.1 * value),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear power",
            Self::Db => "decibels",
            Self::Amplitude => "amplitude",
        }
    }
}

/// What a column of phase counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhaseUnit {
    /// Cycles of the carrier.
    Cycles,
    /// Radians.
    Radians,
    /// Degrees.
    Degrees,
    /// Metres of range, which need the carrier.
    Metres,
}

impl PhaseUnit {
    /// The radians in one, on this `carrier`.
    pub(crate) fn radians(self, carrier: Option<Band>) -> Option<f64> {
        const SPEED_OF_LIGHT: f64 = 299_792_458.0;
        match self {
            Self::Cycles => Some(TAU),
            Self::Radians => Some(1.0),
            Self::Degrees => Some(TAU / 360.0),
            Self::Metres => Some(TAU * carrier?.hertz() / SPEED_OF_LIGHT),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        ["cycles", "radians", "degrees", "metres"][self as usize]
    }
}

/// What a plain number in a column of time counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Seconds.
    Seconds,
    /// Milliseconds.
    Milliseconds,
    /// Microseconds.
    Microseconds,
    /// Nanoseconds.
    Nanoseconds,
    /// Minutes.
    Minutes,
    /// Hours.
    Hours,
    /// Days, as in a Julian date or MATLAB's.
    Days,
    /// The digits of a clock, as in NMEA: 15910.5 is 01:59:10.5.
    Hhmmss,
}

/// The caller's choice of columns, each by its name or its number from 1. What is left out is judged
/// from the names and the first rows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Time: a number, hh:mm:ss or ISO 8601.
    pub time: Option<String>,
    /// What that number counts.
    pub time_unit: Option<TimeUnit>,
    /// The GPS week, if the time is that of the week.
    pub week: Option<String>,
    /// Power. Several columns give one series each. In RINEX, these are observations, such as S1C.
    pub power: Vec<String>,
    /// What those columns hold.
    pub unit: Option<Unit>,
    /// In place of power, the two columns of in-phase and quadrature samples.
    pub iq: Vec<String>,
    /// The satellite, where several are interleaved.
    pub satellite: Option<String>,
    /// The type of signal, where several are interleaved.
    pub signal: Option<String>,
    /// Samples per second, for a table without time.
    pub rate: Option<f64>,
    /// Carrier phase: one column for each of power.
    pub phase: Vec<String>,
    /// What those columns count.
    pub phase_unit: Option<PhaseUnit>,
    /// The system of satellites that a table gives only a number. Under a heading such as PRN, it is otherwise GPS.
    pub system: Option<System>,
    /// The same, if that is not given, for a caller that does not mind whether it is needed.
    #[doc(hidden)]
    pub likely_system: Option<System>,
    /// The carrier of a phase in metres, if the file names none.
    #[doc(hidden)]
    pub likely_carrier: Option<Band>,
    /// The instant of the first sample. It overrules the file, with a warning if that disagrees.
    pub epoch: Option<Instant>,
    /// Whether to pass over phase and C/N0, for a caller that has no use for them.
    #[doc(hidden)]
    pub power_only: bool,
    /// Whether a table may hold a spectrum in place of samples.
    #[doc(hidden)]
    pub takes_spectrum: bool,
}

impl Selection {
    /// Whether any column is chosen that a receiver's own format has no need of.
    pub(crate) fn lays_out_columns(&self) -> bool {
        [&self.time, &self.week, &self.satellite, &self.signal]
            .iter()
            .any(|choice| choice.is_some())
            || self.time_unit.is_some()
            || !self.iq.is_empty()
            || !self.phase.is_empty()
    }

    pub(crate) fn check_rate(&self) -> Result<()> {
        if let Some(rate) = self.rate {
            ensure!(
                rate.is_normal() && rate > 0.0,
                "rate = {rate} is out of range: it must be positive"
            );
        }
        Ok(())
    }
}
