//! The spectrum that a model is held to: a record's, or one that was given as a table.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::DVector;

use crate::Hertz;
use crate::periodogram::{Periodogram, TAPERED};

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
    /// The bins of a periodogram that it is worth.
    pub count: f64,
    pub density: f64,
    /// The hertz that its bins stand for, and the wider span that they respond to.
    pub span: [f64; 2],
    pub response: [f64; 2],
}

impl Band {
    pub fn frequency(&self) -> f64 {
        0.5 * (self.span[0] + self.span[1])
    }

    pub fn width(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    pub fn describe(&self, density: f64) -> SpectralBand {
        SpectralBand { frequency: Hertz(self.frequency()), density, bins: self.bins.len() }
    }

    /// One band for several neighbours.
    fn merged(bands: &[Self]) -> Self {
        let (first, last) = (&bands[0], &bands[bands.len() - 1]);
        let span = [first.span[0], last.span[1]];
        let power: f64 = bands.iter().map(|band| band.density * band.width()).sum();
        Self {
            bins: first.bins.start..last.bins.end,
            count: bands.iter().map(|band| band.count).sum(),
            density: power / (span[1] - span[0]),
            span,
            response: [first.response[0], last.response[1]],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Observed<'a> {
    pub bands: Vec<Band>,
    /// That of the samples, if it is known. Their aliases are then part of a model.
    pub rate: Option<f64>,
    /// How many neighbouring bins are tied into one independent value.
    pub redundancy: f64,
    /// A table has none.
    pub periodogram: Option<&'a Periodogram>,
}

impl Periodogram {
    /// These `bins`, in bands 4% wide.
    pub fn observed(&self, bins: Range<usize>) -> Observed<'_> {
        let next = |start: usize| (start + 1 + start / 25).min(bins.end);
        let starts = std::iter::successors(Some(bins.start), |&start| Some(next(start)))
            .take_while(|&start| start < bins.end);
        Observed {
            bands: starts.map(|start| self.band(start..next(start))).collect(),
            rate: Some(self.rate),
            // The mean fourth power of the taper.
            redundancy: (1.0 - 93.0 / 64.0 * TAPERED) / (1.0 - 1.25 * TAPERED).powi(2),
            periodogram: Some(self),
        }
    }

    fn band(&self, bins: Range<usize>) -> Band {
        let (count, centre) = (bins.len() as f64, 0.5 * (bins.start + bins.end - 1) as f64);
        // It responds to its bins, widened by the taper's second moment.
        let spread = 3.0 / (4.0 * TAPERED * (1.0 - 1.25 * TAPERED));
        let around = |width: f64| {
            [(centre - 0.5 * width).max(0.3), centre + 0.5 * width]
                .map(|bin| bin * self.resolution())
        };
        let (span, response) = (around(count), around((count * count - 1.0 + spread).sqrt()));
        Band { density: self.mean(bins.clone()), bins, count, span, response }
    }
}

impl Observed<'_> {
    /// The same over fewer and wider bands, for a first look.
    pub fn outline(&self) -> Self {
        /// The bands that each one takes in. The first stays, since a table starts there.
        const MERGED: usize = 4;
        let merged = self.bands[1..].chunks(MERGED).map(Band::merged);
        Self { bands: self.bands[..1].iter().cloned().chain(merged).collect(), ..*self }
    }

    /// A value for each band.
    pub fn each(&self, value: impl FnMut(&Band) -> f64) -> DVector<f64> {
        DVector::from_iterator(self.bands.len(), self.bands.iter().map(value))
    }

    pub fn counts(&self) -> DVector<f64> {
        self.each(|band| band.count)
    }

    pub fn measured(&self) -> DVector<f64> {
        self.each(|band| band.density)
    }

    /// The frequencies of its first bin and its last.
    pub fn range(&self) -> Range<Hertz> {
        let half = |band: &Band| 0.5 * band.width() / band.bins.len() as f64;
        let (first, last) = (&self.bands[0], &self.bands[self.bands.len() - 1]);
        Hertz(first.span[0] + half(first))..Hertz(last.span[1] - half(last))
    }

    /// The variance that each band holds, on both sides of zero, at these `densities`.
    pub fn variances(&self, densities: &DVector<f64>) -> DVector<f64> {
        self.each(|band| 2.0 * band.width()).component_mul(densities)
    }

    /// The mean of cos 2πfτ over each band, at this `lag` τ.
    pub fn cosines(&self, lag: f64) -> DVector<f64> {
        let sine = |frequency: f64| (TAU * frequency * lag).sin();
        self.each(|band| (sine(band.span[1]) - sine(band.span[0])) / (TAU * lag * band.width()))
    }

    /// The lag at which the correlation of a spectrum with these `densities` first falls to ½.
    pub fn decorrelation_time(&self, densities: &DVector<f64>) -> f64 {
        /// The ratio of the lags that are tried in turn.
        const STEP: f64 = 1.5;
        let (variances, Range { start, end }) = (self.variances(densities), self.range());
        let correlation = |lag: f64| self.cosines(lag).dot(&variances) / variances.sum();
        // A tone falls to ½ in a sixth of its period.
        let (mut lag, mut last) = (end.0.recip() / 6.0, 1.0);
        while lag * start.0 < 1.0 {
            match correlation(lag) {
                now @ ..0.5 => return lag * STEP.powf((now - 0.5) / (last - now)),
                now => (lag, last) = (STEP * lag, now),
            }
        }
        lag
    }

    /// Twice the log-likelihood that a perfect fit would gain over these `densities`.
    pub fn deviance(&self, densities: &DVector<f64>) -> f64 {
        let term = |(band, density): (&Band, &f64)| {
            let ratio = (band.density / density).max(1e-300);
            2.0 * band.count * (ratio - 1.0 - ratio.ln())
        };
        self.bands.iter().zip(densities).map(term).sum()
    }

    /// The `densities`, rescaled to the record around each band. They then differ from it only in their detail.
    pub fn rescaled(&self, densities: &DVector<f64>) -> DVector<f64> {
        const NEIGHBOURS: usize = 8;
        let add = |[ratios, counts]: &mut [f64; 2], (band, density): (&Band, &f64)| {
            (*ratios, *counts) =
                (*ratios + band.count * band.density / density, *counts + band.count);
            Some([*ratios, *counts])
        };
        let sums = self.bands.iter().zip(densities).scan([0.0; 2], add);
        let sums: Vec<[f64; 2]> = [[0.0; 2]].into_iter().chain(sums).collect();
        densities.map_with_location(|band, _, density| {
            let (from, to) =
                (band.saturating_sub(NEIGHBOURS), (band + NEIGHBOURS + 1).min(self.bands.len()));
            // The floor is for the rounding of those sums.
            let ratios = (sums[to][0] - sums[from][0]).max(1e-12 * sums[to][0]).max(1e-100);
            density * ratios / (sums[to][1] - sums[from][1])
        })
    }
}
