//! The spectrum at many wavenumbers at once. Each value comes by the cheapest route that meets the
//! tolerance, and in the end by the quadrature of a single point.

mod leg;
mod rotated;
mod smooth;

use phasescreen_spectra::Stage;
use rayon::prelude::*;

use crate::problem::Problem;
use crate::spectrum::polar;
use crate::{Computed, Dimension, Error, Estimate, Vector};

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

pub(crate) fn spectra(problem: &Problem, wavenumbers: &[Vector]) -> Result<Vec<Computed>, Error> {
    let stage = problem.monitor.stage("spectrum", Some(wavenumbers.len()));
    let densities = match problem.screen.dimension() {
        Dimension::One => on_line(problem, wavenumbers, &stage),
        Dimension::Two => in_plane(problem, wavenumbers, &stage),
    }?;
    Ok(wavenumbers
        .iter()
        .zip(densities)
        .map(|(&mu, density)| problem.averaged(mu, density))
        .collect())
}

fn on_line(
    problem: &Problem,
    wavenumbers: &[Vector],
    stage: &Stage,
) -> Result<Vec<Computed>, Error> {
    let mut order: Vec<usize> = (0..wavenumbers.len()).collect();
    order.sort_by(|&a, &b| wavenumbers[a].x.abs().total_cmp(&wavenumbers[b].x.abs()));
    let sorted: Vec<f64> = order.iter().map(|&index| wavenumbers[index].x.abs()).collect();
    let (mut fitted, mut in_place) = (vec![None; sorted.len()], vec![None; sorted.len()]);
    match problem.screen.structure().unbounded() {
        Some(law) => rotated::integrate(problem, law, &sorted, &mut fitted, stage),
        None => {
            smooth::interpolate(problem, &smooth::quadrature(problem), &sorted, &mut fitted, stage)
        }
    }
    order.into_iter().zip(fitted).for_each(|(index, estimate)| in_place[index] = estimate);
    let one = |(&mu, fitted): (&Vector, &Option<Estimate>)| {
        stage.step(|| {
            fitted
                .and_then(|fitted| converged(problem, fitted))
                .map_or_else(|| problem.spectrum(mu), Ok)
        })?
    };
    // Without a break, a value takes less time than handing it to another thread.
    if problem.screen.structure().ripples().is_empty() {
        return wavenumbers.iter().zip(&in_place).map(one).collect();
    }
    wavenumbers.par_iter().zip(&in_place).with_max_len(TASK).map(one).collect()
}

fn converged(problem: &Problem, estimate: Estimate) -> Option<Computed> {
    Some(Computed::positive(estimate, problem.tolerance)).filter(Computed::is_converged)
}

fn in_plane(
    problem: &Problem,
    wavenumbers: &[Vector],
    stage: &Stage,
) -> Result<Vec<Computed>, Error> {
    let least = if problem.screen.structure().is_plain() { 0.0 } else { LEFT_BY_BREAKS };
    let worth =
        |count: usize| wavenumbers.len() >= count && problem.tolerance >= TIGHTEST.max(least);
    let good = |Estimate { value, error }| {
        converged(problem, Estimate { value, error: error.max(least * value) })
    };
    let one = |mu: Vector| {
        let tabulated = worth(WORTH_A_TABLE)
            .then(|| good(problem.point_table().at(mu, problem.tolerance, stage)))
            .flatten();
        let by_rule = || {
            worth(WORTH_THE_RULE)
                .then(|| good(polar::estimate(&problem.screen, mu, problem.tolerance)))
                .flatten()
        };
        tabulated.or_else(by_rule).map_or_else(|| problem.spectrum(mu), Ok)
    };
    wavenumbers.par_iter().with_max_len(TASK).map(|&mu| stage.step(|| one(mu))?).collect()
}
