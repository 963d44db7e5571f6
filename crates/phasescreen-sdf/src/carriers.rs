//! The same screen on a second carrier.

use crate::effort::{FINEST, MAJOR, PARTIAL};
use crate::physical::Scaling;
use crate::problem::Problem;

use crate::{Computed, DomainError, Error, Estimate, Quality, routes, s4};

/// The result of [`Solver::second_carrier`](crate::Solver::second_carrier).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SecondCarrier {
    /// Its scintillation index.
    pub s4: Computed,
    /// The correlation coefficient of its intensity with that of the first. The tolerance is absolute.
    pub correlation: Computed,
}

/// The `problem` in the Fresnel units of a carrier that has this `scaling`.
pub(crate) fn scaled(problem: &Problem, scaling: Scaling) -> Result<Problem, Error> {
    let mut scaled = problem.with_screen(problem.screen.at_carrier(scaling)?);
    scaled.aperture = problem.aperture.in_unit(scaling.fresnel);
    Ok(scaled)
}

pub(crate) fn second(problem: &Problem, scaling: Scaling) -> Result<SecondCarrier, Error> {
    why_undefined(problem, scaling)?.map_or(Ok(()), Err)?;
    let tolerance = problem.pair_tolerance;
    let indices = [problem.clone(), scaled(problem, scaling)?].map(|mut problem| {
        problem.tolerance = problem.tolerance.min(0.5 * PARTIAL * tolerance).max(FINEST);
        routes::s4(&problem.with_screen(problem.screen.clone()), None)
    });
    let stage = problem.monitor.stage("two carriers", None);
    stage.check()?;
    let ([first, second], product) = (indices, indices[0].value * indices[1].value);
    let s4 = match second.quality {
        Quality::Inexact => Computed::positive(
            Estimate { value: second.value, error: second.error },
            problem.tolerance,
        ),
        _ => second,
    };
    let share = MAJOR * tolerance;
    if product == 0.0 {
        let correlation = Computed::signed(Estimate { value: 0.0, error: 1.0 }, tolerance);
        return Ok(SecondCarrier {
            s4,
            correlation: Computed { quality: Quality::Unresolved, ..correlation },
        });
    }
    let covariance =
        stage.step(|| s4::covariance(&problem.screen, scaling, product, share, &stage))?;
    let ratio = covariance * product.recip();
    let inherited =
        Estimate::within(ratio.value, first.error / first.value + second.error / second.value);
    let estimate =
        Estimate { value: ratio.value.clamp(-1.0, 1.0), error: ratio.error + inherited.error };
    Ok(SecondCarrier { s4, correlation: Computed::signed(estimate, tolerance) })
}

/// Why the model has no correlation of two carriers, if it has none. It is an error if they are too far apart.
pub(crate) fn why_undefined(problem: &Problem, scaling: Scaling) -> Result<Option<Error>, Error> {
    DomainError::within("the ratio of the carriers", scaling.fresnel.powi(2), 1e-3, 1e3)?;
    DomainError::within("the ratio of the phases", scaling.phase, 1e-3, 1e3)?;
    Ok(check(problem, scaling).err())
}

fn check(problem: &Problem, Scaling { phase, fresnel, .. }: Scaling) -> Result<(), Error> {
    /// Within this of 1, sf is that of a neutral medium but for rounding.
    const NEUTRAL: f64 = 1e-12;
    if !problem.aperture.is_point() {
        return Err(Error::Undefined(
            "the correlation of two carriers is for a point receiver and source: leave out the aperture and the source's size",
        ));
    }
    // A term y² in D leaves ½(1 − sf)²μ² in γ₁₂: the two patterns are refracted apart.
    let structure = problem.screen.structure();
    let cancels = (phase * fresnel * fresnel - 1.0).abs() < NEUTRAL;
    let allowed = format_args!(
        "below {} in a plasma, or else two carriers are refracted apart without limit: give the spectrum an outer scale",
        structure.dimension().count() + 2.0
    );
    DomainError::check(
        "the lowest index",
        structure.tails().low,
        cancels || structure.converges(),
        allowed,
    )?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::physical::{Carrier, Dispersion, Hertz, Scaling};
    use crate::{Dimension, PowerLaw, Screen, Solver};

    /// A steep spectrum has weight at such long separations that the rounding of D would part the two.
    #[test]
    fn carriers_that_are_all_but_equal_fade_alike() {
        let law = PowerLaw::new(10.0, 4.5).unwrap();
        let solver = Solver::new(&Screen::new(law, Dimension::One).unwrap());
        for step in [1e-14, 4.11e-12, 3e-11, 1e-10] {
            let [first, second] =
                [1.0, 1.0 + step].map(|f| Carrier::from_frequency(Hertz(1e9 * f)).unwrap());
            let scaling = Scaling::between(first, second, Dispersion::Neutral);
            let correlation = solver.second_carrier(scaling).unwrap().correlation;
            assert!(1.0 - correlation.value <= correlation.error, "{step}: {correlation:?}");
        }
    }
}
