//! The depths and the rates of fades, against a table and against both limits.

use std::f64::consts::{LN_10, PI, TAU};

use anyhow::{Context as _, Result, ensure};
use phasescreen::sdf::{Quality, Tolerance};
use phasescreen::{
    Context, CorrelationOptions, FadeOptions, FadeStats, Layers, MediumOptions, Model, Parameters,
    Seconds,
};
use phasescreen_tests::tables::FADES;
use serde::Deserialize;

use super::check::Labelled;
use super::{Comparison, Suite};

/// The standard normal variable that is exceeded with each default probability.
const DEVIATES: [f64; 3] = [1.281_552, 2.326_348, 3.090_232];

#[derive(Deserialize)]
struct Reference {
    u: f64,
    p: f64,
    probability: f64,
    depth_db: f64,
    depth_db_standard_error: f64,
}

pub fn add(suite: &mut Suite) {
    suite.add_several("fades_1d.csv", "", || {
        csv::Reader::from_reader(FADES).into_deserialize().map(|row| tabled(&row?)).collect()
    });
    let weak = || Parameters::default().u(1e-5).fresnel_time(Seconds(1.0));
    suite.add_several("log-normal, Rice", "1-D, an inner scale:", move || {
        log_normal(&weak().p(3).mu_inner(6), &MediumOptions::default())
    });
    suite.add_several("log-normal, Rice", "1-D, thick, an aperture:", move || {
        log_normal(&weak().p(3).aperture(2.0), &MediumOptions::default().thickness(1))
    });
    suite.add_several("log-normal, Rice", "2-D, an aperture:", move || {
        let plane = weak().p(3.6).axial_ratio(2).aperture(1.5).rtol(Tolerance::new(0.02)?);
        log_normal(&plane, &MediumOptions::default())
    });
    suite.add_several("Rayleigh, Rice", "U=1000 p=3:", rayleigh);
}

fn fades(model: &Parameters, medium: &MediumOptions, options: &FadeOptions) -> Result<FadeStats> {
    let context = Context::default();
    let found = phasescreen::fades(&Layers::new(model, medium, &context)?, options, &context)?;
    ensure!(found.levels.iter().all(|own| own.quality == Quality::Converged), "it is inexact");
    Ok(found)
}

fn tabled(row: &Reference) -> Result<(String, Comparison)> {
    let (model, options) = (Parameters::default().u(row.u).p(row.p), FadeOptions::default());
    let found = fades(&model, &MediumOptions::default(), &options.probability([row.probability]))?;
    let depth = found.levels[0].depth;
    let allowed = 3.0 * depth.error.hypot(row.depth_db_standard_error);
    let name = format!("U={} p={} at {}", row.u, row.p, row.probability);
    Ok((name, Comparison::absolute(row.depth_db, depth.value, allowed)))
}

/// The root of −ρ″(0), from the solvers.
fn curvature(model: &Model) -> Result<f64> {
    let context = Context::default();
    let near = 0.1 * phasescreen::stats(model, &context)?.xi_c.value;
    let options = CorrelationOptions::default().xi([near]);
    let row = phasescreen::correlation(model, &options, &context)?.rows().next();
    let rho = row.and_then(|row| row.number("rho")).context("there is no correlation")?;
    Ok((-2.0 * rho.ln()).sqrt() / near)
}

/// In weak scatter ln I is Gaussian, and falls through a level at the rate that Rice (1945) gives.
fn log_normal(model: &Parameters, medium: &MediumOptions) -> Result<Labelled> {
    let found = fades(model, medium, &FadeOptions::default())?;
    let (context, tight) = (Context::default(), model.clone().rtol(Tolerance::new(1e-4)?));
    let solved = medium.model(&tight, &context)?;
    let (variance, curvature) = (found.s4.value.powi(2).ln_1p(), curvature(&solved)?);
    let mut all = Labelled::new();
    for (level, deviate) in found.levels.iter().zip(DEVIATES) {
        let depth = 10.0 / LN_10 * (deviate * variance.sqrt() + 0.5 * variance);
        let rice = curvature / TAU * (-0.5 * deviate * deviate).exp();
        let rate = level.rate.context("there is no rate")?;
        // The grid may take 1% from S4, and as much from the curvature.
        let within = |expected: f64, value: f64, error: f64| {
            Comparison::absolute(expected, value, 3.0 * error + 0.01 * expected)
        };
        let name = |what: &str| format!("{what} at {}", level.probability);
        all.push((name("depth"), within(depth, level.depth.value, level.depth.error)));
        all.push((name("rate"), within(rice, rate.value, rate.error)));
    }
    let phase = phasescreen::stats(&solved, &context)?.row().number("sigma_phi_weak");
    let (weak, drawn) = phase.zip(found.sigma_phi).context("there is no σφ")?;
    all.push(("σφ".into(), Comparison::relative(weak, drawn.value, 0.03)));
    Ok(all)
}

/// In saturation the field is Gaussian. S4 is still 1.006 here, which the tolerances allow for.
fn rayleigh() -> Result<Labelled> {
    let model = Parameters::default().u(1000).p(3).mu_outer(0.1).mu_inner(20);
    let model = model.fresnel_time(Seconds(1.0));
    let found = fades(&model, &MediumOptions::default(), &FadeOptions::default())?;
    let curvature = curvature(&Model::new(&model, &Context::default())?)?;
    let mut all = Labelled::new();
    for level in &found.levels {
        let intensity = -(-level.probability).ln_1p();
        let rice = curvature * (0.5 * intensity / PI).sqrt() * (-intensity).exp();
        let (rate, length) = level.rate.zip(level.duration).context("there is no rate")?;
        let name = |what: &str| format!("{what} at {}", level.probability);
        let (depth, allowed) = (-10.0 * intensity.log10(), 3.0 * level.depth.error + 0.03);
        all.push((name("depth"), Comparison::absolute(depth, level.depth.value, allowed)));
        let share = 3.0 * rate.error / rate.value + 0.015;
        all.push((name("rate"), Comparison::relative(rice, rate.value, share)));
        let mean = level.probability / rice;
        all.push((name("duration"), Comparison::relative(mean, length.value, share)));
    }
    Ok(all)
}
