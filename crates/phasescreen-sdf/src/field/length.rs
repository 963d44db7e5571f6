//! The separation at which the coherence falls to 1/e.

use phasescreen_simd::{LANES, Lanes};
use phasescreen_spectra::kernel::Structure;

use crate::Estimate;
use crate::mesh::SHORTEST_LENGTH;

/// The relative error of D.
pub(super) const ERROR_OF_D: f64 = 1e-9;
/// The longest separation at which a table has D.
const LONGEST: f64 = 1e26;
/// Below this ½D throughout an octave, no shorter separation reaches 1, whatever the ripples.
const SURELY_SHORT: f64 = 0.2;
/// The relative width to which the root is closed in, and that over which its slope is taken.
const CLOSED: f64 = 1e-13;
const SLOPE_STEP: f64 = 1e-3;

/// The least y at which ½D = 1, if D settles above that.
pub(super) fn find(structure: &Structure) -> Option<Estimate> {
    let decoherence = structure.decoherence();
    if let Some(law) = structure.unbounded() {
        let root = law.index.exponent().recip();
        let length = decoherence.at(&Lanes::splat(1.0)).0[0].powf(-root);
        return length.is_finite().then(|| Estimate::within(length, structure.accuracy() * root));
    }
    if decoherence.limit() <= 1.0 {
        return None;
    }
    let across = |start: f64, end: f64| {
        let y = Lanes::from_fn(|lane| start + (end - start) * (lane + 1) as f64 / LANES as f64);
        (y.0, decoherence.whole(&y).0)
    };
    let mut start = 1.0;
    while across(start, 2.0 * start).1.iter().any(|&value| value > SURELY_SHORT) {
        start *= 0.25;
        if start < SHORTEST_LENGTH {
            return Some(Estimate { value: 0.0, error: SHORTEST_LENGTH });
        }
    }
    let mut end = 2.0 * start;
    while end - start > CLOSED * end {
        let (y, values) = across(start, end);
        (start, end) = match values.iter().position(|&value| value >= 1.0) {
            Some(lane) => (if lane == 0 { start } else { y[lane - 1] }, y[lane]),
            None if end > LONGEST => return None,
            None if end < 1.5 * start => break,
            None => (end, 2.0 * end),
        };
    }
    let values = across(end, end * (1.0 + SLOPE_STEP)).1;
    let slope = (values[LANES - 1] - 1.0).abs() / SLOPE_STEP;
    Some(Estimate::within(end, (ERROR_OF_D / slope).min(1.0) + CLOSED))
}
