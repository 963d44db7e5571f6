//! From the best model to a result: its errors, and whether to believe it.

use phasescreen_sdf::Solver;

use crate::judge::Case;
use crate::likelihood::Likelihood;
use crate::optimum::Optimum;
use crate::residuals::{Residuals, surest};
use crate::{Doubt, Error, Fit, Fitted, Hertz, Measurement, Parameter, focusing};

/// The tolerance of the S4 of a 2-D screen, which is far below what a record can tell.
const PLANE_TOLERANCE: f64 = 1e-3;

/// The cycles of the lowest fitted frequency in a decorrelation time, in a record that lasts fifteen of those.
const FEW_FADES: f64 = 0.2;

/// Whether a `doubt` is of a line that lies well above the `lowest` fitted frequency.
fn is_fast_line(doubt: &Doubt, Hertz(lowest): Hertz) -> bool {
    matches!(doubt, Doubt::Line { frequency, .. } if frequency.0 > 3.0 * lowest)
}

/// A table has no `measurement`. If the caller chose the band, it `has_band`.
pub(crate) fn conclude(
    measurement: Option<&Measurement>,
    likelihood: &Likelihood,
    mut best: Optimum,
    has_band: bool,
) -> Result<Fit, Error> {
    let (Likelihood { observed, setup, .. }, model) = (likelihood, best.trial.model);
    let s4 = match setup.plane {
        Some(_) => setup.solver(&model, PLANE_TOLERANCE)?.s4(),
        None => Solver::new(&setup.screen(&model)?).with_aperture(setup.aperture).s4(),
    };
    let reduced_deviance = likelihood.reduced_deviance(&best.trial, best.space.free().len());
    let noise = observed.variances(&likelihood.noise(&model)).sum();
    let seen = match measurement {
        Some(own) if own.is_signed => s4.value,
        Some(own) => own.s4(),
        None => (observed.variances(&observed.measured()).sum() - noise).max(0.0).sqrt(),
    };
    let (strongest, steepest) =
        (s4.value.max(seen), model[Parameter::P1].max(model[Parameter::P2]));
    let focusing = focusing::degree(strongest.min(1.3 * seen), steepest);
    let residuals = Residuals::new(likelihood, &best);
    let (humps, detail) = (residuals.humps(), residuals.detail());
    let shape = surest(&humps);
    let doubt = Case {
        likelihood,
        optimum: &best,
        measurement,
        has_band,
        s4: s4.value,
        focusing,
        shape,
        detail,
    }
    .doubt()?;

    best.allow_for_rivals(likelihood)?;
    best.allow_for_others(likelihood);
    best.allow_for_humps(&humps);
    let (band, signal) = (observed.range(), &best.trial.densities - likelihood.noise(&model));
    let decorrelation =
        measurement.filter(|own| !own.is_signed).and_then(Measurement::decorrelation_time);
    let decorrelation =
        decorrelation.map_or_else(|| observed.decorrelation_time(&signal), |time| time.0);
    // A record of a few fades scatters too widely for its variance to be held against a model.
    let is_brief = best.has_ridge() && decorrelation * band.start.0 > FEW_FADES;
    best.allow_for_slow_fading(band.start, is_brief);
    let doubt = doubt.filter(|doubt| !is_brief || is_fast_line(doubt, band.start));
    let reach = band.end.0 * decorrelation;
    best.allow_for_foci(focusing::index_error(strongest, steepest, reduced_deviance, reach));
    if let Some(periodogram) = observed.periodogram {
        // The mean that the record was divided by has noise of its own.
        let noise = model[Parameter::NoiseFloor] + model[Parameter::SmoothedNoise];
        best.allow_for_level(likelihood, 4.0 * noise * periodogram.resolution());
    }
    let two = best.space.two_components;
    let index = |parameter: Parameter| {
        let fitted = best.fitted(parameter);
        Fitted { value: fitted.value + setup.steeper(), ..fitted }
    };
    let bands = observed.bands.iter().zip(&best.trial.densities);
    Ok(Fit {
        spread: best.spread(),
        screen: (*setup, model),
        u: best.fitted(Parameter::U),
        p1: index(Parameter::P1),
        p2: index(if two { Parameter::P2 } else { Parameter::P1 }),
        mu0: two.then(|| best.fitted(Parameter::Mu0)),
        fresnel_time: best.fitted(Parameter::FresnelTime),
        noise_floor: best.fitted(Parameter::NoiseFloor),
        smoothed_noise: (setup.smoothing.0 > 0.0).then(|| best.fitted(Parameter::SmoothedNoise)),
        s4,
        doubt,
        reduced_deviance,
        band,
        spectrum: bands.map(|(band, &density)| band.describe(density)).collect(),
    })
}
