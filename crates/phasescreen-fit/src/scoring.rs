//! The climb to the nearest maximum: Fisher's scoring, with Marquardt's damping and with bounds.
//!
//! Each slope against a parameter of the screen costs a table of its spectrum, and so does each step.
//! So one set of slopes serves for several steps.

use nalgebra::{DMatrix, DVector};

use crate::Error;
use crate::likelihood::{Likelihood, Table, Trial};
use crate::parameters::{Model, Parameter, Space};

/// A gain in deviance this small moves no parameter by more than a seventh of its standard error.
const SETTLED: f64 = 0.02;
/// Steps that gain less than this in all have reached the top: what is left is a fraction of it.
const LEVEL: f64 = 0.3;
/// The most steps on one set of slopes, and the share of the first gain at which they are worn out.
const MOST_STEPS: usize = 4;
const WORN: f64 = 0.1;
/// The most times that one step is shortened.
const MOST_RETRIES: usize = 5;
const LEAST_DAMPING: f64 = 1e-4;

/// A model on its way to a maximum.
pub(crate) struct Climber {
    pub trial: Trial,
    table: Table,
    damping: f64,
    /// The slopes at the maximum, once it is reached.
    summit: Option<DMatrix<f64>>,
}

impl Climber {
    /// The `table` must be that of the `trial`.
    pub fn new(trial: Trial, table: Table) -> Self {
        Self { trial, table, damping: LEAST_DAMPING, summit: None }
    }

    pub fn at(likelihood: &Likelihood, model: Model) -> Result<Self, Error> {
        let table = likelihood.table(&model, 1.0)?;
        Ok(Self::new(likelihood.trial(model, &table)?, table))
    }

    /// Whether both are surely on the same slope: as high, and with nearly the same indices and time.
    pub fn is_beside(&self, other: &Self) -> bool {
        let (own, other, gap) =
            (self.trial.model, other.trial.model, self.trial.deviance - other.trial.deviance);
        let is_near = |parameter: Parameter| {
            (own[parameter] - other[parameter]).abs() <= 0.02 * own[parameter]
        };
        gap.abs() < 2.0
            && [Parameter::P1, Parameter::P2, Parameter::FresnelTime].into_iter().all(is_near)
    }

    /// ∂ ln S/∂θ at its model, for the free parameters.
    pub fn slopes(&self, likelihood: &Likelihood, space: &Space) -> Result<DMatrix<f64>, Error> {
        let fresh = || likelihood.sensitivities(space, &space.free(), &self.trial, &self.table);
        self.summit.clone().map_or_else(fresh, Ok)
    }

    /// Climbs on at most so many `sets` of slopes.
    pub fn climb(
        &mut self,
        likelihood: &Likelihood,
        space: &Space,
        sets: usize,
    ) -> Result<(), Error> {
        for _ in 0..sets {
            if self.summit.is_some() || space.free().is_empty() {
                break;
            }
            let (start, mut slopes) = (self.trial.deviance, self.slopes(likelihood, space)?);
            let first = self.step(likelihood, space, &slopes, MOST_RETRIES)?;
            for _ in 1..if first < SETTLED { 0 } else { MOST_STEPS } {
                self.refresh(likelihood, space, &mut slopes)?;
                if self.step(likelihood, space, &slopes, 0)? < WORN * first {
                    break;
                }
            }
            if start - self.trial.deviance < LEVEL {
                self.refresh(likelihood, space, &mut slopes)?;
                self.summit = Some(slopes);
            }
        }
        Ok(())
    }

    /// Renews those of the `slopes` that cost no table. The Fresnel nulls soon outdate them.
    fn refresh(
        &self,
        likelihood: &Likelihood,
        space: &Space,
        slopes: &mut DMatrix<f64>,
    ) -> Result<(), Error> {
        let free = space.free();
        let cheap = &free[free.partition_point(|parameter| parameter.shapes_screen())..];
        let fresh = likelihood.sensitivities(space, cheap, &self.trial, &self.table)?;
        slopes.columns_mut(free.len() - cheap.len(), cheap.len()).copy_from(&fresh);
        Ok(())
    }

    /// Takes one step, shortened up to so many times until it gains. It gives that gain.
    fn step(
        &mut self,
        likelihood: &Likelihood,
        space: &Space,
        slopes: &DMatrix<f64>,
        retries: usize,
    ) -> Result<f64, Error> {
        let (free, best) = (space.free(), &self.trial);
        // Where the model is far too low, the ratio overstates the step, and its logarithm does not.
        let residuals =
            likelihood.observed.measured().component_div(&best.densities).map(|ratio| {
                if ratio > 30.0 { 29.0 * (1.0 + (ratio / 30.0).ln()) } else { ratio - 1.0 }
            });
        let mut score = slopes.tr_mul(&residuals.component_mul(&likelihood.observed.counts()));
        let mut information = likelihood.information(slopes);
        for (k, &parameter) in free.iter().enumerate() {
            let ([low, high], value) = (space.bounds(parameter), best.model[parameter]);
            if (value <= low && score[k] < 0.0) || (value >= high && score[k] > 0.0) {
                information.row_mut(k).fill(0.0);
                information.column_mut(k).fill(0.0);
                score[k] = 0.0;
            }
        }
        let mut damping = self.damping;
        for _ in 0..=retries {
            let mut damped = information.clone();
            damped.set_diagonal(
                &information.diagonal().map(|entry| entry * (1.0 + damping) + 100.0 * damping),
            );
            let step = damped.cholesky().map(|factor| factor.solve(&score));
            let Some(step) = step.filter(|step| step.dot(&score) > SETTLED) else { break };
            let next = Self::at(likelihood, take(space, &free, best.model, &step))?;
            let gain = best.deviance - next.trial.deviance;
            if gain > 0.0 {
                *self = Self { damping: 0.1 * damping, ..next };
                return Ok(gain);
            }
            damping = (12.0 * damping).max(LEAST_DAMPING);
        }
        Ok(0.0)
    }
}

/// The model a `step` away, shortened so that no parameter of the screen changes by more than 1.
fn take(space: &Space, free: &[Parameter], model: Model, step: &DVector<f64>) -> Model {
    let shapes = free.iter().zip(step).filter(|(parameter, _)| !parameter.is_noise());
    let longest = shapes.map(|(_, step)| step.abs()).fold(1.0, f64::max);
    space.project(
        free.iter()
            .zip(step)
            .fold(model, |model, (&parameter, step)| space.moved(model, parameter, step / longest)),
    )
}
