//! The coherence of the field and its Doppler spectrum.

use std::f64::consts::{PI, TAU};

use anyhow::{Context, Result};
use phasescreen_sdf::physical::{Carrier, Degrees, Link, Metres, Scaling, Strength};
use phasescreen_sdf::{Anisotropy, Dimension, PowerLaw, Screen, Solver, Vector, VonKarman};
use phasescreen_tests::{direct, tables};

use super::check::Labelled;
use super::pattern::Pattern;
use super::simulation::against_mean;
use super::{Comparison, Suite};

pub fn add(suite: &mut Suite) {
    for case in tables::doppler_1d() {
        suite.add("doppler_1d", case.to_string(), move || {
            let density =
                Solver::new(&case.screen()).field()?.spectra(&[case.mu.context("no mu")?])?[0];
            Ok(Comparison::covered(case.value, density, 2e-6, 1e-6))
        });
    }
    for dimension in [Dimension::One, Dimension::Two] {
        let d = dimension.count();
        suite.add_several(
            "sum rule",
            format!("{dimension} with a line, two kinks and a jump"),
            move || {
                let law = PowerLaw::two_component(0.8, d + 0.5, d + 2.5, 1.3)?;
                sum_rules(&Screen::new(
                    law.with_outer_scale(0.4)?.with_inner_scale(3.0)?,
                    dimension,
                )?)
            },
        );
        suite.add_several("second order", format!("{dimension} U=1e-9 past a jump"), move || {
            past_a_jump(dimension)
        });
    }
    let stretched = |u: f64| -> Result<Screen> {
        Ok(Screen::anisotropic(VonKarman::new(u, 5.0, 0.7)?, Anisotropy::new(2.0, Degrees(30.0))?)?)
    };
    for u in [1.0, 10.0] {
        suite.add_several("sum rule", format!("2-D ratio 2 U={u}"), move || {
            sum_rules(&stretched(u)?)
        });
        suite.add_several("simulation", format!("2-D ratio 2 U={u}"), move || {
            simulated(&stretched(u)?)
        });
    }
    suite.add("Fried", "r0 of Kolmogorov turbulence is 2.1 coherence lengths", || {
        let (link, p) =
            (Link::new(Carrier::from_wavelength(Metres(5e-7))?, Metres(1e3))?, 11.0 / 3.0);
        let u = link.u1(
            Strength::Fried(Metres(0.1)).phase_strength(&link, Dimension::Two, p)?,
            Dimension::Two,
            p,
        );
        let field = Solver::new(&super::unbounded(Dimension::Two, u, p)?).field()?;
        let length = field.coherence_length(Degrees(0.0))?.context("no length")?.value;
        // D = 6.88·(r/r₀)^(5/3), to the three figures of that constant.
        Ok(Comparison::relative(
            0.1 * (2.0f64 / 6.88).powf(0.6),
            length * link.fresnel_scale().0,
            1e-3,
        ))
    });
}

/// The line and the integral of the spectrum add up to 1, along a scan and over the whole screen.
fn sum_rules(screen: &Screen) -> Result<Labelled> {
    let field = Solver::new(screen).field()?;
    // Between the breaks, their sums and their differences, the spectrum is smooth.
    let total = |density: &dyn Fn(f64) -> f64| {
        let near = direct::integrate(0.0, 6.0, 60, density);
        field.coherent_power().value + near + direct::integrate_over_log(6.0, 1e4, density)
    };
    let along = |mu: f64| field.scan(Degrees(0.0), &[mu]).map_or(f64::NAN, |all| all[0].value / PI);
    let mut found = vec![("scan".into(), Comparison::relative(1.0, total(&along), 2e-6))];
    if screen.dimension() == Dimension::Two {
        let (shape, [long, short]) = (screen.anisotropy(), screen.anisotropy().stretches());
        let ring = |kappa: f64| {
            let density = field.spectra(&[shape.shrink(Vector::polar(kappa, Degrees(70.0)))]);
            density.map_or(f64::NAN, |all| all[0].value * kappa / (TAU * long * short))
        };
        found.push(("plane".into(), Comparison::relative(1.0, total(&ring), 2e-6)));
    }
    Ok(found)
}

/// Past the end of a weak spectrum, only half of its convolution with itself is left. For a flat one that
/// is the overlap of two intervals, or of two discs.
fn past_a_jump(dimension: Dimension) -> Result<Labelled> {
    const U: f64 = 1e-9;
    let screen = Screen::new(PowerLaw::new(U, 0.0)?.with_inner_scale(1.0)?, dimension)?;
    let field = Solver::new(&screen).field()?;
    let one = |mu: f64| {
        let overlap = match dimension {
            Dimension::One => 2.0 - mu,
            Dimension::Two => 2.0 * (0.5 * mu).acos() - 0.5 * mu * (4.0 - mu * mu).sqrt(),
        };
        let expected = 0.5 * U * U * overlap / TAU.powf(dimension.count());
        let found = field.spectra(&[mu])?[0];
        Ok((format!("μ={mu}"), Comparison::covered(expected, found, 1e-4, 1e-8)))
    };
    [1.01, 1.5, 1.99].into_iter().map(one).collect()
}

fn simulated(screen: &Screen) -> Result<Labelled> {
    const WAVENUMBERS: [f64; 3] = [0.3, 1.0, 3.0];
    let (field, mut samples, mut places) =
        (Solver::new(screen).field()?, [const { Vec::new() }; 4], WAVENUMBERS);
    for seed in 0..40 {
        let pattern = Pattern::new(screen, seed, &[Scaling::NONE])?;
        let wave = pattern.field(Scaling::NONE);
        for (k, mu) in WAVENUMBERS.into_iter().enumerate() {
            let [place, density] = pattern.scan(&wave, mu);
            places[k] = place;
            samples[k].push(density);
        }
        samples[3].push(wave.iter().map(|value| value.re).sum::<f64>() / wave.len() as f64);
    }
    let scan = field.scan(Degrees(0.0), &places)?;
    let compare = |k: usize| {
        (format!("scan at μ={}", WAVENUMBERS[k]), against_mean(scan[k].value, &samples[k]))
    };
    let mean =
        ("mean field".into(), against_mean(field.coherent_power().value.sqrt(), &samples[3]));
    Ok((0..3).map(compare).chain([mean]).collect())
}
