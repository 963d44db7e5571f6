//! Seeded models from the whole domain: does each result lie within its error of a tighter run?

use anyhow::{Context, Result};
use phasescreen_sdf::{Computed, Dimension, PowerLaw, Quality, Screen, Solver, Spectrum};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::check::Labelled;
use super::{Comparison, Suite, solver};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Quantity {
    Spectrum,
    /// The spectrum as one of a list.
    List,
    /// The same to 1e-4, at which a 2-D list with breaks takes another route.
    LooseList,
    S4,
    Length,
}

pub fn add(suite: &mut Suite, full: bool) {
    let plan = [
        (Dimension::One, Quantity::Spectrum, [1000, 20_000]),
        (Dimension::One, Quantity::List, [100, 5000]),
        (Dimension::One, Quantity::S4, [100, 20_000]),
        (Dimension::One, Quantity::Length, [4, 100]),
        (Dimension::Two, Quantity::Spectrum, [20, 1000]),
        (Dimension::Two, Quantity::List, [6, 500]),
        (Dimension::Two, Quantity::LooseList, [6, 500]),
        (Dimension::Two, Quantity::S4, [4, 1000]),
    ];
    for (dimension, quantity, counts) in plan {
        let count = counts[usize::from(full)];
        suite.add_several(
            "a tighter run",
            format!("{dimension} {quantity:?}, {count} models:"),
            move || sweep(dimension, quantity, count),
        );
    }
}

/// A model, and a wavenumber that is at a break one time in five.
fn draw(dimension: Dimension, seed: u64) -> Result<(PowerLaw, f64)> {
    let (random, shift) = (&mut ChaCha8Rng::seed_from_u64(seed), dimension.count() - 1.0);
    let decades =
        |random: &mut ChaCha8Rng, low: f64, high: f64| 10f64.powf(random.random_range(low..high));
    let index = |random: &mut ChaCha8Rng, low: f64, high: f64| {
        let p: f64 = random.random_range(low..high);
        let near = p.round() + [0.0, 1e-9, -1e-9][random.random_range(0..3)];
        shift + if random.random_bool(0.25) && (low..=high).contains(&near) { near } else { p }
    };
    let (u, mut mu0) = (decades(random, -6.0, 6.0), 1.0);
    let mut law = if random.random_bool(0.35) {
        PowerLaw::new(u, index(random, 1.05, 4.95))?
    } else {
        mu0 = decades(random, -3.0, 3.0);
        PowerLaw::two_component(u, index(random, 0.0, 4.9), index(random, 1.05, 7.0), mu0)?
    };
    if random.random_bool(0.25) {
        law = law.with_outer_scale(mu0 * decades(random, -3.0, -0.1))?;
    }
    if random.random_bool(0.25) {
        law = law.with_inner_scale(mu0 * decades(random, 0.1, 3.0))?;
    }
    let breaks = law.breaks();
    let at_break = !breaks.is_empty() && random.random_bool(0.2);
    Ok((
        law,
        if at_break {
            breaks[random.random_range(0..breaks.len())]
        } else {
            decades(random, -3.0, 4.0)
        },
    ))
}

/// I(`mu`), from the middle of a list that is long enough to share its work.
fn among_others(solver: &Solver, dimension: Dimension, mu: f64) -> Result<Computed> {
    let side: i32 = if dimension == Dimension::One { 40 } else { 4 };
    let list: Vec<f64> = (-side..=side).map(|k| mu * 1.02f64.powi(k)).collect();
    Ok(solver.spectra(&list)?[list.len() / 2])
}

fn sweep(dimension: Dimension, quantity: Quantity, count: u32) -> Result<Labelled> {
    let [usual, tight] = match quantity {
        Quantity::LooseList => [1e-4, 1e-6],
        // At 1e-8, a thousand of the triple integrals would take hours.
        Quantity::S4 if dimension == Dimension::Two => [1e-4, 3e-6],
        _ => [1e-6, 1e-8],
    };
    let trial = |seed: u32| -> Result<[Computed; 2]> {
        let (law, mu) = draw(dimension, seed.into())?;
        let screen = Screen::new(law, dimension)?;
        let compute = |solver: Solver| -> Result<Computed> {
            Ok(match quantity {
                Quantity::Spectrum | Quantity::List | Quantity::LooseList => solver.spectrum(mu)?,
                Quantity::S4 => solver.s4(),
                Quantity::Length => solver.correlation()?.length(),
            })
        };
        let first = match quantity {
            Quantity::List | Quantity::LooseList => {
                among_others(&solver(&screen, usual)?, dimension, mu)?
            }
            _ => compute(solver(&screen, usual)?)?,
        };
        Ok([first, compute(solver(&screen, tight)?)?])
    };
    let pairs = (0..count)
        .into_par_iter()
        .with_max_len(1)
        .map(|seed| trial(seed).with_context(|| format!("seed {seed}")))
        .collect::<Result<Vec<_>>>()?;
    let share = |test: &dyn Fn(&Computed, &Computed) -> bool| {
        pairs.iter().filter(|[usual, tight]| test(usual, tight)).count() as f64 / count as f64
    };
    // Only a spectrum can be too small to resolve.
    let failed = share(&|usual, _| {
        usual.error == f64::MAX
            || matches!(quantity, Quantity::S4 | Quantity::Length)
                && usual.quality == Quality::Unresolved
    });
    let covered = share(&|usual, tight| (usual.value - tight.value).abs() <= usual.error);
    let [inexact, unresolved] = [Quality::Inexact, Quality::Unresolved]
        .map(|quality| 100.0 * share(&|usual, _| usual.quality == quality));
    Ok(vec![
        (
            format!("failed ({inexact:.1}% inexact, {unresolved:.1}% unresolved)"),
            Comparison::absolute(0.0, failed, 0.0),
        ),
        ("within their error".into(), Comparison::absolute(1.0, covered, 1e-3 + 1e-12)),
    ])
}
