//! Quantities that carry their unit in their type.

use std::f64::consts::TAU;

/// A length in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Metres(pub f64);

/// A time in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Seconds(pub f64);

/// A frequency in hertz.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Hertz(pub f64);

impl Hertz {
    /// The wavenumber μ = 2πf·ρF/v that a drift shows at this frequency.
    pub fn mu(self, fresnel_time: Seconds) -> f64 {
        TAU * self.0 * fresnel_time.0
    }

    /// The frequency at which a drift shows the wavenumber `mu`.
    pub fn at_mu(mu: f64, fresnel_time: Seconds) -> Self {
        Self(mu / Self(1.0).mu(fresnel_time))
    }
}

/// An angle in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Degrees(pub f64);

/// An angle in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Radians(pub f64);

/// A ratio of carrier power to noise density, C/N0, in dB-Hz.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct DecibelHertz(pub f64);
