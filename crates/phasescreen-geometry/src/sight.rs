//! The ray from a site to a source, and where it meets a layer.

use nalgebra::Vector3;
use phasescreen_spectra::DomainError;
use phasescreen_spectra::physical::{Degrees, Metres};

use crate::motion::{Motion, Velocity};
use crate::{Epoch, Error, Site, State, igrf};

/// Where the wave comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A satellite. The light's time of travel is ignored.
    Satellite(State),
    /// A distant source that stands still in the sky.
    Fixed {
        /// Its angle above the horizon.
        elevation: Degrees,
        /// Its bearing east of north.
        azimuth: Degrees,
    },
}

/// A line of sight through a layer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sight {
    /// The source's bearing at the site, east of north.
    pub azimuth: Degrees,
    /// Its angle above the horizon there.
    pub elevation: Degrees,
    /// The *pierce point*, where the ray meets the layer.
    pub pierce: Site,
    /// The ray's angle from the zenith there.
    pub zenith: Degrees,
    /// Its bearing there.
    pub bearing: Degrees,
    /// The magnetic field's angle below the horizontal there.
    pub dip: Degrees,
    /// The field's bearing there, east of north.
    pub declination: Degrees,
    /// From the site to the pierce point.
    pub distance: Metres,
    /// From there to the source. It is infinite for a fixed one.
    pub source_distance: Metres,
    site: Site,
    /// Earth-fixed unit vectors: towards the source, and along the field.
    ray: Vector3<f64>,
    field: Vector3<f64>,
    source_velocity: Vector3<f64>,
}

impl Sight {
    /// The ray from a `site` to a `source` through the layer at this `height` above the ellipsoid.
    ///
    /// # Errors
    /// If the source is below the horizon; unless the layer lies between the two; or if the `epoch` is
    /// outside the field model.
    pub fn new(site: &Site, source: Source, height: Metres, epoch: Epoch) -> Result<Self, Error> {
        let (ray, range, source_velocity) = match source {
            Source::Satellite(State { position, velocity }) => {
                let line = Vector3::from(position) - site.position();
                (
                    line.normalize(),
                    DomainError::positive("the satellite's range", line.norm())?,
                    velocity.into(),
                )
            }
            Source::Fixed { elevation, azimuth } => {
                let (up, level) = DomainError::within("elevation", elevation.0, -90.0, 90.0)?
                    .to_radians()
                    .sin_cos();
                let (east, north) = DomainError::within("azimuth", azimuth.0, -360.0, 360.0)?
                    .to_radians()
                    .sin_cos();
                (
                    site.axes() * Vector3::new(level * east, level * north, up),
                    f64::INFINITY,
                    Vector3::zeros(),
                )
            }
        };
        let [elevation, azimuth] = match source {
            Source::Fixed { elevation, azimuth } => {
                [elevation, Degrees(azimuth.0.rem_euclid(360.0))]
            }
            Source::Satellite(_) => site.angles(&ray),
        };
        if elevation.0 < 0.0 {
            return Err(Error::BelowHorizon(elevation.0));
        }
        let distance = reach(site, &ray, height)?;
        DomainError::check("height", height.0, distance < range, "below the satellite")?;
        let position = site.position() + ray * distance;
        let (pierce, field) = (Site::at(position), igrf::field(&position, epoch)?.normalize());
        let ([rise, bearing], [tilt, heading]) = (pierce.angles(&ray), pierce.angles(&field));
        Ok(Self {
            azimuth,
            elevation,
            pierce,
            zenith: Degrees(90.0 - rise.0),
            bearing,
            dip: Degrees(-tilt.0),
            declination: Degrees((heading.0 + 180.0).rem_euclid(360.0) - 180.0),
            distance: Metres(distance),
            source_distance: Metres(range - distance),
            site: *site,
            ray,
            field,
            source_velocity,
        })
    }

    /// How the ray moves through irregularities that are stretched `axial_ratio`-fold along the field, if
    /// the receiver has this `velocity`.
    ///
    /// # Errors
    /// Unless the ratio is from 1 to 1e4, and the speed at most 1e5 m/s.
    pub fn motion(&self, axial_ratio: f64, velocity: Velocity) -> Result<Motion, Error> {
        let local = Vector3::new(velocity.east, velocity.north, velocity.up);
        DomainError::within("the receiver's speed", local.norm(), 0.0, 1e5)?;
        let share = self.distance.0 / (self.distance.0 + self.source_distance.0);
        let velocity = self.source_velocity * share + self.site.axes() * local * (1.0 - share);
        // North and east at the pierce point, tilted with the ray, are x and y on the screen.
        let axes = self.pierce.axes();
        let (east, up) = (axes.column(0).into_owned(), axes.column(2).into_owned());
        let tilt = |level: Vector3<f64>| {
            level - (up + self.ray) * (level.dot(&self.ray) / (1.0 + up.dot(&self.ray)))
        };
        let [x, y] = [axes.column(1).into_owned(), east].map(tilt);
        let on_screen = |vector: Vector3<f64>| [vector.dot(&x), vector.dot(&y)].into();
        Motion::new(on_screen(velocity), on_screen(east), on_screen(self.field), axial_ratio)
    }
}

/// The distance along a `ray` at which it has this `height`, by Newton's method from a sphere.
fn reach(site: &Site, ray: &Vector3<f64>, Metres(height): Metres) -> Result<f64, Error> {
    const ITERATIONS: usize = 6;
    let lowest = site.height().0 + 1.0;
    let (start, rise) =
        (site.position(), DomainError::within("height", height, lowest, 1e8)? - site.height().0);
    let along = start.norm() * ray.dot(&site.axes().column(2));
    let mut distance = (along * along + rise * (2.0 * start.norm() + rise)).sqrt() - along;
    for _ in 0..ITERATIONS {
        let place = Site::at(start + ray * distance);
        distance += (height - place.height().0) / ray.dot(&place.axes().column(2));
    }
    Ok(distance)
}
