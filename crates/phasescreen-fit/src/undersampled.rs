//! A record that fades faster than it is sampled. It has no spectrum to fit, but it has its S4.

use nalgebra::DMatrix;
use phasescreen_sdf::Computed;

use crate::covariance::Covariance;
use crate::parameters::{Each, Model, Parameter};
use crate::result::Spread;
use crate::setup::Setup;
use crate::statistics::mean;
use crate::{Doubt, Error, Fit, Fitted, Hertz, Measurement, State};

/// An S4 that the rounding of a steady record could give.
pub(crate) const STEADY: f64 = 1e-9;
/// The S4 from which scintillation is by custom no longer weak. No receiver's noise passes for it.
const LARGE_S4: f64 = 0.3;
/// The correlation of neighbouring samples below which no fade spans two of them.
const UNRESOLVED: f64 = 0.3;
/// White noise of this S4 is more than a receiver tracks through.
const LOUDEST_NOISE: f64 = 0.6;
/// The index that is taken if none is fixed, on a 1-D screen, and the deviation of those that people measure.
const USUAL_INDEX: [f64; 2] = [3.0, 0.5];
/// That of S4, which is far below what a record can tell.
const TOLERANCE: f64 = 1e-3;

/// Whether a record's white part is too strong to be noise. No fading takes the power below zero, as noise may.
pub(crate) fn is_strong(measurement: &Measurement) -> bool {
    measurement.s4() >= LARGE_S4 && !measurement.is_signed
}

/// Whether the record is strong, and its fades are shorter than its samples.
///
/// Slow fading under heavy noise has a low first correlation too, but that then lasts.
pub(crate) fn is_unresolved(measurement: &Measurement) -> bool {
    let [first, later @ ..] = measurement.correlations;
    let scatter = ((later.len() * measurement.intensity().len()) as f64).sqrt().recip();
    is_strong(measurement) && first < UNRESOLVED && mean(&later) < (0.25 * first).max(4.0 * scatter)
}

/// Whether a record fluctuates, and a Fresnel time that is `fixed` is too short for its samples to follow.
pub(crate) fn is_foretold(measurement: &Measurement, fixed: Each<Option<f64>>) -> bool {
    let is_brief = |time: f64| time * measurement.periodogram.rate < 1.0;
    fixed[Parameter::FresnelTime].is_some_and(is_brief)
        && measurement.s4() >= STEADY
        && !measurement.is_signed
}

/// Whether a `fit` took most of the fading for noise.
pub(crate) fn is_mostly_white(measurement: &Measurement, fit: &Fit) -> bool {
    let noise = (fit.noise_floor.value * measurement.periodogram.rate).sqrt();
    is_strong(measurement) && noise > LOUDEST_NOISE.max(fit.s4.value)
}

/// The weakest screen that has the record's S4, if enough else is `fixed`.
pub(crate) fn from_s4(
    measurement: &Measurement,
    setup: &Setup,
    fixed: Each<Option<f64>>,
) -> Result<Fit, Error> {
    use Parameter::{FresnelTime, Mu0, NoiseFloor, P1, P2, U};
    /// The step of each slope.
    const STEP: f64 = 0.05;
    let is_enough = fixed[U].is_none() && fixed[P2].is_some() == fixed[Mu0].is_some();
    let time = fixed[FresnelTime].filter(|_| is_enough).ok_or(Error::Undersampled)?;
    let (p1, rate) = (fixed[P1].unwrap_or(USUAL_INDEX[0]), measurement.periodogram.rate);
    let model = |u: f64, p1: f64| -> Model {
        Each([u, p1, fixed[P2].unwrap_or(p1), fixed[Mu0].unwrap_or(1.0), time, 0.0, 0.0])
    };
    let s4 = |u: f64, p1: f64| Ok::<Computed, Error>(setup.solver(&model(u, p1), TOLERANCE)?.s4());
    let variance = measurement.s4().powi(2) - fixed[NoiseFloor].unwrap_or(0.0) * rate;
    let u = match setup.solver(&model(1.0, p1), TOLERANCE)?.gain_for_s4(variance.max(0.0).sqrt()) {
        // No strength reaches it, so the record is saturated.
        Err(phasescreen_sdf::Error::Domain(_)) => return Err(Error::Undersampled),
        gain => gain?.value,
    };
    let own = s4(u, p1)?;
    let slope = |moved: Computed| (moved.value / own.value).ln() / STEP;
    let (by_strength, by_index) =
        (slope(s4(u * STEP.exp(), p1)?).max(1e-6), slope(s4(u, p1 + STEP)?));
    let index_error = if fixed[P1].is_some() { 0.0 } else { USUAL_INDEX[1] };
    let of_s4 = measurement.variance_error() / (2.0 * variance);
    // The changes of ln U and of p that an error in S4 gives, and then one in p.
    let changes = DMatrix::from_row_slice(
        2,
        2,
        &[of_s4 / by_strength, -by_index / by_strength * index_error, 0.0, index_error],
    );
    let covariance = Covariance::given(&changes * changes.transpose());
    let spread = Spread { units: vec![(U, u), (P1, 1.0)], covariance };
    let held = |value: f64| Fitted { value, standard_error: 0.0, state: State::Fixed };
    let index = |value: f64, is_fixed: bool| match is_fixed {
        true => held(value + setup.steeper()),
        false => Fitted {
            standard_error: index_error,
            state: State::Undetermined,
            ..held(value + setup.steeper())
        },
    };
    let error = spread.error_of(|parameter| f64::from(parameter == U));
    Ok(Fit {
        u: Fitted {
            value: u,
            standard_error: error,
            state: if error > 0.5 * u { State::Undetermined } else { State::Determined },
        },
        p1: index(p1, fixed[P1].is_some()),
        p2: index(fixed[P2].unwrap_or(p1), fixed[P2].or(fixed[P1]).is_some()),
        mu0: fixed[Mu0].map(held),
        fresnel_time: held(time),
        noise_floor: held(fixed[NoiseFloor].unwrap_or(0.0)),
        smoothed_noise: None,
        s4: own,
        reduced_deviance: 0.0,
        band: Hertz(0.0)..Hertz(0.5 * rate),
        spectrum: Vec::new(),
        doubt: Some(Doubt::Undersampled),
        spread,
        screen: (*setup, model(u, p1)),
    })
}
