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
