//! The periodic part of a screen: a Gaussian amplitude on each harmonic of the grid.

use num_complex::Complex64;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::grid::{Grid, Transform};
use crate::random::gaussian;

pub(crate) struct Harmonics {
    /// The standard deviation of each.
    pub amplitudes: Vec<f64>,
}

impl Harmonics {
    /// The `variance` is that of the harmonic with these numbers of cycles along and across.
    pub fn new(grid: &Grid, variance: impl Fn([f64; 2]) -> f64 + Sync) -> Self {
        let amplitude =
            |index: usize| if index == 0 { 0.0 } else { variance(grid.harmonics(index)).sqrt() };
        Self { amplitudes: (0..grid.size()).into_par_iter().map(amplitude).collect() }
    }

    /// A circular Gaussian for each. Their transform has one screen as its real part, and another as its imaginary.
    pub fn coefficients(&self, random: &mut ChaCha8Rng) -> Vec<Complex64> {
        self.amplitudes.iter().map(|&amplitude| gaussian(random) * amplitude).collect()
    }

    /// A screen, by the `inverse` transform of its grid.
    pub fn draw(&self, inverse: &Transform, random: &mut ChaCha8Rng) -> Vec<f64> {
        let mut harmonics = self.coefficients(random);
        inverse.apply(&mut harmonics);
        harmonics.iter().map(|value| value.re).collect()
    }
}
