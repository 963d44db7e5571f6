//! A receiver's thermal noise.

use rand_chacha::ChaCha8Rng;

use crate::physical::DecibelHertz;
use crate::random::{NOISE, gaussian, stream};
use crate::{DomainError, Error, Record, Sampling};

/// White Gaussian noise in I and Q, for one carrier of a record.
///
/// Each sample stands for the signal over one interval of the sampling. So at a carrier-to-noise ratio c,
/// in hertz, the noise has the power rate/c, and adds that to the mean intensity.
#[derive(Clone, Debug)]
pub struct Noise {
    /// Of each part.
    deviation: f64,
    random: ChaCha8Rng,
}

impl Noise {
    /// The noise at this `cn0`. Each `seed` and `channel` has its own, which no screen shares.
    ///
    /// # Errors
    /// Unless C/N0 is from 0 to 200 dB-Hz.
    pub fn new(
        cn0: DecibelHertz,
        sampling: &Sampling,
        seed: u64,
        channel: u32,
    ) -> Result<Self, Error> {
        let ratio = 10f64.powf(0.1 * DomainError::within("cn0", cn0.0, 0.0, 200.0)?);
        let deviation = (0.5 * sampling.rate.0 / ratio).sqrt();
        Ok(Self { deviation, random: stream(seed, NOISE | u64::from(channel)) })
    }

    /// Adds it to a `record`, or to the next part of one. It makes the phase slip no cycles.
    pub fn add_to(&mut self, record: &mut Record) {
        for (intensity, phase) in record.intensity.iter_mut().zip(&mut record.phase) {
            // The noise is the same in any frame, so take that of the signal.
            let received = gaussian(&mut self.random) * self.deviation + intensity.sqrt();
            (*intensity, *phase) = (received.norm_sqr(), *phase + received.arg());
        }
    }
}
