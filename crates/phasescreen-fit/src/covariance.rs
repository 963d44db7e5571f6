//! Standard errors that allow for correlated bins.
//!
//! Where there are [bursts](crate::bursts), Whittle's own errors are too small. So the variance of the score is
//! measured, and put between two inverse informations (White's sandwich).

use nalgebra::{DMatrix, DVector};

use crate::bursts::{BLOCKS, Bursts};
use crate::likelihood::{Likelihood, Trial};

/// Student's t over the normal quantile at 95%, for variances from about ten effective blocks.
const SMALL_SAMPLE: f64 = 1.15;
/// A table shows no bursts. Simulated records have about so many times the Gaussian variance for each unit of S4².
const USUAL_BURSTS: f64 = 6.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Covariance {
    /// The inverse of Fisher's information.
    pub bread: DMatrix<f64>,
    /// The factor on a Gaussian variance that stands for the bursts, where they cannot be measured.
    pub assumed_inflation: f64,
    /// As if the intensity were Gaussian.
    gaussian: DMatrix<f64>,
    /// As the blocks scatter.
    empirical: DMatrix<f64>,
}

impl Covariance {
    pub fn new(likelihood: &Likelihood, trial: &Trial, sensitivities: &DMatrix<f64>) -> Self {
        let (observed, mut information) =
            (&likelihood.observed, likelihood.information(sensitivities));
        // A parameter without influence gets a huge error, not an infinite one.
        information.set_diagonal(&information.diagonal().map(|entry| entry * (1.0 + 1e-10) + 1e-6));
        let size = information.nrows();
        let bread =
            information.try_inverse().unwrap_or_else(|| DMatrix::identity(size, size) * 1e6);
        let gaussian = &bread * observed.redundancy;
        let variance =
            observed.variances(&(&trial.densities - likelihood.noise(&trial.model))).sum();
        let assumed_inflation = 1.0 + USUAL_BURSTS * variance.min(1.0);
        let empirical = match Bursts::new(observed, &trial.densities) {
            Some(bursts) => {
                let mut scores = DMatrix::zeros(BLOCKS, size);
                for (k, slopes) in sensitivities.column_iter().enumerate() {
                    scores.set_column(k, &bursts.scores(&slopes.into()));
                }
                &bread * scores.tr_mul(&scores) * &bread * SMALL_SAMPLE.powi(2)
            }
            None => &gaussian * assumed_inflation,
        };
        // A record shows the variance of the bursts that it has, not of those that it lacks. Their
        // lack shows as misfit instead.
        let misfit = (likelihood.reduced_deviance(trial, size)).clamp(1.0, 4.0);
        Self { empirical: empirical * misfit, gaussian, bread, assumed_inflation }
    }

    /// One that is known.
    pub fn given(matrix: DMatrix<f64>) -> Self {
        Self {
            bread: matrix.clone(),
            assumed_inflation: 1.0,
            gaussian: matrix.clone(),
            empirical: matrix,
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
