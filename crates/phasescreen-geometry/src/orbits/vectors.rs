//! The broadcast orbits of GLONASS and SBAS, which are a position, a velocity and an acceleration.

use nalgebra::Vector3;

use crate::earth::{EQUATORIAL_RADIUS, ROTATION};

/// The Earth's gravitational constant, and its second zonal harmonic.
const GRAVITY: f64 = 3.986_004_418e14;
const OBLATENESS: f64 = 1.082_625_75e-3;
/// The steps of the integration. Over half an hour they leave under a millimetre.
const STEPS: u32 = 30;

#[derive(Clone, Debug)]
pub(super) struct Vectors {
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    /// For GLONASS, only that from the Moon and the Sun.
    pub acceleration: Vector3<f64>,
    pub is_geostationary: bool,
}

impl Vectors {
    /// The Earth-fixed position this `time` later. GLONASS integrates its equations of motion by Runge and
    /// Kutta's rule.
    pub fn position(&self, time: f64) -> Vector3<f64> {
        if self.is_geostationary {
            return self.position + (self.velocity + self.acceleration * (0.5 * time)) * time;
        }
        let (step, mut r, mut v) = (time / f64::from(STEPS), self.position, self.velocity);
        for _ in 0..STEPS {
            let (mut slope, mut sum) = ([Vector3::zeros(); 2], [Vector3::zeros(); 2]);
            for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                let (r, v) = (r + slope[0] * (ahead * step), v + slope[1] * (ahead * step));
                slope = [v, self.pull(r, v)];
                sum = [0, 1].map(|k| sum[k] + slope[k] * weight);
            }
            (r, v) = (r + sum[0] * (step / 6.0), v + sum[1] * (step / 6.0));
        }
        r
    }

    /// The acceleration in the rotating frame.
    fn pull(&self, r: Vector3<f64>, v: Vector3<f64>) -> Vector3<f64> {
        let (square, spin) = (r.norm_squared(), Vector3::z() * ROTATION);
        let bulge = 1.5 * OBLATENESS * EQUATORIAL_RADIUS.powi(2) / square;
        let radial = r * (1.0 + bulge * (1.0 - 5.0 * r.z * r.z / square))
            + Vector3::z() * (2.0 * bulge * r.z);
        self.acceleration
            - radial * (GRAVITY * square.powf(-1.5))
            - spin.cross(&(spin.cross(&r) + v * 2.0))
    }
}
