//! Places on and above the WGS 84 ellipsoid.

use nalgebra::{Matrix3, Vector3};
use phasescreen_spectra::DomainError;
use phasescreen_spectra::physical::{Degrees, Metres};

use crate::Error;

pub(crate) const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);
/// In radians a second.
pub(crate) const ROTATION: f64 = 7.292_115_146_7e-5;

/// A place, by its geodetic coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    /// In radians.
    latitude: f64,
    longitude: f64,
    height: f64,
}

impl Site {
    /// The place at this `height` above the ellipsoid. Longitude is to the east.
    ///
    /// # Errors
    /// Unless the latitude is within ±90°, the longitude within ±360°, and the height from −1 km to 1e5 km.
    pub fn new(latitude: Degrees, longitude: Degrees, height: Metres) -> Result<Self, Error> {
        Ok(Self {
            latitude: DomainError::within("the latitude", latitude.0, -90.0, 90.0)?.to_radians(),
            longitude: DomainError::within("the longitude", longitude.0, -360.0, 360.0)?
                .to_radians(),
            height: DomainError::within("the site's height", height.0, -1e3, 1e8)?,
        })
    }

    /// The place at these Earth-fixed coordinates, in metres.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn from_position(position: [f64; 3]) -> Result<Self, Error> {
        let site = Self::at(position.into());
        Self::new(site.latitude(), site.longitude(), site.height())
    }

    /// Its latitude.
    pub fn latitude(&self) -> Degrees {
        Degrees(self.latitude.to_degrees())
    }

    /// Its longitude.
    pub fn longitude(&self) -> Degrees {
        Degrees(self.longitude.to_degrees())
    }

    /// Its height above the ellipsoid.
    pub fn height(&self) -> Metres {
        Metres(self.height)
    }

    pub(crate) fn at(position: Vector3<f64>) -> Self {
        /// Each gains over two digits.
        const ITERATIONS: usize = 7;
        let (axial, mut latitude) = (position.xy().norm(), 0.0_f64);
        for _ in 0..ITERATIONS {
            latitude = (position.z
                + ECCENTRICITY_SQUARED * normal_radius(latitude) * latitude.sin())
            .atan2(axial);
        }
        let along_normal = axial * latitude.cos() + position.z * latitude.sin();
        let height = along_normal - EQUATORIAL_RADIUS.powi(2) / normal_radius(latitude);
        Self { latitude, longitude: position.y.atan2(position.x), height }
    }

    pub(crate) fn position(&self) -> Vector3<f64> {
        let normal = normal_radius(self.latitude);
        self.axes().column(2) * (normal + self.height)
            - Vector3::z() * (ECCENTRICITY_SQUARED * normal * self.latitude.sin())
    }

    /// East, north and up, as columns.
    pub(crate) fn axes(&self) -> Matrix3<f64> {
        let ((sin, cos), (east_sin, east_cos)) =
            (self.latitude.sin_cos(), self.longitude.sin_cos());
        let (east, up) = (
            Vector3::new(-east_sin, east_cos, 0.0),
            Vector3::new(cos * east_cos, cos * east_sin, sin),
        );
        Matrix3::from_columns(&[east, up.cross(&east), up])
    }

    /// The elevation of a `direction` here, and its bearing east of north, from 0° to 360°.
    pub(crate) fn angles(&self, direction: &Vector3<f64>) -> [Degrees; 2] {
        let local = self.axes().tr_mul(direction);
        [
            Degrees(local.z.atan2(local.xy().norm()).to_degrees()),
            Degrees(local.x.atan2(local.y).to_degrees().rem_euclid(360.0)),
        ]
    }
}

/// From the ellipsoid to the axis, along the normal.
fn normal_radius(latitude: f64) -> f64 {
    EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pole_is_at_the_short_axis_and_any_place_comes_back() {
        let pole = Site::new(Degrees(90.0), Degrees(0.0), Metres(0.0)).unwrap();
        assert!((pole.position().z - 6_356_752.314_2).abs() < 1e-3);
        for (latitude, height) in [(90.0, 0.0), (-33.0, 350e3), (0.0, 36e6), (61.0, -400.0)] {
            let site = Site::new(Degrees(latitude), Degrees(-120.0), Metres(height)).unwrap();
            let back = Site::at(site.position());
            assert!(
                (back.latitude - site.latitude).abs() < 1e-13
                    && (back.height - height).abs() < 1e-6
            );
        }
    }
}
