//! Where to start climbing. The likelihood has many maxima, chiefly from the Fresnel nulls.

use rayon::prelude::*;

use crate::likelihood::{Likelihood, Trial};
use crate::parameters::Parameter::{FresnelTime, Mu0, P1, P2, U};
use crate::parameters::{Each, Model, Parameter, Space};
use crate::quiet::Guess;
use crate::scoring::Climber;
use crate::{Error, atlas};

/// A rival that is this much worse after one set of slopes does not catch up.
const HOPELESS: f64 = 3.0;
/// In weak scatter, the Fresnel time is about this many decorrelation times.
const WEAK_TIME: f64 = 1.5;
/// Below this S4, its square is about U/2. Above, it says little of U.
const WEAK_S4: f64 = 0.6;
/// The step in ln T by which the nulls are slid, and the steps either way: near a maximum, and over a factor of 2.5.
const SLIDE: f64 = 0.0125;
const NEAR: i32 = 40;
const FAR: i32 = 72;
/// The least S4 that a short record shows in saturation, and the strengths at which such a record is tried.
const SATURATED_S4: f64 = 0.75;
const PROFILE: [f64; 5] = [1.0, 7.0, 55.0, 400.0, 8000.0];
/// The maxima with two components that are worth exact spectra.
const FINALISTS: usize = 5;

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

impl Summits {
    /// Takes the end of another climb, and tells whether that is now the best.
    fn add(&mut self, rival: Climber) -> bool {
        let is_better = rival.trial.deviance < self.best.trial.deviance;
        self.others
            .push(if is_better { std::mem::replace(&mut self.best, rival) } else { rival }.trial);
        is_better
    }

    /// Tries the Fresnel times within so many steps of a `model`'s at which the nulls line up better. It tells whether
    /// one was the best.
    fn challenge(
        &mut self,
        likelihood: &Likelihood,
        space: &Space,
        model: Model,
        reach: i32,
    ) -> Result<bool, Error> {
        let mut is_moved = false;
        for aligned in align_nulls(likelihood, space, &model, reach)? {
            let ratio = aligned[FresnelTime] / self.best.trial.model[FresnelTime];
            if ratio.ln().abs() < 1.5 * SLIDE {
                continue;
            }
            let mut rival = Climber::at(likelihood, space.project(aligned))?;
            rival.climb(likelihood, space, 1)?;
            if rival.trial.deviance < self.best.trial.deviance + HOPELESS {
                rival.climb(likelihood, space, 8)?;
            }
            is_moved |= self.add(rival);
        }
        Ok(is_moved)
    }

    /// The highest maxima that differ from one another, once the nulls are lined up.
    fn finalists(mut self, likelihood: &Likelihood, space: &Space) -> Result<Vec<Model>, Error> {
        /// The most deviance that the atlas is likely to misjudge.
        const TRAILING: f64 = 30.0;
        /// The steps in the coordinates of the search that part two maxima.
        const APART: [(Parameter, f64); 4] =
            [(P1, 0.4), (P2, 0.4), (Mu0, 0.4), (FresnelTime, 0.05)];
        self.challenge(likelihood, space, self.best.trial.model, NEAR)?;
        self.others.retain(|other| other.deviance < self.best.trial.deviance + TRAILING);
        self.others.sort_by(|a, b| a.deviance.total_cmp(&b.deviance));
        let mut models = vec![self.best.trial.model];
        for Trial { model, .. } in self.others {
            let differs = |own: &Model| {
                APART
                    .iter()
                    .any(|&(parameter, step)| space.distance(own, &model, parameter).abs() > step)
            };
            if models.len() < FINALISTS && models.iter().all(differs) {
                models.push(model);
            }
        }
        Ok(models)
    }

