//! The fourth moment through a thick or layered medium.

use phasescreen_propagator::{Complex64, Dimension, Propagator, Solution};
use phasescreen_sdf::limits::weak_s4_along_path;
use phasescreen_sdf::{Computed, Quality};

use crate::context::Context;
use crate::error::Result;
use crate::model::{Aspects, Layers};
use crate::options::declare;
use crate::row::Row;

declare! {
    /// How to propagate.
    pub struct PropagateOptions {
        [Job]
        /// Points along each axis: a multiple of 8, from 16 [default: chosen]
        grid: Option<usize> = "N",
        /// Give S4 along the path
        path: bool = "",
    }
}

/// The result of [`propagate`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Propagation {
    /// S4, the spectrum, S4 along the path, and the moment itself.
    pub solution: Solution,
    /// S4 by the theory of weak scatter, as an integral along the path.
    pub s4_weak: Computed,
    derived: Row,
}

/// Carries the fourth moment of the wave through the `layers`.
///
/// # Errors
/// If the grid or the steps are out of range, the grid is over the memory limit, or the work is
/// cancelled.
pub fn propagate(
    layers: &Layers,
    options: &PropagateOptions,
    context: &Context,
) -> Result<Propagation> {
    layers.model().uses(Aspects::ROW | Aspects::ANGLE | Aspects::DEPTH, context);
    let mut propagator = Propagator::new(layers.medium())
        .with_memory_limit(layers.memory_limit)
        .with_monitor(context.monitor.clone());
    propagator = options.grid.into_iter().fold(propagator, Propagator::with_grid);
    propagator = layers.steps.into_iter().fold(propagator, Propagator::with_steps);
    propagator =
        layers.model().parts.tolerance.into_iter().fold(propagator, Propagator::with_tolerance);
    let solution = if options.path { propagator.along_path() } else { propagator }.solve()?;
    solution.warnings.iter().for_each(|warning| context.warn(warning));
    Ok(Propagation {
        solution,
        s4_weak: weak_s4_along_path(layers.medium()),
        derived: layers.model().derived(),
    })
}

impl Propagation {
    /// The columns of `phasescreen propagate`.
    pub fn row(&self) -> Row {
        let Solution { s4, steps, moment, warnings, .. } = &self.solution;
        let quality = if warnings.is_empty() { Quality::Converged } else { Quality::Inexact };
        Row::default()
            .with_estimate("s4", *s4)
            .with("grid", moment.grid().points())
            .with("steps", *steps)
            .with("spacing", moment.grid().spacing())
            .with("status", quality.to_string())
            .and(self.derived.clone())
            .with_computed("s4_weak", self.s4_weak)
    }

    /// S4 against the distance to the receiver, if `path` was asked for.
    pub fn path_rows(&self) -> impl Iterator<Item = Row> {
        let points = self.solution.path.iter();
        points.map(|at| Row::default().with("distance", at.distance).with_estimate("s4", at.s4))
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
