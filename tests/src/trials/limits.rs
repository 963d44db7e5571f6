//! A model at an edge, against the simpler one that it tends to. The two take different routes.

use std::f64::consts::LN_2;

use phasescreen_quadrature::Lanes;
use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Hertz, Scaling};
use phasescreen_sdf::{Aperture, Computed, Dimension, Error, Estimate, Screen, Solver, Vector};

use super::model::{Draw, Model};
use super::{Pairs, Trial, pair, solver};
use crate::witness;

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
    trial("saturation", 16, saturated),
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

/// Both lengths and some values of the scan, where ρ = exp(−D) = exp(−(ξ/ℓ)ᵃ): (76).
fn saturated(draw: &mut Draw) -> Pairs {
    /// What refraction adds is of the order ℓ^(4 − 2a), and so less than this.
    const NEGLECTED: f64 = 1e-7;
    let (a, direction) = (draw.decades(-0.3, 0.15), draw.direction());
    let law = Model::unbounded(Dimension::Two, draw.decades(7.0, 15.0).powf(a), 2.0 + a);
    let model = Model { ratio: draw.decades(-0.2, 1.5).max(1.0), angle: draw.direction(), ..law };
    let (screen, tolerance) = (model.screen()?, draw.tolerance(tolerance(&model), 2.0));
    let half_d = |screen: &Screen, y| screen.structure().decoherence().whole(&Lanes::splat(y)).0[0];
    let step = screen.anisotropy().shrink(Vector::polar(1.0, direction)).length();
    let length = (2.0 * half_d(&screen, step)).powf(-a.recip());
    // The Doppler spectrum of this screen is the transform of exp(−|y|ᵃ).
    let line = |u| Model::unbounded(Dimension::One, u, 1.0 + a).screen();
    let unit = line(half_d(&line(1.0)?, 1.0).recip())?;

    let solver = solver(&screen, tolerance)?;
    let rho = solver.correlation_along(direction)?;
    let case = |name: &str| format!("{name} of {model} --direction {}", direction.0);
    let exact = |value| Estimate::within(value, NEGLECTED);
    let mut pairs = vec![
        pair(case("ξc"), tolerance, rho.length(), exact(length * LN_2.powf(a.recip()))),
        pair(case("ξe"), tolerance, rho.e_folding_length(), exact(length)),
    ];
    for mu in [(); 6].map(|()| draw.decades(-1.0, 1.5) / length) {
        let density = solver.scan(direction).spectrum(&[mu])?[0];
        let expected = witness::doppler(&unit, mu * length) * length;
        let expected = expected + Estimate { value: 0.0, error: NEGLECTED * expected.value };
        pairs.push(pair(case(&format!("the scan at {mu}")), tolerance, density, expected));
    }
    Ok(pairs)
}