    /// Tries slower and stronger screens, if the record is short. Its few lowest bins may be low by chance.
    fn try_slower(&mut self, likelihood: &Likelihood, space: &Space) -> Result<(), Error> {
        /// The cycles of the lowest frequency in a Fresnel time, in a record that lasts about 150 of those.
        const SHORT: f64 = 0.02;
        const RATIOS: [f64; 2] = [2.0, 4.0];
        /// The deviance by which one may trail, and still catch up.
        const TRAILING: f64 = 150.0;
        let Trial { model, deviance, .. } = self.best.trial;
        let is_short = model[FresnelTime] * likelihood.observed.range().start.0 > SHORT;
        if !is_short || space.fixed[U].or(space.fixed[FresnelTime]).is_some() {
            return Ok(());
        }
        let starts =
            RATIOS.map(|ratio| Climber::at(likelihood, space.project(slowed(model, ratio))));
        let mut starts = starts.into_iter().collect::<Result<Vec<_>, _>>()?;
        starts.retain(|start| start.trial.deviance < deviance + TRAILING);
        self.profile(likelihood, space, starts, 1)
    }

    /// Climbs from these `starts` with U held. In saturation only a product of U and the Fresnel time is known, and
    /// those climbs then end about as high as the best.
    fn profile(
        &mut self,
        likelihood: &Likelihood,
        space: &Space,
        starts: Vec<Climber>,
        sets: usize,
    ) -> Result<(), Error> {
        for mut climber in starts {
            let mut held = *space;
            held.fixed[U] = Some(climber.trial.model[U]);
            climber.climb(likelihood, &held, sets)?;
            if climber.trial.deviance < self.best.trial.deviance {
                self.others.push(climber.trial.clone());
                climber = Climber::at(likelihood, climber.trial.model)?;
                climber.climb(likelihood, space, 8)?;
            }
            self.add(climber);
        }
        Ok(())
    }
}

/// Whether a record of this S4 may be saturated, so that its U and its Fresnel time are in doubt.
fn may_be_saturated(space: &Space, s4: f64) -> bool {
    s4 > SATURATED_S4 && space.fixed[U].or(space.fixed[FresnelTime]).is_none()
}

/// The best one-component model.
pub(crate) fn one_component(
    likelihood: &Likelihood,
    space: &Space,
    guess: Guess,
) -> Result<Summits, Error> {
    let Guess { s4, decorrelation, floor } = guess;
    // On a node of the atlas, a spectrum needs no other.
    let start = |u: f64, p: f64| {
        let (u, p) = (atlas::STRENGTHS.nearest(u.ln()).exp(), atlas::INDICES.nearest(p));
        let time = WEAK_TIME * decorrelation * (1.0 + 0.7 * u).powf(1.0 / f64::min(p - 1.0, 2.0));
        space.project(Each([u, p, p, 1.0, time, 0.7 * floor, 0.0]))
    };
    let best_of = |models: &[Model]| {
        let climbers = best_times(likelihood, space, models, 5.0, 8)?.into_iter();
        Ok::<_, Error>(climbers.min_by(|a, b| a.trial.deviance.total_cmp(&b.trial.deviance)))
    };
    let weak = 2.0 * s4 * s4;
    let gains: &[f64] = if s4 < WEAK_S4 { &[0.4, 1.0] } else { &[0.5, 1.3, 4.0, 15.0, 100.0] };
    // A weak, steep screen can look like a strong, shallow one, so each index keeps its best start.
    let indices: &[f64] =
        if space.fixed[P1].is_some() { &[3.0] } else { &[1.7, 2.4, 3.0, 3.6, 4.3] };
    let starts = indices
        .iter()
        .map(|&p| best_of(&gains.iter().map(|gain| start(gain * weak, p)).collect::<Vec<_>>()));
    let starts = starts.filter_map(Result::transpose).collect::<Result<_, _>>()?;
    let mut summits = climb(likelihood, space, starts, &[(5, 2), (3, 2), (2, 12)])?;

    if may_be_saturated(space, s4) {
        let starts = PROFILE.iter().map(|&u| best_of(&[2.05, 2.7, 3.3, 4.0].map(|p| start(u, p))));
        summits.profile(
            likelihood,
            space,
            starts.filter_map(Result::transpose).collect::<Result<_, _>>()?,
            3,
        )?;
    }
    // In very weak scatter the nulls are so deep that a near miss costs more than a Fresnel time several
    // times too long, whose nulls the bands smooth out.
    let best = summits.best.trial.model;
    let usual = slowed(best, WEAK_TIME * decorrelation / best[FresnelTime]);
    let is_moved =
        s4 < WEAK_S4 && summits.challenge(likelihood, space, space.project(usual), FAR)?;
    let is_near =
        (usual[FresnelTime] / best[FresnelTime]).ln().abs() < SLIDE * f64::from(FAR - NEAR / 2);
    if is_moved || s4 >= WEAK_S4 || !is_near {
        summits.challenge(likelihood, space, summits.best.trial.model, NEAR)?;
    }
    summits.try_slower(likelihood, space)?;
    Ok(summits)
}

