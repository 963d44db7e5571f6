//! The field behind a medium, on a grid of the caller's.
//!
//! Its screens are not periodic. So the wave crosses them on a wider grid, fades out within the margins, and is cut
//! down to what was asked for.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;
use phasescreen_spectra::{Layer, Screen, Sheet, Vector};

use crate::diffraction::{FreeSpace, Gap, turn};
use crate::moments::{moment_between, radial_moment};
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
    /// The share of the weak-scatter S4 that is lost with the waves longer than the grid, if D diverges.
    #[doc(hidden)]
    pub shortfall: f64,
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
        // The sheets of a layer are alike only for a plane wave.
        let runs = sheets.chunk_by(|a, b| a.layer == b.layer && a.magnification == b.magnification);
        let runs = runs.map(|run| Ok((self.medium.screen_of(&run[0])?, run)));
        let runs: Vec<(Screen, &[Sheet])> = runs.collect::<Result<_, Error>>()?;
        // Near a point source, a sheet is as if it were very far.
        let (depth, is_plane) =
            (outline.depth().max(sheets[0].distance), outline.dimension() == Dimension::Two);
        let length = axis.points as f64 * axis.spacing + 2.0 * MARGIN * depth.sqrt();
        let spread = |spacing: f64, lever: fn(&Sheet) -> f64| {
            let variance = |(screen, run): &(Screen, &[Sheet])| {
                let weight: f64 = run.iter().map(|sheet| sheet.share * lever(sheet).powi(2)).sum();
                weight * slope_variance(screen, length, spacing)
            };
            SLOPES * runs.iter().map(variance).sum::<f64>().sqrt()
        };
        let margin = MARGIN * depth.sqrt() + spread(axis.spacing, |sheet| sheet.distance);
        let margin = (margin / axis.spacing).ceil();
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
        for (screen, run) in &runs {
            let generator = ScreenGenerator::new(screen, &grid, self.limit)?;
            for sheet in *run {
                let mut phase = generator.draw_from(&mut stream(self.seed, screens.len() as u64));
                phase.iter_mut().for_each(|phase| *phase *= sheet.share.sqrt());
                turn(&mut field, |point| phase[point]);
                space.cross(&mut field, Gap::new(sheet.gap, [0.0; 2], 1.0));
                screens.push(stage.step(|| middle(&phase, &grid, axis.points))?);
            }
        }

        let distances = outline.layers().iter().map(Layer::distance).filter(|&own| own > 0.0);
        let mut longest_spacing = LONGEST_STEP * distances.fold(depth, f64::min).sqrt();
        // A rough screen has steeper rays on a finer grid, but never fast enough to keep this from settling.
        for _ in 0..8 {
            longest_spacing = longest_spacing.min(PI / spread(longest_spacing, |_| 1.0));
        }
        Ok(Pattern {
            field: middle(&field, &grid, axis.points),
            screens,
            distances: sheets.iter().map(|sheet| sheet.place).collect(),
            longest_spacing,
            shortfall: shortfall(&outline, wide),
        })
    }
}

/// Whether the screens of a generator lack the waves longer than their grid.
fn is_periodic(screen: &Screen) -> bool {
    screen.structure_function(0.0).is_err()
}

/// That of the phase of a `screen` along x or y, whichever is more, on a grid of this `length` and `spacing`.
fn slope_variance(screen: &Screen, length: f64, spacing: f64) -> f64 {
    let lowest = if is_periodic(screen) { PI / length } else { 1e-30 };
    let highest = (PI / spacing).max(2.0 * lowest);
    let along = |axis: Vector| {
        moment_between(screen, 1.0.into(), [lowest; 2], [highest; 2], |mu| mu.dot(axis).powi(2))
    };
    along(1.0.into()).max(along([0.0, 1.0].into()))
}

/// See [`Pattern::shortfall`].
fn shortfall(medium: &Medium, axis: Axis) -> f64 {
    let below = |layer: &Layer, highest: f64| {
        // 4·sin²(μ²z/2), without its fringes.
        let weight = |mu: Vector| (mu.dot(mu) * layer.distance()).powi(2).min(2.0);
        let longest = radial_moment(layer.screen(), 0.0..1e-29, 4, |_| layer.distance().powi(2));
        longest + moment_between(layer.screen(), 1.0.into(), [1e-29; 2], [highest; 2], weight)
    };
    let layers = || medium.layers().iter();
    let lost = layers()
        .filter(|own| is_periodic(own.screen()))
        .map(|own| below(own, 0.5 * axis.fundamental()));
    match lost.sum::<f64>() {
        0.0 => 0.0,
        lost => {
            1.0 - (1.0 - lost / layers().map(|own| below(own, 1e6)).sum::<f64>()).max(0.0).sqrt()
        }
    }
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
    let mut field = Vec::with_capacity(grid.size());
    across
        .iter()
        .for_each(|across| field.extend(along.iter().map(|along| Complex64::from(across * along))));
    field
}

/// The middle so many `points` of each axis of a `grid`, indexed by x and then y.
fn middle<T: Copy>(values: &[T], grid: &Grid, points: usize) -> Vec<T> {
    let (width, first) = (grid.along.points, (grid.along.points - points) / 2);
    let rows = if grid.across.points > 1 { first..first + points } else { 0..1 };
    let mut kept = Vec::with_capacity(points * rows.len());
    (first..first + points).for_each(|x| kept.extend(rows.clone().map(|y| values[y * width + x])));
    kept
}
