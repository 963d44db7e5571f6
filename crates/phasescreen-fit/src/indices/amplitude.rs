//! S4 and τ0, from the power over its trend.

use std::f64::consts::E;

use super::runs::bridged;
use crate::measurement::autocovariance;
use crate::series::{LOWEST_TREND, low_pass};
use crate::statistics::{self, mean};

/// The power below `cutoff` cycles a sample. It is filtered in means of several samples, which is quicker.
pub(super) fn trend(power: &[f64], cutoff: f64) -> Vec<f64> {
    /// The means in a period of the cut-off. They and the lines between them take 0.2% from the trend there.
    const PER_PERIOD: f64 = 50.0;
    let filled = bridged(power);
    let width = ((cutoff * PER_PERIOD).recip() as usize).clamp(1, power.len());
    let coarse =
        low_pass(&filled.chunks(width).map(mean).collect::<Vec<_>>(), cutoff * width as f64);
    let (floor, mut trend) =
        (LOWEST_TREND * mean(&coarse), Vec::with_capacity(power.len() + width));
    // Each mean stands at the middle of its samples, and the trend is level outside the first and the last.
    let (first, scale) = (0.5 * f64::from(width.is_multiple_of(2)), (width as f64).recip());
    trend.resize(width / 2, coarse[0].max(floor));
    for pair in coarse.windows(2) {
        let slope = (pair[1] - pair[0]) * scale;
        trend.extend(
            (0..width as u32).map(|k| (pair[0] + slope * (first + f64::from(k))).max(floor)),
        );
    }
    trend.resize(power.len(), coarse[coarse.len() - 1].max(floor));
    trend
}

/// The S4 that is left of a `total` when white noise has this power, over the signal's.
///
/// For samples of 20 ms that is the (100/c)(1 + 500/(19c)) of Van Dierendonck, Klobuchar and Hua (1993).
pub(super) fn without_noise(total: f64, noise: f64) -> f64 {
    (total * total - 2.0 * noise * (1.0 + 10.0 / 19.0 * noise)).max(0.0).sqrt()
}

/// The detrended power of one window, with NaN in its gaps.
#[derive(Default)]
pub(super) struct Fading {
    intensity: Vec<f64>,
    count: usize,
    /// Whether the trend falls so far that what is divided by it means little.
    pub has_deep_trend: bool,
}

impl Fading {
    pub fn add(&mut self, power: &[f64], trend: Option<&[f64]>) {
        /// That share of the trend's mean.
        const DEEP: f64 = 0.1;
        self.count += power.iter().filter(|power| !power.is_nan()).count();
        let Some(trend) = trend else { return self.intensity.extend(power) };
        self.intensity.extend(power.iter().zip(trend).map(|(power, trend)| power / trend));
        let deep = DEEP * mean(trend);
        self.has_deep_trend |= trend.iter().any(|&trend| trend < deep);
    }

    pub fn count(&self) -> usize {
        self.count
    }

    fn present(&self) -> impl Iterator<Item = f64> + Clone {
        self.intensity.iter().copied().filter(|value| !value.is_nan())
    }

    pub fn s4(&self) -> Option<f64> {
        statistics::s4(self.present())
    }

    /// The samples in which the correlation falls to 1/e, if there is any but that of white noise.
    pub fn e_folding_lag(&self) -> Option<f64> {
        /// The standard errors by which neighbours must be correlated.
        const SIGNIFICANT: f64 = 4.0;
        let level = self.present().sum::<f64>() / self.count as f64;
        let deviation = |value: &f64| if value.is_nan() { 0.0 } else { value / level - 1.0 };
        let mut covariance = autocovariance(self.intensity.iter().map(deviation));
        let chance = SIGNIFICANT * covariance[0] / (self.count as f64).sqrt();
        let is_steady = covariance[0] < 1e-24 * self.count as f64;
        // White noise adds to the first value alone, so the next two show what it would be without.
        covariance[0] = covariance[0].min(2.0 * covariance[1] - covariance[2]);
        let level = covariance[0] / E;
        let lag = covariance.iter().position(|&value| value < level)?;
        (lag > 1 && covariance[1] > chance && !is_steady).then(|| {
            lag as f64 - (level - covariance[lag]) / (covariance[lag - 1] - covariance[lag])
        })
    }
}
