//! The two steps of a wave on a grid: through a screen, and across free space.

use num_complex::Complex64;
use phasescreen_fourier::FftDirection;
use phasescreen_quadrature::Lanes;

use crate::grid::{Axis, Grid, Transform};

/// Multiplies each value by exp(i·`phase`(its index)).
pub(crate) fn turn(values: &mut [Complex64], phase: impl Fn(usize) -> f64) {
    for (block, values) in values.chunks_mut(16).enumerate() {
        let last = values.len() - 1;
        let (sin, cos) = Lanes::from_fn(|lane| phase(16 * block + lane.min(last))).sin_cos();
        values
            .iter_mut()
            .enumerate()
            .for_each(|(lane, value)| *value *= Complex64::new(cos.0[lane], sin.0[lane]));
    }
}

/// `size`·exp(i·`phase`(μ)) at each wavenumber of an `axis`.
pub(crate) fn phasors(axis: Axis, size: f64, phase: impl Fn(f64) -> f64) -> Vec<Complex64> {
    let mut values = vec![size.into(); axis.points];
    turn(&mut values, |k| phase(axis.fundamental() * axis.harmonic(k)));
    values
}

/// A stretch of free space.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub distance: f64,
    /// How far a tilted wave moves meanwhile, along the rows and across them.
    pub shift: [f64; 2],
    /// Along a row, no ray is steeper than this.
    pub steepest: f64,
}

impl Gap {
    /// This `length` of it, for a wave with this `tilt`, on a carrier whose Fresnel scale is so many `times` longer.
    pub fn new(length: f64, tilt: [f64; 2], times: f64) -> Self {
        let shift = tilt.map(|tilt| tilt * length);
        Self { distance: length * times * times, shift, steepest: f64::INFINITY }
    }
}

pub(crate) struct FreeSpace {
    grid: Grid,
    pub forward: Transform,
    pub inverse: Transform,
}

impl FreeSpace {
    pub fn new(grid: &Grid) -> Self {
        let [forward, inverse] = [FftDirection::Forward, FftDirection::Inverse]
            .map(|direction| Transform::new(grid, direction));
        Self { grid: *grid, forward, inverse }
    }

    /// The paraxial propagator exp(−iμ²·distance/2). It is a product over the axes, so each line goes there and
    /// back while it is in the cache.
    pub fn cross(&self, field: &mut [Complex64], Gap { distance, shift, steepest }: Gap) {
        if distance == 0.0 {
            return;
        }
        let Self { grid: Grid { along, across, .. }, forward, inverse } = self;
        let factors = |axis: Axis, shift: f64, steepest: f64| {
            let square = |mu: f64| mu * mu - (mu.abs() - steepest).max(0.0).powi(2);
            phasors(axis, (axis.points as f64).recip(), |mu| {
                mu * shift - 0.5 * distance * square(mu)
            })
        };
        let filter = |line: &mut [Complex64], factors: &[Complex64]| {
            line.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        };
        let (mut scratch, of_row) = (forward.scratch(), factors(*along, shift[0], steepest));
        for row in field.chunks_exact_mut(along.points) {
            forward.rows.process_with_scratch(row, &mut scratch);
            filter(row, &of_row);
            inverse.rows.process_with_scratch(row, &mut scratch);
        }
        let of_column = factors(*across, shift[1], f64::INFINITY);
        forward.for_each_column(field, |column| {
            forward.columns.process_with_scratch(column, &mut scratch);
            filter(column, &of_column);
            inverse.columns.process_with_scratch(column, &mut scratch);
        });
    }
}
