//! The tapered periodogram, and its averages over bands.

use std::f64::consts::PI;
use std::ops::Range;

use num_complex::Complex64;

use crate::Hertz;
use phasescreen_fourier::forward;

/// The fraction of the record that is tapered at each end. Without a taper, leakage would hide any
/// spectrum steeper than f⁻².
const TAPERED: f64 = 0.1;

/// A spectrum averaged over a band.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectralBand {
    /// The middle of the band.
    pub frequency: Hertz,
    /// The two-sided density, per hertz.
    pub density: f64,
    /// The periodogram bins averaged.
    pub bins: usize,
}

/// Neighbouring bins, and their mean.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub bins: Range<usize>,
    pub density: f64,
}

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
            (0.5 * PI * (position.min(1.0 - position) / TAPERED).min(1.0)).sin().powi(2)
                / (1.0 - 1.25 * TAPERED).sqrt()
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

    /// How many neighbouring bins the taper ties into one independent value.
    pub fn redundancy(&self) -> f64 {
        self.taper.iter().map(|weight| weight.powi(4)).sum::<f64>() / self.taper.len() as f64
    }

    pub fn mean(&self, bins: Range<usize>) -> f64 {
        self.transform[bins.clone()].iter().map(Complex64::norm_sqr).sum::<f64>()
            / bins.len() as f64
    }

    pub fn bands(&self, bins: Range<usize>) -> Vec<Band> {
        let next = |start: usize| (start + 1 + start / 25).min(bins.end);
        let starts = std::iter::successors(Some(bins.start), |&start| Some(next(start)))
            .take_while(|&start| start < bins.end);
        starts
            .map(|start| Band { bins: start..next(start), density: self.mean(start..next(start)) })
            .collect()
    }

    /// The frequencies that a band responds to: its bins, widened by the taper's second moment.
    pub fn response(&self, band: &Band) -> [f64; 2] {
        let spread = 3.0 / (4.0 * TAPERED * (1.0 - 1.25 * TAPERED));
        let half = 0.5 * ((band.bins.len() as f64).powi(2) - 1.0 + spread).sqrt();
        let centre = 0.5 * (band.bins.start + band.bins.end - 1) as f64;
        [(centre - half).max(0.3), centre + half].map(|bin| bin * self.resolution())
    }

    pub fn describe(&self, band: &Band, density: f64) -> SpectralBand {
        let frequency =
            Hertz(0.5 * (band.bins.start + band.bins.end - 1) as f64 * self.resolution());
        SpectralBand { frequency, density, bins: band.bins.len() }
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
        let bands = Periodogram::new(&[1.0; 2000], Hertz(1.0), 1.0).bands(3..900);
        assert!(bands.into_iter().flat_map(|band| band.bins).eq(3..900));
    }
}
