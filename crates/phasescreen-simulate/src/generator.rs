//! Gaussian random screens with a given spectrum.

use std::f64::consts::{PI, TAU};
use std::fmt;

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use rustfft::FftDirection;

use crate::grid::Transform;
use crate::planning::moment_between;
use crate::{Bytes, Dimension, Error, Grid, Screen};

/// Rings of subharmonics, each a third of the wavenumber of the last (Lane et al., 1992).
const RINGS: i32 = 20;

/// Draws screens on one grid.
///
/// An FFT alone would lack the scales longer than the grid and shorter than its spacing. The first
/// are added as subharmonics, unless the lowest index is d + 2 or more: D then diverges, and the
/// grid's period serves as the outer scale. The variance of the second goes into the upper half of
/// the band, as sampling would alias it there.
pub struct ScreenGenerator {
    grid: Grid,
    /// The standard deviation of each harmonic.
    amplitudes: Vec<f64>,
    subharmonics: Vec<Subharmonic>,
    inverse: Transform,
}

#[derive(Clone, Copy)]
struct Subharmonic {
    /// Over the grid, along and across.
    cycles: [f64; 2],
    amplitude: f64,
}

impl ScreenGenerator {
    /// Prepares to draw `screen` on `grid`.
    ///
    /// # Errors
    /// If their dimensions differ, or drawing would take more memory than the `limit`.
    pub fn new(screen: &Screen, grid: &Grid, limit: Bytes) -> Result<Self, Error> {
        if screen.dimension() != grid.dimension() {
            return Err(Error::Undefined("the screen and the grid must have the same dimension"));
        }
        Bytes((grid.size() as u64).saturating_mul(64)).within(limit)?;
        let cells = Cells { screen, grid };
        let upper = |index: usize| {
            let [along, across] = grid.harmonics(index);
            4.0 * along.abs() > grid.along.points as f64
                || 4.0 * across.abs() > grid.across.points as f64
        };
        let nyquist = [grid.along, grid.across].map(|axis| PI / axis.spacing);
        let aliased = moment_between(screen, grid.direction, nyquist, [1e30; 2], |_| 1.0)
            / (0..grid.size()).filter(|&index| upper(index)).count() as f64;
        let variance = |index: usize| {
            cells.variance(grid.harmonics(index), 1.0) + if upper(index) { aliased } else { 0.0 }
        };
        let amplitudes = (0..grid.size())
            .into_par_iter()
            .map(|index| if index == 0 { 0.0 } else { variance(index).sqrt() })
            .collect();

        let ring: &[[f64; 2]] = match grid.dimension() {
            _ if screen.structure().tails().low >= grid.dimension().count() + 2.0 => &[],
            Dimension::One => &[[1.0, 0.0]],
            Dimension::Two => &[[1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [-1.0, 1.0]],
        };
        let subharmonic = |size: f64, cell: [f64; 2]| {
            let cycles = cell.map(|k| k * size);
            // Each stands for its opposite too.
            Subharmonic { cycles, amplitude: (2.0 * cells.variance(cycles, size)).sqrt() }
        };
        let subharmonics = (1..=RINGS)
            .flat_map(|level| ring.iter().map(move |&cell| subharmonic(3f64.powi(-level), cell)))
            .collect();
        Ok(Self {
            grid: *grid,
            amplitudes,
            subharmonics,
            inverse: Transform::new(grid, FftDirection::Inverse),
        })
    }

    /// The phase in radians at each point of the grid, row by row, up to a constant.
    pub fn draw(&self, seed: u64) -> Vec<f64> {
        let mut random = stream(seed, 0);
        let mut phase = self.periodic(&mut random);
        let drift = self.drift(&mut random);
        for (row, phase) in phase.chunks_exact_mut(self.grid.along.points).enumerate() {
            drift.add_to(phase, row, 1, 1.0);
        }
        phase
    }

    /// The part of a screen that the FFT holds.
    pub(crate) fn periodic(&self, random: &mut ChaCha8Rng) -> Vec<f64> {
        // The real part of a sum of circular Gaussians has the variance of one part of each.
        let mut harmonics: Vec<Complex64> =
            self.amplitudes.iter().map(|&amplitude| gaussian(random) * amplitude).collect();
        self.inverse.apply(&mut harmonics);
        harmonics.iter().map(|value| value.re).collect()
    }

    /// The part that is longer than the grid.
    pub(crate) fn drift(&self, random: &mut ChaCha8Rng) -> Drift {
        let wave = |&Subharmonic { cycles: [along, across], amplitude }: &Subharmonic| Wave {
            per_point: TAU * along / self.grid.along.points as f64,
            per_row: TAU * across / self.grid.across.points as f64,
            coefficient: gaussian(random) * amplitude,
        };
        Drift(self.subharmonics.iter().map(wave).collect())
    }
}

impl fmt::Debug for ScreenGenerator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ScreenGenerator").field("grid", &self.grid).finish_non_exhaustive()
    }
}

