//! The points at which a screen is drawn, and the FFT over them.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use phasescreen_fourier::{Fft, FftDirection, plan};
use phasescreen_spectra::{DomainError, Vector};

use crate::physical::Degrees;
use crate::{Dimension, Error};

/// Evenly spaced points along one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// How many.
    pub points: usize,
    /// How far apart.
    pub spacing: f64,
}

impl Axis {
    pub(crate) const NONE: Self = Self { points: 1, spacing: 1.0 };

    /// The step between the wavenumbers of its FFT.
    pub(crate) fn fundamental(self) -> f64 {
        TAU / (self.points as f64 * self.spacing)
    }

    /// The signed harmonic at position `k` of the FFT.
    pub(crate) fn harmonic(self, k: usize) -> f64 {
        if 2 * k <= self.points { k as f64 } else { k as f64 - self.points as f64 }
    }

    fn check(self) -> Result<Self, DomainError> {
        DomainError::within("points", self.points as f64, 4.0, 1e9)?;
        DomainError::within("spacing", self.spacing, 1e-12, 1e9).map(|_| self)
    }
}

/// A line or a rectangle of points. Values on it are stored row by row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub(crate) along: Axis,
    pub(crate) across: Axis,
    /// The unit vector along a row.
    pub(crate) direction: Vector,
}

impl Grid {
    /// A line, for a 1-D screen.
    ///
    /// # Errors
    /// Unless it has 4 to 1e9 points, at a spacing from 1e-12 to 1e9.
    pub fn line(axis: Axis) -> Result<Self, Error> {
        Ok(Self { along: axis.check()?, across: Axis::NONE, direction: 1.0.into() })
    }

    /// A rectangle, for a 2-D screen, whose rows run at `angle` from x towards y.
    ///
    /// # Errors
    /// As [`line`](Self::line), for each axis.
    pub fn plane(along: Axis, across: Axis, angle: Degrees) -> Result<Self, Error> {
        DomainError::within("scan_angle", angle.0, -360.0, 360.0)?;
        Ok(Self {
            along: along.check()?,
            across: across.check()?,
            direction: Vector::polar(1.0, angle),
        })
    }

    /// The axis along a row.
    pub fn along(&self) -> Axis {
        self.along
    }

    /// The axis from row to row. A line has one point on it.
    pub fn across(&self) -> Axis {
        self.across
    }

    pub(crate) fn dimension(&self) -> Dimension {
        if self.across.points == 1 { Dimension::One } else { Dimension::Two }
    }

    pub(crate) fn size(&self) -> usize {
        self.along.points * self.across.points
    }

    /// dᵈμ/(2π)ᵈ for a cell of wavenumbers with sides of this many `cycles`.
    pub(crate) fn cell(&self, cycles: f64) -> f64 {
        let side =
            |axis: Axis| if axis.points == 1 { 1.0 } else { cycles * axis.fundamental() / TAU };
        side(self.along) * side(self.across)
    }

    /// The wavenumber on the screen that has these numbers of cycles along and across the grid.
    pub(crate) fn wavenumber(&self, [along, across]: [f64; 2]) -> Vector {
        let (along, across, Vector { x, y }) =
            (along * self.along.fundamental(), across * self.across.fundamental(), self.direction);
        Vector { x: along * x - across * y, y: along * y + across * x }
    }

    /// The numbers of cycles at `index` of the FFT.
    pub(crate) fn harmonics(&self, index: usize) -> [f64; 2] {
        [
            self.along.harmonic(index % self.along.points),
            self.across.harmonic(index / self.along.points),
        ]
    }
}

/// An unnormalised FFT over a grid.
pub(crate) struct Transform {
    pub rows: Arc<dyn Fft<f64>>,
    pub columns: Arc<dyn Fft<f64>>,
}

impl Transform {
    pub fn new(grid: &Grid, direction: FftDirection) -> Self {
        Self {
            rows: plan(grid.along.points, direction),
            columns: plan(grid.across.points, direction),
        }
    }

    /// Enough for a row or a column, in either direction.
    pub fn scratch(&self) -> Vec<Complex64> {
        let lengths = [&self.rows, &self.columns].map(|fft| fft.get_inplace_scratch_len());
        vec![Complex64::ZERO; lengths[0].max(lengths[1])]
    }

    pub fn apply(&self, values: &mut [Complex64]) {
        let mut scratch = self.scratch();
        self.rows.process_with_scratch(values, &mut scratch);
        self.for_each_column(values, |column| {
            self.columns.process_with_scratch(column, &mut scratch)
        });
    }

    /// Lets `work` change each column of a plane.
    pub fn for_each_column(
        &self,
        values: &mut [Complex64],
        mut work: impl FnMut(&mut [Complex64]),
    ) {
        /// Columns copied out at once, so that each strided read uses whole cache lines.
        const BLOCK: usize = 8;
        /// Keeps the copies from sharing a set of the cache, when the height is a power of two.
        const PADDING: usize = 4;
        let (width, height) = (self.rows.len(), self.columns.len());
        if height == 1 {
            return;
        }
        let (stride, mut block) =
            (height + PADDING, vec![Complex64::ZERO; BLOCK * (height + PADDING)]);
        for first in (0..width).step_by(BLOCK) {
            let columns = first..width.min(first + BLOCK);
            for (y, row) in values.chunks_exact(width).enumerate() {
                for (x, value) in row[columns.clone()].iter().enumerate() {
                    block[x * stride + y] = *value;
                }
            }
            block
                .chunks_exact_mut(stride)
                .take(columns.len())
                .for_each(|own| work(&mut own[..height]));
            for (y, row) in values.chunks_exact_mut(width).enumerate() {
                for (x, value) in row[columns.clone()].iter_mut().enumerate() {
                    *value = block[x * stride + y];
                }
            }
        }
    }
}
