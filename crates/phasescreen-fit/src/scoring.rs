//! The climb to the nearest maximum: Fisher's scoring, with Marquardt's damping and with bounds.

use nalgebra::DVector;

use crate::Error;
use crate::likelihood::{Likelihood, Trial};
use crate::parameters::{Model, Parameter, Space};

/// A gain in deviance this small moves no parameter by more than a tenth of its standard error.
const SETTLED: f64 = 0.01;

/// Improves `start` for at most this many `iterations`.
pub(crate) fn climb(
    likelihood: &Likelihood,
    space: &Space,
    start: Model,
    iterations: usize,
) -> Result<Trial, Error> {
    let (free, start) = (space.free(), space.project(start));
    let mut table = likelihood.table(&start, 1.0)?;
    let (mut best, mut damping) = (likelihood.trial(start, &table)?, 1e-4);
    for _ in 0..if free.is_empty() { 0 } else { iterations } {
        let sensitivities = likelihood.sensitivities(space, &free, &best, &table)?;
        // Where the model is far too low, the ratio overstates the step, and its logarithm does not.
        let residuals = likelihood.measured().component_div(&best.densities).map(|ratio| {
            if ratio > 30.0 { 29.0 * (1.0 + (ratio / 30.0).ln()) } else { ratio - 1.0 }
        });
        let mut score = sensitivities.tr_mul(&residuals.component_mul(&likelihood.counts()));
        let mut information = likelihood.information(&sensitivities);
        for (k, &parameter) in free.iter().enumerate() {
            let [low, high] = space.bounds(parameter);
            if (best.model[parameter] <= low && score[k] < 0.0)
                || (best.model[parameter] >= high && score[k] > 0.0)
            {
                information.row_mut(k).fill(0.0);
                information.column_mut(k).fill(0.0);
                score[k] = 0.0;
            }
        }
        let mut gain = 0.0;
        for _ in 0..6 {
            let mut damped = information.clone();
            damped.set_diagonal(
                &information.diagonal().map(|entry| entry * (1.0 + damping) + 100.0 * damping),
            );
            let Some(step) = damped
                .cholesky()
                .map(|factor| factor.solve(&score))
                .filter(|step| step.dot(&score) > SETTLED)
            else {
                break;
            };
            let model = take(space, &free, best.model, &step);
            let next_table = likelihood.table(&model, 1.0)?;
            let next = likelihood.trial(model, &next_table)?;
            if next.deviance < best.deviance {
                (gain, damping) = (best.deviance - next.deviance, damping * 0.1);
                (best, table) = (next, next_table);
                break;
            }
            damping = (damping * 12.0).max(1e-4);
        }
        if gain < SETTLED {
            break;
        }
    }
    Ok(best)
}

/// The model a `step` away, shortened so that no parameter of the screen changes by more than 1.
fn take(space: &Space, free: &[Parameter], model: Model, step: &DVector<f64>) -> Model {
    let shapes =
        free.iter().zip(step).filter(|(parameter, _)| **parameter != Parameter::NoiseFloor);
    let longest = shapes.map(|(_, step)| step.abs()).fold(1.0, f64::max);
    space.project(
        free.iter()
            .zip(step)
            .fold(model, |model, (&parameter, step)| space.moved(model, parameter, step / longest)),
    )
}
