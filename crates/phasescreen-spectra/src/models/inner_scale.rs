//! The end of any spectrum at an inner scale.

use std::f64::consts::TAU;

use phasescreen_simd::Lanes;

use crate::ranges::check_scale;
use crate::spectrum::Seal;
use crate::{Error, Spectrum, Tails};

/// How a spectrum ends at the wavenumber μᵢ of an inner scale. Each is a factor on P, in x = μ/μᵢ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InnerShape {
    /// 1 below x = 1, and 0 above.
    #[default]
    Sharp,
    /// Tatarskii's exp(−x²).
    Gaussian,
    /// Hill's bump, (1 + 1.802x − 0.254x^(7/6))·exp(−x²): Andrews (1992), J. Mod. Opt. 39, 1849.
    Hill,
}

impl InnerShape {
    /// κᵢ·l₀, by which each shape's literature turns an inner scale l₀ into a wavenumber.
    pub(crate) fn radians(self) -> f64 {
        match self {
            Self::Sharp => TAU,
            Self::Gaussian => 5.92,
            Self::Hill => 3.3,
        }
    }

    fn factor(self, x: Lanes) -> Lanes {
        /// Past this, exp(−x²) is zero, and Hill's polynomial has yet to turn negative.
        const VANISHED: f64 = 30.0;
        let x = x.min(Lanes::splat(VANISHED));
        match self {
            Self::Sharp => x.if_below(1f64.next_up(), Lanes::splat(1.0), Lanes::ZERO),
            Self::Gaussian => (-x.squared()).exp(),
            Self::Hill => (1.0 + x * 1.802 - x.powf(7.0 / 6.0) * 0.254) * (-x.squared()).exp(),
        }
    }
}

/// A spectrum that ends at an inner scale.
///
/// ```
/// use phasescreen_spectra::{Dimension, InnerScale, InnerShape, Screen, VonKarman};
///
/// let turbulence = VonKarman::new(3.0, 11.0 / 3.0, 0.01)?;
/// let screen = Screen::new(InnerScale::new(turbulence, InnerShape::Hill, 15.0)?, Dimension::Two)?;
/// assert!(screen.density(5.0) > 3.0 * 5f64.powf(-11.0 / 3.0) && screen.density(60.0) < 1e-11);
/// # Ok::<(), phasescreen_spectra::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InnerScale<S> {
    spectrum: S,
    shape: InnerShape,
    mu_inner: f64,
}

impl<S: Spectrum> InnerScale<S> {
    /// Ends `spectrum` at `mu_inner`. [`Link::mu_inner`](crate::physical::Link::mu_inner) gives that
    /// wavenumber for a length.
    ///
    /// # Errors
    /// Unless it is from 1e-9 to 1e9.
    pub fn new(spectrum: S, shape: InnerShape, mu_inner: f64) -> Result<Self, Error> {
        Ok(Self { spectrum, shape, mu_inner: check_scale("mu_inner", mu_inner)? })
    }
}

impl<S: Spectrum> Spectrum for InnerScale<S> {
    fn density(&self, mu: f64) -> f64 {
        self.spectrum.density(mu) * self.shape.factor(Lanes::splat(mu / self.mu_inner)).0[0]
    }

    fn tails(&self) -> Tails {
        Tails { high: f64::INFINITY, ..self.spectrum.tails() }
    }

    fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.spectrum.breaks();
        if self.shape == InnerShape::Sharp {
            breaks.retain(|&mu| mu < self.mu_inner);
            breaks.push(self.mu_inner);
        }
        breaks
    }

    fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
        (Lanes(self.spectrum.densities(mu)) * self.shape.factor(Lanes(*mu) / self.mu_inner)).0
    }

    fn indices(&self, seal: Seal) -> Option<Vec<f64>> {
        let mut indices =
            self.spectrum.indices(seal).filter(|_| self.shape == InnerShape::Sharp)?;
        indices.truncate(self.breaks().len());
        indices.push(0.0);
        Some(indices)
    }

    fn is_built_in(&self, seal: Seal) -> bool {
        self.spectrum.is_built_in(seal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, PowerLaw, Screen};

    #[test]
    fn each_shape_is_its_formula() {
        let law = PowerLaw::new(2.0, 3.0).unwrap();
        for (mu, x) in [(1.0, 0.1), (10.0, 1.0), (25.0, 2.5_f64)] {
            let ratio = |shape| {
                InnerScale::new(law.clone(), shape, 10.0).unwrap().density(mu) / law.density(mu)
            };
            let hill = (1.0 + 1.802 * x - 0.254 * x.powf(7.0 / 6.0)) * (-x * x).exp();
            assert!((ratio(InnerShape::Gaussian) / (-x * x).exp() - 1.0).abs() < 1e-14);
            assert!((ratio(InnerShape::Hill) / hill - 1.0).abs() < 1e-14);
            assert_eq!(ratio(InnerShape::Sharp), f64::from(x <= 1.0));
        }
    }

    #[test]
    fn a_sharp_end_is_that_of_a_power_law() {
        let law = PowerLaw::two_component(2.0, 2.5, 3.5, 0.7).unwrap();
        let wrapped = InnerScale::new(law.clone(), InnerShape::Sharp, 12.0).unwrap();
        let own = Screen::new(law.with_inner_scale(12.0).unwrap(), Dimension::One).unwrap();
        let gammas = [Screen::new(wrapped, Dimension::One).unwrap(), own]
            .map(|screen| screen.gamma(0.3, 2.0).unwrap());
        assert!((gammas[0] / gammas[1] - 1.0).abs() < 1e-12);
    }

    #[test]
    fn every_shape_makes_a_screen_at_any_scale() {
        for shape in [InnerShape::Sharp, InnerShape::Gaussian, InnerShape::Hill] {
            for (p, mu_inner) in [(0.0, 1e-9), (1.0, 3.0), (11.0 / 3.0, 1e9), (5.9, 1e-3)] {
                let spectrum =
                    InnerScale::new(PowerLaw::new(1.0, p).unwrap(), shape, mu_inner).unwrap();
                assert!(
                    Screen::new(spectrum, Dimension::Two).unwrap().gamma(1.0, 2.0).unwrap() > 0.0
                );
            }
        }
    }
}
