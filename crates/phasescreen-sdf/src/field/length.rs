//! The separation at which the coherence falls to 1/e.

use std::f64::consts::LN_2;

use phasescreen_simd::{LANES, Lanes};
use phasescreen_spectra::kernel::Structure;

use crate::Estimate;
use crate::mesh::SHORTEST_LENGTH;
use crate::root::first_zero;

/// The relative error of D.
pub(super) const ERROR_OF_D: f64 = 1e-9;
/// The longest separation at which a table has D.
const LONGEST: f64 = 1e26;
/// Below this ½D throughout an octave, no shorter separation reaches 1, whatever the ripples.
const SURELY_SHORT: f64 = 0.2;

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
    let across_octave = Lanes::from_fn(|lane| (lane as f64 / LANES as f64).exp2());
    let mut start = 1.0;
    while decoherence.whole(&(across_octave * start)).any_from(SURELY_SHORT) {
        start *= 0.25;
        if start < SHORTEST_LENGTH.line {
            return Some(Estimate { value: 0.0, error: SHORTEST_LENGTH.line });
        }
    }
    while start < LONGEST && !decoherence.whole(&(across_octave * (2.0 * start))).any_from(1.0) {
        start *= 2.0;
    }
    let excess = |log: f64| Estimate {
        value: decoherence.whole(&Lanes::splat(log.exp())).0[0] - 1.0,
        error: ERROR_OF_D,
    };
    let log =
        first_zero(excess, [start, LONGEST].map(f64::ln), |_| LN_2 / LANES as f64, f64::EPSILON)?;
    Some(Estimate::within(log.value.exp(), log.error.min(1.0)))
}
