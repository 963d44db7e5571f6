//! What a fit leaves unexplained, and whether any pattern in that is more than chance.
//!
//! Each test is Rao's score test: a weighted sum of the residuals, less what the fitted parameters could take up, over
//! its standard deviation.

use std::cell::OnceCell;

use nalgebra::{DMatrix, DVector};

use crate::bursts::Bursts;
use crate::likelihood::Likelihood;
use crate::observed::{Band, Observed};
use crate::optimum::Optimum;

/// Up to so many standard deviations nothing is decided, so the bursts need not be measured.
const ORDINARY: f64 = 1.5;

/// The `ratio` of the mean of so many bins to what is expected, less 1, in a form that is nearly normal (Wilson and
/// Hilferty 1931).
fn normal(ratio: f64, count: f64) -> f64 {
    3.0 * (ratio.cbrt() - 1.0) + (3.0 * count).recip()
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

    /// The standard deviations by which they follow a `pattern` over the bands.
    fn significance(&self, pattern: DVector<f64>) -> f64 {
        /// What is left of a pattern that the parameters take up is rounding, below this share of its square.
        const TAKEN_UP: f64 = 1e-6;
        let (slopes, inverse): (&DMatrix<f64>, _) =
            (&self.optimum.slopes, &self.optimum.covariance.bread);
        let weighted = pattern.component_mul(&self.counts);
        let left = &pattern - slopes * (inverse * slopes.tr_mul(&weighted));
        let weights = left.component_mul(&self.counts);
        let variance =
            self.observed.redundancy * (weights.dot(&left) + TAKEN_UP * weighted.dot(&pattern));
        let gaussian = weights.dot(&self.values).abs() / variance.max(f64::MIN_POSITIVE).sqrt();
        if gaussian < ORDINARY {
            return gaussian;
        }
        let inflation = match self.bursts.get_or_init(|| Bursts::new(self.observed, &self.rescaled))
        {
            Some(bursts) => bursts.scores(&left).norm_squared() / variance,
            None => self.optimum.covariance.assumed_inflation,
        };
        (gaussian / inflation.max(1.0).sqrt()).max(ORDINARY)
    }

    /// The most that they follow any of these `patterns`, each of which gives a value for the place of a band from 0 to 1.
    fn most<Pattern: Fn(f64) -> f64>(
        &self,
        patterns: impl Iterator<Item = Pattern>,
        scale: &DVector<f64>,
    ) -> f64 {
        let count = self.counts.len() as f64;
        let each = |pattern: Pattern| {
            scale.map_with_location(|band, _, scale| scale * pattern((band as f64 + 0.5) / count))
        };
        patterns.map(|pattern| self.significance(each(pattern))).fold(0.0, f64::max)
    }

    /// How surely the spectrum bends as no single power law does.
    pub fn bend(&self) -> f64 {
        const PLACES: [f64; 7] = [0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88];
        self.most(PLACES.iter().map(|knee| move |place: f64| (place - knee).max(0.0)), &self.shares)
    }

    /// How surely any stretch of the spectrum lies above the model or below it. The widest is about two octaves.
    pub fn shape(&self) -> f64 {
        let humps = [6_u8, 12].into_iter().flat_map(|count| {
            (0..=count).map(move |hump| {
                move |place: f64| {
                    (1.0 - (place * f64::from(count) - f64::from(hump)).abs()).max(0.0)
                }
            })
        });
        self.most(humps, &DVector::repeat(self.counts.len(), 1.0))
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
