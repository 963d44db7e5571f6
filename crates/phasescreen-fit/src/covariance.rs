//! Standard errors that allow for correlated bins.
//!
//! Strong scintillation comes in bursts, which raise many bins together, so Whittle's own errors
//! are too small. The score is a sum over time as well as over frequency. Its variance is measured
//! from blocks of the record, and put between two inverse informations (White's sandwich).

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::likelihood::{Likelihood, Trial};
use phasescreen_fourier::inverse;

const BLOCKS: usize = 20;
/// Student's t over the normal quantile at 95%, for variances from about ten effective blocks.
const SMALL_SAMPLE: f64 = 1.15;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Covariance {
    /// As if the intensity were Gaussian.
    gaussian: DMatrix<f64>,
    /// As the blocks scatter.
    empirical: DMatrix<f64>,
}

impl Covariance {
    pub fn new(likelihood: &Likelihood, trial: &Trial, sensitivities: &DMatrix<f64>) -> Self {
        let (periodogram, mut information) =
            (likelihood.periodogram, likelihood.information(sensitivities));
        // A parameter without influence gets a huge error, not an infinite one.
        information.set_diagonal(&information.diagonal().map(|entry| entry * (1.0 + 1e-10) + 1e-6));
        let size = information.nrows();
        let bread =
            information.try_inverse().unwrap_or_else(|| DMatrix::identity(size, size) * 1e6);

        let length = periodogram.taper.len();
        let filtered = |gain: &dyn Fn(usize) -> f64| {
            let mut spectrum = vec![Complex64::ZERO; periodogram.transform.len()];
            for (index, band) in likelihood.bands.iter().enumerate() {
                let factor = gain(index) / trial.densities[index].sqrt();
                band.bins
                    .clone()
                    .for_each(|bin| spectrum[bin] = periodogram.transform[bin] * factor);
            }
            inverse(spectrum, length)
        };
        let by_block = |term: &dyn Fn(usize) -> f64| {
            DVector::from_fn(BLOCKS, |block, _| {
                (block * length / BLOCKS..(block + 1) * length / BLOCKS).map(term).sum::<f64>()
            })
        };
        let (whitened, exposure) =
            (filtered(&|_| 1.0), by_block(&|k| periodogram.taper[k].powi(2) / length as f64));
        let mut scores = DMatrix::zeros(BLOCKS, size);
        for (k, mut column) in scores.column_iter_mut().enumerate() {
            let weighted = filtered(&|band| sensitivities[(band, k)]);
            // Parseval's theorem, for a sum over positive frequencies alone.
            let sums = by_block(&|time| 0.5 * length as f64 * whitened[time] * weighted[time]);
            column.copy_from(&(&sums - &exposure * sums.sum()));
        }
        let meat =
            scores.tr_mul(&scores) * (SMALL_SAMPLE.powi(2) * BLOCKS as f64 / (BLOCKS - 1) as f64);
        // A record shows the variance of the bursts that it has, not of those that it lacks. Their
        // lack shows as misfit instead.
        let misfit = (likelihood.reduced_deviance(trial, size)).clamp(1.0, 4.0);
        Self {
            empirical: &bread * meat * &bread * misfit,
            gaussian: bread * periodogram.redundancy(),
        }
    }

    /// The variance of the sum of the coordinates with these `weights`.
    pub fn variance(&self, weights: &DVector<f64>) -> f64 {
        let [gaussian, empirical] = self.both(weights);
        gaussian.max(empirical)
    }

    /// That variance over the one that independent Gaussian bins would give.
    pub fn inflation(&self, weights: &DVector<f64>) -> f64 {
        let [gaussian, empirical] = self.both(weights);
        (empirical / gaussian).max(1.0)
    }

    /// How every coordinate moves with the one at `index`, if the fit is to stay as good as it can.
    pub fn ridge(&self, index: usize) -> DVector<f64> {
        self.gaussian.column(index) / self.gaussian[(index, index)]
    }

    /// Adds this `variance` along a `direction`.
    pub fn widen(&mut self, direction: &DVector<f64>, variance: f64) {
        let extra = direction * direction.transpose() * variance;
        self.gaussian += &extra;
        self.empirical += extra;
    }

    fn both(&self, weights: &DVector<f64>) -> [f64; 2] {
        [&self.gaussian, &self.empirical].map(|matrix| weights.dot(&(matrix * weights)))
    }
}
