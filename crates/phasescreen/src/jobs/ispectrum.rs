//! The numbers of C. S. Carrano's `ispectrum` 1.1, and of `dspectrum` beside it, from their arguments.

use std::f64::consts::{PI, TAU};

use phasescreen_sdf::{Computed, Dimension, PowerLaw, Screen, Solver, Tolerance};

use crate::context::Context;
use crate::decades;
use crate::error::{Result, usage};
use crate::options::LogRange;

/// The decades that the default wavenumbers always span, and their points in each.
const LEAST_DECADES: (i32, i32) = (-4, 3);
const PER_DECADE: i32 = 20;
/// A decade is spanned too if it holds this share of what the fullest one does.
const HELD: f64 = 1e-4;

/// The result of [`ispectrum`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ispectrum {
    /// The wavenumbers, in the order that was asked for.
    pub mu: Vec<f64>,
    /// I(μ) at each.
    pub sdf: Vec<Computed>,
    /// The scintillation index.
    pub s4: Computed,
    /// The coefficient of the first component.
    pub u1: f64,
    /// The coefficient of the second.
    pub u2: f64,
    /// The wavenumber of the break.
    pub mu_break: f64,
    /// The deviation of the phase, unless it diverges.
    pub sigma_phi: Option<f64>,
    /// √(∫₀^∞ μP dμ/2π), which scales the deviation of the density, unless it diverges.
    pub sigma_n_factor: Option<f64>,
}

/// The spectrum and S4 of a 1-D screen, from `U p1 p2 mub muo mui [mu | mu_min mu_max mu_num]`.
///
/// Zero omits a scale, and a break of zero means 1. A strength of zero gives zeros.
///
/// # Errors
/// If the `arguments` have none of those forms, or are out of range.
pub fn ispectrum(
    arguments: &[f64],
    rtol: Option<Tolerance>,
    context: &Context,
) -> Result<Ispectrum> {
    let Arguments { law, solver, mu_break, points } = Arguments::new(arguments, rtol, context)?;
    let mu = wavenumbers(points, solver.as_ref().map(|solver| |mu| Ok(solver.spectrum(mu)?)))?;
    let presence = if solver.is_some() { 1.0 } else { 0.0 };
    let (sdf, s4) = match solver {
        Some(solver) => (solver.spectra(&mu)?, solver.s4()),
        None => (vec![Computed::exact(0.0); mu.len()], Computed::exact(0.0)),
    };
    context.review(&[&sdf[..], &[s4]].concat())?;
    Ok(Ispectrum {
        mu,
        sdf,
        s4,
        u1: presence * law.u1(),
        u2: presence * law.u2(),
        mu_break,
        sigma_phi: law.moment(0.0).map(|moment| (presence * moment / PI).sqrt()),
        sigma_n_factor: law.moment(1.0).map(|moment| (presence * moment / TAU).sqrt()),
    })
}

/// The result of [`dspectrum`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dspectrum {
    /// The wavenumbers, in the order that was asked for.
    pub mu: Vec<f64>,
    /// The Doppler spectrum at each, without its line.
    pub sdf: Vec<Computed>,
    /// The weight of that line.
    pub coherent_power: Computed,
}

/// The Doppler spectrum of a 1-D screen, from the arguments of [`ispectrum`].
///
/// # Errors
/// As `ispectrum`, or if p1 is 3 or more and there is no outer scale.
pub fn dspectrum(
    arguments: &[f64],
    rtol: Option<Tolerance>,
    context: &Context,
) -> Result<Dspectrum> {
    let Arguments { solver, points, .. } = Arguments::new(arguments, rtol, context)?;
    let field = solver.map(|solver| solver.field()).transpose()?;
    let mu = wavenumbers(points, field.as_ref().map(|field| |mu| Ok(field.spectra(&[mu])?[0])))?;
    let (sdf, coherent_power) = match field {
        Some(field) => (field.spectra(&mu)?, field.coherent_power()),
        None => (vec![Computed::exact(0.0); mu.len()], Computed::exact(1.0)),
    };
    context.review(&sdf)?;
    Ok(Dspectrum { mu, sdf, coherent_power })
}

struct Arguments<'a> {
    law: PowerLaw,
    /// There is none at a strength of zero.
    solver: Option<Solver>,
    mu_break: f64,
    /// What follows the model.
    points: &'a [f64],
}

impl<'a> Arguments<'a> {
    fn new(arguments: &'a [f64], rtol: Option<Tolerance>, context: &Context) -> Result<Self> {
        let Some((&[u, p1, p2, mub, muo, mui], points)) = arguments.split_first_chunk() else {
            return Err(usage!("the arguments start with U p1 p2 mub muo mui"));
        };
        let mu_break = if mub == 0.0 { 1.0 } else { mub };
        // Without a medium, the other parameters must still make a law.
        let law = PowerLaw::two_component(if u == 0.0 { 1.0 } else { u }, p1, p2, mu_break)?;
        let law = law.with_outer_scale(muo)?.with_inner_scale(mui)?;
        let solver = Solver::new(&Screen::new(law.clone(), Dimension::One)?);
        let solver = rtol.into_iter().fold(solver, Solver::with_tolerance);
        let solver = (u != 0.0).then(|| solver.with_monitor(context.monitor.clone()));
        Ok(Self { law, solver, mu_break, points })
    }
}

/// The wavenumbers that the `points` ask for. By default they follow the `density`, if there is one.
fn wavenumbers(
    points: &[f64],
    density: Option<impl Fn(f64) -> Result<Computed> + Sync>,
) -> Result<Vec<f64>> {
    match *points {
        [] => Ok(band(density)?.points()),
        [mu] => Ok(LogRange::new(mu, mu, 1)?.points()),
        [first, last, count] => ordered_range(first, last, count),
        _ => Err(usage!("after mui comes either one mu, or mu_min mu_max mu_num")),
    }
}

/// Points from `first` to `last`, which may be the lower.
fn ordered_range(first: f64, last: f64, count: f64) -> Result<Vec<f64>> {
    if first > last {
        let upward = LogRange::from_numbers([last, first, count])?.points();
        return Ok(if count == 1.0 { vec![first] } else { upward.into_iter().rev().collect() });
    }
    Ok(LogRange::from_numbers([first, last, count])?.points())
}

/// Whole decades, past which little of the integral of the `density` lies.
fn band(density: Option<impl Fn(f64) -> Result<Computed> + Sync>) -> Result<LogRange> {
    let mass = |mu: f64| density.as_ref().map_or(Ok(0.0), |density| Ok(mu * density(mu)?.value));
    let held = decades::holding(HELD, -12..=18, mass)?;
    let (low, high) = held
        .into_iter()
        .fold(LEAST_DECADES, |(low, high), decade| (low.min(decade - 1), high.max(decade + 1)));
    LogRange::new(10f64.powi(low), 10f64.powi(high), (PER_DECADE * (high - low) + 1) as usize)
}
