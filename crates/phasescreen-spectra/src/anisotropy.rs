//! Stretched irregularities and oblique rays, as a quadratic form on the screen (§3 of the note).

use nalgebra::{Matrix2, Matrix3, Matrix3x2, Rotation2, Vector2, Vector3};

use crate::units::Degrees;
use crate::{DomainError, Error, Vector};

/// Irregularities stretched along the magnetic field, and across it towards magnetic east.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Irregularities {
    /// The axial ratio a along the field.
    pub along_field: f64,
    /// The axial ratio b across the field: 1 for rods, more for sheets.
    pub across_field: f64,
    /// The field's angle below the horizontal.
    pub dip: Degrees,
    /// The field's bearing east of north.
    pub declination: Degrees,
}

/// The direction from the receiver to the source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Direction {
    zenith: f64,
    azimuth: f64,
}

impl Direction {
    /// A ray at this angle from the zenith, and this bearing east of north.
    ///
    /// # Errors
    /// For a grazing ray, past 89°, which a flat layer cannot describe.
    pub fn new(zenith: Degrees, azimuth: Degrees) -> Result<Self, Error> {
        let allowed = "from 0 to 89 degrees: a grazing ray never leaves a flat layer";
        DomainError::check("zenith", zenith.0, (0.0..=89.0).contains(&zenith.0), allowed)?;
        Ok(Self { zenith: zenith.0.to_radians(), azimuth: radians("azimuth", azimuth)? })
    }

    /// sec θ: length along the ray per unit of height.
    pub fn secant(self) -> f64 {
        self.zenith.cos().recip()
    }

    /// North and east, tilted into the plane normal to the ray. The third axis points down.
    fn basis(self) -> Matrix3x2<f64> {
        let ((sin_zenith, cos_zenith), (sin, cos)) =
            (self.zenith.sin_cos(), self.azimuth.sin_cos());
        let in_vertical_plane = Vector3::new(cos_zenith * cos, cos_zenith * sin, sin_zenith);
        let horizontal = Vector3::new(-sin, cos, 0.0);
        Matrix3x2::from_columns(&[in_vertical_plane, horizontal])
            * Rotation2::new(-self.azimuth).matrix()
    }
}

/// The shape of a 2-D screen: its spectrum is ab·P(√(μᵀQμ)).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anisotropy {
    /// The square roots of the eigenvalues of Q, the larger first.
    stretch: [f64; 2],
    /// From x to the long axis, in radians.
    angle: f64,
    gain: f64,
}

impl Anisotropy {
    /// No stretching: Q is the identity.
    pub const ISOTROPIC: Self = Self { stretch: [1.0; 2], angle: 0.0, gain: 1.0 };

    /// Irregularities stretched `ratio`-fold along the direction at `angle` from x towards y.
    ///
    /// The phase variance stays as it was.
    ///
    /// # Errors
    /// Unless the ratio is from 1e-4 to 1e4.
    pub fn new(ratio: f64, angle: Degrees) -> Result<Self, Error> {
        let (gain, angle) = (check_ratio("axial_ratio", ratio)?, radians("angle", angle)?);
        Ok(if ratio >= 1.0 {
            Self { stretch: [ratio, 1.0], angle, gain }
        } else {
            Self { stretch: [1.0, ratio], angle: angle + std::f64::consts::FRAC_PI_2, gain }
        })
    }

    /// Field-aligned `irregularities` seen along a `ray`: Q = EᵀME, with E the plane normal to it.
    ///
    /// On the screen, x is north and y is east, both tilted with the ray.
    ///
    /// # Errors
    /// Unless both ratios are from 1e-4 to 1e4, and the dip from −90° to 90°.
    pub fn field_aligned(irregularities: Irregularities, ray: Direction) -> Result<Self, Error> {
        let a = check_ratio("axial_ratio", irregularities.along_field)?;
        let b = check_ratio("cross_ratio", irregularities.across_field)?;
        let (sin_dip, cos_dip) =
            DomainError::within("dip", irregularities.dip.0, -90.0, 90.0)?.to_radians().sin_cos();
        let (sin, cos) = radians("declination", irregularities.declination)?.sin_cos();
        let (field, east) =
            (Vector3::new(cos_dip * cos, cos_dip * sin, sin_dip), Vector3::new(-sin, cos, 0.0));
        // M = AAᵀ, so the singular values of EᵀA are the stretches, without the loss in forming Q.
        let projected = ray.basis().transpose()
            * Matrix3::from_columns(&[a * field, b * east, field.cross(&east)]);
        let form = projected * projected.transpose();
        let (difference, twice_xy) = (form.m11 - form.m22, 2.0 * form.m12);
        let long = (0.5 * (form.trace() + difference.hypot(twice_xy))).sqrt();
        let area = projected.row(0).transpose().cross(&projected.row(1).transpose()).norm();
        let short = if area > long * long * (1.0 - 1e-14) { long } else { area / long };
        Ok(Self { stretch: [long, short], angle: 0.5 * twice_xy.atan2(difference), gain: a * b })
    }

    /// The ratio of the long axis of the pattern on the screen to the short one.
    pub fn ratio(&self) -> f64 {
        self.stretch[0] / self.stretch[1]
    }

    /// The angle from x to the long axis.
    pub fn angle(&self) -> Degrees {
        Degrees(self.angle.to_degrees())
    }

    /// The factor ab before the spectrum.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// The square roots of the eigenvalues of Q: the stretch along the long and the short axis.
    pub fn stretches(&self) -> [f64; 2] {
        self.stretch
    }

    /// Q^½·μ, whose length is the wavenumber at which the spectrum is read.
    pub fn stretch(&self, wavenumber: Vector) -> Vector {
        self.apply(self.stretch, wavenumber)
    }

    /// Q^−½·η: a separation in the coordinates that make the screen isotropic.
    pub fn shrink(&self, separation: Vector) -> Vector {
        self.apply(self.stretch.map(f64::recip), separation)
    }

    fn apply(&self, [long, short]: [f64; 2], vector: Vector) -> Vector {
        if long == short {
            return Vector { x: long * vector.x, y: long * vector.y };
        }
        let rotation = Rotation2::new(self.angle);
        let scaled = Matrix2::new(long, 0.0, 0.0, short)
            * (rotation.inverse() * Vector2::new(vector.x, vector.y));
        <[f64; 2]>::from(rotation * scaled).into()
    }
}

fn check_ratio(name: &'static str, ratio: f64) -> Result<f64, DomainError> {
    DomainError::within(name, ratio, 1e-4, 1e4)
}

fn radians(name: &'static str, angle: Degrees) -> Result<f64, DomainError> {
    DomainError::within(name, angle.0, -360.0, 360.0).map(f64::to_radians)
}
