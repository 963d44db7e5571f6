//! The reference tables in `tests/data`.

use std::fmt;

use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Hertz, Scaling};
use phasescreen_sdf::{Anisotropy, Dimension, PowerLaw, Screen, VonKarman};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// Some hours of three GPS satellites, as a RINEX navigation file.
pub const ORBITS: &[u8] = include_bytes!("../data/brdc2780.13n");
/// The rays to them, as CSV.
pub const RAYS: &[u8] = include_bytes!("../data/geometry.csv");

/// The depths of fades behind 1-D screens, as CSV.
pub const FADES: &[u8] = include_bytes!("../data/fades_1d.csv");

/// S4 through paths that Kolmogorov turbulence fills, as CSV.
pub const FILLED_PATHS: &str = include_str!("../data/thick_2d.csv");
/// The weak-scatter S4 behind Hufnagel-Valley 5/7, likewise.
pub const PROFILES: &str = include_str!("../data/profile_weak.csv");
/// Two layers, each with its wind.
pub const WINDS: &str = include_str!("../data/winds.csv");
/// The spectrum behind them.
pub const WIND_SPECTRA: &str = include_str!("../data/winds_psd.csv");

/// A row of a table.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Case {
    /// The strength.
    pub u: f64,
    /// The first index.
    #[serde(alias = "p")]
    pub p1: f64,
    /// The second index, which a 2-D table lacks.
    pub p2: Option<f64>,
    /// The break.
    pub mu0: Option<f64>,
    /// The outer scale, or zero.
    #[serde(default)]
    pub mu_outer: f64,
    /// The inner scale, or zero.
    #[serde(default)]
    pub mu_inner: f64,
    /// The wavenumber, in a table of spectra.
    pub mu: Option<f64>,
    /// The spectrum there, or else S4.
    #[serde(alias = "sdf", alias = "s4")]
    pub value: f64,
    /// The correlation length, where it is published.
    pub xi_c: Option<f64>,
}

impl Case {
    /// The screen of this row.
    pub fn screen(&self) -> Screen {
        let dimension = if self.p2.is_some() { Dimension::One } else { Dimension::Two };
        PowerLaw::two_component(
            self.u,
            self.p1,
            self.p2.unwrap_or(self.p1),
            self.mu0.unwrap_or(1.0),
        )
        .and_then(|law| law.with_outer_scale(self.mu_outer)?.with_inner_scale(self.mu_inner))
        .and_then(|law| Screen::new(law, dimension))
        .expect("the tables hold valid models")
    }

    /// The relative precision of the value, in one of the four computed tables.
    pub fn precision(&self) -> f64 {
        match (self.p2, self.mu) {
            (Some(_), Some(_)) => 1e-8,
            (Some(_), None) if self.screen().power_index().is_some() => 1e-7,
            (Some(_), None) => 5e-7,
            (None, Some(_)) => 1e-6,
            (None, None) => 1e-4,
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "U={} p={}", self.u, self.p1)?;
        if let Some((p2, mu0)) = self.p2.zip(self.mu0).filter(|&(p2, _)| p2 != self.p1) {
            write!(formatter, "/{p2} μ0={mu0}")?;
        }
        let others =
            [("outer", self.mu_outer), ("inner", self.mu_inner), ("μ", self.mu.unwrap_or(0.0))];
        others
            .iter()
            .filter(|(_, value)| *value != 0.0)
            .try_for_each(|(name, value)| write!(formatter, " {name}={value}"))
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Law {
    PowerLaw,
    VonKarman,
}

/// A row of a table of 2-D screens that are stretched along x.
#[derive(Clone, Copy, Debug, Deserialize)]
#[non_exhaustive]
pub struct StretchedCase {
    law: Law,
    u: f64,
    p1: f64,
    p2: f64,
    mu0: Option<f64>,
    axial_ratio: f64,
    direction: f64,
    /// The wavenumber, in a table of spectra.
    pub mu: Option<f64>,
    /// The spectrum there, or else S4.
    #[serde(alias = "sdf", alias = "s4")]
    pub value: f64,
    /// Where ρ falls to ½, in the table of lengths.
    pub xi_c: Option<f64>,
    /// Where it falls to 1/e.
    pub xi_e: Option<f64>,
}

impl StretchedCase {
    /// The screen of this row.
    pub fn screen(&self) -> Screen {
        let (Self { u, p1, p2, .. }, mu0) = (*self, self.mu0.unwrap_or(1.0));
        Anisotropy::new(self.axial_ratio, Degrees(0.0))
            .and_then(|stretch| match self.law {
                Law::PowerLaw => {
                    Screen::anisotropic(PowerLaw::two_component(u, p1, p2, mu0)?, stretch)
                }
                Law::VonKarman => Screen::anisotropic(VonKarman::new(u, p1, mu0)?, stretch),
            })
            .expect("the tables hold valid models")
    }

    /// The direction of the wavenumber, the scan or the separation.
    pub fn direction(&self) -> Degrees {
        Degrees(self.direction)
    }
}

impl fmt::Display for StretchedCase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { law, u, p1, p2, axial_ratio, direction, .. } = self;
        write!(formatter, "{law:?} U={u} p={p1}/{p2} ratio {axial_ratio} at {direction}°")?;
        self.mu.map_or(Ok(()), |mu| write!(formatter, " μ={mu}"))
    }
}

