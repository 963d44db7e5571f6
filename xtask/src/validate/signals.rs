//! Records as a receiver's tester asks for them: by S4 and τ0, with noise, of any length, and changing.

use anyhow::{Context, Result};
use phasescreen_fit::{Components, Detrend, Fitter, Series};
use phasescreen_sdf::Solver;
use phasescreen_simulate::physical::{DecibelHertz, Hertz, Seconds};
use phasescreen_simulate::{
    Bytes, Dimension, Medium, Moment, Noise, Record, Sampling, Scenario, Screen, Simulation,
};

use super::check::Labelled;
use super::simulation::against_mean;
use super::{Comparison, Suite, unbounded};

/// The rate at which monitors estimate S4.
const RATE: Hertz = Hertz(50.0);

pub fn add(suite: &mut Suite) {
    for seed in 1..=3 {
        suite.add_several(
            "sdf",
            format!("an hour of S4=0.7 τ0=0.8 p=3, seed {seed}"),
            move || stated(seed),
        );
    }
    for cn0 in [35.0, 45.0] {
        suite.add_several("Van Dierendonck 1993", format!("noise at {cn0} dB-Hz"), move || {
            noise(cn0)
        });
    }
    for (u, p) in [(0.5, 2.5), (1.0, 3.5)] {
        suite.add_several("sdf, (6)", format!("a record in blocks, U={u} p={p}"), move || {
            blocks(&unbounded(Dimension::One, u, p)?)
        });
    }
    for (dimension, p, seconds) in
        [(Dimension::One, 2.5, 6000.0), (Dimension::One, 3.6, 6000.0), (Dimension::Two, 3.5, 600.0)]
    {
        suite.add_several("sdf", format!("a scenario, {dimension} p={p}"), move || {
            stretches(dimension, p, seconds)
        });
    }
}

fn record(screen: &Screen, sampling: &Sampling, seed: u64) -> Result<Record> {
    Ok(Simulation::new(&Medium::slab(screen.clone(), 0.0)?, seed).record(sampling)?)
}

/// The covariance of the `intensity` at this `lag`, about a mean that is its own.
fn covariance(intensity: &[f64], lag: usize) -> f64 {
    let mean = intensity.iter().sum::<f64>() / intensity.len() as f64;
    let products = intensity.iter().zip(&intensity[lag..]).map(|(a, b)| (a - mean) * (b - mean));
    products.sum::<f64>() / (intensity.len() - lag) as f64
}

fn stated(seed: u64) -> Result<Labelled> {
    let shape = unbounded(Dimension::One, 1.0, 3.0)?;
    let screen = shape.times(Solver::new(&shape).gain_for_s4(0.7)?.value)?;
    let fresnel_time = Seconds(0.8 / Solver::new(&screen).correlation()?.e_folding_length().value);
    let intensity =
        record(&screen, &Sampling::new(fresnel_time, RATE, Seconds(3600.0))?, seed)?.intensity;
    let variance = covariance(&intensity, 0);
    let excess = |lag: usize| covariance(&intensity, lag) / variance - (-1f64).exp();
    let after = (1..500).find(|&lag| excess(lag) < 0.0).context("the correlation never falls")?;
    let lag = after as f64 - excess(after) / (excess(after) - excess(after - 1));
    Ok(vec![
        ("S4".into(), Comparison::relative(0.7, variance.sqrt(), 0.05)),
        ("τ0".into(), Comparison::relative(0.8, lag / RATE.0, 0.08)),
    ])
}

fn noise(cn0: f64) -> Result<Labelled> {
    let sampling = Sampling::new(Seconds(1.0), RATE, Seconds(1200.0))?;
    let clean = record(&unbounded(Dimension::One, 0.2, 3.0)?, &sampling, 1)?;
    let (mut noisy, c) = (clean.clone(), 10f64.powf(0.1 * cn0));
    Noise::new(DecibelHertz(cn0), &sampling, 1, 0)?.add_to(&mut noisy);
    let expected = 100.0 / c * (1.0 + 500.0 / (19.0 * c));
    let parts = noisy.intensity.chunks(1500).zip(clean.intensity.chunks(1500));
    let added: Vec<f64> =
        parts.map(|(noisy, clean)| covariance(noisy, 0) - covariance(clean, 0)).collect();
    let measured = Series::new(noisy.intensity, RATE)?.measure(Detrend::default())?;
    let floor = Fitter::default().with_components(Components::One).fit(&measured)?.noise_floor;
    // The fit divides by the mean power, which holds that of the noise.
    let level = expected / RATE.0 / (1.0 + RATE.0 / c).powi(2);
    Ok(vec![
        ("added to S4²".into(), against_mean(expected, &added)),
        (
            "floor of the fit".into(),
            Comparison::absolute(level, floor.value, 3.0 * floor.standard_error),
        ),
    ])
}

