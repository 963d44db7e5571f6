//! The fourth moment through a thick or layered medium.

use phasescreen_propagator::{Complex64, Dimension, Propagator, Solution, Warning};
use phasescreen_sdf::limits::weak_s4_along_path;
use phasescreen_sdf::{Computed, Quality};
use phasescreen_spectra::physical::Metres;
use phasescreen_thick::{Grid, Index, Method};

use crate::context::Context;
use crate::error::Result;
use crate::model::{Aspects, Layers};
use crate::options::declare;
use crate::row::Row;

/// Where S4 is mended, the rest comes from a plain grid of so many points and screens, in 1-D and in 2-D.
const BESIDE_MENDED: [(usize, usize); 2] = [(256, 16), (24, 8)];

declare! {
    /// How to propagate.
    pub struct PropagateOptions {
        [Job]
        /// Points along each axis of a plain grid: a multiple of 8, from 16 [default: chosen]
        grid: Option<usize> = "N",
        /// Give S4 along the path, from a plain grid
        path: bool = "",
        /// Refine a plain grid, and put back nothing that it misses. That is slower, but gives more of the spectrum
        plain: bool = "",
    }
}

/// The result of [`propagate`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Propagation {
    /// S4; and from a plain grid the spectrum, S4 along the path, and the moment itself. Those are at a point.
    pub solution: Solution,
    /// S4 by the theory of weak scatter, as an integral along the path.
    pub s4_weak: Computed,
    /// What gave S4, unless it is that of the plain grid.
    pub method: Option<Method>,
    grid: Option<Grid>,
    /// The unit of distance, for a model in physical units.
    unit: Option<Metres>,
    derived: Row,
}

/// Carries the fourth moment of the wave through the `layers`.
///
/// S4 is that of [`s4`](crate::s4), which mends a small grid or simulates. It is the plain grid's own if the `options`
/// ask for that grid, or if the medium is one thin screen; but never through an aperture.
///
/// Otherwise the spectrum and the moment are those of a small grid, which is not refined. Set
/// [`plain`](PropagateOptions::plain) if you read them.
///
/// # Errors
/// If the grid or the steps are out of range, the grid is over the memory limit, or the work is
/// cancelled.
pub fn propagate(
    layers: &Layers,
    options: &PropagateOptions,
    context: &Context,
) -> Result<Propagation> {
    let (model, medium) = (layers.model(), layers.medium());
    model.uses(Aspects::ROW | Aspects::ANGLE | Aspects::DEPTH, context);
    let is_screen = medium.is_thin() && medium.layers().len() == 1;
    let is_plain = options.plain || options.path || options.grid.is_some() || is_screen;
    let mut propagator = Propagator::new(medium)
        .with_memory_limit(layers.memory_limit)
        .with_monitor(context.monitor.clone());
    if !is_plain {
        let (points, screens) = BESIDE_MENDED[usize::from(medium.dimension() == Dimension::Two)];
        propagator =
            propagator.with_grid(points).with_steps(screens.div_ceil(medium.layers().len()));
    }
    propagator = options.grid.into_iter().fold(propagator, Propagator::with_grid);
    propagator = layers.steps.into_iter().fold(propagator, Propagator::with_steps);
    propagator = model.parts.tolerance.into_iter().fold(propagator, Propagator::with_tolerance);
    let solution = if options.path { propagator.along_path() } else { propagator }.solve()?;
    let (unit, derived) = (model.parts.path.span.map(|span| span.reference), model.derived());
    let mut found = Propagation {
        solution,
        s4_weak: Computed::UNDEFINED,
        method: None,
        grid: None,
        unit,
        derived,
    };
    if is_plain && model.aperture.is_point() {
        found.s4_weak = weak_s4_along_path(medium);
    } else {
        if is_plain && !is_screen || options.path {
            context.warn("only S4 is averaged over the aperture and the source: what a plain grid gives is at a point");
        }
        let solver = layers.thick.solver.clone().with_monitor(context.monitor.clone());
        let Index { s4, method, grid, .. } = solver.s4()?;
        let Solution { s4: own, warnings, .. } = &mut found.solution;
        warnings.retain(|&warning| warning == Warning::PastSource);
        warnings.extend((!s4.is_converged()).then_some(Warning::Tolerance));
        (*own, found.s4_weak, found.method, found.grid) =
            (s4.into(), solver.weak_s4()?, Some(method), grid);
    }
    found.solution.warnings.iter().for_each(|warning| context.warn(warning));
    Ok(found)
}

impl Propagation {
    /// The columns of `phasescreen propagate`.
    pub fn row(&self) -> Row {
        let Solution { s4, steps, moment, warnings, .. } = &self.solution;
        let quality = if warnings.is_empty() { Quality::Converged } else { Quality::Inexact };
        let plain = (moment.grid().points(), *steps, moment.grid().spacing());
        let (points, steps, spacing) =
            self.grid.map_or(plain, |own| (own.points, own.screens, own.spacing));
        Row::default()
            .with_estimate("s4", *s4)
            .with("grid", points)
            .with("steps", steps)
            .with("spacing", spacing)
            .with("status", quality.to_string())
            .and(self.derived.clone())
            .with_computed("s4_weak", self.s4_weak)
            .with(
                "method",
                self.method.map_or("plain split-step".into(), |method| method.to_string()),
            )
    }

    /// S4 against the distance to the receiver, if `path` was asked for.
    pub fn path_rows(&self) -> impl Iterator<Item = Row> {
        self.solution.path.iter().map(|at| {
            let row = Row::default().with("distance", at.distance).with_estimate("s4", at.s4);
            self.unit.iter().fold(row, |row, unit| row.with("distance_m", at.distance * unit.0))
        })
    }

    /// The spectrum along x, over the band that the grid resolves.
    pub fn spectrum_rows(&self) -> impl Iterator<Item = Row> {
        let points = self.solution.spectrum.iter();
        points.map(|at| Row::default().with("mu", at.mu).with_estimate("sdf", at.density))
    }

    /// The intensity correlation ⟨I·I′⟩ along x, as it is on the grid.
    pub fn correlation_rows(&self) -> impl Iterator<Item = Row> {
        let (moment, grid) = (&self.solution.moment, self.solution.moment.grid());
        let values = moment.intensity_correlation().into_iter().take(grid.points() / 2);
        values.enumerate().map(|(index, value)| {
            Row::default().with("xi", grid.separation(index).x).with("correlation", value)
        })
    }

    /// The lengths of the axes of [`moment`](Self::moment).
    pub fn moment_shape(&self) -> Vec<usize> {
        let grid = self.solution.moment.grid();
        vec![grid.points(); if grid.dimension() == Dimension::Two { 4 } else { 2 }]
    }

    /// Γ₂₂ over α₁ and α₂, or in 2-D over α₁y, α₁x, α₂y and α₂x, with the last running fastest. Zero
    /// separation is in the middle of each axis.
    pub fn moment(&self) -> impl Iterator<Item = Complex64> {
        let moment = &self.solution.moment;
        let (n, size) = (moment.grid().points(), moment.grid().size());
        let centred =
            move |index: usize| (index + n / 2) % n + n * ((index / n + n / 2) % n) % size;
        (0..size * size).map(move |index| moment.at(centred(index / size), centred(index % size)))
    }
}
