//! Where a grid puts the variance of the scales that are shorter than its spacing.
//!
//! It goes into the upper half of a band, where it scintillates as it should. On a plane that is the band
//! across the rows, so each part can keep its wavenumber along them, and a record keeps its spectrum.

use std::f64::consts::{PI, TAU};

use phasescreen_spectra::{Dimension, Screen};
use rayon::prelude::*;

use crate::grid::{Axis, Grid};
use crate::moments::{beyond_across, moment_between};

/// Beyond any spectrum's variance.
const FAR: f64 = 1e30;
/// A scan that falls faster than this power, as past an inner scale, is folded as if it did not.
const STEEPEST: f64 = 6.0;

pub(crate) struct Folded {
    /// The axis whose upper half takes it, and the points on that.
    axis: usize,
    points: usize,
    /// For a harmonic in that half: one value on a line, and one for each number of cycles along a plane.
    variances: Vec<f64>,
}

impl Folded {
    pub fn new(screen: &Screen, grid: &Grid) -> Self {
        let [along, across] = [grid.along, grid.across].map(|axis| PI / axis.spacing);
        let past_along = moment_between(screen, grid.direction, [along, FAR], [FAR; 2], |_| 1.0);
        let upper = |axis: Axis| {
            (0..axis.points).filter(|&k| is_upper(axis.harmonic(k), axis.points)).count() as f64
        };
        if grid.dimension() == Dimension::One {
            return Self {
                axis: 0,
                points: grid.along.points,
                variances: vec![past_along / upper(grid.along)],
            };
        }
        let (step, rows) = (grid.along.fundamental(), upper(grid.across));
        let power = (screen.structure().tails().high - 1.0).min(STEEPEST);
        let column = |cycles: usize| {
            // Sampling folds a power law into two mirror images and a nearly white rest. Their mean is 1.
            let (wavenumber, place) = (step * cycles as f64, step * cycles as f64 / along);
            let images = (power - 1.0) * ((2.0 - place).powf(-power) + (2.0 + place).powf(-power))
                + 3f64.powf(1.0 - power);
            let own = beyond_across(screen, grid.direction, wavenumber, across) * step / TAU;
            (own + images * past_along / grid.along.points as f64) / rows
        };
        let variances = (0..=grid.along.points / 2).into_par_iter().map(column).collect();
        Self { axis: 1, points: grid.across.points, variances }
    }

    /// What the harmonic of these `cycles` along and across the grid gains.
    pub fn variance(&self, cycles: [f64; 2]) -> f64 {
        let column = if self.axis == 0 { 0 } else { cycles[0].abs() as usize };
        if is_upper(cycles[self.axis], self.points) { self.variances[column] } else { 0.0 }
    }
}

fn is_upper(cycles: f64, points: usize) -> bool {
    4.0 * cycles.abs() > points as f64
}
