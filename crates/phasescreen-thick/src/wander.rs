//! The spectrum at the lowest wavenumbers, where no thin screen is like a thick medium.
//!
//! A screen deflects an even wave by nothing on the whole. But one that farther screens have lit unevenly deflects it
//! at random, by ∫I∇φ. So I(μ) has a term c·μ², with c = Σ x² ∫ κ∥² Φ(κ) I(κ) dκ/(2π)ᵈ over the screens, and I(κ)
//! the spectrum that falls on each. Beyond an outer scale that outlasts weak scatter, which goes as μ⁴.

use std::f64::consts::{PI, TAU};

use crate::parts::smooth_filter;
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::{Dimension, Vector};

/// The coefficient serves only as an error, so few screens, directions and steps in each e-fold of κ will do.
const SCREENS: usize = 12;
const DIRECTIONS: u32 = 6;
const STEPS: f64 = 3.0;
/// The e-folds of κ on either side of the Fresnel wavenumber.
const REACH: f64 = 7.0;

impl Problem {
    /// That c, with I(κ) from weak scatter. Strong scatter gives less.
    pub fn wander(&self) -> f64 {
        let (medium, column) = (&self.request.medium, &self.thick.column);
        let (slices, shape) = (column.slices(medium, SCREENS), self.twin.screen().anisotropy());
        let along = Vector::polar(1.0, self.request.direction);
        let integrand = |kappa: Vector| {
            let screens = slices.iter().map(|slice| {
                let densities =
                    slice.parts.iter().map(|part| part.share * part.density(medium, kappa));
                (slice.distance, densities.sum())
            });
            let screens: Vec<(f64, f64)> = screens.collect();
            let each = screens.iter().enumerate().map(|(k, &(distance, density))| {
                let from = |&(farther, own): &(f64, f64)| {
                    own * smooth_filter(kappa.dot(kappa), farther - distance)
                };
                distance * distance * density * screens[..k].iter().map(from).sum::<f64>()
            });
            kappa.dot(along).powi(2) * each.sum::<f64>()
        };
        let shell = |step: u32| {
            let size = (f64::from(step) / STEPS - REACH).exp() / column.depth.sqrt();
            if medium.dimension() == Dimension::One {
                return size / PI * integrand(size.into());
            }
            let angles =
                (0..DIRECTIONS).map(|k| Degrees(180.0 * f64::from(k) / f64::from(DIRECTIONS)));
            let sum: f64 =
                angles.map(|angle| integrand(shape.shrink(Vector::polar(size, angle)))).sum();
            size * size / (TAU * shape.stretches().iter().product::<f64>()) * sum
                / f64::from(DIRECTIONS)
        };
        (0..=(2.0 * REACH * STEPS) as u32).map(shell).sum::<f64>() / STEPS
    }
}
