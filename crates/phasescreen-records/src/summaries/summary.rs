//! What a monitor says of one satellite in one minute.

use phasescreen_gnss::{Band, Instant, Satellite};

/// One line of an ISMR file, or the rows of a table that have one time and satellite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The GPS week, or 0 if a table does not give it.
    pub week: u32,
    /// The time of that week in seconds, or NaN likewise. In an ISMR file it is the end of the minute.
    pub time_of_week: f64,
    /// The satellite as `G05`, or as the file has it if it is of no known system.
    pub satellite: String,
    /// Its azimuth in degrees, if the receiver knew it.
    pub azimuth: Option<f64>,
    /// Its elevation, likewise.
    pub elevation: Option<f64>,
    /// The signals that its system has.
    pub signals: Vec<SignalSummary>,
    /// The satellite, if the file says which it is.
    pub sv: Option<Satellite>,
    /// The time, if the file has dates.
    pub instant: Option<Instant>,
    /// The station, if a table has a column for it.
    pub station: Option<String>,
    /// The status of each signal, if `indices` wrote the table.
    #[doc(hidden)]
    pub statuses: Vec<String>,
}

/// What a [`Summary`] says of one signal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SignalSummary {
    /// The carrier in hertz, or NaN if a table does not give it.
    pub frequency: f64,
    /// C/N0 in dB-Hz.
    pub cn0: Option<f64>,
    /// S4 without the noise: √(total² − correction²), or 0.
    pub s4: Option<f64>,
    /// The carrier, if the file says which it is.
    pub carrier: Option<Band>,
    /// S4 with the noise.
    pub s4_total: Option<f64>,
    /// σφ over the minute, in radians.
    pub sigma_phi: Option<f64>,
    /// Whether it is the one signal of a table that says nothing of signals.
    #[doc(hidden)]
    pub is_unnamed: bool,
}

impl SignalSummary {
    /// That of a `total` S4, of which the noise alone would give the `correction`.
    pub(super) fn new(carrier: Option<Band>, total: Option<f64>, correction: Option<f64>) -> Self {
        let s4 = total
            .zip(correction)
            .map(|(total, noise)| ((total - noise).max(0.0) * (total + noise)).sqrt());
        let frequency = carrier.map_or(f64::NAN, Band::hertz);
        Self {
            frequency,
            cn0: None,
            s4,
            carrier,
            s4_total: total,
            sigma_phi: None,
            is_unnamed: false,
        }
    }
}
