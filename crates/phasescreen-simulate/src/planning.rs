//! Choosing a grid that holds a medium.

use std::f64::consts::{PI, TAU};

use phasescreen_quadrature::{Goal, Integral, Panel};
use phasescreen_spectra::{Layer, Vector};

use crate::physical::{Degrees, Scaling};
use crate::{Axis, Dimension, Error, Grid, Medium, Screen};

/// The most points that a grid takes on for the sake of resolution alone.
const POINT_BUDGET: f64 = 8e6;

/// Where a record is sampled along the rows.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    pub samples: usize,
    pub spacing: f64,
}

pub(crate) struct Plan {
    pub grid: Grid,
    /// The points from one sample of the track to the next.
    pub stride: usize,
    /// Whether the grid holds the steepest rays and their displacement.
    pub resolved: bool,
}

/// A grid for `medium` seen under the strongest and longest of the scalings, `worst`.
pub(crate) fn plan(
    medium: &Medium,
    worst: Scaling,
    direction: Degrees,
    track: Option<Track>,
) -> Result<Plan, Error> {
    let plane = medium.dimension() == Dimension::Two;
    let along = if plane { Vector::polar(1.0, direction) } else { 1.0.into() };
    let axes = [along, Vector { x: -along.y, y: along.x }];
    let fresnel = worst.fresnel * medium.depth().sqrt();
    let nearest = medium.layers().iter().map(Layer::distance).fold(f64::INFINITY, f64::min).sqrt();
    let (least_length, least_band) = if plane { (64.0, 12.0) } else { (1024.0, 32.0) };
    let (mut lengths, mut bands) = ([least_length * fresnel; 2], [least_band / nearest; 2]);
    if let Some(Track { samples, spacing }) = track {
        // With a margin, so that the end of the record is not the neighbour of its start.
        lengths[0] = lengths[0].max(samples as f64 * spacing + 0.5 * least_length * fresnel);
        bands[0] = bands[0].max(if plane { PI } else { TAU } / spacing);
    }
    let points = |lengths: [f64; 2], bands: [f64; 2]| {
        lengths[0] * bands[0] / PI * if plane { lengths[1] * bands[1] / PI } else { 1.0 }
    };
    let budget = POINT_BUDGET.max(2.0 * points(lengths, bands));
    // The slope of the phase is the wavenumber of the field, and times the distance, its shift.
    let resolved = loop {
        let slope = |axis: Vector| {
            let layer = |layer: &Layer| {
                moment_between(
                    layer.screen(),
                    along,
                    lengths.map(|length| PI / length),
                    bands,
                    |mu| mu.dot(axis).powi(2),
                )
            };
            worst.phase * medium.layers().iter().map(layer).sum::<f64>().sqrt()
        };
        let (mut longer, mut wider) = (lengths, bands);
        for (k, slope) in axes.into_iter().take(if plane { 2 } else { 1 }).map(slope).enumerate() {
            longer[k] *= if lengths[k] < 12.0 * slope * fresnel * fresnel { 1.25 } else { 1.0 };
            wider[k] *= if bands[k] < 6.0 * slope { 1.25 } else { 1.0 };
        }
        if (longer, wider) == (lengths, bands) || points(longer, wider) > budget {
            break (longer, wider) == (lengths, bands);
        }
        (lengths, bands) = (longer, wider);
    };
    let stride = track.map_or(1.0, |track| (bands[0] * track.spacing / PI - 1e-9).ceil());
    let spacings = [track.map_or(PI / bands[0], |track| track.spacing / stride), PI / bands[1]];
    // Rounding up for the FFT lengthens the grid. The spacing, and so the physics, stays.
    let [rows, columns] = [0, 1]
        .map(|k| Axis { points: fast_length(lengths[k] / spacings[k]), spacing: spacings[k] });
    let grid = if plane { Grid::plane(rows, columns, direction)? } else { Grid::line(rows)? };
    Ok(Plan { grid, stride: stride as usize, resolved })
}

/// The least 2ᵃ3ᵇ with small b that is at least `length`.
fn fast_length(length: f64) -> usize {
    let candidate = |odd: f64| odd * (length / odd).log2().ceil().max(2.0).exp2();
    [1.0, 3.0, 9.0, 27.0].map(candidate).into_iter().fold(f64::INFINITY, f64::min) as usize
}

/// ∫ P·`weight` dᵈμ/(2π)ᵈ, to about 1%, between two boxes whose sides lie `along` and across.
pub(crate) fn moment_between(
    screen: &Screen,
    along: Vector,
    inner: [f64; 2],
    outer: [f64; 2],
    weight: impl Fn(Vector) -> f64,
) -> f64 {
    const DIRECTIONS: u32 = 24;
    let radial = |step: Vector, power: i32| {
        let exit = |half_sides: [f64; 2]| {
            (half_sides[0] / along.dot(step).abs()).min(half_sides[1] / along.cross(step).abs())
        };
        let (start, span) = (exit(inner), (exit(outer).min(1e31) / exit(inner)).ln());
        let count = (span / 6.0).ceil();
        let edge = |k: u32| start * (span * f64::from(k) / count).exp();
        let integral = Integral::over(
            0.0,
            (0..count as u32).map(|k| Panel::logarithmic(edge(k), edge(k + 1))),
        );
        let integrand = |chi: f64| {
            screen.spectrum().density(chi)
                * weight(Vector { x: chi * step.x, y: chi * step.y })
                * chi.powi(power)
        };
        integral
            .solve(Goal::relative(1e-3).with_budget(20), |_, chi| chi.map(integrand).into())
            .value
            .re
    };
    if screen.dimension() == Dimension::One {
        return radial(along, 0) / PI;
    }
    // Directions are spread evenly in the coordinates that make the spectrum isotropic.
    let (anisotropy, [long, short]) = (screen.anisotropy(), screen.anisotropy().stretches());
    let step = |k: u32| {
        anisotropy.shrink(Vector::polar(
            1.0,
            Degrees(180.0 * (f64::from(k) + 0.5) / f64::from(DIRECTIONS)),
        ))
    };
    (0..DIRECTIONS).map(|k| radial(step(k), 1)).sum::<f64>() * anisotropy.gain()
        / (long * short * TAU * f64::from(DIRECTIONS))
}
