//! The parameters of a model. Each is a flag, and a column of the same name.

use std::fmt::Display;
use std::str::FromStr;

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};

use super::{Frequency, Length};

const SPECTRUM: &str = "Phase spectrum, in Fresnel units";
const SHAPE: &str = "Anisotropy and oblique paths, in degrees";
const PHYSICAL: &str = "Physical units: SI, or with a unit as in 350km";

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum ScreenKind {
    #[value(name = "1d", aliases = ["1", "1-d"])]
    Line,
    #[value(name = "2d", aliases = ["2", "2-d"])]
    Plane,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Law {
    PowerLaw,
    VonKarman,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Medium {
    Plasma,
    Neutral,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Ending {
    /// Nothing above the inner scale
    Sharp,
    /// Tatarskii's Gaussian
    #[value(alias = "tatarskii")]
    Gaussian,
    /// Hill's bump, in the form of Andrews
    Hill,
}

#[derive(Args, Clone, Debug, Default)]
pub struct Parameters {
    /// Strength U, the phase spectrum at μ = 1
    #[arg(long, help_heading = SPECTRUM)]
    pub u: Option<f64>,
    /// Index of a single power law
    #[arg(long, help_heading = SPECTRUM)]
    pub p: Option<f64>,
    /// Index below the break
    #[arg(long, help_heading = SPECTRUM)]
    pub p1: Option<f64>,
    /// Index above the break
    #[arg(long, help_heading = SPECTRUM)]
    pub p2: Option<f64>,
    /// Wavenumber of the break, or of von Kármán's knee
    #[arg(long, help_heading = SPECTRUM, value_name = "MU")]
    pub mu0: Option<f64>,
    /// Flatten the spectrum below this wavenumber; 0 is none
    #[arg(long, help_heading = SPECTRUM, value_name = "MU")]
    pub mu_outer: Option<f64>,
    /// End the spectrum at this wavenumber; 0 is none
    #[arg(long, help_heading = SPECTRUM, value_name = "MU")]
    pub mu_inner: Option<f64>,
    /// How the spectrum ends at --mu-inner or --inner-scale [default: sharp]
    #[arg(long, help_heading = SPECTRUM, ignore_case = true, value_name = "SHAPE")]
    pub inner_shape: Option<Ending>,
    /// Dimension of the screen [default: 1d; 2d with anisotropy, --cs, --ckl or --cn2]
    #[arg(long, help_heading = SPECTRUM, ignore_case = true)]
    pub screen: Option<ScreenKind>,
    /// Form of the spectrum [default: power-law]
    #[arg(long, help_heading = SPECTRUM, ignore_case = true)]
    pub law: Option<Law>,

    /// Stretch of the irregularities: along --angle, or along the magnetic field
    #[arg(long, help_heading = SHAPE, value_name = "RATIO")]
    pub axial_ratio: Option<f64>,
    /// Direction of that stretch on the screen, from x towards y [default: 0]
    #[arg(long, help_heading = SHAPE, value_name = "DEG")]
    pub angle: Option<f64>,
    /// Stretch across the field, towards magnetic east [default: 1]
    #[arg(long, help_heading = SHAPE, value_name = "RATIO")]
    pub cross_ratio: Option<f64>,
    /// Magnetic dip, below the horizontal. With it, x is north and y is east
    #[arg(long, help_heading = SHAPE, value_name = "DEG")]
    pub dip: Option<f64>,
    /// Magnetic declination, east of north [default: 0]
    #[arg(long, help_heading = SHAPE, value_name = "DEG")]
    pub declination: Option<f64>,
    /// Zenith angle of the ray at the layer, up to 89 [default: 0]
    #[arg(long, help_heading = SHAPE, value_name = "DEG")]
    pub zenith: Option<f64>,
    /// Bearing of the source, east of north [default: 0]
    #[arg(long, help_heading = SHAPE, value_name = "DEG")]
    pub azimuth: Option<f64>,

    /// Carrier frequency, or L1, L2 or L5
    #[arg(long, help_heading = PHYSICAL, value_name = "HZ")]
    pub frequency: Option<Frequency>,
    /// Carrier wavelength
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub wavelength: Option<Length>,
    /// From the screen to the receiver, along the ray
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub distance: Option<Length>,
    /// Height of the screen, for a distance of height × sec(zenith)
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub height: Option<Length>,
    /// From the source to the screen [default: infinite]
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub source_distance: Option<Length>,
    /// Strength Cp of the phase spectrum
    #[arg(long, help_heading = PHYSICAL)]
    pub cp: Option<f64>,
    /// Strength Cs of the electron-density spectrum; needs --layer-thickness
    #[arg(long, help_heading = PHYSICAL)]
    pub cs: Option<f64>,
    /// Vertically integrated strength CkL at 1 km
    #[arg(long, help_heading = PHYSICAL)]
    pub ckl: Option<f64>,
    /// Structure constant Cn²; needs --layer-thickness. The index defaults to Kolmogorov's
    #[arg(long, help_heading = PHYSICAL)]
    pub cn2: Option<f64>,
    /// Vertical thickness of the layer
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub layer_thickness: Option<Length>,
    /// Length 2π/κ of the break, or of von Kármán's knee
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub break_scale: Option<Length>,
    /// Outer scale; 0 is none
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub outer_scale: Option<Length>,
    /// Inner scale; 0 is none
    #[arg(long, help_heading = PHYSICAL, value_name = "M")]
    pub inner_scale: Option<Length>,
    /// Scale the model, in either units, from its carrier to this one
    #[arg(long, help_heading = PHYSICAL, value_name = "HZ")]
    pub to_frequency: Option<Frequency>,
    /// How phase scales between carriers [default: plasma; neutral with --cn2]
    #[arg(long, help_heading = PHYSICAL, ignore_case = true)]
    pub dispersion: Option<Medium>,
}

/// A parameter that can be set from text.
pub trait Slot {
    fn fill(&mut self, text: &str) -> Result<()>;

    /// Whether the text may end in a unit.
    fn takes_unit(&self) -> bool {
        false
    }
}

impl Slot for Option<f64> {
    fn fill(&mut self, text: &str) -> Result<()> {
        *self = Some(text.parse().map_err(|_| anyhow!("it must be a number"))?);
        Ok(())
    }
}

/// A quantity with a unit.
trait Measure: FromStr<Err: Display> {}
impl Measure for Length {}
impl Measure for Frequency {}

impl<T: Measure> Slot for Option<T> {
    fn fill(&mut self, text: &str) -> Result<()> {
        *self = Some(text.parse().map_err(|error| anyhow!("{error}"))?);
        Ok(())
    }

    fn takes_unit(&self) -> bool {
        true
    }
}

macro_rules! choice_slots {
    ($($choice:ty),*) => {$(
        impl Slot for Option<$choice> {
            fn fill(&mut self, text: &str) -> Result<()> {
                *self = Some(choose(text)?);
                Ok(())
            }
        }
    )*};
}
choice_slots!(ScreenKind, Law, Medium, Ending);

fn choose<T: ValueEnum>(text: &str) -> Result<T> {
    T::from_str(&text.replace(['_', ' '], "-"), true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().into()).collect();
        anyhow!("it must be {}", names.join(" or "))
    })
}

impl Parameters {
    /// The parameter that a column of this name sets.
    pub fn slot(&mut self, column: &str) -> Option<&mut dyn Slot> {
        macro_rules! by_name {
            ($($field:ident)*) => {
                match column {
                    $(stringify!($field) => Some(&mut self.$field),)*
                    _ => None,
                }
            };
        }
        by_name!(
            u p p1 p2 mu0 mu_outer mu_inner inner_shape screen law
            axial_ratio angle cross_ratio dip declination zenith azimuth
            frequency wavelength distance height source_distance cp cs ckl cn2 layer_thickness
            break_scale outer_scale inner_scale to_frequency dispersion
        )
    }

    /// The first parameter given in Fresnel units.
    pub fn normalised(&self) -> Option<&'static str> {
        first_given([
            ("u", self.u),
            ("mu0", self.mu0),
            ("mu_outer", self.mu_outer),
            ("mu_inner", self.mu_inner),
        ])
    }

    /// The first parameter that belongs only to a model in physical units.
    pub fn physical(&self) -> Option<&'static str> {
        first_given([("cp", self.cp), ("cs", self.cs), ("ckl", self.ckl), ("cn2", self.cn2)]).or(
            first_given([
                ("distance", self.distance),
                ("height", self.height),
                ("source_distance", self.source_distance),
                ("layer_thickness", self.layer_thickness),
                ("break_scale", self.break_scale),
                ("outer_scale", self.outer_scale),
                ("inner_scale", self.inner_scale),
            ]),
        )
    }
}

pub fn first_given<T, const N: usize>(
    values: [(&'static str, Option<T>); N],
) -> Option<&'static str> {
    values.into_iter().find_map(|(name, value)| value.and(Some(name)))
}
