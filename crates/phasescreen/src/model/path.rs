//! The path: the carrier, the ray, and where the layer lies along it.

use phasescreen_spectra::physical::{Carrier, Link, Metres};
use phasescreen_spectra::{Dimension, Direction, DomainError};

use super::files::Files;
use super::parameters::Parameters;
use super::station::{Ray, Station};
use crate::error::{Result, ensure, usage};

/// The thickness of a slab that reaches the receiver, over the distance of its centre.
pub(super) const FULL: f64 = 2.0;
/// A layer that overshoots an end of the path by this share does so only by rounding.
pub(super) const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    /// The carrier that the model is given for.
    pub carrier: Option<Carrier>,
    pub direction: Direction,
    /// The line of sight, if there is a site.
    pub ray: Option<Ray>,
    /// There is none in Fresnel units.
    pub span: Option<Span>,
    /// The thickness of a slab over the distance of its centre, if that is given as such.
    pub slab: Option<f64>,
}

/// Lengths along the ray.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    /// From the receiver to the centre of the layer, and its thickness.
    pub range: Metres,
    pub thickness: Metres,
    /// From the receiver to the screen that defines ρF, and from there to the source.
    pub reference: Metres,
    pub beyond: Metres,
    /// The parameter that gave the range.
    name: &'static str,
}

impl Path {
    pub(super) fn new(
        given: &Parameters,
        is_physical: bool,
        dimension: Dimension,
        files: &Files,
    ) -> Result<Self> {
        let station = given.of_site().map(|_| Station::alone(given)).transpose()?;
        let ray = station.map(|station| station.own_ray(dimension, files)).transpose()?;
        let carrier = given.carrier()?;
        // Its ρF turns a speed into a time, and an S4 into CkL.
        let is_needed = |ray: Ray| ray.speed(dimension) > 0.0 || given.target_s4.is_some();
        let has_carrier = carrier.is_some() || !ray.is_some_and(is_needed);
        ensure!(has_carrier, "`site` needs a `frequency` or a `wavelength`");
        let direction = ray.map_or_else(|| direction(given), |ray| ray.direction())?;
        let span = is_physical.then(|| Span::new(given, direction, ray)).transpose()?;
        Ok(Self { carrier, direction, ray, span, slab: None })
    }

    /// The link that defines ρF, for a model in physical units.
    pub fn link(&self) -> Result<Option<Link>> {
        let link = |span: Span| -> Result<Link> {
            Ok(self.plane_wave(span.reference, span.name)?.with_source_distance(span.beyond)?)
        };
        self.span.map(link).transpose()
    }

    /// Fried's parameter of a layer that has this Rytov `variance`.
    pub(super) fn fried_parameter(&self, span: Span, variance: f64) -> Result<Metres> {
        let slab = self.slab.map(|slab| DomainError::within("thickness", slab, 0.0, FULL));
        let slant = slab.transpose()?.map_or(span.thickness.0, |slab| slab * span.range.0);
        let link = self.plane_wave(span.range, span.name)?;
        Ok(link.fried_parameter(variance, Metres(slant / self.direction.secant()))?)
    }

    fn plane_wave(&self, range: Metres, name: &'static str) -> Result<Link> {
        let missing = || usage!("a model in physical units needs a `frequency` or a `wavelength`");
        let carrier = self.carrier.ok_or_else(missing)?;
        let allowed = "positive, unless `layer_thickness` is: a thin screen at the receiver leaves the intensity as it is";
        DomainError::check(name, range.0, range.0 > 0.0, allowed)?;
        Ok(Link::new(carrier, range)?.with_ray(self.direction))
    }

    /// The thickness of the layer over the distance of its centre.
    pub(super) fn thickness(&self) -> f64 {
        let thick = self.span.filter(|span| span.thickness.0 > 0.0);
        self.slab.or(thick.map(|span| span.thickness.0 / span.range.0)).unwrap_or(0.0)
    }

    /// The distance from the screen to the source, over that to the receiver.
    pub(super) fn source(&self) -> f64 {
        self.span.map_or(f64::INFINITY, |span| span.beyond.0 / span.reference.0)
    }
}

/// The direction of a ray that no site gives.
pub(super) fn direction(given: &Parameters) -> Result<Direction> {
    Ok(Direction::new(given.zenith.unwrap_or_default(), given.azimuth.unwrap_or_default())?)
}

impl Span {
    pub(super) fn new(given: &Parameters, direction: Direction, ray: Option<Ray>) -> Result<Self> {
        let (name, length, secant) = match (ray, given.distance, given.height) {
            (Some(ray), ..) => ("distance", ray.sight.distance.0, 1.0),
            (_, Some(distance), None) => ("distance", distance.0, 1.0),
            (_, None, Some(height)) => ("height", height.0, direction.secant()),
            (_, Some(_), _) => {
                return Err(usage!("give either `distance` or `height`, but not both"));
            }
            _ => {
                return Err(usage!(
                    "a model in physical units needs either `distance` or `height`"
                ));
            }
        };
        DomainError::check(name, length, length >= 0.0, "zero or more, and finite")?;
        let Metres(vertical) = given.layer_thickness.unwrap_or_default();
        DomainError::check("layer_thickness", vertical, vertical >= 0.0, "zero or more")?;
        let thickness = Metres(vertical * direction.secant());
        // A layer at zero rests on the ground.
        let range = Metres(if length == 0.0 { 0.5 * thickness.0 } else { length * secant });
        let beyond = ray.map(|ray| ray.sight.source_distance).or(given.source_distance);
        let beyond = beyond.unwrap_or(Metres(f64::INFINITY));
        Ok(Self { range, thickness, reference: range, beyond, name })
    }
}
