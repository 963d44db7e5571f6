//! Results sampled for a picture: closely, over the range that matters, and to a loose tolerance.
//!
//! The points that are chosen may change from one release to the next.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use phasescreen_sdf::physical::Hertz;
use phasescreen_sdf::{Computed, DomainError, Tolerance, Vector};

use crate::context::Context;
use crate::decades;
use crate::error::Result;
use crate::jobs::correlation::{field_scale, multiples};
use crate::jobs::doppler;
use crate::jobs::spectrum::SpectrumOptions;
use crate::model::{Aspects, Intensity, Model};
use crate::options::LogRange;

/// Finer than the eye can tell: on a logarithmic axis, on a linear one, and in colours.
const ON_LOG_AXIS: f64 = 3e-3;
const ON_LINEAR_AXIS: f64 = 1e-3;
const IN_COLOURS: f64 = 3e-2;
/// The points of a curve on a logarithmic axis, its fringes aside.
const POINTS: usize = 300;
/// Past this wavenumber the Fresnel fringes are too close to draw.
const LAST_FRINGE: f64 = 12.0;
/// A weak-scatter form with crests so many times the spectrum is drawn without its fringes.
const FAR_ABOVE: f64 = 4.0;

/// The result of [`spectrum`]. A point is μ and the spectrum, or if the model has a drift, a
/// frequency and the spectrum per hertz.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectrumCurves {
    /// The spectrum. It is zero where it is too small to resolve.
    pub exact: Vec<[f64; 2]>,
    /// Its weak-scatter form. It is empty for the scan of a 2-D screen.
    pub weak: Vec<[f64; 2]>,
    /// Whether that runs midway between all of its fringes, since the spectrum lies far below it and has none.
    pub is_weak_smoothed: bool,
    /// Whether the points are at frequencies.
    pub is_in_time: bool,
}

/// The result of [`contours`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contours {
    /// The wavenumbers along either axis.
    pub axis: Vec<f64>,
    /// I(μ), in a row for each μ along y.
    pub rows: Vec<Vec<f64>>,
}

fn tolerance(relative: f64) -> Result<Tolerance> {
    Ok(Tolerance::new(relative).map_err(phasescreen_sdf::Error::from)?)
}

/// The spectrum, over the span of the points in the `options` if they have one.
///
/// Past μ = 12, the curve runs midway between the crests and troughs of the Fresnel fringes.
///
/// # Errors
/// As [`spectrum`](crate::spectrum).
pub fn spectrum(
    model: &Model,
    options: &SpectrumOptions,
    context: &Context,
) -> Result<SpectrumCurves> {
    let loose = tolerance(ON_LOG_AXIS)?;
    // A thick medium holds its variance where its screen does.
    let (solver, intensity) =
        (model.solver(context).with_tolerance(loose), Intensity::new(model, context).to(loose));
    let span = span(model, options, |mu| Ok(solver.spectrum(mu)?))?;
    let mut wavenumbers = samples(span, LAST_FRINGE)?;
    let exact = options.densities(model, &intensity, &wavenumbers)?;
    let mut found = SpectrumCurves::new(model, options, &wavenumbers, &exact);
    if !options.is_scan(model) {
        let mut weak = intensity.weak_spectrum(&wavenumbers)?;
        let is_far_above = |((mu, weak), exact): ((&f64, &f64), &Computed)| {
            (1.0..LAST_FRINGE).contains(mu) && exact.value > 0.0 && *weak > FAR_ABOVE * exact.value
        };
        found.is_weak_smoothed = wavenumbers.iter().zip(&weak).zip(&exact).any(is_far_above);
        if found.is_weak_smoothed {
            wavenumbers = samples(span, FRAC_PI_2.sqrt())?;
            weak = intensity.weak_spectrum(&wavenumbers)?;
        }
        found.weak = points(model, options, &wavenumbers, weak);
    }
    Ok(found)
}

/// The Doppler spectrum, likewise. Its weak-scatter form is the phase spectrum.
///
/// # Errors
/// As [`doppler`](crate::doppler).
pub fn doppler(
    model: &Model,
    options: &SpectrumOptions,
    context: &Context,
) -> Result<SpectrumCurves> {
    let field = model.field(context)?;
    let [low, high] = span(model, options, |mu| Ok(field.spectra(&[mu])?[0]))?;
    let wavenumbers = LogRange::new(low, high, POINTS)?.points();
    let exact = doppler::densities(model, options, &field, &wavenumbers)?;
    let mut found = SpectrumCurves::new(model, options, &wavenumbers, &exact);
    if !options.is_scan(model) {
        let phase = |&mu: &f64| model.screen().density(Vector::polar(mu, model.direction()));
        found.weak = points(model, options, &wavenumbers, wavenumbers.iter().map(phase));
    }
    Ok(found)
}

impl SpectrumCurves {
    fn new(
        model: &Model,
        options: &SpectrumOptions,
        wavenumbers: &[f64],
        exact: &[Computed],
    ) -> Self {
        Self {
            exact: points(model, options, wavenumbers, exact.iter().map(|own| own.value)),
            weak: Vec::new(),
            is_weak_smoothed: false,
            is_in_time: options.time(model).is_some(),
        }
    }
}

