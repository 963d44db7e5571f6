//! Where to start climbing. The likelihood has many maxima, chiefly from the Fresnel nulls.

use rayon::prelude::*;

use crate::Error;
use crate::likelihood::{Likelihood, Trial};
use crate::parameters::Parameter::{FresnelTime, Mu0, P1, P2, U};
use crate::parameters::{Each, Model, Space};
use crate::plane::Plane;
use crate::scoring::Climber;

/// A rival that is this much worse after one set of slopes does not catch up.
const HOPELESS: f64 = 3.0;
/// In weak scatter, the Fresnel time is about this many decorrelation times.
const WEAK_TIME: f64 = 1.5;
/// Below this S4, its square is about U/2. Above, it says little of U.
const WEAK_S4: f64 = 0.6;
/// The steps of 1% over which the nulls are slid either way: near a maximum, and over a factor of six.
const NEAR: i32 = 50;
const FAR: i32 = 180;

/// A way to make two components of one.
struct Bend {
    mu0: f64,
    /// What is added to the one index, for p1 and for p2.
    changes: [f64; 2],
    /// The factor on the Fresnel time.
    slower: f64,
}

/// The component that holds most of the band keeps the index already found. A sharp bend just above
/// the Fresnel frequency passes for a shorter Fresnel time, which the last two undo.
const BENDS: [Bend; 8] = [
    Bend { mu0: 0.4, changes: [-0.9, 0.09], slower: 1.0 },
    Bend { mu0: 1.0, changes: [-0.9, 0.09], slower: 1.0 },
    Bend { mu0: 1.0, changes: [0.6, -0.06], slower: 1.0 },
    Bend { mu0: 7.0, changes: [-0.54, 0.36], slower: 1.0 },
    Bend { mu0: 7.0, changes: [0.36, -0.24], slower: 1.0 },
    Bend { mu0: 20.0, changes: [-0.54, 0.36], slower: 1.0 },
    Bend { mu0: 2.5, changes: [-1.5, 0.1], slower: 1.2 },
    Bend { mu0: 5.0, changes: [-2.0, 0.2], slower: 1.7 },
];

/// The highest maximum that was found, and the other models at which a climb ended.
pub(crate) struct Summits {
    pub best: Climber,
    pub others: Vec<Trial>,
}

/// The best one-component model, given a rough S4 and decorrelation time.
pub(crate) fn one_component(
    likelihood: &Likelihood,
    space: &Space,
    s4: f64,
    decorrelation: f64,
) -> Result<Summits, Error> {
    let weak = 2.0 * s4 * s4;
    let strengths = if s4 < WEAK_S4 {
        vec![0.4 * weak, weak]
    } else {
        vec![0.5 * weak, 1.3 * weak, 4.0 * weak, 15.0 * weak, 100.0 * weak]
    };
    let mut starts = Vec::new();
    for p in [1.6, 2.3, 3.0, 3.6, 4.2] {
        for &u in &strengths {
            let time =
                WEAK_TIME * decorrelation * (1.0 + 0.7 * u).powf(1.0 / f64::min(p - 1.0, 2.0));
            let model = space.project(Each([u, p, p, 1.0, time, 0.7 * space.noise_unit]));
            starts.push(model);
        }
    }
    // A weak, steep screen can look like a strong, shallow one, so each index keeps its best start.
    let mut starts = best_times(likelihood, space, &starts, 5.0, 17)?;
    starts.sort_by(|a, b| {
        a.trial.model[P1]
            .total_cmp(&b.trial.model[P1])
            .then(a.trial.deviance.total_cmp(&b.trial.deviance))
    });
    if space.fixed[P1].is_none() {
        starts.dedup_by_key(|start| start.trial.model[P1]);
    }
    finish(likelihood, space, starts, &[(5, 2), (3, 2), (2, 12)])
}

/// The best two-component model, starting from the best with one component.
pub(crate) fn two_components(
    likelihood: &Likelihood,
    space: &Space,
    single: &Model,
) -> Result<Summits, Error> {
    let index = single[P1];
    let starts = BENDS.map(|Bend { mu0, changes, slower }| {
        let mut model = *single;
        (model[P1], model[P2], model[Mu0]) = (index + changes[0], index + changes[1], mu0);
        // This keeps the level of the spectrum above the break.
        model[U] *= mu0.max(1.0).powf(changes[0]) * slower.powf(index - 1.0);
        model[FresnelTime] *= slower;
        space.project(model)
    });
    let rounds = [(BENDS.len(), 1), (3, 1), (2, 1), (1, 8)];
    finish(likelihood, space, best_times(likelihood, space, &starts, 1.4, 15)?, &rounds)
}

/// More starts for a 2-D screen in weak scatter. The best `line` of a 1-D one may take its shallow nulls for
/// strong scatter, or avoid them by a Fresnel time that is far too long.
pub(crate) fn weak_rivals(line: Model, s4: f64, decorrelation: f64) -> Vec<Model> {
    let mut weak = line;
    weak[U] = 2.0 * s4 * s4;
    let mut quick = weak;
    quick[FresnelTime] = WEAK_TIME * decorrelation;
    let is_far = line[FresnelTime] > 1.5 * quick[FresnelTime];
    [Some(weak), is_far.then_some(quick)].into_iter().flatten().filter(|_| s4 < WEAK_S4).collect()
}

