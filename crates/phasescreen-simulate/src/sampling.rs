//! The times of a record.

use crate::physical::{Hertz, Seconds};
use crate::{DomainError, Error};

/// When a record is sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub(crate) rate: Hertz,
    samples: usize,
    /// The drift between samples, in units of ρF.
    pub(crate) spacing: f64,
}

impl Sampling {
    /// Samples at `rate` for `duration`, of a pattern that drifts by ρF in `fresnel_time`.
    ///
    /// # Errors
    /// Unless all are positive, there are 1 to 1e10 samples, and ρF/v spans 1e-3 to 1e5 of them.
    pub fn new(fresnel_time: Seconds, rate: Hertz, duration: Seconds) -> Result<Self, Error> {
        let per_fresnel_time = DomainError::positive("fresnel_time", fresnel_time.0)?
            * DomainError::positive("rate", rate.0)?;
        let samples = (DomainError::positive("duration", duration.0)? * rate.0).round();
        DomainError::within(
            "the number of samples, rate × duration",
            samples,
            1.0,
            1e10f64.min(usize::MAX as f64),
        )?;
        DomainError::within("rate × fresnel_time", per_fresnel_time, 1e-3, 1e5)?;
        Ok(Self { rate, samples: samples as usize, spacing: per_fresnel_time.recip() })
    }

    /// The number of samples.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The time of the sample at `index`.
    pub fn time(&self, index: usize) -> Seconds {
        Seconds(index as f64 / self.rate.0)
    }
}
