//! Evenly spaced power, and the removal of its trend.

use phasescreen_sdf::DomainError;

use crate::fourier::{forward, inverse};
use crate::{Error, Hertz, Measurement};

/// How slow changes of level are divided out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Detrend {
    /// Divides by the mean.
    None,
    /// Divides by the power low-passed at this frequency: sixth-order Butterworth, zero phase.
    ///
    /// The customary 0.1 Hz removes real scintillation unless ρF/v is well under a second.
    Below(Hertz),
}

impl Default for Detrend {
    /// 0.002 Hz, which takes out the rise and fall of a satellite and little else.
    fn default() -> Self {
        Self::Below(Hertz(0.002))
    }
}

/// Linear power at an even rate, in any unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    power: Vec<f64>,
    rate: Hertz,
}

impl Series {
    /// The fewest samples that a series may have.
    pub const SHORTEST: usize = 128;
    /// The most.
    pub const LONGEST: usize = 1 << 23;

    /// Checks a series.
    ///
    /// # Errors
    /// If its length is out of range, a power is negative or not finite, or the rate not positive.
    pub fn new(power: Vec<f64>, rate: Hertz) -> Result<Self, Error> {
        DomainError::within(
            "the number of samples",
            power.len() as f64,
            Self::SHORTEST as f64,
            Self::LONGEST as f64,
        )?;
        DomainError::within("rate", rate.0, 1e-9, 1e12)?;
        power
            .iter()
            .try_for_each(|&value| DomainError::within("power", value, 0.0, 1e200).map(drop))?;
        Ok(Self { power, rate })
    }

    /// The samples.
    pub fn power(&self) -> &[f64] {
        &self.power
    }

    /// The sampling rate.
    pub fn rate(&self) -> Hertz {
        self.rate
    }

    /// S4, the decorrelation time and the spectrum.
    ///
    /// # Errors
    /// If the power is zero throughout, or the cut-off is not below a tenth of the rate.
    pub fn measure(&self, detrend: Detrend) -> Result<Measurement, Error> {
        let level = DomainError::positive("the mean power", mean(&self.power))?;
        let mut intensity: Vec<f64> = self.power.iter().map(|power| power / level).collect();
        let cutoff = match detrend {
            Detrend::None => 0.0,
            Detrend::Below(Hertz(cutoff)) => {
                DomainError::within("detrend", cutoff, 0.0, 0.1 * self.rate.0)?
            }
        };
        if cutoff > 0.0 {
            let trend = low_pass(&intensity, cutoff / self.rate.0);
            // The filter rings, and may dip to zero beside a strong peak.
            intensity.iter_mut().zip(trend).for_each(|(value, trend)| *value /= trend.max(0.01));
            let level = mean(&intensity);
            intensity.iter_mut().for_each(|value| *value /= level);
        }
        Ok(Measurement::new(intensity, self.rate, Hertz(cutoff)))
    }
}

/// Filters at `cutoff` cycles a sample, with the series mirrored at its ends.
fn low_pass(values: &[f64], cutoff: f64) -> Vec<f64> {
    let mut spectrum = forward(values.iter().chain(values.iter().rev()).copied().collect());
    let scale = 2.0 * values.len() as f64 * cutoff;
    spectrum
        .iter_mut()
        .enumerate()
        .for_each(|(k, value)| *value /= (1.0 + (k as f64 / scale).powi(12)).sqrt());
    inverse(spectrum, 2 * values.len())
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