/// A row of a table of the field, or of two carriers, behind a 1-D screen.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct LineCase {
    law: Law,
    u: f64,
    p1: f64,
    p2: f64,
    mu0: Option<f64>,
    first_mhz: Option<f64>,
    second_mhz: Option<f64>,
    dispersion: Option<String>,
    /// The wavenumber, in the table of spectra.
    pub mu: Option<f64>,
    /// The spectrum there, or else the correlation.
    #[serde(alias = "sdf", alias = "correlation")]
    pub value: f64,
}

impl LineCase {
    /// The screen of this row.
    pub fn screen(&self) -> Screen {
        let (&Self { u, p1, p2, .. }, mu0) = (self, self.mu0.unwrap_or(1.0));
        match self.law {
            Law::PowerLaw => PowerLaw::two_component(u, p1, p2, mu0)
                .and_then(|law| Screen::new(law, Dimension::One)),
            Law::VonKarman => {
                VonKarman::new(u, p1, mu0).and_then(|law| Screen::new(law, Dimension::One))
            }
        }
        .expect("the tables hold valid models")
    }

    /// From the first carrier to the second, if it has them.
    pub fn scaling(&self) -> Option<Scaling> {
        let carrier = |mhz: Option<f64>| Carrier::from_frequency(Hertz(1e6 * mhz?)).ok();
        let is_neutral = self.dispersion.as_deref() == Some("neutral");
        let dispersion = if is_neutral { Dispersion::Neutral } else { Dispersion::Plasma };
        Some(Scaling::between(carrier(self.first_mhz)?, carrier(self.second_mhz)?, dispersion))
    }
}

impl fmt::Display for LineCase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { law, u, p1, p2, .. } = self;
        write!(formatter, "{law:?} U={u} p={p1}/{p2}")?;
        self.mu.map_or(Ok(()), |mu| write!(formatter, " μ={mu}"))
    }
}

fn read<Row: DeserializeOwned>(text: &str) -> Vec<Row> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>().expect("the tables are well formed")
}

/// I(μ) behind 1-D screens.
pub fn spectrum_1d() -> Vec<Case> {
    read(include_str!("../data/spectrum_1d.csv"))
}

/// S4 behind 1-D screens.
pub fn s4_1d() -> Vec<Case> {
    read(include_str!("../data/s4_1d.csv"))
}

/// I(μ) behind isotropic 2-D screens.
pub fn spectrum_2d() -> Vec<Case> {
    read(include_str!("../data/spectrum_2d.csv"))
}

/// S4 behind isotropic 2-D screens.
pub fn s4_2d() -> Vec<Case> {
    read(include_str!("../data/s4_2d.csv"))
}

/// I(μ) behind anisotropic screens, good to 1e-6.
pub fn spectrum_2d_general() -> Vec<StretchedCase> {
    read(include_str!("../data/spectrum_2d_general.csv"))
}

/// The spectra of scans across them, good to 3e-5.
pub fn scan_2d() -> Vec<StretchedCase> {
    read(include_str!("../data/scan_2d.csv"))
}

/// The same across nearly round ones, good to 5e-5.
pub fn scan_2d_nearly_round() -> Vec<StretchedCase> {
    read(include_str!("../data/scan_2d_nearly_round.csv"))
}

/// Their S4, ξc and ξe, good to 1e-3.
pub fn lengths_2d() -> Vec<StretchedCase> {
    read(include_str!("../data/lengths_2d.csv"))
}

/// Doppler spectra without their line, good to 1e-6.
pub fn doppler_1d() -> Vec<LineCase> {
    read(include_str!("../data/doppler_1d.csv"))
}

/// Correlations of two carriers, good to 1e-4.
pub fn two_carriers_1d() -> Vec<LineCase> {
    read(include_str!("../data/two_carriers_1d.csv"))
}

/// S4 and ξc from Figure 5 of Carrano and Rino (2016), good to 0.0015.
pub fn published() -> Vec<Case> {
    read(include_str!("../data/carrano-rino-2016-fig5.csv"))
}
