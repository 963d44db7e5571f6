//! What a record shows without a model.

use crate::fourier::{forward, inverse};
use crate::periodogram::{Periodogram, SpectralBand};
use crate::{Hertz, Seconds};

/// The statistics of a detrended record, from [`Series::measure`](crate::Series::measure).
#[derive(Clone, Debug)]
pub struct Measurement {
    intensity: Vec<f64>,
    pub(crate) cutoff: Hertz,
    pub(crate) periodogram: Periodogram,
}

impl Measurement {
    pub(crate) fn new(intensity: Vec<f64>, rate: Hertz, cutoff: Hertz) -> Self {
        Self { periodogram: Periodogram::new(&intensity, rate), intensity, cutoff }
    }

    /// The detrended intensity, whose mean is 1.
    pub fn intensity(&self) -> &[f64] {
        &self.intensity
    }

    /// The standard deviation of the intensity over its mean, noise included.
    pub fn s4(&self) -> f64 {
        (self.intensity.iter().map(|value| (value - 1.0).powi(2)).sum::<f64>()
            / self.intensity.len() as f64)
            .sqrt()
    }

    /// The lag at which the autocorrelation first falls to ½, or `None` for a steady record.
    pub fn decorrelation_time(&self) -> Option<Seconds> {
        let length = (2 * self.intensity.len()).next_power_of_two();
        let padded = self
            .intensity
            .iter()
            .map(|value| value - 1.0)
            .chain(std::iter::repeat(0.0))
            .take(length);
        let covariance = inverse(
            forward(padded.collect()).into_iter().map(|value| value.norm_sqr().into()).collect(),
            length,
        );
        let half = 0.5 * covariance[0];
        let lag =
            covariance.iter().position(|&value| value < half).filter(|_| self.s4() > 1e-12)?;
        let fraction = (half - covariance[lag]) / (covariance[lag - 1] - covariance[lag]);
        Some(Seconds((lag as f64 - fraction) / self.periodogram.rate))
    }

    /// The two-sided spectrum per hertz, averaged over bands 4% wide.
    pub fn spectrum(&self) -> Vec<SpectralBand> {
        let periodogram = &self.periodogram;
        periodogram
            .bands(1..periodogram.nyquist_bin())
            .iter()
            .map(|band| periodogram.describe(band, band.density))
            .collect()
    }
}
