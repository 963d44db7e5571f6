//! S4, at a point or through an aperture.

use crate::problem::Problem;
use crate::{Computed, Dimension, Error, Estimate, correlation, s4};

pub(crate) fn s4(problem: &Problem) -> Computed {
    let Ok(Estimate { value, error }) = variance(problem, 2.0 * problem.tolerance) else {
        return Computed::CANCELLED;
    };
    let (root, lowest) = (value.max(0.0).sqrt(), (value - error).max(0.0).sqrt());
    let error = if lowest > 0.0 { error / (root + lowest) } else { error.sqrt() };
    Computed::positive(Estimate { value: root, error }, problem.tolerance)
}

/// An aperture acts on the spectrum, so with one, S4² is the integral of that.
fn variance(problem: &Problem, relative: f64) -> Result<Estimate, Error> {
    match problem.screen.dimension() {
        _ if problem.aperture.is_point() => s4::variance(problem, relative),
        Dimension::One => correlation::variance(problem, relative),
        Dimension::Two => {
            let stage = problem.monitor.stage("S4", None);
            stage.step(|| problem.point_table().variance(problem.aperture, relative, &stage))
        }
    }
}
