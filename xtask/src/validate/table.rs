//! The table of a 2-D screen, on seeded models: does each value lie within its error of a witness?

use anyhow::{Context, Result};
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Anisotropy, Computed, InnerScale, InnerShape, PowerLaw, Quality, Screen, Spectrum, Tolerance,
    Vector, VonKarman,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::check::Labelled;
use super::{Comparison, Suite, solver};

/// The tolerance of the table.
const USUAL: f64 = 1e-4;
/// The wavenumbers that are drawn for each model.
const POINTS: usize = 10;

/// Results from the table, each with its witness.
type Trial = fn(&Screen, &mut ChaCha8Rng) -> Result<Vec<[Computed; 2]>>;

pub fn add(suite: &mut Suite, full: bool) {
    let plan: [(&str, &str, Trial, [u64; 2]); 3] = [
        ("the quadrature", "I(μ)", points, [20, 500]),
        ("a tighter table", "scans", scans, [4, 200]),
        ("a tighter table", "ξc and ξe", lengths, [2, 100]),
    ];
    for (witness, quantity, trial, counts) in plan {
        let count = counts[usize::from(full)];
        suite.add_several(witness, format!("{quantity}, {count} models:"), move || {
            sweep(trial, count)
        });
    }
}

fn decades(random: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    10f64.powf(random.random_range(low..high))
}

fn direction(random: &mut ChaCha8Rng) -> Degrees {
    Degrees(random.random_range(0.0..180.0))
}

/// One component, two, or von Kármán; each scale on four in ten; isotropic on one in ten.
fn draw(random: &mut ChaCha8Rng) -> Result<Screen> {
    let (u, p) = (decades(random, -3.0, 3.0), random.random_range(2.5..5.5));
    let outer = if random.random_bool(0.4) { decades(random, -3.0, -1.1) } else { 0.0 };
    let mut spectrum: Box<dyn Spectrum> = match random.random_range(0..3) {
        0 => Box::new(PowerLaw::new(u, p)?.with_outer_scale(outer)?),
        1 => {
            let (p1, p2) = (random.random_range(2.0..4.5), random.random_range(3.0..6.0));
            let law = PowerLaw::two_component(u, p1, p2, decades(random, -1.0, 0.7))?;
            Box::new(law.with_outer_scale(outer)?)
        }
        _ => Box::new(VonKarman::new(u, p, decades(random, -2.0, 0.0))?),
    };
    if random.random_bool(0.4) {
        let shapes = [InnerShape::Sharp, InnerShape::Gaussian, InnerShape::Hill];
        let shape = shapes[random.random_range(0..shapes.len())];
        spectrum = Box::new(InnerScale::new(spectrum, shape, decades(random, 1.0, 3.0))?);
    }
    let ratio = if random.random_bool(0.1) { 1.0 } else { decades(random, 0.0, 2.0) };
    Ok(Screen::anisotropic(spectrum, Anisotropy::new(ratio, direction(random))?)?)
}

fn points(screen: &Screen, random: &mut ChaCha8Rng) -> Result<Vec<[Computed; 2]>> {
    let (table, quadrature) = (solver(screen, USUAL)?, solver(screen, 1e-6)?);
    let pair = |_| {
        let mu = Vector::polar(decades(random, -2.0, 2.0), direction(random));
        Ok([table.tabulated(&[mu], Tolerance::new(USUAL)?)?[0], quadrature.spectrum(mu)?])
    };
    (0..POINTS).map(pair).collect()
}

fn scans(screen: &Screen, random: &mut ChaCha8Rng) -> Result<Vec<[Computed; 2]>> {
    let (direction, wavenumbers) =
        (direction(random), [(); POINTS].map(|()| decades(random, -2.0, 2.0)));
    let scan =
        |tolerance| anyhow::Ok(solver(screen, tolerance)?.scan(direction).spectrum(&wavenumbers)?);
    Ok(scan(USUAL)?.into_iter().zip(scan(0.1 * USUAL)?).map(Into::into).collect())
}

fn lengths(screen: &Screen, random: &mut ChaCha8Rng) -> Result<Vec<[Computed; 2]>> {
    let direction = direction(random);
    let along = |tolerance| anyhow::Ok(solver(screen, tolerance)?.correlation_along(direction)?);
    let both = [along(USUAL)?, along(0.1 * USUAL)?];
    Ok(vec![
        both.each_ref().map(|rho| rho.length()),
        both.each_ref().map(|rho| rho.e_folding_length()),
    ])
}

fn sweep(trial: Trial, count: u64) -> Result<Labelled> {
    let run = |seed: u64| {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        draw(random)
            .and_then(|screen| trial(&screen, random))
            .with_context(|| format!("seed {seed}"))
    };
    let seeds: Vec<u64> = (0..count).collect();
    let pairs =
        seeds.into_par_iter().with_max_len(1).map(run).collect::<Result<Vec<_>>>()?.concat();
    let share = |test: &dyn Fn(&Computed, &Computed) -> bool| {
        pairs.iter().filter(|[value, witness]| test(value, witness)).count() as f64
            / pairs.len() as f64
    };
    let covered =
        share(&|own, witness| (own.value - witness.value).abs() <= own.error + witness.error);
    let [inexact, unresolved] = [Quality::Inexact, Quality::Unresolved]
        .map(|quality| 100.0 * share(&|own, _| own.quality == quality));
    let label = format!("within their error ({inexact:.1}% inexact, {unresolved:.1}% unresolved)");
    Ok(vec![(label, Comparison::absolute(1.0, covered, 0.01))])
}
