//! Gaussian and Hill inner scales: in weak scatter against the integral of their formulas, and in
//! strong scatter against the other two solvers.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use phasescreen_sdf::{Dimension, InnerScale, InnerShape, PowerLaw, Screen, Solver, VonKarman};
use phasescreen_simulate::Medium;
use phasescreen_tests::direct;

use super::check::Labelled;
use super::simulation::three_ways;
use super::{Comparison, Suite};

/// So weak that the next order is below 1e-7.
const U: f64 = 1e-9;
const MU_INNER: f64 = 6.0;

pub fn add(suite: &mut Suite) {
    for shape in [InnerShape::Gaussian, InnerShape::Hill] {
        for dimension in [Dimension::One, Dimension::Two] {
            for mu0 in [0.0, 0.4] {
                let case = format!("{dimension} {shape:?} U=1e-9 μ0={mu0}");
                suite.add_several("(64) (65)", case, move || weak(shape, dimension, mu0));
            }
        }
        for (dimension, u, mu_inner, realisations) in
            [(Dimension::One, 12.0, 4.0, 400), (Dimension::Two, 14.0, 2.0, 200)]
        {
            suite.add_several("simulation", format!("{dimension} {shape:?} U={u}"), move || {
                let law = VonKarman::new(u, kolmogorov(dimension), 0.8)?;
                let screen = Screen::new(InnerScale::new(law, shape, mu_inner)?, dimension)?;
                three_ways(&Medium::slab(screen, 0.0)?, realisations)
            });
        }
    }
}

fn kolmogorov(dimension: Dimension) -> f64 {
    dimension.count() + 5.0 / 3.0
}

/// A power law, or von Kármán's spectrum if `mu0` is not zero.
fn weak(shape: InnerShape, dimension: Dimension, mu0: f64) -> Result<Labelled> {
    let p = kolmogorov(dimension);
    let screen = if mu0 == 0.0 {
        Screen::new(InnerScale::new(PowerLaw::new(U, p)?, shape, MU_INNER)?, dimension)?
    } else {
        Screen::new(InnerScale::new(VonKarman::new(U, p, mu0)?, shape, MU_INNER)?, dimension)?
    };
    let spectrum = |mu: f64| {
        let x = mu / MU_INNER;
        let hill = 1.0 + 1.802 * x - 0.254 * x.powf(7.0 / 6.0);
        let factor = (-x * x).exp() * if shape == InnerShape::Hill { hill } else { 1.0 };
        4.0 * U * mu.hypot(mu0).powf(-p) * factor * (0.5 * mu * mu).sin().powi(2)
    };
    let shell =
        |mu: f64| spectrum(mu) * if dimension == Dimension::One { PI.recip() } else { mu / TAU };
    let variance = direct::integrate_over_log(1e-12, 1.0, shell)
        + direct::integrate(1.0, 6.0 * MU_INNER, 600, shell);
    let solver = Solver::new(&screen);
    let mut found =
        vec![("S4".into(), Comparison::relative(variance.sqrt(), solver.s4().value, 1e-5))];
    for mu in [0.3, 1.7, 9.0] {
        let computed = solver.spectrum(mu)?.value;
        found.push((format!("I({mu})"), Comparison::relative(spectrum(mu), computed, 1e-5)));
    }
    Ok(found)
}
