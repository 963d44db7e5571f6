//! The line that stands out most from the spectrum around it.

use crate::statistics::median;
use crate::{Hertz, Measurement};

/// A line spills into so many bins on each side, unless it is very strong.
const SPILL: usize = 1;
/// The bins on each side, past those, that show the spectrum around it.
const AROUND: usize = 12;
/// A line with less of the variance than this cannot mislead a fit much.
const LEAST_SHARE: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    pub frequency: Hertz,
    /// Its power over the mean of one bin beside it.
    pub height: f64,
    /// Its share of the variance.
    pub share: f64,
}

pub(crate) fn strongest(measurement: &Measurement) -> Line {
    let periodogram = &measurement.periodogram;
    let power: Vec<f64> = periodogram.transform.iter().map(|value| value.norm_sqr()).collect();
    let total: f64 = power[1..].iter().sum();
    let line = |bin: usize| {
        let own: f64 = power[(bin - SPILL).max(1)..power.len().min(bin + SPILL + 1)].iter().sum();
        (own > LEAST_SHARE * total).then(|| {
            let near = (bin.saturating_sub(SPILL + AROUND).max(1)
                ..power.len().min(bin + SPILL + AROUND + 1))
                .filter(|other| other.abs_diff(bin) > SPILL);
            // The median of an exponential is ln 2 times its mean.
            let level = median(near.map(|other| power[other]).collect()) / std::f64::consts::LN_2;
            Line {
                frequency: Hertz(bin as f64 * periodogram.resolution()),
                height: own / level.max(1e-12 * own),
                share: own / total,
            }
        })
    };
    let peaks = (1..power.len()).filter(|&bin| {
        power[bin] >= power[bin - 1].max(power.get(bin + 1).copied().unwrap_or(0.0))
    });
    peaks.filter_map(line).max_by(|a, b| a.height.total_cmp(&b.height)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::{Detrend, Series};

    #[test]
    fn a_tone_has_its_frequency_and_its_share_of_the_variance() {
        // A chirp is white, and has the variance of a tone of its amplitude.
        let power = |k: f64| 3.0 + (TAU * 0.125 * k).sin() + (TAU * k * k / 16_000.0).sin();
        let series = Series::new((0..4000).map(|k| power(k.into())).collect(), Hertz(8.0));
        let line = strongest(&series.unwrap().measure(Detrend::None).unwrap());
        assert!(
            (line.frequency.0 - 1.0).abs() < 1e-9 && (line.share - 0.5).abs() < 0.05,
            "{line:?}"
        );
        assert!(line.height > 500.0);
    }
}