/// The best two-component model, starting from the best with one component. There is none if the `sketch` finds nothing
/// below this `deviance`.
pub(crate) fn two_components(
    sketch: &Likelihood,
    space: &Space,
    single: &Model,
    s4: f64,
    deviance: f64,
) -> Result<Option<Summits>, Error> {
    let index = single[P1];
    let starts = BENDS.map(|Bend { mu0, changes, slower }| {
        let mut model = *single;
        (model[P1], model[P2], model[Mu0]) = (index + changes[0], index + changes[1], mu0);
        // This keeps the level of the spectrum above the break.
        model[U] *= mu0.max(1.0).powf(changes[0]) * slower.powf(index - 1.0);
        model[FresnelTime] *= slower;
        space.project(model)
    });
    let aim = |likelihood, starts: &[Model]| best_times(likelihood, space, starts, 1.4, 7);
    let rough = climb(sketch, space, aim(sketch, &starts)?, &[(BENDS.len(), 2), (FINALISTS, 6)])?;
    if rough.best.trial.deviance > deviance {
        return Ok(None);
    }
    let (finalists, likelihood) = (rough.finalists(sketch, space)?, &sketch.solved());
    let mut summits =
        finish(likelihood, space, aim(likelihood, &finalists)?, &[(FINALISTS, 1), (2, 1), (1, 8)])?;
    if may_be_saturated(space, s4) {
        let starts = [0.5, 2.0].map(|ratio| {
            Climber::at(likelihood, space.project(slowed(summits.best.trial.model, ratio)))
        });
        summits.profile(likelihood, space, starts.into_iter().collect::<Result<_, _>>()?, 1)?;
    }
    Ok(Some(summits))
}

/// More starts for a 2-D screen in weak scatter. The best `line` of a 1-D one may take its shallow nulls for
/// strong scatter, or avoid them by a Fresnel time that is far too long.
pub(crate) fn weak_rivals(line: Model, Guess { s4, decorrelation, .. }: Guess) -> Vec<Model> {
    let mut weak = line;
    weak[U] = 2.0 * s4 * s4;
    let mut quick = weak;
    quick[FresnelTime] = WEAK_TIME * decorrelation;
    let is_far = line[FresnelTime] > 1.5 * quick[FresnelTime];
    [Some(weak), is_far.then_some(quick)].into_iter().flatten().filter(|_| s4 < WEAK_S4).collect()
}

/// The best model that is near the `best` of a sketch, or near its `rivals`. Exact spectra cost too much for a wider
/// search.
pub(crate) fn refine(
    likelihood: &Likelihood,
    space: &Space,
    Summits { best, mut others }: Summits,
    rivals: &[Model],
) -> Result<Summits, Error> {
    let model = best.trial.model;
    let mut exact = match likelihood.setup.is_plain() {
        true if space.two_components => return Ok(Summits { best, others }),
        true => climb(likelihood, space, vec![Climber::at(likelihood, model)?], &[(1, 4)])?,
        false => {
            let lines = [&model].into_iter().chain(rivals);
            let starts = lines.map(|line| Ok(space.project(likelihood.setup.counterpart(line)?)));
            let starts = starts.collect::<Result<Vec<_>, Error>>()?;
            finish(likelihood, space, best_times(likelihood, space, &starts, 2.0, 14)?, &[(1, 8)])?
        }
    };
    // The other maxima of the sketch stand as far from the best as they did, in height and in each parameter. But a 2-D
    // screen has other nulls, so only those of saturation carry over.
    let found = &exact.best.trial;
    others.retain(|other| {
        likelihood.setup.plane.is_none() || other.model[U].max(model[U]) > PROFILE[1]
    });
    for other in &mut others {
        let step = |moved: Model, parameter| {
            space.moved(moved, parameter, space.distance(&model, &other.model, parameter))
        };
        other.model = space.free().into_iter().fold(found.model, step);
        other.deviance += found.deviance - best.trial.deviance;
    }
    exact.others.extend(others);
    Ok(exact)
}

