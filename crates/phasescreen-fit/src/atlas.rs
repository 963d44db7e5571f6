//! The spectra of one power law on a 1-D screen, which are a family in U and p alone.
//!
//! They are computed on a lattice as they are needed, once for the whole process, and their logarithms are
//! interpolated. A node does not depend on who asks for it, so no fit depends on another.
//!
//! Two components get the spectrum of the nearest single law, times the ratio of the two phase spectra. That is exact in
//! weak scatter and at high frequencies, and elsewhere good enough to choose where to climb.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver, Tolerance};
use phasescreen_simd::{LANES, Lanes, vectorized};

use crate::Error;
use crate::curve::{POINTS, sample};
use crate::parameters::Model;
use crate::parameters::Parameter::{Mu0, P1, P2, U};

/// Evenly spaced values of a parameter.
pub(crate) struct Axis {
    first: f64,
    step: f64,
    count: usize,
}

/// ln U, and p. In weak scatter the logarithm is linear in both. In strong scatter these steps leave errors of a few
/// percent, and a third where a saturated spectrum falls most steeply, which is enough to find a maximum by.
pub(crate) const STRENGTHS: Axis = Axis { first: -21.0, step: 1.0, count: 32 };
pub(crate) const INDICES: Axis = Axis { first: 1.1, step: 3.8 / 12.0, count: 13 };
/// That of each node. Its noise must be small beside the difference between two.
const TOLERANCE: f64 = 2e-3;

type Node = OnceLock<Result<Vec<f64>, Error>>;

static NODES: [[Node; INDICES.count]; STRENGTHS.count] =
    [const { [const { OnceLock::new() }; INDICES.count] }; STRENGTHS.count];

impl Axis {
    /// A value that is within this share of a step from a node is on it, and needs no other.
    const ROUNDING: f64 = 1e-9;

    fn at(&self, node: usize) -> f64 {
        self.first + self.step * node as f64
    }

    /// The value of the nearest node.
    pub fn nearest(&self, value: f64) -> f64 {
        self.at((((value - self.first) / self.step).round() as usize).min(self.count - 1))
    }

    /// The nodes around a `value` that it reaches, with the weights of Lagrange's cubic.
    fn weights(&self, value: f64) -> Option<impl Iterator<Item = (usize, f64)> + Clone + use<>> {
        let place = (value - self.first) / self.step;
        let start = ((place - 1.0) as usize).min(self.count - 4);
        let weight = move |node: usize| {
            let others = (start..start + 4).filter(|&other| other != node);
            others
                .map(|other| (place - other as f64) / (node as f64 - other as f64))
                .product::<f64>()
        };
        let weights = (start..start + 4).map(move |node| (node, weight(node)));
        let is_within =
            (-Self::ROUNDING..=(self.count - 1) as f64 + Self::ROUNDING).contains(&place);
        is_within.then(|| weights.filter(|own| own.1.abs() > Self::ROUNDING))
    }
}

/// Whether the best `model` in the atlas, which has this `reduced_deviance`, may be far from the true best. In strong
/// scatter a steep spectrum falls so fast that the errors between the nodes make maxima of their own.
pub(crate) fn may_mislead(model: &Model, reduced_deviance: f64) -> bool {
    const STEEP: f64 = 3.2;
    const STRONG: f64 = 0.5;
    const MISFIT: f64 = 1.5;
    model[P1] > STEEP && model[U] > STRONG && reduced_deviance > MISFIT
}

/// ln I at every point.
fn node(row: usize, column: usize) -> Result<&'static [f64], Error> {
    let compute = || {
        let law = PowerLaw::new(STRENGTHS.at(row).exp(), INDICES.at(column))?;
        let tolerance = Tolerance::new(TOLERANCE).map_err(phasescreen_sdf::Error::from)?;
        let solver = Solver::new(&Screen::new(law, Dimension::One)?).with_tolerance(tolerance);
        let table = solver.rough_table(POINTS[0], POINTS[POINTS.len() - 1])?;
        Ok(sample(&table, 0..POINTS.len())
            .iter()
            .map(|value| value.max(f64::MIN_POSITIVE).ln())
            .collect())
    };
    NODES[row][column].get_or_init(compute).as_deref().map_err(Error::clone)
}