/// The best model of a 2-D screen, near the best `lines` of a 1-D one. Its spectra cost too much for a
/// wider search.
pub(crate) fn in_plane(
    likelihood: &Likelihood,
    space: &Space,
    plane: &Plane,
    lines: &[Model],
) -> Result<Summits, Error> {
    let starts = lines.iter().map(|line| Ok(space.project(plane.counterpart(line)?)));
    let starts =
        best_times(likelihood, space, &starts.collect::<Result<Vec<_>, Error>>()?, 2.0, 29)?;
    finish(likelihood, space, starts, &[(1, 8)])
}

/// Climbs in `rounds`, each of which takes so many of the best for so many sets of slopes.
fn finish(
    likelihood: &Likelihood,
    space: &Space,
    mut climbers: Vec<Climber>,
    rounds: &[(usize, usize)],
) -> Result<Summits, Error> {
    let rank = |climbers: &mut Vec<Climber>| {
        climbers.sort_by(|a, b| a.trial.deviance.total_cmp(&b.trial.deviance));
        climbers.dedup_by(|a, b| a.is_beside(b));
    };
    let mut others = Vec::new();
    for &(count, sets) in rounds {
        rank(&mut climbers);
        others.extend(climbers.drain(count.min(climbers.len())..).map(|climber| climber.trial));
        climbers.par_iter_mut().try_for_each(|climber| climber.climb(likelihood, space, sets))?;
    }
    rank(&mut climbers);
    let mut best = climbers.remove(0);
    others.extend(climbers.into_iter().map(|climber| climber.trial));
    let mut challenge = |reach: i32| {
        let Some(aligned) = align_nulls(likelihood, space, &best.trial.model, reach)? else {
            return Ok(false);
        };
        let mut rival = Climber::at(likelihood, space.project(aligned))?;
        rival.climb(likelihood, space, 1)?;
        if rival.trial.deviance > best.trial.deviance + HOPELESS {
            return Ok(false);
        }
        rival.climb(likelihood, space, 8)?;
        let is_better = rival.trial.deviance < best.trial.deviance;
        others.push(if is_better { std::mem::replace(&mut best, rival) } else { rival }.trial);
        Ok::<bool, Error>(is_better)
    };
    // In very weak scatter the nulls are so deep that a near miss costs more than a Fresnel time several
    // times too long, whose nulls the bands smooth out. Other searches start from this one's result.
    if !space.two_components && likelihood.plane.is_none() {
        challenge(FAR)?;
    }
    if challenge(NEAR)? {
        challenge(NEAR)?;
    }
    Ok(Summits { best, others })
}

/// A model with the same spectrum at high frequencies, whose nulls line up better with the record's.
fn align_nulls(
    likelihood: &Likelihood,
    space: &Space,
    model: &Model,
    reach: i32,
) -> Result<Option<Model>, Error> {
    const STEP: f64 = 0.01;
    /// The least gain in the deviance of the detail that is worth a climb.
    const PROMISING: f64 = 1.0;
    if space.fixed[FresnelTime].is_some() || model[U] > 3.0 {
        return Ok(None);
    }
    let table = likelihood.table(model, (STEP * f64::from(reach)).exp())?;
    let mut scores = Vec::new();
    for k in -reach..=reach {
        let trial =
            likelihood.trial(space.moved(*model, FresnelTime, STEP * f64::from(k)), &table)?;
        scores.push((likelihood.detail_deviance(&trial.densities), k));
    }
    let own = scores[reach as usize].0;
    let (least, k) = scores.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let (ratio, mut aligned) = ((STEP * f64::from(k)).exp(), *model);
    aligned[FresnelTime] *= ratio;
    aligned[Mu0] *= ratio;
    aligned[U] *= ratio.powf(model[if model[Mu0] < 1.0 { P2 } else { P1 }] - 1.0);
    Ok((k.abs() > 1 && least < own - PROMISING).then_some(aligned))
}

/// Each model at the best of `count` Fresnel times within a factor `range` of its own.
fn best_times(
    likelihood: &Likelihood,
    space: &Space,
    models: &[Model],
    range: f64,
    count: u32,
) -> Result<Vec<Climber>, Error> {
    let outline = likelihood.outline();
    let best = |&model: &Model| {
        let table = likelihood.table(&model, range)?;
        let mut best = outline.trial(model, &table)?;
        for k in 0..if space.fixed[FresnelTime].is_some() { 0 } else { count } {
            let step = range.ln() * (2.0 * f64::from(k) / f64::from(count - 1) - 1.0);
            let trial =
                outline.trial(space.project(space.moved(model, FresnelTime, step)), &table)?;
            if trial.deviance < best.deviance {
                best = trial;
            }
        }
        Ok(Climber::new(likelihood.trial(best.model, &table)?, table))
    };
    models.par_iter().map(best).collect()
}
