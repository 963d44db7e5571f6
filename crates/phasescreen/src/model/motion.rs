//! The motion: the line along which the pattern is crossed, and how fast.

use phasescreen_spectra::physical::{Carrier, Degrees, Metres, Seconds};
use phasescreen_spectra::{Dimension, DomainError};

use super::parameters::Parameters;
use super::station::Ray;
use crate::error::{Result, usage};
use crate::options::{at_most_one, first_given};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    /// It is zero on a 1-D screen.
    pub direction: Degrees,
    pub pace: Option<Pace>,
    /// Whether that is the pace of the medium, and not of the receiver.
    pub is_wind: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    /// ρF/v, on the carrier that is received.
    FresnelTime(Seconds),
    /// τ0, on the carrier that the model is given for.
    Decorrelation(Seconds),
}

impl Motion {
    /// What is not given follows from any `ray`, on the carrier that is received.
    pub(super) fn new(
        given: &Parameters,
        dimension: Dimension,
        ray: Option<(Ray, Carrier)>,
        fresnel_scale: Option<Metres>,
    ) -> Result<Self> {
        at_most_one([
            first_given!(given; fresnel_time),
            first_given!(given; speed),
            first_given!(given; wind),
            first_given!(given; tau0),
        ])?;
        let moving = ray.filter(|(ray, _)| ray.speed(dimension) > 0.0);
        let time = match (given.speed.or(given.wind), moving) {
            (Some(speed), _) => {
                let name = if given.wind.is_some() { "wind" } else { "speed" };
                let scale = fresnel_scale.ok_or_else(|| {
                    usage!("`{name}` needs a model in physical units: give `fresnel_time` instead")
                })?;
                Some(scale.0 / DomainError::positive(name, speed)?)
            }
            (_, Some((ray, carrier))) if first_given!(given; fresnel_time, tau0).is_none() => {
                Some(ray.link(carrier)?.fresnel_scale().0 / ray.speed(dimension))
            }
            _ => given.fresnel_time.map(|time| time.0),
        };
        let time = time.map(|time| DomainError::within("fresnel_time", time, 1e-12, 1e12));
        let pace = time.transpose()?.map(|time| Pace::FresnelTime(Seconds(time)));
        let direction = given.direction.or(moving.map(|(ray, _)| ray.heading(ray.drift())));
        Ok(Self {
            direction: direction.filter(|_| dimension == Dimension::Two).unwrap_or_default(),
            pace: pace.or(given.tau0.map(Pace::Decorrelation)),
            is_wind: given.wind.is_some(),
        })
    }
}

/// Refuses a `direction` that a screen of this `dimension` does not have.
pub(crate) fn heading(direction: Option<Degrees>, dimension: Dimension) -> Result<Degrees> {
    let Degrees(direction) = direction.unwrap_or_default();
    let valid = direction == 0.0 || dimension == Dimension::Two;
    DomainError::check("direction", direction, valid, "0 on a 1-D screen")?;
    Ok(Degrees(DomainError::within("direction", direction, -360.0, 360.0)?))
}
