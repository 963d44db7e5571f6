//! Where to start climbing. The likelihood has many maxima, chiefly from the Fresnel nulls.

use crate::Error;
use crate::likelihood::{Likelihood, Trial};
use crate::parameters::Parameter::{FresnelTime, Mu0, P1, P2, U};
use crate::parameters::{Each, Model, Space};
use crate::scoring::climb;

/// The best one-component model, given a rough S4 and decorrelation time.
pub(crate) fn one_component(
    likelihood: &Likelihood,
    space: &Space,
    s4: f64,
    decorrelation: f64,
) -> Result<Trial, Error> {
    // S4² is about U/2 in weak scatter, and says little of U in strong scatter.
    let weak = 2.0 * s4 * s4;
    let strengths = if s4 < 0.6 {
        vec![0.4 * weak, weak]
    } else {
        vec![0.5 * weak, 1.3 * weak, 4.0 * weak, 15.0 * weak, 100.0 * weak]
    };
    let mut starts = Vec::new();
    for p in [1.6, 2.3, 3.0, 3.6, 4.2] {
        for &u in &strengths {
            let time = 1.5 * decorrelation * (1.0 + 0.7 * u).powf(1.0 / f64::min(p - 1.0, 2.0));
            let model = space.project(Each([u, p, p, 1.0, time, 0.7 * space.noise_unit]));
            starts.push(best_time(likelihood, space, model, 5.0, 17)?);
        }
    }
    finish(likelihood, space, starts, &[(5, 3), (2, 20)])
}

/// The best two-component model, starting from the best with one component.
pub(crate) fn two_components(
    likelihood: &Likelihood,
    space: &Space,
    single: &Model,
) -> Result<Trial, Error> {
    let (p, mut starts) = (single[P1], Vec::new());
    for mu0 in [0.4, 1.0, 2.5, 7.0, 20.0] {
        for bend in [0.9, -0.6] {
            // The component that holds most of the band keeps the index already found.
            let (p1, p2) = if mu0 < 5.0 {
                (p - bend, p + 0.1 * bend)
            } else {
                (p - 0.6 * bend, p + 0.4 * bend)
            };
            let mut model = *single;
            (model[P1], model[P2], model[Mu0]) = (p1, p2, mu0);
            model[U] *= f64::max(mu0, 1.0).powf(p1 - p);
            if bend > 0.0 || mu0 == 1.0 || mu0 == 7.0 {
                starts.push(best_time(likelihood, space, space.project(model), 1.4, 15)?);
            }
        }
    }
    finish(likelihood, space, starts, &[(7, 2), (3, 4), (2, 15)])
}

/// Climbs in `rounds`, each of which takes so many of the best trials for so many iterations.
fn finish(
    likelihood: &Likelihood,
    space: &Space,
    mut trials: Vec<Trial>,
    rounds: &[(usize, usize)],
) -> Result<Trial, Error> {
    let rank = |trials: &mut Vec<Trial>| {
        trials.sort_by(|a, b| a.deviance.total_cmp(&b.deviance));
        trials.dedup_by(|a, b| (a.deviance - b.deviance).abs() < 0.02);
    };
    for &(count, iterations) in rounds {
        rank(&mut trials);
        trials = trials
            .iter()
            .take(count)
            .map(|trial| climb(likelihood, space, trial.model, iterations))
            .collect::<Result<_, _>>()?;
    }
    rank(&mut trials);
    let mut best = trials.swap_remove(0);
    for _ in 0..2 {
        let Some(aligned) = align_nulls(likelihood, space, &best.model)? else { break };
        match climb(likelihood, space, aligned, 15)? {
            trial if trial.deviance < best.deviance => best = trial,
            _ => break,
        }
    }
    Ok(best)
}

/// A model with the same spectrum at high frequencies, whose nulls line up better with the record's.
fn align_nulls(
    likelihood: &Likelihood,
    space: &Space,
    model: &Model,
) -> Result<Option<Model>, Error> {
    const STEP: f64 = 0.01;
    const STEPS: i32 = 50;
    if space.fixed[FresnelTime].is_some() || model[U] > 3.0 {
        return Ok(None);
    }
    let table = likelihood.table(model, (STEP * f64::from(STEPS)).exp())?;
    let mut scores = Vec::new();
    for k in -STEPS..=STEPS {
        let trial =
            likelihood.trial(space.moved(*model, FresnelTime, STEP * f64::from(k)), &table)?;
        scores.push((likelihood.detail_deviance(&trial.densities), k));
    }
    let (_, k) = scores.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let (ratio, mut aligned) = ((STEP * f64::from(k)).exp(), *model);
    aligned[FresnelTime] *= ratio;
    aligned[Mu0] *= ratio;
    aligned[U] *= ratio.powf(model[if model[Mu0] < 1.0 { P2 } else { P1 }] - 1.0);
    Ok((k.abs() > 1).then_some(aligned))
}

/// The best of `count` Fresnel times within a factor `range` of the model's. All share one table.
fn best_time(
    likelihood: &Likelihood,
    space: &Space,
    model: Model,
    range: f64,
    count: u32,
) -> Result<Trial, Error> {
    let table = likelihood.table(&model, range)?;
    let mut best = likelihood.trial(model, &table)?;
    for k in 0..if space.fixed[FresnelTime].is_some() { 0 } else { count } {
        let step = range.ln() * (2.0 * f64::from(k) / f64::from(count - 1) - 1.0);
        let trial =
            likelihood.trial(space.project(space.moved(model, FresnelTime, step)), &table)?;
        if trial.deviance < best.deviance {
            best = trial;
        }
    }
    Ok(best)
}
