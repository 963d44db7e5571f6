//! Choosing a grid that holds a medium.

use std::f64::consts::{PI, TAU};

use phasescreen_spectra::{Layer, Vector};

use crate::moments::moment_between;
use crate::physical::{Degrees, Scaling};
use crate::{Axis, Bytes, Dimension, Error, Grid, Medium};

/// The most points that a grid takes on for the sake of resolution alone.
const POINT_BUDGET: f64 = 8e6;
/// The factor by which a grid that is too short or too coarse is made longer or finer.
const GROWTH: f64 = 1.25;
/// A grid is this many times as long as the typical ray is displaced: a whole one, and a block, which
/// must hold the farthest within a margin.
const DISPLACEMENTS: [f64; 2] = [12.0, 32.0];
/// A grid is this many times as long as what the intensity is averaged over. It then lacks about 1% of S4².
const FOOTPRINTS: f64 = 16.0;
/// A block of a 1-D screen has about this many points, if its length in Fresnel scales is then within
/// this range. Longer ones hold more of the scales that refract, but need more memory.
const BLOCK_POINTS: f64 = 5e5;
const BLOCK_LENGTHS: [f64; 2] = [512.0, 4096.0];
/// The length of a block of a 2-D screen: in Fresnel scales, and in the lengths of its irregularities.
const PLANE_BLOCK: [f64; 2] = [128.0, 32.0];

/// Where a record is sampled along the rows.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    pub extent: Extent,
    pub spacing: f64,
}

/// How much of a record a grid holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Samples(usize),
    /// One block of a record of any length.
    Block,
    /// The same, but no longer than it must be, since the shape of the spectrum changes only from block to block.
    ShortBlock,
}

pub(crate) struct Plan {
    pub grid: Grid,
    /// The points from one sample of the track to the next.
    pub stride: usize,
    /// Whether the grid holds the steepest rays and their displacement.
    pub resolved: bool,
}

