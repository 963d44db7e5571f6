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

    /// The same for a `variance` that is even in each number, from a quarter of the work.
    pub fn mirrored(grid: &Grid, variance: impl Fn([f64; 2]) -> f64 + Sync) -> Self {
        let [width, height] = [grid.along.points, grid.across.points];
        let amplitude = |k: usize, row: usize| {
            if k + row == 0 { 0.0 } else { variance([k as f64, row as f64]).sqrt() }
        };
        let half = |row: usize| {
            (0..width / 2 + 1)
                .into_par_iter()
                .with_min_len(1024)
                .map(|k| amplitude(k, row))
                .collect()
        };
        let halves: Vec<Vec<f64>> = (0..height / 2 + 1).into_par_iter().map(half).collect();
        let mut amplitudes = Vec::with_capacity(grid.size());
        for half in (0..height).map(|row| &halves[row.min(height - row)]) {
            amplitudes.extend(half.iter().chain(half[1..width.div_ceil(2)].iter().rev()));
        }
        Self { amplitudes }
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
