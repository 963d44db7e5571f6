//! Seeded Gaussian numbers.

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The numbers of the streams for a receiver's noise, and for the long waves of a record in blocks, start
/// here. Those below are for screens.
pub(crate) const NOISE: u64 = 1 << 63;
pub(crate) const WANDER: u64 = 1 << 62;

/// The independent stream of this `number` under a `seed`.
pub(crate) fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    random
}

/// A number whose two parts each have unit variance.
pub(crate) fn gaussian(random: &mut ChaCha8Rng) -> Complex64 {
    Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal))
}