fn points(
    model: &Model,
    options: &SpectrumOptions,
    wavenumbers: &[f64],
    densities: impl IntoIterator<Item = f64>,
) -> Vec<[f64; 2]> {
    let point = |(&mu, density): (&f64, f64)| match options.time(model) {
        Some(time) => [Hertz::at_mu(mu, time).0, density * time.0],
        None => [mu, density],
    };
    wavenumbers.iter().zip(densities).map(point).collect()
}

/// The span of the points in the `options`, if they have one. Otherwise the decades that hold nearly all
/// of the integral of the `density`, and at least those from 0.01 to 100.
fn span(
    model: &Model,
    options: &SpectrumOptions,
    density: impl Fn(Vector) -> Result<Computed> + Sync,
) -> Result<[f64; 2]> {
    let chosen = options.wavenumbers(model)?;
    let (low, high) =
        chosen.iter().fold((f64::MAX, 0.0), |(low, high), &mu| (mu.min(low), mu.max(high)));
    if high >= 3.0 * low {
        return Ok([low, high]);
    }
    let power = model.screen().dimension().count() as i32;
    let mass = |mu: f64| Ok(mu.powi(power) * density(Vector::polar(mu, model.direction()))?.value);
    let held = decades::holding(0.01, -12..=16, mass)?.into_iter().map(|decade| 10f64.powi(decade));
    Ok(held.fold([0.01, 100.0], |[low, high], mu| [low.min(0.1 * mu), high.max(10.0 * mu)]))
}

/// Wavenumbers that follow the fringes up to the `last`, and then lie halfway between crests and troughs.
fn samples([low, high]: [f64; 2], last: f64) -> Result<Vec<f64>> {
    let halfway = |mu: f64| {
        if mu > last && mu < 1e6 { ((mu * mu / PI).floor() * PI + FRAC_PI_2).sqrt() } else { mu }
    };
    let even = LogRange::new(low, high, POINTS)?.points().into_iter().map(halfway);
    let fringes =
        (0..).map(|k| (TAU * (f64::from(k) + 0.5) / 12.0).sqrt()).take_while(|&mu| mu < last);
    let mut all: Vec<f64> = even
        .filter(|mu| !(2.0..last).contains(mu))
        .chain(fringes)
        .filter(|mu| (low..=high).contains(mu))
        .chain([halfway(low).max(low)])
        .collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    Ok(all)
}

/// Lets a face refuse the extent of [`contours`] before it does any other work.
#[doc(hidden)]
pub fn check_extent(extent: f64) -> Result<f64> {
    Ok(DomainError::within("contour", extent, 1e-6, 1e9)?)
}

/// The spectrum of a 2-D screen over the square of half-side `extent`.
///
/// # Errors
/// On a 1-D screen, or unless the extent is from 1e-6 to 1e9.
pub fn contours(model: &Model, extent: f64, context: &Context) -> Result<Contours> {
    model.check_thin("a contour plot")?;
    model.uses(Aspects::ANY | Aspects::ANGLE, context);
    over_square(extent, |mu| Ok(model.solver(context).tabulated(mu, tolerance(IN_COLOURS)?)?))
}

/// The same for the spectrum of the field.
///
/// # Errors
/// As [`contours`], and as [`doppler`](crate::doppler).
pub fn doppler_contours(model: &Model, extent: f64, context: &Context) -> Result<Contours> {
    model.uses(Aspects::ANY | Aspects::ANGLE | Aspects::TOLERANCE, context);
    over_square(extent, |mu| Ok(model.field(context)?.spectra(mu)?))
}

fn over_square(
    extent: f64,
    densities: impl FnOnce(&[[f64; 2]]) -> Result<Vec<Computed>>,
) -> Result<Contours> {
    /// An even count keeps the delta at the origin off the grid.
    const SIDE: usize = 72;
    check_extent(extent)?;
    let axis: Vec<f64> =
        (0..SIDE).map(|k| extent * (2.0 * k as f64 / (SIDE - 1) as f64 - 1.0)).collect();
    let half: Vec<[f64; 2]> =
        (0..SIDE * SIDE / 2).map(|k| [axis[k % SIDE], axis[k / SIDE]]).collect();
    let half = densities(&half)?;
    // I(−μ) = I(μ).
    let whole: Vec<f64> =
        half.iter().chain(half.iter().rev()).map(|density| density.value).collect();
    Ok(Contours { axis, rows: whole.chunks(SIDE).map(<[f64]>::to_vec).collect() })
}

/// ξ and ρ(ξ), out to eight times the correlation length.
///
/// # Errors
/// If the work is cancelled.
pub fn correlation(model: &Model, context: &Context) -> Result<Vec<[f64; 2]>> {
    let intensity = Intensity::new(model, context).to(tolerance(ON_LINEAR_AXIS)?);
    let separations = multiples(intensity.xi_c()?.value, 8.0, 160);
    let coefficients = intensity.coefficients(&separations)?;
    Ok(separations.into_iter().zip(coefficients).map(|(xi, rho)| [xi, rho.value]).collect())
}

/// ξ and the coherence of the field, out to four times the coherence length.
///
/// # Errors
/// As [`doppler`](crate::doppler).
pub fn coherence(model: &Model, context: &Context) -> Result<Vec<[f64; 2]>> {
    let intensity = Intensity::new(model, context);
    let separations = multiples(field_scale(&intensity)?, 4.0, 160);
    let coherences = intensity.coherences(&separations)?;
    Ok(separations.into_iter().zip(coherences).map(|(xi, value)| [xi, value.value]).collect())
}
