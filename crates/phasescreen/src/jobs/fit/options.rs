//! The options of a fit, and the tools that they set up.

use std::ops::Range;

use phasescreen_fit::{
    Anisotropy, Components, Degrees, Detrend, Fitter, Hertz, Parameter, Seconds, Windower,
};
use phasescreen_records::{Measure, Selection};
use phasescreen_spectra::{Dimension, DomainError};

use crate::error::{Result, ensure};
use crate::jobs::recording::declare_with_recording;
use crate::options::{Kind, Value, number};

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
        /// Hold u, p, p1, p2, mu0, fresnel_time or noise_floor at a value
        fix: Vec<Fixed> = "NAME=VALUE",
        /// Divide by the power below this frequency; 0 divides by the mean [default: 0.002, or lower if
        /// the record fades slowly]
        detrend: Option<Hertz> = "HZ",
    }
    [Columns] {}
}

/// A parameter that a fit holds at a value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fixed {
    /// The index p, of a spectrum that has one component.
    Index(f64),
    /// Any other.
    Parameter(Parameter, f64),
}

impl Value for Fixed {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let (name, text) = text.split_once('=').ok_or("it must be NAME=VALUE, such as p=3")?;
        let parameter = match name.trim().to_lowercase().replace('-', "_").as_str() {
            "p" => return f64::parse(text).map(Self::Index),
            "u" => Parameter::U,
            "p1" => Parameter::P1,
            "p2" => Parameter::P2,
            "mu0" => Parameter::Mu0,
            "fresnel_time" | "fresnel_time_s" => Parameter::FresnelTime,
            "noise_floor" => Parameter::NoiseFloor,
            _ => {
                return Err(
                    "the name must be u, p, p1, p2, mu0, fresnel_time or noise_floor".into()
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
        Ok(fitter.with_components(components))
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
        selection.power_only = true;
        selection
    }
}