/// ln P of a `model` against ln μ.
fn phase_spectrum(model: &Model) -> impl Fn(f64) -> f64 + use<> {
    let (p1, p2, knee) = (model[P1], model[P2], model[Mu0].ln());
    let fall = move |x: f64| p1 * x.min(knee) + p2 * (x - knee).max(0.0);
    let level = model[U].ln() + fall(0.0);
    move |x| level - fall(x)
}

/// ln U and p of the one law that follows a `model` over the wavenumbers that hold most of its variance.
fn nearest_law(model: &Model) -> [f64; 2] {
    /// ln μ of their middle in weak scatter, and how far they reach either way.
    const MIDDLE: f64 = 0.4;
    const REACH: f64 = 1.0;
    let law = phase_spectrum(model);
    let index = |x: f64| (law(x - REACH) - law(x + REACH)) / (2.0 * REACH);
    // In strong scatter they rise as U^(1/(p − 1)).
    let x = MIDDLE + model[U].ln().max(0.0) / (index(REACH) - 1.0).max(1.0);
    let p = index(x).clamp(INDICES.first, INDICES.at(INDICES.count - 1));
    [0.25 * (law(x - REACH) + 2.0 * law(x) + law(x + REACH)) + p * x, p]
}

/// The spectrum of a `model` at these `points`, if the lattice reaches it.
pub(crate) fn values(model: &Model, points: Range<usize>) -> Result<Option<Vec<f64>>, Error> {
    static LOGS: LazyLock<Vec<f64>> = LazyLock::new(|| POINTS.iter().map(|mu| mu.ln()).collect());
    let is_bent = model[P1] != model[P2];
    let [ln_u, p] = if is_bent { nearest_law(model) } else { [model[U].ln(), model[P1]] };
    let Some((rows, columns)) = STRENGTHS.weights(ln_u).zip(INDICES.weights(p)) else {
        return Ok(None);
    };
    let mut values = vec![0.0; points.len().next_multiple_of(LANES)];
    if is_bent {
        let law = phase_spectrum(model);
        values
            .iter_mut()
            .zip(&LOGS[points.clone()])
            .for_each(|(own, x)| *own = law(*x) - ln_u + p * x);
    }
    for (row, of_row) in rows {
        for (column, of_column) in columns.clone() {
            let (logs, weight) = (&node(row, column)?[points.clone()], of_row * of_column);
            vectorized(
                #[inline(always)]
                || values.iter_mut().zip(logs).for_each(|(sum, log)| *sum += weight * log),
            );
        }
    }
    values.as_chunks_mut().0.iter_mut().for_each(|logs| *logs = Lanes(*logs).exp().0);
    values.truncate(points.len());
    Ok(Some(values))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::{Curve, points_over};
    use crate::parameters::Each;

    #[test]
    fn between_its_nodes_it_meets_the_solver() {
        for (u, [p1, p2], mu0, tolerance) in [
            (3e-5, [2.2, 2.2], 1.0, 0.01),
            (0.2, [3.15, 3.15], 1.0, 0.01),
            (1.6, [2.5, 2.5], 1.0, 0.03),
            (12.0, [3.45, 3.45], 1.0, 0.35),
            (1e-3, [2.0, 3.8], 0.6, 0.03),
            (1e-3, [2.2, 3.5], 5.0, 0.03),
        ] {
            let (model, points) =
                (Each([u, p1, p2, mu0, 1.0, 0.0, 0.0]), points_over([0.01, 1e3]).unwrap());
            let curve = Curve::new(points.start, values(&model, points).unwrap().unwrap(), None);
            let screen = crate::setup::Setup::default().screen(&model).unwrap();
            let exact = Solver::new(&screen).table(0.01, 1e3).unwrap();
            for low in [0.02, 0.5, 1.7, 3.0, 6.0, 14.0, 60.0, 800.0] {
                let ratio = curve.mean(low, 1.1 * low) / exact.mean(low, 1.1 * low).unwrap().value;
                assert!((ratio - 1.0).abs() < tolerance, "U = {u}, p1 = {p1}, μ = {low}: {ratio}");
            }
        }
    }
}
