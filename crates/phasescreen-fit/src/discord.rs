//! Whether two carriers of one ray show one medium.

use std::fmt;

use phasescreen_sdf::Dimension;
use phasescreen_sdf::physical::Scaling;

use crate::statistics::mean;
use crate::{Fit, Fitted, Measurement, Seconds, State};

/// The standard errors by which two carriers may differ. They take the records to be independent, which those of one
/// medium are not, so chance never comes near it.
const LIMIT: f64 = 3.0;
/// However long the records are, the share by which S4 or the Fresnel time may miss, and the same for an index.
const IDEAL: f64 = 0.05;
/// Carriers whose wavelengths are within the first ratio, and whose S4 is under the second, fade together with a
/// correlation of at least the third. Simulated records with p from 2 to 4.3 set it.
const CLOSE: f64 = 1.4;
const WEAK: f64 = 0.4;
const LEAST_CORRELATION: f64 = 0.5;

/// How a second carrier differs from what the first foretells. As text, it follows the name of the second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Discord {
    S4 { found: f64, expected: f64 },
    FresnelTime { found: f64, expected: f64 },
    Index { found: f64, expected: f64 },
    Correlation(f64),
}

impl fmt::Display for Discord {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, found, expected) = match *self {
            Self::S4 { found, expected } => ("an S4", found, expected),
            Self::FresnelTime { found, expected } => ("a Fresnel time", found, expected),
            Self::Index { found, expected } => ("an index", found, expected),
            Self::Correlation(found) => {
                return write!(formatter, "fades at other times, with a correlation of {found:.2}");
            }
        };
        write!(formatter, "has {name} of {found:.3}, where one medium would give {expected:.3}")
    }
}

/// The variance of a record without the noise of its `fit`.
fn signal(measurement: &Measurement, fit: &Fit) -> f64 {
    let noise = fit.noise_floor.value * measurement.periodogram.rate;
    (measurement.s4().powi(2) - noise).max(0.0)
}

/// Whether a `fit` has one component, and each of its parameters can be believed.
fn is_known(fit: &Fit) -> bool {
    let is_sure = |own: &Fitted| matches!(own.state, State::Determined | State::Fixed);
    fit.doubt.is_none()
        && fit.mu0.is_none()
        && [fit.u, fit.p1, fit.fresnel_time].iter().all(is_sure)
}

/// What is amiss, if a record and its fit have a `second` carrier at this `scaling`, which starts this `lead` later. That
/// may have no fit.
#[doc(hidden)]
pub fn discord(
    (measurement, fit): (&Measurement, &Fit),
    second: (&Measurement, Option<&Fit>),
    scaling: Scaling,
    lead: Seconds,
) -> Option<Discord> {
    let (other, other_fit) = second;
    let own = signal(measurement, fit);
    let gain = (fit.s4_at(scaling).ok()? / fit.s4.value).powi(2);
    // In weak scatter that gain is the ratio of wavelengths to the power (p + 3)/2.
    let of_index =
        scaling.fresnel.ln().abs() * fit.p1.standard_error.max(fit.p2.standard_error).min(1.0);
    let found = other_fit.map_or(other.s4().powi(2), |fit| signal(other, fit));
    // In strong scatter a vague screen may be anything from weak to saturated.
    let weak = scaling.strength(Dimension::One, fit.p2.value - fit.screen.0.steeper());
    let gains = if is_known(fit) || own < WEAK * WEAK { [gain; 3] } else { [gain, weak, 1.0] };
    let [least, most] = [f64::min, f64::max].map(|extreme| gains.into_iter().fold(gain, extreme));
    let expected = found.clamp(least * own, most * own);
    let errors =
        [measurement.variance_error() / own, other.variance_error() / found, of_index, 2.0 * IDEAL];
    let misses = |difference: f64, errors: &[f64]| {
        difference.abs() > LIMIT * errors.iter().fold(0.0, |sum, own| own.hypot(sum))
    };
    // Without a fit, all of its variance may be noise, so only too little of it tells.
    if misses((found / expected).ln(), &errors) && (other_fit.is_some() || found < expected) {
        return Some(Discord::S4 { found: found.sqrt(), expected: expected.sqrt() });
    }

    let other_fit = other_fit?;
    if is_known(fit) && is_known(other_fit) {
        let [time, other_time] = [fit.fresnel_time, other_fit.fresnel_time];
        let (expected, errors) = (
            time.value * scaling.fresnel,
            [time, other_time].map(|own| own.standard_error / own.value),
        );
        // A fit may line its nulls up with the wrong ones, so its time gets twice the room.
        if time.state != State::Fixed
            && misses(0.5 * (other_time.value / expected).ln(), &[errors[0], errors[1], IDEAL])
        {
            return Some(Discord::FresnelTime { found: other_time.value, expected });
        }
        if misses(
            other_fit.p1.value - fit.p1.value,
            &[fit.p1.standard_error, other_fit.p1.standard_error, 2.0 * IDEAL],
        ) {
            return Some(Discord::Index { found: other_fit.p1.value, expected: fit.p1.value });
        }
    }
    let is_close = scaling.fresnel.ln().abs() < 0.5 * CLOSE.ln() && own.max(found) < WEAK * WEAK;
    let (covariance, count) = covariance(measurement, other, lead).filter(|_| is_close)?;
    let correlation = covariance / (own * found).sqrt();
    let scatter = (measurement.lag?.max(1.0) / count).sqrt() * measurement.s4() * other.s4()
        / (own * found).sqrt();
    (correlation + scatter < LEAST_CORRELATION).then_some(Discord::Correlation(correlation))
}

/// That of two records at one rate, of which the second starts this `lead` later; and the samples that they share.
fn covariance(
    first: &Measurement,
    second: &Measurement,
    Seconds(lead): Seconds,
) -> Option<(f64, f64)> {
    let rate = first.periodogram.rate;
    let drift = (second.periodogram.rate / rate - 1.0).abs() * first.intensity().len() as f64;
    let (shift, [a, b]) = ((lead * rate).round(), [first, second].map(Measurement::intensity));
    let pairs = a.get(shift as usize..)?.iter().zip(b.get(-shift as usize..)?);
    let products: Vec<f64> = pairs.map(|(a, b)| (a - 1.0) * (b - 1.0)).collect();
    (drift < 0.5 && !products.is_empty()).then(|| (mean(&products), products.len() as f64))
}
