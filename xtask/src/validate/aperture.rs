//! Averaging over an aperture and a source: in weak scatter against the integral, and in strong scatter
//! against simulated patterns that are filtered.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use phasescreen_sdf::limits::averaged_weak_s4;
use phasescreen_sdf::physical::{Degrees, Scaling};
use phasescreen_sdf::{Anisotropy, Aperture, Dimension, Screen, Solver, VonKarman};
use phasescreen_tests::direct;

use super::check::Labelled;
use super::pattern::Pattern;
use super::simulation::against_mean;
use super::{Comparison, Suite, unbounded};

/// So weak that the next order is below 1e-7.
const U: f64 = 1e-9;

pub fn add(suite: &mut Suite) {
    for dimension in [Dimension::One, Dimension::Two] {
        for discs in [[0.7, 0.0], [12.0, 0.0], [3.0, 40.0]] {
            suite.add_several(
                "(65)",
                format!("{dimension} Kolmogorov, diameters {discs:?}"),
                move || weak(dimension, discs),
            );
        }
    }
    suite.add_several("simulation", "1-D U=20, diameter 1.5", || {
        simulated(&Screen::new(VonKarman::new(20.0, 4.0, 0.5)?, Dimension::One)?, 200)
    });
    suite.add_several("simulation", "2-D ratio 2 U=30, diameter 1.5", || {
        let stretch = Anisotropy::new(2.0, Degrees(30.0))?;
        simulated(&Screen::anisotropic(VonKarman::new(30.0, 5.0, 0.7)?, stretch)?, 30)
    });
}

/// The transform of a disc.
fn disc(diameter: f64, mu: f64) -> f64 {
    let x = 0.5 * diameter * mu;
    if x == 0.0 { 1.0 } else { 2.0 * libm::j1(x) / x }
}

fn weak(dimension: Dimension, [receiver, source]: [f64; 2]) -> Result<Labelled> {
    let p = dimension.count() + 5.0 / 3.0;
    let spectrum = |mu: f64| {
        4.0 * U
            * mu.powf(-p)
            * ((0.5 * mu * mu).sin() * disc(receiver, mu) * disc(source, mu)).powi(2)
    };
    let integral = |f: &dyn Fn(f64) -> f64| {
        direct::integrate_over_log(1e-9, 0.05, f) + direct::integrate(0.05, 120.0, 6000, f)
    };
    let covariance = |xi: f64| match dimension {
        Dimension::One => integral(&|mu| spectrum(mu) * (mu * xi).cos() / PI),
        Dimension::Two => integral(&|mu| spectrum(mu) * libm::j0(mu * xi) * mu / TAU),
    };
    let (screen, aperture) =
        (unbounded(dimension, U, p)?, Aperture::with_source(receiver, source)?);
    let (solver, variance, xi) =
        (Solver::new(&screen).with_aperture(aperture), covariance(0.0), 0.6 * receiver);
    let scan = match dimension {
        Dimension::One => spectrum(1.3),
        Dimension::Two => integral(&|across| spectrum(across.hypot(1.3)) / PI),
    };
    Ok(vec![
        ("S4".into(), Comparison::covered(variance.sqrt(), solver.s4(), 2e-6, 2e-7)),
        (
            "weak S4".into(),
            Comparison::relative(variance.sqrt(), averaged_weak_s4(&screen, aperture).value, 3e-7),
        ),
        (
            "scan".into(),
            Comparison::covered(scan, solver.scan(Degrees(0.0)).spectrum(&[1.3])?[0], 1e-4, 1e-6),
        ),
        (
            "ρ".into(),
            Comparison::absolute(
                covariance(xi) / variance,
                solver.correlation()?.at(xi)?.value,
                1e-4,
            ),
        ),
    ])
}

fn simulated(screen: &Screen, realisations: u64) -> Result<Labelled> {
    const DIAMETER: f64 = 1.5;
    let (mut samples, mut xi) = ([const { Vec::new() }; 2], 0.0);
    for seed in 0..realisations {
        let pattern = Pattern::new(screen, seed, &[Scaling::NONE])?;
        let averaged = pattern.fluctuation(Scaling::NONE, |mu| disc(DIAMETER, mu));
        let lag = (0.8 / pattern.spacing()).round();
        xi = lag * pattern.spacing();
        for (samples, points) in samples.iter_mut().zip([0, lag as usize]) {
            samples.push(pattern.covariance(&averaged, &averaged, points));
        }
    }
    let solver = super::solver(screen, 1e-4)?.with_aperture(Aperture::disc(DIAMETER)?);
    let (variance, rho) =
        (solver.s4().value.powi(2), solver.correlation_along(Degrees(0.0))?.at(xi)?.value);
    Ok(vec![
        ("S4²".into(), against_mean(variance, &samples[0])),
        ("covariance at ξ=0.8".into(), against_mean(variance * rho, &samples[1])),
    ])
}
