//! From the best model to a result: its errors, and whether to believe it.

use phasescreen_sdf::Solver;

use crate::doubt::Evidence;
use crate::likelihood::Likelihood;
use crate::optimum::Optimum;
use crate::{Doubt, Error, Fit, Hertz, Measurement, Parameter, focusing};

pub(crate) fn conclude(
    measurement: &Measurement,
    likelihood: &Likelihood,
    mut best: Optimum,
) -> Result<Fit, Error> {
    let (periodogram, bands, model) = (likelihood.periodogram, &likelihood.bands, best.trial.model);
    let hertz = |bin: usize| Hertz(bin as f64 * periodogram.resolution());
    let band = hertz(bands[0].bins.start)..hertz(bands[bands.len() - 1].bins.end - 1);
    let s4 = Solver::new(&model.screen()?).s4();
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
    Ok(Fit {
        u: best.fitted(Parameter::U),
        p1: best.fitted(Parameter::P1),
        p2: best.fitted(if two { Parameter::P2 } else { Parameter::P1 }),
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
