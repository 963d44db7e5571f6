//! Evenly spaced power, and the removal of its trend.

use std::ops::Range;

use phasescreen_sdf::DomainError;

use crate::measurement::is_signed;
use crate::statistics::{self, mean};
use crate::{Error, Hertz, Measurement};
use phasescreen_fourier::{forward, inverse};

/// How slow changes of level are divided out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Detrend {
    /// Divides by the mean.
    None,
    /// Divides by the power low-passed at this frequency: sixth-order Butterworth, zero phase.
    ///
    /// The customary 0.1 Hz removes real scintillation unless ρF/v is well under a second.
    Below(Hertz),
    /// The same at 0.002 Hz, which takes out the rise and fall of a satellite and little else. A record
    /// that takes over five seconds to decorrelate gets a lower frequency, and keeps its scintillation. One of
    /// under 128 samples is divided by its mean.
    #[default]
    Auto,
}

/// The highest frequency that [`Detrend::Auto`] takes, in hertz, and as a share of the rate.
const FASTEST_TREND: [f64; 2] = [0.002, 0.01];
/// That frequency times the decorrelation time. It takes some 0.3% from S4² at p = 3.
const TREND_PER_FADE: f64 = 0.01;
/// What has fewer cycles than this in the record is always trend.
const FEWEST_CYCLES: f64 = 2.0;
/// The fewest samples in which a trend can be told from a few slow fades.
const FEWEST_FOR_TREND: usize = 128;
/// The filter rings, and may dip to zero beside a strong peak. So a trend keeps to this share of the mean.
pub(crate) const LOWEST_TREND: f64 = 0.01;

/// Linear power at an even rate, in any unit. Noise may take it below zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    power: Vec<f64>,
    rate: Hertz,
    /// The samples that were filled in.
    gaps: Vec<Range<usize>>,
}

impl Series {
    /// The fewest samples that a series may have.
    pub const SHORTEST: usize = 64;
    /// The most.
    pub const LONGEST: usize = 1 << 23;

    /// Checks a series.
    ///
    /// # Errors
    /// If its length is out of range, a power is not finite, or the rate not positive.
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
            .try_for_each(|&value| DomainError::within("power", value, -1e200, 1e200).map(drop))?;
        Ok(Self { power, rate, gaps: Vec::new() })
    }

    /// The same, with straight lines where the `power` is NaN. A gap at either end is left off.
    pub(crate) fn bridging(power: Vec<f64>, rate: Hertz) -> Result<Self, Error> {
        let (mut filled, mut gaps, mut missing): (Vec<f64>, _, _) =
            (Vec::with_capacity(power.len()), Vec::new(), 0);
        for value in power {
            if value.is_nan() {
                missing += 1;
                continue;
            }
            if let Some(&last) = filled.last().filter(|_| missing > 0) {
                gaps.push(filled.len()..filled.len() + missing);
                filled.extend(
                    (1..=missing).map(|k| last + (value - last) * k as f64 / (missing + 1) as f64),
                );
            }
            filled.push(value);
            missing = 0;
        }
        if filled.len() < Self::SHORTEST {
            return Err(Error::TooShort { samples: filled.len() });
        }
        check_present(
            1.0 - gaps.iter().map(Range::len).sum::<usize>() as f64 / filled.len() as f64,
        )?;
        Ok(Self { gaps, ..Self::new(filled, rate)? })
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
    /// If the mean power is not positive, or the cut-off is not below a tenth of the rate.
    pub fn measure(&self, detrend: Detrend) -> Result<Measurement, Error> {
        let level = mean(&self.power);
        DomainError::check(
            "the mean power",
            level,
            level > 0.0,
            "positive: is it in decibels, or blanked?",
        )?;
        let Hertz(rate) = self.rate;
        Ok(match detrend {
            Detrend::None => self.detrended(0.0),
            Detrend::Below(Hertz(cutoff)) => {
                self.detrended(DomainError::within("detrend", cutoff, 0.0, 0.1 * rate)?)
            }
            Detrend::Auto if self.power.len() < FEWEST_FOR_TREND => self.detrended(0.0),
            Detrend::Auto => {
                let lowest = FEWEST_CYCLES * rate / self.power.len() as f64;
                let highest = FASTEST_TREND[0].min(lowest.max(FASTEST_TREND[1] * rate));
                let mut measured = self.detrended(highest.min(self.steadiest_trend()));
                // A cut-off that is too high shortens the time, so each round lowers it further.
                while let Some(time) = measured.decorrelation_time()
                    && let cutoff = (TREND_PER_FADE / time.0).max(lowest)
                    && cutoff < 0.8 * measured.cutoff().0
                {
                    measured = self.detrended(cutoff);
                }
                measured
            }
        })
    }

    /// The highest cut-off at which the noise of signed flux leaves the trend steady enough to divide by.
    fn steadiest_trend(&self) -> f64 {
        /// The share by which it may then move the trend.
        const WANDER: f64 = 0.05;
        let s4 = statistics::s4(self.power.iter().copied()).filter(|_| is_signed(&self.power));
        s4.map_or(f64::INFINITY, |s4| 0.5 * self.rate.0 * (WANDER / s4).powi(2))
    }

    fn detrended(&self, cutoff: f64) -> Measurement {
        let level = mean(&self.power);
        let mut intensity: Vec<f64> = self.power.iter().map(|power| power / level).collect();
        if cutoff > 0.0 {
            let trend = low_pass(&intensity, cutoff / self.rate.0);
            intensity
                .iter_mut()
                .zip(trend)
                .for_each(|(value, trend)| *value /= trend.max(LOWEST_TREND));
            let level = mean(&intensity);
            intensity.iter_mut().for_each(|value| *value /= level);
        }
        let still = self.power.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64
            / self.power.len() as f64;
        Measurement::new(intensity, &self.gaps, self.rate, Hertz(cutoff), still)
    }
}

/// Refuses a record of which only this `share` is there, if that is too little.
pub(crate) fn check_present(share: f64) -> Result<(), Error> {
    if share >= 0.5 { Ok(()) } else { Err(Error::TooSparse { percent: (100.0 * share) as u8 }) }
}

/// The gain of the low-pass, at so many times its cut-off.
fn passed(ratio: f64) -> f64 {
    (1.0 + ratio.powi(12)).sqrt().recip()
}

/// The share of the power at a `frequency` that is left once the trend below a `cutoff` is taken out.
pub(crate) fn kept(frequency: f64, Hertz(cutoff): Hertz) -> f64 {
    (1.0 - passed(frequency / cutoff)).powi(2)
}

/// Filters at `cutoff` cycles a sample, with the series mirrored at its ends.
pub(crate) fn low_pass(values: &[f64], cutoff: f64) -> Vec<f64> {
    let mut spectrum = forward(values.iter().chain(values.iter().rev()).copied().collect());
    let scale = 2.0 * values.len() as f64 * cutoff;
    spectrum.iter_mut().enumerate().for_each(|(k, value)| *value *= passed(k as f64 / scale));
    inverse(spectrum, 2 * values.len())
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
