//! The field behind a medium, on a grid of the caller's.
//!
//! Its screens are not periodic. So the wave crosses them on a wider grid, fades out within the margins, and is cut
//! down to what was asked for.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;
use phasescreen_spectra::{Layer, Vector};

use crate::diffraction::{FreeSpace, Gap, turn};
use crate::moments::moment_between;
use crate::physical::Degrees;
use crate::planning::{fast_length, memory};
use crate::random::stream;
use crate::{
    Axis, Bytes, Dimension, DomainError, Error, Grid, Medium, ScreenGenerator, Simulation,
};

/// In Fresnel scales: the middle of the fade from the edge, and the margin. The fade is an error function of unit width,
/// whose ripples are under 3e-5 past that margin.
const FADE: f64 = 3.5;
const MARGIN: f64 = 10.0;
/// The deviations of a ray's slope that the margins and the spacing must hold.
const SLOPES: f64 = 4.0;
/// The longest step, in Fresnel scales of the nearest layer, at which S4 is right to 1%.
const LONGEST_STEP: f64 = 0.5;

/// The result of [`Simulation::pattern`]. In 2-D its values are indexed by x and then by y, which runs faster.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pattern {
    /// The complex field, whose mean intensity is 1.
    pub field: Vec<Complex64>,
    /// The phase of each screen in radians, the farthest first.
    pub screens: Vec<Vec<f64>>,
    /// The distance of each from the receiver.
    pub distances: Vec<f64>,
    /// The longest spacing that resolves this medium.
    pub longest_spacing: f64,
}

impl Simulation {
    /// The field at the points of an `axis`, or in 2-D on a square with that along x and y. No aperture averages it.
    ///
    /// Its screens come from a [`ScreenGenerator`], so they have the structure function of the medium.
    ///
    /// ```
    /// use phasescreen_simulate::{Axis, Dimension, Medium, PowerLaw, Screen, Simulation};
    ///
    /// let screen = Screen::new(PowerLaw::new(1.0, 11.0 / 3.0)?, Dimension::Two)?;
    /// let simulation = Simulation::new(&Medium::slab(screen, 0.0)?, 1);
    /// let pattern = simulation.pattern(Axis { points: 64, spacing: 0.2 })?;
    /// assert_eq!([pattern.field.len(), pattern.screens[0].len()], [64 * 64; 2]);
    /// # Ok::<(), phasescreen_simulate::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Grid::line`]; or if the grid with its margins is over the memory limit.
    pub fn pattern(&self, axis: Axis) -> Result<Pattern, Error> {
        Grid::line(axis)?;
        let (outline, sheets) = (self.medium.outline()?, self.medium.sheets(self.steps)?);
        let (depth, is_plane) = (outline.depth(), outline.dimension() == Dimension::Two);
        let slope = |spacing: f64| SLOPES * rms_slope(&outline, axis, spacing);
        let margin = ((MARGIN * depth.sqrt() + slope(axis.spacing) * depth) / axis.spacing).ceil();
        let width = axis.points as f64 + 2.0 * margin;
        DomainError::within(
            "the number of points across the grid and its margins",
            width,
            4.0,
            5e8,
        )?;
        let wide = Axis { points: fast_length(width), ..axis };
        let size = |axis: Axis| (axis.points as f64).powi(1 + i32::from(is_plane));
        let kept = size(axis) * (sheets.len() + 2) as f64 * size_of::<f64>() as f64;
        Bytes(memory(&self.medium, size(wide)).0.saturating_add(kept as u64)).within(self.limit)?;

        let grid =
            if is_plane { Grid::plane(wide, wide, Degrees(0.0))? } else { Grid::line(wide)? };
        let (space, mut field) = (FreeSpace::new(&grid), incident(&grid, depth.sqrt()));
        let (stage, mut screens) = (self.monitor.stage("screens", Some(sheets.len())), Vec::new());
        let mut made: Option<(usize, ScreenGenerator)> = None;
        for (index, sheet) in sheets.iter().enumerate() {
            // The sheets of a layer are alike only for a plane wave.
            let generator = match made
                .take()
                .filter(|own| own.0 == sheet.layer && !self.medium.has_source())
            {
                Some(own) => own.1,
                None => ScreenGenerator::new(&self.medium.screen_of(sheet)?, &grid, self.limit)?,
            };
            let mut phase = generator.draw_from(&mut stream(self.seed, index as u64));
            phase.iter_mut().for_each(|phase| *phase *= sheet.share.sqrt());
            turn(&mut field, |point| phase[point]);
            space.cross(&mut field, Gap::new(sheet.gap, [0.0; 2], 1.0));
            screens.push(stage.step(|| middle(&phase, &grid, axis.points))?);
            made = Some((sheet.layer, generator));
        }

        let distances = outline.layers().iter().map(Layer::distance).filter(|&own| own > 0.0);
        let mut longest_spacing = LONGEST_STEP * distances.fold(depth, f64::min).sqrt();
        // A rough screen has steeper rays on a finer grid, but never fast enough to keep this from settling.
        for _ in 0..8 {
            longest_spacing = longest_spacing.min(PI / slope(longest_spacing));
        }
        Ok(Pattern {
            field: middle(&field, &grid, axis.points),
            screens,
            distances: sheets.iter().map(|sheet| sheet.place).collect(),
            longest_spacing,
        })
    }
}

/// That of the phase of a `medium`, along x or y, on screens about as long as an `axis` and of this `spacing`.
fn rms_slope(medium: &Medium, axis: Axis, spacing: f64) -> f64 {
    let variance = |layer: &Layer, along: Vector| {
        // If D diverges, the screens have no scale longer than their grid.
        let longest = axis.points as f64 * axis.spacing + 2.0 * MARGIN;
        let lowest =
            if layer.screen().structure_function(0.0).is_ok() { 1e-30 } else { PI / longest };
        let highest = (PI / spacing).max(2.0 * lowest);
        moment_between(layer.screen(), 1.0.into(), [lowest; 2], [highest; 2], |mu| {
            mu.dot(along).powi(2)
        })
    };
    let sum =
        |along: Vector| medium.layers().iter().map(|layer| variance(layer, along)).sum::<f64>();
    sum(1.0.into()).max(sum([0.0, 1.0].into())).sqrt()
}

/// A plane wave that fades out at the edges of a `grid`, over a `fresnel` scale.
fn incident(grid: &Grid, fresnel: f64) -> Vec<Complex64> {
    let Axis { points, spacing } = grid.along;
    let weight = |point: usize| {
        let inward = point.min(points - point) as f64 * spacing / fresnel;
        0.5 * libm::erfc((FADE - inward) / SQRT_2)
    };
    let along: Vec<f64> = (0..points).map(weight).collect();
    let across = if grid.across.points > 1 { &along[..] } else { &[1.0] };
    across
        .iter()
        .flat_map(|across| along.iter().map(move |along| (across * along).into()))
        .collect()
}

/// The middle so many `points` of each axis of a `grid`, indexed by x and then y.
fn middle<T: Copy>(values: &[T], grid: &Grid, points: usize) -> Vec<T> {
    let (width, first) = (grid.along.points, (grid.along.points - points) / 2);
    let rows = if grid.across.points > 1 { first..first + points } else { 0..1 };
    (first..first + points).flat_map(|x| rows.clone().map(move |y| values[y * width + x])).collect()
}