/// S4, and where it converges the structure function of the phase across the blocks.
fn blocks(screen: &Screen) -> Result<Labelled> {
    const LAG: usize = 4000;
    let sampling = Sampling::new(Seconds(1.0), Hertz(4.0), Seconds(400_000.0))?;
    let simulation = Simulation::new(&Medium::slab(screen.clone(), 0.0)?, 1)
        .with_memory_limit(Bytes(50_000_000));
    let Record { intensity, phase, .. } = simulation.record(&sampling)?;
    let variances: Vec<f64> = intensity.chunks(40_000).map(|part| covariance(part, 0)).collect();
    let mut found =
        vec![("S4²".into(), against_mean(Solver::new(screen).s4().value.powi(2), &variances))];
    if let Ok([near, far]) = screen
        .structure_function(0.25 * LAG as f64)
        .and_then(|near| Ok([near, screen.structure_function(0.5 * LAG as f64)?]))
    {
        // A second difference has no share in the few longest waves.
        let second = |part: &[f64]| (part[0] - 2.0 * part[LAG] + part[2 * LAG]).powi(2);
        let squares: Vec<f64> = phase.windows(2 * LAG + 1).step_by(LAG).map(second).collect();
        found.push(("phase over 1000ρF".into(), against_mean(4.0 * near - far, &squares)));
    }
    Ok(found)
}

/// The covariance in each steady stretch of a scenario, at no lag and near τ0. Each lasts so many `seconds`.
fn stretches(dimension: Dimension, p: f64, seconds: f64) -> Result<Labelled> {
    /// U and the Fresnel time.
    const STRETCHES: [[f64; 2]; 3] = [[0.05, 1.0], [3.0, 0.5], [0.4, 1.5]];
    /// The share of its length that lies between one and the next.
    const RAMP: f64 = 0.1;
    let (rate, start) = (Hertz(10.0), |stretch: usize| stretch as f64 * (1.0 + RAMP) * seconds);
    let medium = |u: f64| anyhow::Ok(Medium::slab(unbounded(dimension, u, p)?, 0.0)?);
    let mut moments = Vec::new();
    for (stretch, [u, fresnel_time]) in STRETCHES.into_iter().enumerate() {
        for time in [start(stretch), start(stretch) + seconds] {
            moments.push(Moment::new(Seconds(time), &medium(u)?, Seconds(fresnel_time))?);
        }
    }
    let simulation = Simulation::new(&medium(1.0)?, 1).with_scenario(Scenario::new(moments)?);
    let record = simulation.record(&Sampling::new(Seconds(1.0), rate, Seconds(start(3)))?)?;
    let (mut found, samples) = (Labelled::new(), (seconds * rate.0) as usize);
    for (stretch, [u, fresnel_time]) in STRETCHES.into_iter().enumerate() {
        let own = &record.intensity[(start(stretch) * rate.0) as usize..][..samples];
        let solver = Solver::new(&unbounded(dimension, u, p)?);
        let (variance, correlation) = (solver.s4().value.powi(2), solver.correlation()?);
        let near = (correlation.e_folding_length().value * fresnel_time * rate.0).round();
        let rho = correlation.at(near / (fresnel_time * rate.0))?.value;
        for (name, lag, expected) in
            [("S4²", 0, variance), ("near τ0", near as usize, rho * variance)]
        {
            let products = |part: &[f64]| {
                let each = part.iter().zip(&part[lag..]).map(|(a, b)| (a - 1.0) * (b - 1.0));
                each.sum::<f64>() / (part.len() - lag) as f64
            };
            let parts: Vec<f64> = own.chunks_exact(samples / 20).map(products).collect();
            found.push((format!("U={u}: {name}"), against_mean(expected, &parts)));
        }
    }
    Ok(found)
}
