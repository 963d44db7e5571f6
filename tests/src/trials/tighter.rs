//! Each route against itself at a tighter tolerance. That shares its blind spots, but it reaches extreme
//! models, where most other witnesses do not.

use phasescreen_sdf::Dimension::{One, Two};
use phasescreen_sdf::{Computed, Dimension, Error, Estimate, Solver};

use super::model::Draw;
use super::{Pairs, Trial, pair, solver};

/// The wavenumbers that are drawn for each table.
const POINTS: usize = 10;

const fn trial(
    name: &'static str,
    [quick, full]: [u64; 2],
    [most_inexact, most_unresolved]: [f64; 2],
    pairs: fn(&mut Draw) -> Pairs,
) -> Trial {
    let witness = "a tighter run";
    Trial {
        name,
        witness,
        is_independent: false,
        quick,
        full,
        least_covered: 0.999,
        most_inexact,
        most_unresolved,
        pairs,
    }
}

pub const TRIALS: &[Trial] = &[
    trial("1-D I(μ)", [1000, 20_000], [0.03, 0.05], |draw| {
        extreme(draw, One, [1e-6, 1e-8], alone, alone)
    }),
    trial("1-D I(μ) in a list", [100, 5000], [0.03, 0.05], |draw| {
        extreme(draw, One, [1e-6, 1e-8], listed::<40>, alone)
    }),
    trial("1-D S4", [100, 20_000], [0.01, 0.0], |draw| extreme(draw, One, [1e-6, 1e-8], s4, s4)),
    trial("1-D ξc", [4, 100], [0.06, 0.0], |draw| {
        extreme(draw, One, [1e-6, 1e-8], length, length)
    }),
    trial("2-D I(μ)", [80, 1000], [0.06, 0.06], |draw| {
        extreme(draw, Two, [1e-6, 1e-8], alone, alone)
    }),
    trial("2-D I(μ) in a list", [6, 500], [0.06, 0.06], |draw| {
        extreme(draw, Two, [1e-6, 1e-8], listed::<4>, alone)
    }),
    trial("2-D I(μ) in a list, to 1e-4", [6, 500], [0.03, 0.06], |draw| {
        extreme(draw, Two, [1e-4, 1e-6], listed::<4>, alone)
    }),
    // At 1e-8, a thousand of the triple integrals would take hours.
    trial("2-D S4", [4, 1000], [0.01, 0.0], |draw| extreme(draw, Two, [1e-4, 3e-6], s4, s4)),
    // One of the first models takes minutes, and a quick run holds scans to another method.
    Trial { least_covered: 0.99, ..trial("2-D scan", [0, 200], [0.02, 0.03], scans) },
    Trial { least_covered: 0.99, ..trial("2-D ξc and ξe", [2, 100], [0.03, 0.0], lengths) },
];

type Quantity = fn(&Solver, f64) -> Result<Computed, Error>;

fn alone(solver: &Solver, mu: f64) -> Result<Computed, Error> {
    solver.spectrum(mu)
}

/// I(`mu`), from the middle of a list that is long enough to share its work.
fn listed<const SIDE: i32>(solver: &Solver, mu: f64) -> Result<Computed, Error> {
    let list: Vec<f64> = (-SIDE..=SIDE).map(|k| mu * 1.02f64.powi(k)).collect();
    Ok(solver.spectra(&list)?[list.len() / 2])
}

fn s4(solver: &Solver, _: f64) -> Result<Computed, Error> {
    Ok(solver.s4())
}

fn length(solver: &Solver, _: f64) -> Result<Computed, Error> {
    Ok(solver.correlation()?.length())
}

fn extreme(
    draw: &mut Draw,
    dimension: Dimension,
    [usual, tight]: [f64; 2],
    own: Quantity,
    witness: Quantity,
) -> Pairs {
    let model = draw.extreme_model(dimension);
    let (screen, mu) = (model.screen()?, draw.extreme_wavenumber(&model));
    let (computed, tighter) =
        (own(&solver(&screen, usual)?, mu)?, witness(&solver(&screen, tight)?, mu)?);
    // The tighter run is taken as exact, unless it says that it is no better.
    let error = if tighter.error < computed.error { 0.0 } else { tighter.error };
    Ok(vec![pair(
        format!("{model} --mu {mu}"),
        usual,
        computed,
        Estimate { value: tighter.value, error },
    )])
}

/// The `results` of a table at 1e-4, beside those of one at 1e-5.
fn tables(draw: &mut Draw, results: impl Fn(&Solver) -> Result<Vec<Computed>, Error>) -> Pairs {
    let model = draw.usual_model(Two);
    let screen = model.screen()?;
    let (own, tighter) = (results(&solver(&screen, 1e-4)?)?, results(&solver(&screen, 1e-5)?)?);
    Ok(own
        .into_iter()
        .zip(tighter)
        .map(|(own, tighter)| pair(model, 1e-4, own, tighter.into()))
        .collect())
}

fn scans(draw: &mut Draw) -> Pairs {
    let (direction, wavenumbers) =
        (draw.direction(), [(); POINTS].map(|()| draw.decades(-2.0, 2.0)));
    tables(draw, |solver| solver.scan(direction).spectrum(&wavenumbers))
}

fn lengths(draw: &mut Draw) -> Pairs {
    let direction = draw.direction();
    tables(draw, |solver| {
        let rho = solver.correlation_along(direction)?;
        Ok(vec![rho.length(), rho.e_folding_length()])
    })
}
