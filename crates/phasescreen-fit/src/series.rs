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

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    #[test]
    fn a_slow_trend_is_divided_out_and_the_fading_stays() {
        let power =
            |time: f64| (3.0 + (PI * time / 1000.0).cos()) * (1.0 + 0.5 * (TAU * time / 4.0).sin());
        let series =
            Series::new((0..10_000).map(|k| power(0.1 * f64::from(k))).collect(), Hertz(10.0));
        let measured = series.unwrap().measure(Detrend::Below(Hertz(0.01))).unwrap();
        // A sine has the deviation 1/√2, and its correlation cos 2πτ/T is ½ at T/6.
        assert!((measured.s4() / (0.5 * 0.5f64.sqrt()) - 1.0).abs() < 1e-3);
        assert!((measured.decorrelation_time().unwrap().0 / (4.0 / 6.0) - 1.0).abs() < 0.01);
    }
}
