//! A model at an edge, against the simpler one that it tends to. The two take different routes.

use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Hertz, Scaling};
use phasescreen_sdf::{Aperture, Computed, Dimension, Error, Estimate, Solver};

use super::model::{Draw, Model};
use super::{Pairs, Trial, pair, solver};

/// How near the edge a model lies, in decades. Its results then differ by far less than a tolerance.
const NEARNESS: [f64; 2] = [-13.0, -11.0];

const fn trial(name: &'static str, quick: u64, pairs: fn(&mut Draw) -> Pairs) -> Trial {
    let witness = "the simpler model";
    Trial {
        name,
        witness,
        is_independent: true,
        quick,
        full: 200,
        least_covered: 0.995,
        most_inexact: 0.1,
        most_unresolved: 0.03,
        pairs,
    }
}

pub const TRIALS: &[Trial] = &[
    trial("a ratio near 1", 6, |draw| {
        let round = Model { ratio: 1.0, ..draw.model(Dimension::Two) };
        let near = Model { ratio: 1.0 + nearness(draw), ..round };
        alike(draw, [near, round], 0.0)
    }),
    trial("p2 near p1", 10, |draw| {
        let model = either(draw);
        let p = model.p1.clamp(model.dimension.count() + 0.5, model.dimension.count() + 3.5);
        let one = Model { p1: p, p2: p, is_von_karman: false, ..model };
        let near = Model {
            p2: p + nearness(draw),
            mu0: draw.decades(-1.0, 0.7).min(if model.mu_inner > 0.0 {
                0.9 * model.mu_inner
            } else {
                f64::MAX
            }),
            ..one
        };
        alike(draw, [near, one], 0.0)
    }),
    trial("a tiny aperture", 10, |draw| {
        // A shallower spectrum keeps some of its variance at any scale.
        let model = either(draw);
        let least = model.dimension.count() + 1.0;
        let model = Model { p1: model.p1.max(least), p2: model.p2.max(least), ..model };
        let diameter = nearness(draw);
        alike(draw, [model; 2], diameter)
    }),
    trial("carriers nearly equal", 10, carriers),
];

fn nearness(draw: &mut Draw) -> f64 {
    draw.decades(NEARNESS[0], NEARNESS[1])
}

fn either(draw: &mut Draw) -> Model {
    let dimension = draw.pick(&[Dimension::One, Dimension::One, Dimension::Two]);
    draw.model(dimension)
}

fn tolerance(model: &Model) -> f64 {
    if model.dimension == Dimension::One { 1e-6 } else { 1e-4 }
}

/// A value of the scan, S4 and ξc of two models. The first is seen through a disc of this `diameter`.
fn alike(draw: &mut Draw, [near, simpler]: [Model; 2], diameter: f64) -> Pairs {
    let direction = if near.dimension == Dimension::One { Degrees(0.0) } else { draw.direction() };
    let (mu, tolerance) = (draw.wavenumber(&near, direction), tolerance(&near));
    let results = |solver: Solver| -> Result<[Computed; 3], Error> {
        let length = solver.correlation_along(direction)?.length();
        Ok([solver.scan(direction).spectrum(&[mu])?[0], solver.s4(), length])
    };
    let own =
        results(solver(&near.screen()?, tolerance)?.with_aperture(Aperture::disc(diameter)?))?;
    let expected = results(solver(&simpler.screen()?, tolerance)?)?;
    let names = [format!("the scan at {mu}"), "S4".into(), "ξc".into()];
    let one = |k: usize| {
        let case =
            format!("{} of {near} --direction {}, aperture {diameter}", names[k], direction.0);
        pair(case, tolerance, own[k], expected[k].into())
    };
    Ok((0..names.len()).map(one).collect())
}

/// Their correlation is 1, which holds the covariance to S4².
fn carriers(draw: &mut Draw) -> Pairs {
    let model = either(draw);
    let d = model.dimension.count();
    // Strong scatter and a shallow spectrum have fringes that any step in frequency moves.
    let model = Model {
        u: model.u.min(10.0),
        p1: model.p1.max(d + 1.5),
        p2: model.p2.max(d + 1.5),
        ..model
    };
    let dispersion = if model.p1 < d + 1.9 { Dispersion::Plasma } else { Dispersion::Neutral };
    let step = nearness(draw);
    let [first, second] = [1.0, 1.0 + step].map(|f| Carrier::from_frequency(Hertz(1e9 * f)));
    let (scaling, tolerance) =
        (Scaling::between(first?, second?, dispersion), 10.0 * tolerance(&model));
    let correlation = solver(&model.screen()?, tolerance)?.second_carrier(scaling)?.correlation;
    let case = format!("{model}, carriers {step:e} apart");
    Ok(vec![pair(case, tolerance, correlation, Estimate::within(1.0, step.sqrt()))])
}
