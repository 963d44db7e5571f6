//! Vectors in the plane of a screen.

use crate::units::Degrees;

/// A separation or a wavenumber in the plane of a screen. A plain number is a vector along x.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector {
    /// The component along x: the only one on a 1-D screen.
    pub x: f64,
    /// The component along y.
    pub y: f64,
}

impl Vector {
    /// The vector of this `length`, turned by `angle` from x towards y.
    pub fn polar(length: f64, angle: Degrees) -> Self {
        let (sin, cos) = angle.0.to_radians().sin_cos();
        Self { x: length * cos, y: length * sin }
    }

    /// The length.
    pub fn length(self) -> f64 {
        if self.y == 0.0 { self.x.abs() } else { self.x.hypot(self.y) }
    }

    /// The scalar product.
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The signed area that the two vectors span.
    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }
}

impl From<f64> for Vector {
    fn from(x: f64) -> Self {
        Self { x, y: 0.0 }
    }
}

impl From<[f64; 2]> for Vector {
    fn from([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }
}
