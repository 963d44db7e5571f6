//! What a fit leaves unexplained, and whether any pattern in that is more than chance.
//!
//! Each test is Rao's score test: a weighted sum of the residuals, less what the fitted parameters could take up, over
//! its standard deviation.

use std::cell::OnceCell;

use nalgebra::{DMatrix, DVector};

use crate::bursts::Bursts;
use crate::likelihood::Likelihood;
use crate::observed::{Band, Observed};
use crate::optimum::{Optimum, Pattern};

/// Up to so many standard deviations nothing is decided, so the bursts need not be measured.
const ORDINARY: f64 = 1.5;

/// The `ratio` of the mean of so many bins to what is expected, less 1, in a form that is nearly normal (Wilson and
/// Hilferty 1931).
fn normal(ratio: f64, count: f64) -> f64 {
    3.0 * (ratio.cbrt() - 1.0) + (3.0 * count).recip()
}

/// The greatest significance of these `patterns`.
pub(crate) fn surest(patterns: &[Pattern]) -> f64 {
    patterns.iter().map(|own| own.significance).fold(0.0, f64::max)
}

pub(crate) struct Residuals<'a> {
    observed: &'a Observed<'a>,
    optimum: &'a Optimum,
    counts: DVector<f64>,
    values: DVector<f64>,
    /// The share of each band that is the screen's, and not noise.
    shares: DVector<f64>,
    /// The model, rescaled to the record around each band.
    rescaled: DVector<f64>,
    bursts: OnceCell<Option<Bursts<'a>>>,
}

impl<'a> Residuals<'a> {
    pub fn new(likelihood: &'a Likelihood, optimum: &'a Optimum) -> Self {
        let (observed, trial) = (&likelihood.observed, &optimum.trial);
        let (counts, ratios) =
            (observed.counts(), observed.measured().component_div(&trial.densities));
        let noise = likelihood.noise(&trial.model).component_div(&trial.densities);
        Self {
            values: ratios.zip_map(&counts, normal),
            shares: noise.map(|noise| 1.0 - noise),
            rescaled: observed.rescaled(&trial.densities),
            bursts: OnceCell::new(),
            observed,
            optimum,
            counts,
        }
    }

    /// How they follow a `pattern` over the bands.
    fn follow(&self, pattern: DVector<f64>) -> Pattern {
        /// What is left of a pattern that the parameters take up is rounding, below this share of its square.
        const TAKEN_UP: f64 = 1e-6;
        let (slopes, inverse): (&DMatrix<f64>, _) =
            (&self.optimum.slopes, &self.optimum.covariance.bread);
        let weighted = pattern.component_mul(&self.counts);
        let taken = inverse * slopes.tr_mul(&weighted);
        let left = &pattern - slopes * &taken;
        let weights = left.component_mul(&self.counts);
        let information =
            (weights.dot(&left) + TAKEN_UP * weighted.dot(&pattern)).max(f64::MIN_POSITIVE);
        let (score, variance) = (weights.dot(&self.values), self.observed.redundancy * information);
        let mut significance = score.abs() / variance.sqrt();
        if significance > ORDINARY {
            let inflation =
                match self.bursts.get_or_init(|| Bursts::new(self.observed, &self.rescaled)) {
                    Some(bursts) => bursts.scores(&left).norm_squared() / variance,
                    None => self.optimum.covariance.assumed_inflation,
                };
            significance = (significance / inflation.max(1.0).sqrt()).max(ORDINARY);
        }
        Pattern { significance, shift: taken * (score / information) }
    }

    /// How they follow each of these `shapes`, which give a value for the place of a band from 0 to 1.
    fn each<Shape: Fn(f64) -> f64>(
        &self,
        shapes: impl Iterator<Item = Shape>,
        scale: &DVector<f64>,
    ) -> Vec<Pattern> {
        let count = self.counts.len() as f64;
        let over_bands = |shape: Shape| {
            scale.map_with_location(|band, _, scale| scale * shape((band as f64 + 0.5) / count))
        };
        shapes.map(|shape| self.follow(over_bands(shape))).collect()
    }

    /// How surely the spectrum bends as no single power law does.
    pub fn bend(&self) -> f64 {
        const PLACES: [f64; 7] = [0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88];
        let knees = PLACES.iter().map(|knee| move |place: f64| (place - knee).max(0.0));
        surest(&self.each(knees, &self.shares))
    }

    /// How each stretch of the spectrum lies above the model or below it. The widest is about two octaves.
    pub fn humps(&self) -> Vec<Pattern> {
        let humps = [6_u8, 12].into_iter().flat_map(|count| {
            (0..=count).map(move |hump| {
                move |place: f64| {
                    (1.0 - (place * f64::from(count) - f64::from(hump)).abs()).max(0.0)
                }
            })
        });
        self.each(humps, &DVector::repeat(self.counts.len(), 1.0))
    }

    /// How surely neighbouring bands differ by more than the model has them, as where it has nulls and the record none.
    pub fn detail(&self) -> f64 {
        let square = |(band, density): (&Band, &f64)| {
            let (residual, count) = (normal(band.density / density, band.count), band.count);
            // One bin is as scattered under a taper as without it.
            residual * residual * count / self.observed.redundancy.min(count).max(1.0)
        };
        let bands = self.observed.bands.iter().zip(&self.rescaled);
        let (sum, count) = (bands.map(square).sum::<f64>(), self.counts.len() as f64);
        (sum - count) / (2.0 * count).sqrt()
    }
}
