//! The spectrum at many wavenumbers at once. Each value comes by the cheapest route that meets the
//! tolerance, and in the end by the quadrature of a single point.

mod leg;
mod rotated;
mod smooth;

use phasescreen_spectra::Stage;
use rayon::prelude::*;

use crate::spectrum::polar;
use crate::{Computed, Dimension, Error, Estimate, Solver, Vector};

/// The number of wavenumbers from which a 2-D screen takes the polar rule, and from which the table.
/// Below each, what the route must first set up costs more than it saves.
const WORTH_THE_RULE: usize = 8;
const WORTH_A_TABLE: usize = 5000;
/// The tolerance below which the polar rule is no quicker than the quadrature.
const TIGHTEST: f64 = 1e-8;
/// It restores a break only to first order, which can leave this relative error at the break itself.
const LEFT_BY_BREAKS: f64 = 7e-5;
/// The most values in one task, since a few may take far longer than the rest.
const TASK: usize = 4;

pub(crate) fn spectra(solver: &Solver, wavenumbers: &[Vector]) -> Result<Vec<Computed>, Error> {
    let stage = solver.monitor.stage("spectrum", Some(wavenumbers.len()));
    match solver.screen.dimension() {
        Dimension::One => on_line(solver, wavenumbers, &stage),
        Dimension::Two => in_plane(solver, wavenumbers, &stage),
    }
}

fn on_line(solver: &Solver, wavenumbers: &[Vector], stage: &Stage) -> Result<Vec<Computed>, Error> {
    let mut order: Vec<usize> = (0..wavenumbers.len()).collect();
    order.sort_by(|&a, &b| wavenumbers[a].x.abs().total_cmp(&wavenumbers[b].x.abs()));
    let sorted: Vec<f64> = order.iter().map(|&index| wavenumbers[index].x.abs()).collect();
    let (mut fitted, mut in_place) = (vec![None; sorted.len()], vec![None; sorted.len()]);
    match solver.screen.structure().unbounded() {
        Some(law) => rotated::integrate(solver, law, &sorted, &mut fitted, stage),
        None => {
            smooth::interpolate(solver, &smooth::quadrature(solver), &sorted, &mut fitted, stage)
        }
    }
    order.into_iter().zip(fitted).for_each(|(index, estimate)| in_place[index] = estimate);
    let one = |(&mu, fitted): (&Vector, &Option<Estimate>)| {
        stage.step(|| {
            fitted
                .and_then(|fitted| converged(solver, fitted))
                .map_or_else(|| solver.spectrum(mu), Ok)
        })?
    };
    // Without a break, a value takes less time than handing it to another thread.
    if solver.screen.structure().ripples().is_empty() {
        return wavenumbers.iter().zip(&in_place).map(one).collect();
    }
    wavenumbers.par_iter().zip(&in_place).with_max_len(TASK).map(one).collect()
}

fn converged(solver: &Solver, estimate: Estimate) -> Option<Computed> {
    Some(Computed::positive(estimate, solver.tolerance)).filter(Computed::is_converged)
}

fn in_plane(
    solver: &Solver,
    wavenumbers: &[Vector],
    stage: &Stage,
) -> Result<Vec<Computed>, Error> {
    let least = if solver.screen.structure().is_plain() { 0.0 } else { LEFT_BY_BREAKS };
    let worth =
        |count: usize| wavenumbers.len() >= count && solver.tolerance >= TIGHTEST.max(least);
    let good = |Estimate { value, error }| {
        converged(solver, Estimate { value, error: error.max(least * value) })
    };
    let one = |mu: Vector| {
        let tabulated = worth(WORTH_A_TABLE)
            .then(|| good(solver.point_table().at(mu, solver.tolerance, stage)))
            .flatten();
        let by_rule = || {
            worth(WORTH_THE_RULE)
                .then(|| good(polar::estimate(&solver.screen, mu, solver.tolerance)))
                .flatten()
        };
        tabulated.or_else(by_rule).map_or_else(|| solver.spectrum(mu), Ok)
    };
    wavenumbers.par_iter().with_max_len(TASK).map(|&mu| stage.step(|| one(mu))?).collect()
}
