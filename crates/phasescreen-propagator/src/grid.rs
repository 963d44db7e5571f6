//! The periodic grid that each of the two separations runs over.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use phasescreen_fourier::{Fft, FftDirection, plan};
use phasescreen_spectra::DomainError;

use crate::{Bytes, Dimension, Error, Vector};

/// N points along each axis of a screen, over one period.
///
/// A point has one index, with x running fastest. Along an axis, the separations come in the order
/// of an FFT: 0, 1, …, N/2 − 1, −N/2, …, −1 spacings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    dimension: Dimension,
    points: usize,
    period: f64,
}

impl Grid {
    /// A grid of `points` along each axis, spanning `period`.
    ///
    /// # Errors
    /// Unless the number of points is even, and from 2 to 65536 in 1-D or to 256 in 2-D.
    pub fn new(dimension: Dimension, points: usize, period: f64) -> Result<Self, Error> {
        let most = if dimension == Dimension::One { 65536 } else { 256 };
        let valid = points.is_multiple_of(2) && (2..=most).contains(&points);
        DomainError::check(
            "grid",
            points as f64,
            valid,
            format_args!("even, and from 2 to {most} for a {dimension} screen"),
        )?;
        Ok(Self { dimension, points, period: DomainError::within("period", period, 1e-9, 1e9)? })
    }

    /// The grid of period √(2πN·`distance`), on which propagation over that distance shifts each
    /// wavenumber by a whole number of points. It reaches as far above the Fresnel scale as below.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn balanced(dimension: Dimension, points: usize, distance: f64) -> Result<Self, Error> {
        Self::new(
            dimension,
            points,
            (TAU * points.max(1) as f64 * DomainError::positive("distance", distance)?).sqrt(),
        )
    }

    /// The dimension of the screen.
    pub fn dimension(&self) -> Dimension {
        self.dimension
    }

    /// N, the points along one axis.
    pub fn points(&self) -> usize {
        self.points
    }

    /// Nᵈ, the points that one separation runs over.
    pub fn size(&self) -> usize {
        if self.dimension == Dimension::One { self.points } else { self.points * self.points }
    }

    /// The distance between neighbouring points.
    pub fn spacing(&self) -> f64 {
        self.period / self.points as f64
    }

    /// The separation at `index`.
    pub fn separation(&self, index: usize) -> Vector {
        self.scaled(index, self.spacing())
    }

    /// The wavenumber at `index`.
    pub fn wavenumber(&self, index: usize) -> Vector {
        self.scaled(index, TAU / self.period)
    }

    /// The memory that a [`Moment`](crate::Moment) on this grid takes, on rayon's current pool.
    pub fn memory(&self) -> Bytes {
        let (size, lines) = (self.size() as u64, self.size() as u64 / 2 + 2);
        Bytes(8 * size * (2 * lines + 8 + 32 * rayon::current_num_threads() as u64))
    }

    pub(crate) fn period(&self) -> f64 {
        self.period
    }

    /// The index of minus the point at `index`.
    pub(crate) fn negated(&self, index: usize) -> usize {
        let n = self.points;
        (n - index % n) % n + n * ((n - index / n) % n)
    }

    /// The signed number of steps at position `k` along an axis.
    pub(crate) fn signed(&self, k: usize) -> f64 {
        if 2 * k < self.points { k as f64 } else { k as f64 - self.points as f64 }
    }

    fn scaled(&self, index: usize, step: f64) -> Vector {
        let index = index % self.size();
        Vector {
            x: step * self.signed(index % self.points),
            y: step * self.signed(index / self.points),
        }
    }
}

/// An unnormalised FFT over all the axes of one separation.
pub(crate) struct Transform {
    fft: Arc<dyn Fft<f64>>,
}

impl Transform {
    pub fn new(grid: &Grid, direction: FftDirection) -> Self {
        Self { fft: plan(grid.points, direction) }
    }

    pub fn scratch(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.fft.get_inplace_scratch_len()]
    }

    pub fn apply(&self, values: &mut [Complex64], scratch: &mut [Complex64]) {
        let n = self.fft.len();
        self.fft.process_with_scratch(values, scratch);
        if values.len() > n {
            transpose(values, n);
            self.fft.process_with_scratch(values, scratch);
            transpose(values, n);
        }
    }
}

fn transpose(values: &mut [Complex64], n: usize) {
    for row in 1..n {
        for column in 0..row {
            values.swap(row * n + column, column * n + row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separations_come_in_the_order_of_an_fft() {
        let grid = Grid::new(Dimension::Two, 4, 2.0).unwrap();
        assert_eq!(
            [1, 2, 7].map(|index| grid.separation(index)),
            [[0.5, 0.0], [-1.0, 0.0], [-0.5, 0.5]].map(Vector::from)
        );
        assert_eq!(grid.separation(grid.negated(7)), [0.5, -0.5].into());
    }

    #[test]
    fn a_balanced_grid_shifts_each_wavenumber_by_whole_points() {
        let grid = Grid::balanced(Dimension::One, 64, 3.0).unwrap();
        assert!((3.0 * grid.wavenumber(5).x / grid.spacing() - 5.0).abs() < 1e-13);
    }
}
