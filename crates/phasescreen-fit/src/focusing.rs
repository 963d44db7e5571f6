//! Strong scatter from a steep spectrum, where a few rare foci hold the high frequencies.
//!
//! A usual record lacks the rarest. So its spectrum falls short of the mean there, the model fits it
//! badly, and the index comes out too low. The numbers here are from simulated records with U from 0.3
//! to 100 and p from 2.5 to 4.4, which `docs/fitting.md` sums up.

/// The ranges of S4 and of the index over which focusing sets in.
const ONSET_IN_S4: [f64; 2] = [0.5, 0.9];
const ONSET_IN_INDEX: [f64; 2] = [2.85, 3.25];
/// The error that it adds to an index: a constant, and so much for each e-fold of the reduced deviance.
const INDEX_ERROR: [f64; 2] = [0.03, 0.09];
/// That is for a band which reaches this many cycles a decorrelation time. A shorter one has more,
/// up to this factor.
const USUAL_REACH: f64 = 6.0;
const MOST_FOR_REACH: f64 = 4.0;
/// Each unit of that factor may also hide this much of the index, and with it the focusing itself.
const HIDDEN_INDEX: f64 = 0.1;

/// From 0 where there is none, to 1.
pub(crate) fn degree(s4: f64, index: f64) -> f64 {
    let ramp = |value: f64, [from, to]: [f64; 2]| ((value - from) / (to - from)).clamp(0.0, 1.0);
    ramp(s4, ONSET_IN_S4) * ramp(index, ONSET_IN_INDEX)
}

/// What it adds to the standard error of the `index`, in a band of this `reach`.
pub(crate) fn index_error(s4: f64, index: f64, reduced_deviance: f64, reach: f64) -> f64 {
    let factor = (USUAL_REACH / reach).clamp(1.0, MOST_FOR_REACH);
    let error = INDEX_ERROR[0] + INDEX_ERROR[1] * reduced_deviance.max(1.0).ln();
    degree(s4, index + HIDDEN_INDEX * (factor - 1.0)) * error * factor
}
