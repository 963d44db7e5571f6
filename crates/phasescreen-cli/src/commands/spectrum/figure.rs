//! Pictures of a spectrum.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use anyhow::{Result, ensure};
use phasescreen_sdf::limits::weak_spectrum;
use phasescreen_sdf::{Dimension, Tolerance, Vector};
use rayon::prelude::*;

use super::Cut;
use crate::output::{Chart, Curve, PlotFile, Scale, Stroke};
use crate::points::LogRange;

/// Finer than the eye can tell.
const TOLERANCE: f64 = 3e-3;
/// Past this wavenumber the Fresnel fringes are too close to draw.
const LAST_FRINGE: f64 = 12.0;

/// The spectrum and its weak-scatter form, over the span of the `chosen` wavenumbers if they have one.
pub fn curves(cut: &Cut, chosen: &[f64]) -> Result<Chart> {
    let screen = &cut.model.screen;
    let cut = Cut { solver: cut.solver.clone().with_tolerance(Tolerance::new(TOLERANCE)?), ..*cut };
    let (low, high) =
        chosen.iter().fold((f64::MAX, 0.0), |(low, high), &mu| (mu.min(low), mu.max(high)));
    let [low, high] = if high >= 3.0 * low { [low, high] } else { span(&cut)? };
    let wavenumbers = samples(low, high);

    let (per_mu, per_density) =
        cut.fresnel_time.map_or((1.0, 1.0), |time| ((TAU * time.0).recip(), time.0));
    let curve = |label: &str, stroke: Stroke, values: Vec<f64>| {
        Curve::new(
            label,
            stroke,
            wavenumbers.iter().zip(values).map(|(mu, value)| [mu * per_mu, value * per_density]),
        )
    };
    let mut curves = vec![curve(
        "exact",
        Stroke::Solid,
        cut.at(&wavenumbers)?.iter().map(|density| density.value).collect(),
    )];
    if !cut.scan {
        let weak =
            wavenumbers.iter().map(|&mu| weak_spectrum(screen, Vector::polar(mu, cut.direction)));
        curves.push(curve("weak scatter", Stroke::Guide, weak.collect::<Result<_, _>>()?));
    }
    let labels = match cut.fresnel_time {
        Some(_) => ["Frequency (Hz)", "Two-sided intensity spectrum (1/Hz)"],
        None if cut.scan => {
            ["Normalised wavenumber μ along the scan", "Intensity spectrum along the scan"]
        }
        None => ["Normalised wavenumber μ", "Intensity spectrum I(μ)"],
    };
    Ok(Chart::new(&cut.model.title(), labels, [Scale::Log; 2], curves))
}

/// The decades that hold nearly all of the variance, and at least those from 0.01 to 100.
fn span(cut: &Cut) -> Result<[f64; 2]> {
    let power = if cut.model.screen.dimension() == Dimension::One { 1 } else { 2 };
    let decades: Vec<f64> = (-12..=16).map(|decade| 10f64.powi(decade)).collect();
    let mass = |&mu: &f64| {
        Ok(mu.powi(power) * cut.solver.spectrum(Vector::polar(mu, cut.direction))?.value)
    };
    let masses = decades.par_iter().map(mass).collect::<Result<Vec<f64>>>()?;
    let largest = masses.iter().copied().fold(0.0, f64::max);
    let held = decades.into_iter().zip(masses).filter(|&(_, mass)| mass > 0.01 * largest);
    Ok(held.fold([0.01, 100.0], |[low, high], (mu, _)| [low.min(0.1 * mu), high.max(10.0 * mu)]))
}

/// Wavenumbers that follow the first fringes, and then lie halfway between crests and troughs.
fn samples(low: f64, high: f64) -> Vec<f64> {
    let halfway = |mu: f64| {
        if mu > LAST_FRINGE && mu < 1e6 {
            ((mu * mu / PI).floor() * PI + FRAC_PI_2).sqrt()
        } else {
            mu
        }
    };
    let even = LogRange { low, high, count: 300 }.points().into_iter().map(halfway);
    let fringes = (0..)
        .map(|k| (TAU * (f64::from(k) + 0.5) / 12.0).sqrt())
        .take_while(|&mu| mu < LAST_FRINGE);
    let mut all: Vec<f64> = even
        .filter(|mu| !(2.0..LAST_FRINGE).contains(mu))
        .chain(fringes)
        .filter(|mu| (low..=high).contains(mu))
        .chain([low])
        .collect();
    all.sort_by(f64::total_cmp);
    all
}

/// log₁₀ I over the square of half-side `extent`, down to four decades below its peak.
pub fn contours(plot: PlotFile, cut: &Cut, extent: f64) -> Result<()> {
    // An even count keeps the delta at the origin off the grid.
    const SIDE: usize = 72;
    let axis: Vec<f64> =
        (0..SIDE).map(|k| extent * (2.0 * k as f64 / (SIDE - 1) as f64 - 1.0)).collect();
    let half: Vec<[f64; 2]> =
        (0..SIDE * SIDE / 2).map(|k| [axis[k % SIDE], axis[k / SIDE]]).collect();
    let half = cut.solver.tabulated(&half, Tolerance::new(10.0 * TOLERANCE)?)?;
    let half: Vec<f64> = half.iter().map(|density| density.value).collect();
    let floor = 1e-4 * half.iter().copied().fold(0.0, f64::max);
    ensure!(floor > 0.0, "there is nothing to plot: no value was resolved");
    // I(−μ) = I(μ).
    let levels: Vec<f64> =
        half.iter().chain(half.iter().rev()).map(|value| value.max(floor).log10()).collect();
    plot.draw_contours(
        &cut.model.title(),
        &axis,
        levels.chunks(SIDE).map(<[f64]>::to_vec).collect(),
    )
}
