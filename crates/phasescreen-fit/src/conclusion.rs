//! From the best model to a result: its errors, and whether to believe it.

use phasescreen_sdf::{Solver, Tolerance};

use crate::doubt::Evidence;
use crate::likelihood::Likelihood;
use crate::optimum::Optimum;
use crate::plane::STEEPER;
use crate::result::Spread;
use crate::{Doubt, Error, Fit, Fitted, Hertz, Measurement, Parameter, focusing};

/// The tolerance of the S4 of a 2-D screen, which is far below what a record can tell.
const PLANE_TOLERANCE: f64 = 1e-3;

pub(crate) fn conclude(
    measurement: &Measurement,
    likelihood: &Likelihood,
    mut best: Optimum,
) -> Result<Fit, Error> {
    let (periodogram, bands, model) = (likelihood.periodogram, &likelihood.bands, best.trial.model);
    let hertz = |bin: usize| Hertz(bin as f64 * periodogram.resolution());
    let band = hertz(bands[0].bins.start)..hertz(bands[bands.len() - 1].bins.end - 1);
    let (solver, loose) =
        (Solver::new(&likelihood.screen(&model)?), Tolerance::new(PLANE_TOLERANCE).ok());
    let s4 = likelihood.plane.and(loose).into_iter().fold(solver, Solver::with_tolerance).s4();
    let reduced_deviance = likelihood.reduced_deviance(&best.trial, best.space.free().len());
    let strongest = s4.value.max(measurement.s4());
    let steepest = model[Parameter::P1].max(model[Parameter::P2]);
    let evidence = Evidence {
        s4: s4.value,
        noise: (model[Parameter::NoiseFloor] * periodogram.rate).sqrt(),
        reduced_deviance,
        focusing: focusing::degree(strongest, steepest),
    };
    if evidence.is_mostly_white() {
        return Err(Error::Undersampled);
    }
    best.allow_for_rivals(likelihood)?;
    best.allow_for_others(likelihood);
    let reach = band.end.0 * measurement.decorrelation_time().unwrap_or_default().0;
    best.allow_for_foci(focusing::index_error(strongest, steepest, reduced_deviance, reach));
    let two = best.space.two_components;
    let index = |parameter: Parameter| {
        let fitted = best.fitted(parameter);
        Fitted { value: fitted.value + likelihood.plane.map_or(0.0, |_| STEEPER), ..fitted }
    };
    Ok(Fit {
        spread: Spread { space: best.space, model, covariance: best.covariance.clone() },
        u: best.fitted(Parameter::U),
        p1: index(Parameter::P1),
        p2: index(if two { Parameter::P2 } else { Parameter::P1 }),
        mu0: two.then(|| best.fitted(Parameter::Mu0)),
        fresnel_time: best.fitted(Parameter::FresnelTime),
        noise_floor: best.fitted(Parameter::NoiseFloor),
        s4,
        doubt: Doubt::of(measurement, evidence),
        reduced_deviance,
        band,
        spectrum: likelihood
            .bands
            .iter()
            .zip(&best.trial.densities)
            .map(|(band, &density)| periodogram.describe(band, density))
            .collect(),
    })
}
