//! The broadcast orbits of GPS, Galileo, BeiDou, QZSS and NavIC: Table 20-IV of IS-GPS-200.

use nalgebra::{Rotation3, Vector3};
use phasescreen_gnss::{Satellite, System};

use crate::earth::ROTATION;

/// The Earth's gravitational constant, as GPS has it and as Galileo and BeiDou do.
const GRAVITY: [f64; 2] = [3.986_005e14, 3.986_004_418e14];
/// BeiDou's rate for the Earth, and the tilt of the frame in which its geostationary orbits are given.
const BEIDOU_ROTATION: f64 = 7.292_115e-5;
const BEIDOU_TILT: f64 = 5.0;

#[derive(Clone, Debug)]
pub(super) struct Kepler {
    pub system: System,
    is_tilted: bool,
    /// The 16 numbers that follow the issue of data, in the order of RINEX.
    numbers: [f64; 16],
}

impl Kepler {
    /// `None` unless they make an orbit around the Earth.
    pub fn new(satellite: Satellite, numbers: [f64; 16]) -> Option<Self> {
        let (eccentricity, root_axis) = (numbers[4], numbers[6]);
        let (system, number) = (satellite.system(), satellite.number());
        let is_tilted = system == System::BeiDou && (number <= 5 || number >= 59);
        let is_orbit = (0.0..0.9).contains(&eccentricity) && (2500.0..1e4).contains(&root_axis);
        is_orbit.then_some(Self { system, is_tilted, numbers })
    }

    pub fn is_eccentric(&self) -> bool {
        self.numbers[4] > 0.1
    }

    /// The time of week that it refers to, on its system's clock.
    pub fn reference_time(&self) -> f64 {
        self.numbers[7]
    }

    /// The Earth-fixed position this `time` later.
    pub fn position(&self, time: f64) -> Vector3<f64> {
        /// Newton's method for Kepler's equation needs no more at any such eccentricity.
        const ITERATIONS: usize = 10;
        let [
            crs,
            motion_change,
            anomaly,
            cuc,
            e,
            cus,
            root_axis,
            reference,
            cic,
            node,
            cis,
            inclination,
            crc,
            perigee,
            node_rate,
            inclination_rate,
        ] = self.numbers;
        let gravity = GRAVITY[usize::from(matches!(self.system, System::Galileo | System::BeiDou))];
        let rotation = if self.system == System::BeiDou { BEIDOU_ROTATION } else { ROTATION };
        let mean = anomaly + (gravity.sqrt() / root_axis.powi(3) + motion_change) * time;
        let improve = |own: f64, _| own - (own - e * own.sin() - mean) / (1.0 - e * own.cos());
        let (sin, cos) = (0..ITERATIONS).fold(mean + e * mean.sin(), improve).sin_cos();
        let latitude = ((1.0 - e * e).sqrt() * sin).atan2(cos - e) + perigee;
        let (double_sin, double_cos) = (2.0 * latitude).sin_cos();
        let latitude = latitude + cus * double_sin + cuc * double_cos;
        let radius = root_axis * root_axis * (1.0 - e * cos) + crs * double_sin + crc * double_cos;
        let inclination =
            inclination + inclination_rate * time + cis * double_sin + cic * double_cos;
        let about_x = |angle: f64| Rotation3::from_axis_angle(&Vector3::x_axis(), angle);
        let about_z = |angle: f64| Rotation3::from_axis_angle(&Vector3::z_axis(), angle);
        let plane = about_z(node + node_rate * time - rotation * reference) * about_x(inclination);
        let tilt = about_x(if self.is_tilted { BEIDOU_TILT.to_radians() } else { 0.0 });
        about_z(-rotation * time)
            * tilt
            * plane
            * about_z(latitude)
            * Vector3::new(radius, 0.0, 0.0)
    }
}
