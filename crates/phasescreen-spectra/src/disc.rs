//! A disc that averages the intensity.

use crate::{DomainError, Error};

/// A receiver's aperture, or an incoherent source. The default is a point.
///
/// ```
/// use phasescreen_spectra::Disc;
///
/// // The first dark ring of Airy's pattern is at 3.8317 radians over the radius.
/// assert!(Disc::new(2.0)?.amplitude(3.8317).abs() < 1e-5);
/// # Ok::<(), phasescreen_spectra::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc {
    diameter: f64,
    obscuration: f64,
}

impl Disc {
    /// The greatest obscuration. A thinner ring is the small difference of two discs.
    const MOST_OBSCURED: f64 = 0.95;

    /// A full disc of this `diameter`, in units of ρF.
    ///
    /// # Errors
    /// Unless it is from 0 to 1e6.
    pub fn new(diameter: f64) -> Result<Self, Error> {
        Ok(Self {
            diameter: DomainError::within("diameter", diameter, 0.0, 1e6)?,
            obscuration: 0.0,
        })
    }

    /// The same with a central hole, which has this `share` of its diameter.
    ///
    /// # Errors
    /// Unless the share is from 0 to 0.95.
    pub fn with_obscuration(self, share: f64) -> Result<Self, Error> {
        let obscuration = DomainError::within("obscuration", share, 0.0, Self::MOST_OBSCURED)?;
        Ok(Self { obscuration, ..self })
    }

    /// The diameter.
    pub fn diameter(self) -> f64 {
        self.diameter
    }

    /// The hole's share of the diameter.
    pub fn obscuration(self) -> f64 {
        self.obscuration
    }

    /// The factor on a wave of intensity: 2J₁(x)/x for a full disc, where x is `mu` times its radius.
    pub fn amplitude(self, mu: f64) -> f64 {
        self.circles().iter().map(|circle| circle.amplitude(mu)).sum()
    }

    /// The same disc, so many `times` as wide.
    #[doc(hidden)]
    pub fn times(self, times: f64) -> Self {
        Self { diameter: self.diameter * times, ..self }
    }

    /// Its rim and its hole, whose amplitudes add.
    #[doc(hidden)]
    pub fn circles(self) -> [Circle; 2] {
        let (radius, hole) = (0.5 * self.diameter, self.obscuration.powi(2));
        [
            Circle { radius, weight: 1.0 / (1.0 - hole) },
            Circle { radius: self.obscuration * radius, weight: -hole / (1.0 - hole) },
        ]
    }
}

/// A full disc, as one term of a [`Disc`].
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Circle {
    pub radius: f64,
    pub weight: f64,
}

impl Circle {
    pub fn amplitude(self, mu: f64) -> f64 {
        /// Below this x, 2J₁(x)/x is 1 to the last digit.
        const SMALL: f64 = 1e-8;
        let x = mu.abs() * self.radius;
        if x < SMALL { self.weight } else { self.weight * 2.0 * libm::j1(x) / x }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_amplitude_is_the_mean_of_a_wave_over_the_ring() {
        let (ring, mu) = (Disc::new(2.0).unwrap().with_obscuration(0.4).unwrap(), 5.0);
        let chord = |x: f64, radius: f64| (radius * radius - x * x).max(0.0).sqrt();
        let strips = (0..20_000).map(|k| (f64::from(k) + 0.5) / 20_000.0);
        let strips = strips.map(|x| (x, chord(x, 1.0) - chord(x, 0.4)));
        let area: f64 = strips.clone().map(|strip| strip.1).sum();
        let mean = strips.map(|(x, width)| width * (mu * x).cos()).sum::<f64>() / area;
        assert!((ring.amplitude(mu) - mean).abs() < 1e-6);
    }
}
