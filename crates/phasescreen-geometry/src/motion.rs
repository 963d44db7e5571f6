//! From the drift of a layer to the speed across its pattern, and back.

use phasescreen_spectra::{DomainError, Vector};

use crate::Error;

/// A receiver's velocity, in metres a second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Velocity {
    /// To the east.
    pub east: f64,
    /// To the north.
    pub north: f64,
    /// Upward.
    pub up: f64,
}

/// How a ray moves through a layer that drifts eastward, from [`Sight::motion`](crate::Sight::motion).
///
/// Speeds are in metres a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// On the screen: the ray's own velocity, and a unit drift.
    velocity: Vector,
    east: Vector,
    /// The direction of the field on the screen, and how much the pattern is stretched along it.
    field: Vector,
    stretch: f64,
}

/// The two drifts that give one effective speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drifts {
    /// The more eastward one, and the other.
    pub roots: [f64; 2],
    /// False if no drift makes the speed so low. Both roots are then the drift that makes it least.
    pub is_reached: bool,
}

impl Motion {
    pub(crate) fn new(
        velocity: Vector,
        east: Vector,
        field: Vector,
        axial_ratio: f64,
    ) -> Result<Self, Error> {
        let (ratio, sine) =
            (DomainError::within("axial_ratio", axial_ratio, 1.0, 1e4)?, field.length());
        let field = if sine > 0.0 { [field.x / sine, field.y / sine].into() } else { 1.0.into() };
        Ok(Self {
            velocity,
            east,
            field,
            stretch: (1.0 + (ratio * ratio - 1.0) * sine * sine).sqrt(),
        })
    }

    /// The ray's velocity through the layer at this `drift`. On the screen, x is north and y is east.
    #[doc(hidden)]
    pub fn scan(&self, drift: f64) -> Vector {
        [self.velocity.x - drift * self.east.x, self.velocity.y - drift * self.east.y].into()
    }

    /// The speed at which a 1-D screen would fade as fast: that of the scan, with its part along the
    /// irregularities divided by their [`stretch`](Self::stretch).
    pub fn effective_speed(&self, drift: f64) -> f64 {
        self.contracted(self.scan(drift)).length()
    }

    /// How much longer than wide the pattern is on the screen. It is less than the axial ratio unless the
    /// ray crosses the field squarely.
    #[doc(hidden)]
    pub fn stretch(&self) -> f64 {
        self.stretch
    }

    /// The drifts that give this effective `speed`.
    pub fn drifts(&self, speed: f64) -> Drifts {
        let (velocity, east) = (self.contracted(self.velocity), self.contracted(self.east));
        let (slowest, least) =
            (velocity.dot(east) / east.dot(east), velocity.cross(east).abs() / east.length());
        let spread = ((speed - least).max(0.0) * (speed + least)).sqrt() / east.length();
        Drifts { roots: [slowest + spread, slowest - spread], is_reached: speed >= least }
    }

    fn contracted(&self, vector: Vector) -> Vector {
        [self.field.cross(vector), self.field.dot(vector) / self.stretch].into()
    }
}