/// Climbs in `rounds`, each of which takes so many of the best for so many sets of slopes.
fn climb(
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
    let best = climbers.remove(0);
    others.extend(climbers.into_iter().map(|climber| climber.trial));
    Ok(Summits { best, others })
}

/// The same, and then lines up the nulls.
fn finish(
    likelihood: &Likelihood,
    space: &Space,
    climbers: Vec<Climber>,
    rounds: &[(usize, usize)],
) -> Result<Summits, Error> {
    let mut summits = climb(likelihood, space, climbers, rounds)?;
    if summits.challenge(likelihood, space, summits.best.trial.model, NEAR)? {
        summits.challenge(likelihood, space, summits.best.trial.model, NEAR)?;
    }
    Ok(summits)
}

/// The model with the same spectrum at high frequencies, whose Fresnel time is this `ratio` times as long.
pub(crate) fn slowed(mut model: Model, ratio: f64) -> Model {
    model[U] *= ratio.powf(model[if model[Mu0] < 1.0 { P2 } else { P1 }] - 1.0);
    model[FresnelTime] *= ratio;
    model[Mu0] *= ratio;
    model
}

/// Such models whose nulls line up best with the record's. In a short record, several do so about as well.
fn align_nulls(
    likelihood: &Likelihood,
    space: &Space,
    model: &Model,
    reach: i32,
) -> Result<Vec<Model>, Error> {
    /// The U past which there are no nulls to speak of.
    const FILLED: f64 = 3.0;
    /// The deviance by which one may trail the best, and the most that are taken.
    const TRAILING: f64 = 10.0;
    const MOST: usize = 4;
    if space.fixed[FresnelTime].is_some() || model[U] > FILLED {
        return Ok(Vec::new());
    }
    let table = likelihood.table(model, (SLIDE * f64::from(reach)).exp())?;
    let score = |k: i32| {
        let densities = likelihood
            .densities(&space.moved(*model, FresnelTime, SLIDE * f64::from(k)), &table)?;
        Ok((likelihood.observed.deviance(&likelihood.observed.rescaled(&densities)), k))
    };
    let scores = (-reach..=reach).map(score).collect::<Result<Vec<_>, Error>>()?;
    let is_dip = |own: &&(f64, i32)| {
        scores.iter().filter(|other| other.1.abs_diff(own.1) <= 3).all(|other| other.0 >= own.0)
    };
    let mut dips: Vec<_> = scores.iter().filter(is_dip).collect();
    dips.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Each costs several spectra.
    let most = if likelihood.is_sketch { MOST } else { 1 };
    let near = dips.iter().take(most).filter(|own| own.0 < dips[0].0 + TRAILING);
    Ok(near.map(|&&(_, k)| slowed(*model, (SLIDE * f64::from(k)).exp())).collect())
}

/// Each model at its best Fresnel time, of so many `steps` either way that reach a factor `range` from its own.
fn best_times(
    likelihood: &Likelihood,
    space: &Space,
    models: &[Model],
    range: f64,
    steps: u32,
) -> Result<Vec<Climber>, Error> {
    /// A rise in deviance that comes from the level of the spectrum, and not from its nulls, so that it goes on.
    const UPHILL: f64 = 60.0;
    let outline = likelihood.over(likelihood.observed.outline());
    let best = |&model: &Model| {
        let table = likelihood.table(&model, range)?;
        let mut best = outline.trial(model, &table)?;
        for way in if space.fixed[FresnelTime].is_some() { &[][..] } else { &[1.0, -1.0] } {
            for k in 1..=steps {
                let step = way * range.ln() * f64::from(k) / f64::from(steps);
                let trial =
                    outline.trial(space.project(space.moved(model, FresnelTime, step)), &table)?;
                if trial.deviance > best.deviance + UPHILL {
                    break;
                } else if trial.deviance < best.deviance {
                    best = trial;
                }
            }
        }
        Ok(Climber::new(likelihood.trial(best.model, &table)?, table))
    };
    models.par_iter().map(best).collect()
}
