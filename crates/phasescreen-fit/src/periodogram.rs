//! The tapered periodogram.

use std::f64::consts::PI;
use std::ops::Range;

use num_complex::Complex64;

use crate::Hertz;
use phasescreen_fourier::forward;

/// The fraction of the record that is tapered at each end. Without a taper, leakage would hide any
/// spectrum steeper than f⁻².
pub(crate) const TAPERED: f64 = 0.1;

#[derive(Clone, Debug)]
pub(crate) struct Periodogram {
    pub rate: f64,
    /// Tukey's window, with a mean square of 1.
    pub taper: Vec<f64>,
    /// The transform of the tapered fluctuation, scaled so that its square is a density.
    pub transform: Vec<Complex64>,
}

impl Periodogram {
    /// Only this `share` of the `intensity` varies, as the rest lies in gaps.
    pub fn new(intensity: &[f64], Hertz(rate): Hertz, share: f64) -> Self {
        let count = intensity.len() as f64;
        let weight = |k: usize| {
            let position = (k as f64 + 0.5) / count;
            let depth = position.min(1.0 - position) / TAPERED;
            let weight = if depth < 1.0 { (0.5 * PI * depth).sin().powi(2) } else { 1.0 };
            weight / (1.0 - 1.25 * TAPERED).sqrt()
        };
        let taper: Vec<f64> = (0..intensity.len()).map(weight).collect();
        let tapered = intensity
            .iter()
            .zip(&taper)
            .map(|(value, weight)| (value - 1.0) * weight / (share * count * rate).sqrt());
        Self { rate, transform: forward(tapered.collect()), taper }
    }

    /// Hertz from one bin to the next.
    pub fn resolution(&self) -> f64 {
        self.rate / self.taper.len() as f64
    }

    pub fn nyquist_bin(&self) -> usize {
        self.taper.len() / 2
    }

    pub fn mean(&self, bins: Range<usize>) -> f64 {
        self.transform[bins.clone()].iter().map(Complex64::norm_sqr).sum::<f64>()
            / bins.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_tone_has_its_variance_at_its_frequency() {
        let tone: Vec<f64> =
            (0..1000).map(|k| 1.0 + 0.4 * (TAU * f64::from(k) / 10.0).sin()).collect();
        let periodogram = Periodogram::new(&tone, Hertz(50.0), 1.0);
        // Two-sided, so each side holds half of 0.4²/2.
        let around = 80..120;
        let variance =
            periodogram.mean(around.clone()) * around.len() as f64 * periodogram.resolution();
        assert!((variance / 0.04 - 1.0).abs() < 1e-4 && periodogram.mean(200..500) < 1e-9);
    }

    #[test]
    fn bands_cover_their_bins_once() {
        let bands = Periodogram::new(&[1.0; 2000], Hertz(1.0), 1.0).observed(3..900).bands;
        assert!(bands.into_iter().flat_map(|band| band.bins).eq(3..900));
    }
}
