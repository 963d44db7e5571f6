//! The options of a fit, and the tools that they set up.

use std::fmt;
use std::ops::Range;

use phasescreen_fit::{
    Anisotropy, Components, Degrees, Detrend, Fitter, Hertz, Parameter, Seconds, Windower,
};
use phasescreen_records::{Measure, Selection};
use phasescreen_spectra::{Dimension, DomainError};

use crate::error::{Result, ensure};
use crate::jobs::recording::declare_with_recording;
use crate::options::{Kind, Value, choices, number};

declare_with_recording! {
    /// How to read a recording and fit it. Columns are chosen by name, or by number from 1.
    pub struct FitOptions {
        [Job]
        /// Power laws in the phase spectrum; auto keeps a second only where the record supports it
        /// [default: auto]
        components: Option<Components> = "COMPONENTS",
        /// Fit the record in pieces of this many seconds, one row for each
        window: Option<Seconds> = "S",
        /// Fit these frequencies alone [default: chosen]
        band: Option<Range<Hertz>> = "LOW:HIGH",
        /// Hold u, p, p1, p2, mu0, fresnel_time, speed, drift or noise_floor at a value
        fix: Vec<Fixed> = "NAME=VALUE",
        /// Divide by the power below this frequency; 0 divides by the mean [default: 0.002, or lower if
        /// the record fades slowly]
        detrend: Option<Hertz> = "HZ",
        /// The time constant of a first-order filter that the receiver puts on the power [default: 0]
        smoothing: Option<Seconds> = "S",
        /// Whether a table of frequency_hz and psd is one-sided or two-sided [default: as it shows; else one
        /// if its frequencies are evenly spaced]
        sides: Option<Sides> = "SIDES",
    }
    [Columns] {}
}

/// Whether a spectrum holds the whole variance at positive frequencies, or half of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sides {
    /// The whole.
    One,
    /// Half, as every spectrum that this library gives does.
    Two,
}

choices!(Sides {
    One = "one" | "1" | "one-sided",
    Two = "two" | "2" | "two-sided",
});

impl fmt::Display for Sides {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::One { "one-sided" } else { "two-sided" })
    }
}

/// What holds ρF/v, once a window's Fresnel scale is known. Each is in m/s.
#[derive(Clone, Copy)]
pub(super) enum Pace {
    Speed(f64),
    Drift(f64),
}

/// A parameter that a fit holds at a value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fixed {
    /// The index p, of a spectrum that has one component.
    Index(f64),
    /// Any other of the screen's own.
    Parameter(Parameter, f64),
    /// The speed across the screen in m/s, which needs a distance or a site.
    Speed(f64),
    /// The eastward drift of the layer in m/s, which needs a site.
    Drift(f64),
}

impl Value for Fixed {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let (name, text) = text.split_once('=').ok_or("it must be NAME=VALUE, such as p=3")?;
        let parameter = match name.trim().to_lowercase().replace('-', "_").as_str() {
            "p" => return f64::parse(text).map(Self::Index),
            "speed" | "speed_m_s" => return number(text, Measure::Speed).map(Self::Speed),
            "drift" | "drift_m_s" => return number(text, Measure::Speed).map(Self::Drift),
            "u" => Parameter::U,
            "p1" => Parameter::P1,
            "p2" => Parameter::P2,
            "mu0" => Parameter::Mu0,
            "fresnel_time" | "fresnel_time_s" => Parameter::FresnelTime,
            "noise_floor" => Parameter::NoiseFloor,
            _ => {
                return Err(
                    "the name must be u, p, p1, p2, mu0, fresnel_time, speed, drift or noise_floor"
                        .into(),
                );
            }
        };
        let measure = match parameter {
            Parameter::U => Measure::Strength,
            Parameter::FresnelTime => Measure::Time,
            _ => Measure::Number,
        };
        Ok(Self::Parameter(parameter, number(text, measure)?))
    }
}

impl FitOptions {
    /// The fitter of a 1-D screen, or of an isotropic 2-D one.
    pub(super) fn fitter(&self, dimension: Dimension) -> Result<Fitter> {
        let mut components = self.components.unwrap_or_default();
        let mut fitter =
            self.band.clone().into_iter().try_fold(Fitter::default(), Fitter::with_band)?;
        if dimension == Dimension::Two {
            fitter = fitter.with_plane(Anisotropy::ISOTROPIC, Degrees(0.0));
        }
        for &fixed in &self.fix {
            fitter = match fixed {
                Fixed::Parameter(parameter, value) => fitter.with_fixed(parameter, value)?,
                Fixed::Speed(_) | Fixed::Drift(_) => fitter,
                Fixed::Index(p) => {
                    ensure!(
                        components != Components::Two,
                        "`fix` p is for one component: fix p1 or p2"
                    );
                    components = Components::One;
                    fitter.with_fixed(Parameter::P1, p)?
                }
            };
        }
        Ok(fitter.with_components(components).with_smoothing(self.smoothing.unwrap_or_default())?)
    }

    /// Whether `fix` gives one parameter two values.
    pub(super) fn fixes_twice(&self) -> bool {
        let held = self.fix.iter().filter_map(|fixed| match *fixed {
            Fixed::Index(p) => Some((Parameter::P1, p)),
            Fixed::Parameter(parameter, value) => Some((parameter, value)),
            _ => None,
        });
        held.clone().any(|own| held.clone().any(|other| other.0 == own.0 && other.1 != own.1))
    }

    pub(super) fn pace(&self) -> Result<Option<Pace>> {
        let is_timed = |fixed: &&Fixed| {
            matches!(
                fixed,
                Fixed::Speed(_) | Fixed::Drift(_) | Fixed::Parameter(Parameter::FresnelTime, _)
            )
        };
        let pace = match self.fix.iter().rfind(is_timed) {
            Some(&Fixed::Speed(speed)) => Some(Pace::Speed(DomainError::positive("speed", speed)?)),
            Some(&Fixed::Drift(drift)) => Some(Pace::Drift(drift)),
            _ => None,
        };
        let times = self.fix.iter().filter(is_timed);
        let is_plain = times.clone().all(|fixed| matches!(fixed, Fixed::Parameter(..)));
        ensure!(
            is_plain || times.count() == 1,
            "`fix` takes only one of fresnel_time, speed and drift"
        );
        Ok(pace)
    }

    pub(super) fn windower(&self) -> Result<Windower> {
        Ok(self.window.into_iter().try_fold(self.cleaning()?, Windower::with_length)?)
    }

    pub(super) fn trend(&self) -> Result<Detrend> {
        let Some(cutoff) = self.detrend else { return Ok(Detrend::default()) };
        DomainError::within("detrend", cutoff.0, 0.0, 1e11)?;
        Ok(Detrend::Below(cutoff))
    }

    /// The columns that these choose, for a [`Recording`](phasescreen_records::Recording).
    #[doc(hidden)]
    pub fn selection(&self) -> Selection {
        let mut selection = self.columns();
        (selection.power_only, selection.takes_spectrum) = (true, true);
        selection
    }
}