struct Wave {
    per_point: f64,
    per_row: f64,
    coefficient: Complex64,
}

/// One draw of the subharmonics. It is zero at the first point.
pub(crate) struct Drift(Vec<Wave>);

impl Drift {
    /// Adds `factor` times the drift to `phase`, which holds every `stride`-th point of a `row`.
    pub fn add_to(&self, phase: &mut [f64], row: usize, stride: usize, factor: f64) {
        for (block, phase) in phase.chunks_mut(16).enumerate() {
            let (points, mut sum) =
                (Lanes::from_fn(|lane| ((16 * block + lane) * stride) as f64), Lanes::ZERO);
            for Wave { per_point, per_row, coefficient } in &self.0 {
                // Half angles keep cos θ − 1 accurate, however large the coefficient.
                let (sin, cos) = ((points * *per_point + row as f64 * per_row) * 0.5).sin_cos();
                sum -= sin * (sin * coefficient.re + cos * coefficient.im);
            }
            phase.iter_mut().zip(sum.0).for_each(|(phase, sum)| *phase += 2.0 * factor * sum);
        }
    }
}

/// The independent stream of this `number` under a `seed`.
pub(crate) fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    random
}

fn gaussian(random: &mut ChaCha8Rng) -> Complex64 {
    Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal))
}

/// The spectrum over the cells of wavenumber that the harmonics stand for.
struct Cells<'a> {
    screen: &'a Screen,
    grid: &'a Grid,
}

impl Cells<'_> {
    /// The variance for the cell of this `size` around `cycles`, such that it keeps the cell's mean
    /// square slope. That, and not its variance, is what a long wave adds to D.
    fn variance(&self, cycles: [f64; 2], size: f64) -> f64 {
        let plane = self.grid.dimension() == Dimension::Two;
        let area = size * self.grid.along.fundamental() / TAU
            * if plane { size * self.grid.across.fundamental() / TAU } else { 1.0 };
        area * self.mean_slope(cycles, [size, if plane { size } else { 0.0 }], 0)
            / (cycles[0].powi(2) + cycles[1].powi(2))
    }

    /// The mean of P·cycles² over a cell, halved until P varies little across it.
    fn mean_slope(&self, centre: [f64; 2], sides: [f64; 2], depth: u32) -> f64 {
        let square = |cycles: [f64; 2]| {
            let stretched = self.screen.anisotropy().stretch(self.grid.wavenumber(cycles));
            stretched.dot(stretched)
        };
        let extents = [square([sides[0], 0.0]), square([0.0, sides[1]])];
        let axis = usize::from(extents[1] > extents[0]);
        if extents[axis] < 0.01 * square(centre) || depth == 16 {
            return self.screen.density(self.grid.wavenumber(centre))
                * (centre[0].powi(2) + centre[1].powi(2));
        }
        let half = |sign: f64| {
            let (mut centre, mut sides) = (centre, sides);
            sides[axis] *= 0.5;
            centre[axis] += 0.5 * sign * sides[axis];
            self.mean_slope(centre, sides, depth + 1)
        };
        0.5 * (half(1.0) + half(-1.0))
    }
}
