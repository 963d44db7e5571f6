//! How far a sum over the bands scatters, as the record itself shows it.
//!
//! Strong scintillation comes in bursts, which raise many bins together. But such a sum is one over time as well as
//! over frequency, so its variance can be measured from blocks of the record.

use nalgebra::DVector;
use num_complex::Complex64;
use phasescreen_fourier::inverse;

use crate::observed::{Band, Observed};
use crate::periodogram::Periodogram;

pub(crate) const BLOCKS: usize = 20;

pub(crate) struct Bursts<'a> {
    periodogram: &'a Periodogram,
    bands: &'a [Band],
    /// The factor on each band's amplitude that makes it white, and the record under those.
    whitening: DVector<f64>,
    whitened: Vec<f64>,
    /// The share of the taper that is in each block.
    exposure: DVector<f64>,
}

impl<'a> Bursts<'a> {
    /// Those of a record that should have these `densities`. A table shows none.
    pub fn new(observed: &'a Observed, densities: &DVector<f64>) -> Option<Self> {
        let (periodogram, whitening) =
            (observed.periodogram?, densities.map(|own| own.sqrt().recip()));
        let (taper, bands) = (&periodogram.taper, &observed.bands[..]);
        Some(Self {
            whitened: filtered(periodogram, bands, &whitening),
            exposure: by_block(taper, taper) / taper.len() as f64,
            periodogram,
            bands,
            whitening,
        })
    }

    /// The part of each block in Σ count·weight·(measured/density − 1). The squares of these add up to its variance.
    pub fn scores(&self, weights: &DVector<f64>) -> DVector<f64> {
        let weighted =
            filtered(self.periodogram, self.bands, &self.whitening.component_mul(weights));
        // Parseval's theorem, for a sum over positive frequencies alone.
        let sums = by_block(&self.whitened, &weighted) * (0.5 * weighted.len() as f64);
        (&sums - &self.exposure * sums.sum()) * (BLOCKS as f64 / (BLOCKS - 1) as f64).sqrt()
    }
}

/// The record with a factor on each of these `bands`, and nothing outside them.
fn filtered(periodogram: &Periodogram, bands: &[Band], factors: &DVector<f64>) -> Vec<f64> {
    let mut spectrum = vec![Complex64::ZERO; periodogram.transform.len()];
    for (band, &factor) in bands.iter().zip(factors) {
        band.bins.clone().for_each(|bin| spectrum[bin] = periodogram.transform[bin] * factor);
    }
    inverse(spectrum, periodogram.taper.len())
}

/// The sum of the products of two series over each block.
fn by_block(first: &[f64], second: &[f64]) -> DVector<f64> {
    DVector::from_fn(BLOCKS, |block, _| {
        let times = block * first.len() / BLOCKS..(block + 1) * first.len() / BLOCKS;
        first[times.clone()].iter().zip(&second[times]).map(|(a, b)| a * b).sum()
    })
}