/// A grid for `medium` seen under the strongest and longest of the scalings, `worst`. The intensity is to be
/// averaged over a `footprint` of this width.
pub(crate) fn plan(
    medium: &Medium,
    worst: Scaling,
    direction: Degrees,
    footprint: f64,
    track: Option<Track>,
) -> Result<Plan, Error> {
    let plane = medium.dimension() == Dimension::Two;
    let along = if plane { Vector::polar(1.0, direction) } else { 1.0.into() };
    let axes = [along, Vector { x: -along.y, y: along.x }];
    let fresnel = worst.fresnel * medium.depth().sqrt();
    // A thin screen at the receiver only turns the phase.
    let distances = medium.layers().iter().map(Layer::distance).filter(|&distance| distance > 0.0);
    let nearest = distances.fold(f64::INFINITY, f64::min).sqrt();
    let (least_length, least_band) = if plane { (64.0, 12.0) } else { (1024.0, 32.0) };
    let (mut lengths, mut bands) = ([least_length * fresnel; 2], [least_band / nearest; 2]);
    let points = |lengths: [f64; 2], bands: [f64; 2]| {
        lengths[0] * bands[0] / PI * if plane { lengths[1] * bands[1] / PI } else { 1.0 }
    };
    // Layers near the ground have a fine pattern, but often too little of the variance to be worth it.
    if memory(medium, points(lengths, bands)) > Bytes::DEFAULT_LIMIT {
        let mut band = least_band / medium.depth().sqrt();
        while band < bands[0] && !holds_near_layers(medium, along, PI / lengths[0], band) {
            band *= GROWTH;
        }
        bands = [band.min(bands[0]); 2];
    }
    if let Some(Track { extent, spacing }) = track {
        bands[0] = bands[0].max(if plane { PI } else { TAU } / spacing);
        lengths[0] = match extent {
            // With a margin, so that the end of the record is not the neighbour of its start.
            Extent::Samples(samples) => {
                lengths[0].max(samples as f64 * spacing + 0.5 * least_length * fresnel)
            }
            _ if plane => fresnel * PLANE_BLOCK[0].max(PLANE_BLOCK[1] * elongation(medium, along)),
            Extent::ShortBlock => lengths[0],
            Extent::Block => (BLOCK_POINTS * PI / bands[0])
                .clamp(BLOCK_LENGTHS[0] * fresnel, BLOCK_LENGTHS[1] * fresnel),
        };
    }
    lengths = lengths.map(|length| length.max(FOOTPRINTS * footprint));
    let is_block = track.is_some_and(|track| !matches!(track.extent, Extent::Samples(_)));
    let displacements = [DISPLACEMENTS[usize::from(is_block)], DISPLACEMENTS[0]];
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
            longer[k] *= if lengths[k] < displacements[k] * slope * fresnel * fresnel {
                GROWTH
            } else {
                1.0
            };
            wider[k] *= if bands[k] < 6.0 * slope { GROWTH } else { 1.0 };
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

/// The most that any layer's irregularities are longer `along` a direction than across their short axis.
fn elongation(medium: &Medium, along: Vector) -> f64 {
    let shapes = medium.layers().iter().map(|layer| layer.screen().anisotropy());
    shapes
        .map(|shape| (shape.shrink(along).length() * shape.stretches()[1]).recip())
        .fold(1.0, f64::max)
}

/// What one realisation takes on so many `points`: a field, a screen and its harmonics, FFT plans and
/// scratch, and each layer's amplitudes.
pub(crate) fn memory(medium: &Medium, points: f64) -> Bytes {
    Bytes((points * (96.0 + 24.0 * medium.layers().len() as f64)) as u64)
}

/// Whether the wavenumbers from `lowest` to `band` hold all but 1% of S4², as weak scatter has it.
fn holds_near_layers(medium: &Medium, along: Vector, lowest: f64, band: f64) -> bool {
    let variance = |layer: &Layer, from: f64| {
        // The Fresnel filter 4·sin²(μ²x/2), without its fringes.
        let filter = |mu: Vector| (mu.dot(mu) * layer.distance()).powi(2).min(2.0);
        moment_between(layer.screen(), along, [from; 2], [1e30; 2], filter)
    };
    // What lies past the band is drawn in its upper half, which serves if the filter is open there.
    let shut = medium.layers().iter().filter(|layer| 0.25 * band * band * layer.distance() < PI);
    shut.map(|layer| variance(layer, band)).sum::<f64>()
        < 0.01 * medium.layers().iter().map(|layer| variance(layer, lowest)).sum::<f64>()
}

/// The least 2ᵃ3ᵇ with small b that is at least `length`.
pub(crate) fn fast_length(length: f64) -> usize {
    let candidate = |odd: f64| odd * (length / odd).log2().ceil().max(2.0).exp2();
    [1.0, 3.0, 9.0, 27.0].map(candidate).into_iter().fold(f64::INFINITY, f64::min) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{PowerLaw, Screen};

    fn layer(u: f64, distance: f64, thickness: f64) -> Layer {
        let screen = Screen::new(PowerLaw::new(u, 11.0 / 3.0).unwrap(), Dimension::Two).unwrap();
        Layer::new(screen, distance, thickness).unwrap()
    }

    fn band(layers: Vec<Layer>) -> f64 {
        let plan =
            plan(&Medium::new(layers).unwrap(), Scaling::NONE, Degrees(0.0), 0.0, None).unwrap();
        PI / plan.grid.along.spacing
    }

    #[test]
    fn a_layer_at_the_ground_refines_the_grid_only_as_far_as_it_scintillates() {
        let alone = band(vec![layer(0.1, 1.0, 0.0)]);
        assert_eq!(band(vec![layer(0.1, 1.0, 0.0), layer(0.1, 0.0, 0.0)]), alone);
        // S4² goes as U·x^(5/6), so the ground has 0.3% of it, and then a quarter.
        assert_eq!(band(vec![layer(0.1, 1.0, 0.0), layer(0.1, 1e-3, 2e-3)]), alone);
        let fresnel_wavenumber = (PI / 1e-3).sqrt();
        assert!(band(vec![layer(0.01, 1.0, 0.0), layer(1.0, 1e-3, 2e-3)]) > fresnel_wavenumber);
    }

    #[test]
    fn a_fast_length_has_only_small_factors() {
        assert_eq!([1.0, 65.0, 97.0, 1025.0].map(fast_length), [4, 72, 108, 1152]);
    }
}
