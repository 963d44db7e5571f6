//! From flags or columns to a screen.

mod columns;
mod layers;
mod parameters;
mod resolve;
mod units;

use anyhow::{Context, Result};
use clap::Args;
use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Metres, Seconds};
use phasescreen_sdf::{Dimension, DomainError, InnerShape, Screen};

use crate::output::{Row, brief};
pub use columns::{ModelColumns, is_model_column};
pub use layers::MediumArguments;
pub use parameters::Parameters;
pub use units::{Frequency, Length};

/// A screen, and what to say about it.
pub struct Model {
    pub screen: Screen,
    pub law: resolve::Shape,
    /// The carrier that it is given for, if there is one.
    pub carrier: Option<Carrier>,
    pub dispersion: Dispersion,
    /// ρF, for a model in physical units.
    pub fresnel_scale: Option<Metres>,
    /// Whether its Fresnel-unit parameters were worked out rather than given.
    pub is_derived: bool,
}

impl Model {
    /// The Fresnel-unit parameters that follow from physical ones, or as many empty cells.
    pub fn derived_row(model: Option<&Self>) -> Row {
        Row::default()
            .with("u", model.map(|model| model.law.u))
            .with("mu0", model.and_then(|model| model.law.mu0))
            .with("mu_outer", model.and_then(|model| model.law.mu_outer))
            .with("mu_inner", model.and_then(|model| model.law.mu_inner))
            .with("fresnel_scale_m", model.and_then(|model| Some(model.fresnel_scale?.0)))
    }

    /// [`derived_row`](Self::derived_row), or no columns if there is nothing new in it.
    pub fn derived(&self) -> Row {
        if self.is_derived { Self::derived_row(Some(self)) } else { Row::default() }
    }

    /// One line for the title of a plot.
    pub fn title(&self) -> String {
        let (law, anisotropy) = (&self.law, self.screen.anisotropy());
        let single = law.p1 == law.p2;
        let inner = match law.inner_shape {
            InnerShape::Gaussian => "Gaussian inner μ",
            InnerShape::Hill => "Hill inner μ",
            _ => "inner μ",
        };
        let parts = [
            ("U", Some(law.u)),
            (if single { "p" } else { "p₁" }, Some(law.p1)),
            ("p₂", (!single).then_some(law.p2)),
            ("μ₀", law.mu0),
            ("outer μ", law.mu_outer),
            (inner, law.mu_inner),
            ("axial ratio", Some(anisotropy.ratio()).filter(|&ratio| ratio != 1.0)),
        ];
        let parts =
            parts.iter().filter_map(|&(name, value)| Some(format!("{name} = {}", brief(value?))));
        format!("{} screen: {}", self.screen.dimension(), parts.collect::<Vec<_>>().join(", "))
    }
}

/// The direction of a line across the pattern.
#[derive(Args)]
pub struct Heading {
    /// Direction on a 2-D screen, in degrees from x towards y
    #[arg(long, value_name = "DEG", default_value_t = 0.0)]
    pub direction: f64,
}

impl Heading {
    pub fn on(&self, model: &Model) -> Result<Degrees> {
        let valid = self.direction == 0.0 || model.screen.dimension() == Dimension::Two;
        DomainError::check("direction", self.direction, valid, "0 on a 1-D screen")?;
        Ok(Degrees(DomainError::within("direction", self.direction, -360.0, 360.0)?))
    }
}

/// How the pattern moves past a receiver.
#[derive(Args)]
pub struct Drift {
    /// ρF/v: the seconds that the pattern takes to drift by one Fresnel scale
    #[arg(long, value_name = "S", conflicts_with = "speed")]
    fresnel_time: Option<f64>,
    /// Scan speed v across the screen, for a model in physical units
    #[arg(long, value_name = "M/S")]
    speed: Option<f64>,
    #[command(flatten)]
    pub heading: Heading,
}

impl Drift {
    /// ρF/v, if either was given.
    pub fn fresnel_time(&self, model: &Model) -> Result<Option<Seconds>> {
        let time = match (self.fresnel_time, self.speed) {
            (_, Some(speed)) => {
                let scale = model.fresnel_scale.context(
                    "--speed needs a model in physical units: give --fresnel-time instead",
                )?;
                scale.0 / DomainError::positive("speed", speed)?
            }
            (Some(time), _) => time,
            _ => return Ok(None),
        };
        Ok(Some(Seconds(DomainError::within("fresnel_time", time, 1e-12, 1e12)?)))
    }
}
