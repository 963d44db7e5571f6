//! The line that stands out most from the spectrum around it.

use nalgebra::DVector;

use crate::Hertz;
use crate::observed::Band;
use crate::periodogram::Periodogram;
use crate::statistics::median;

/// A line spills into so many bins on each side, unless it is very strong.
const SPILL: usize = 1;
/// The bins on each side, past those, that show the spectrum around it.
const AROUND: usize = 12;
/// A peak is examined if it is so many times the model, or holds this share of the variance.
const TALL: f64 = 6.0;
const LARGE: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    pub frequency: Hertz,
    /// Its power over the mean of one bin beside it.
    pub height: f64,
    /// Its share of the variance.
    pub share: f64,
}

/// The highest in these `bands`, where a model has these `densities`.
///
/// A short record has so few bins under the peak of its spectrum that they stand out as a line would. So a line must
/// stand above its neighbours both as they are, and as the model's shape carries them over to it.
pub(crate) fn strongest(
    periodogram: &Periodogram,
    bands: &[Band],
    densities: &DVector<f64>,
) -> Line {
    let bins = bands[0].bins.start..bands[bands.len() - 1].bins.end;
    let power: Vec<f64> =
        periodogram.transform[bins.clone()].iter().map(|value| value.norm_sqr()).collect();
    let model = bands
        .iter()
        .zip(densities)
        .flat_map(|(band, &density)| band.bins.clone().map(move |_| density));
    let (model, total): (Vec<f64>, f64) = (model.collect(), power.iter().sum());
    let around =
        |bin: usize, reach: usize| bin.saturating_sub(reach)..power.len().min(bin + reach + 1);
    let line = |bin: usize| {
        let own: f64 = power[around(bin, SPILL)].iter().sum();
        let near = || around(bin, SPILL + AROUND).filter(|other| other.abs_diff(bin) > SPILL);
        // The median of an exponential is ln 2 times its mean.
        let level = |value: &dyn Fn(usize) -> f64| {
            median(near().map(value).collect()) / std::f64::consts::LN_2
        };
        let level = level(&|other| power[other])
            .max(model[bin] * level(&|other| power[other] / model[other]));
        Line {
            frequency: Hertz((bins.start + bin) as f64 * periodogram.resolution()),
            height: own / level.max(1e-12 * own),
            share: own / total,
        }
    };
    let is_peak = |&bin: &usize| {
        (power[bin] > TALL * model[bin] || power[bin] > LARGE * total / 3.0)
            && power[around(bin, 1)].iter().all(|&other| other <= power[bin])
    };
    (0..power.len())
        .filter(is_peak)
        .map(line)
        .max_by(|a, b| a.height.total_cmp(&b.height))
        .unwrap_or_default()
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
        let periodogram = series.unwrap().measure(Detrend::None).unwrap().periodogram;
        let whole = periodogram.observed(1..2000);
        let line = strongest(&periodogram, &whole.bands, &whole.each(|_| 1.0));
        assert!(
            (line.frequency.0 - 1.0).abs() < 1e-9 && (line.share - 0.5).abs() < 0.05,
            "{line:?}"
        );
        assert!(line.height > 500.0);
    }
}
