//! What a record shows without a model.

use std::ops::Range;

use crate::bursts::BLOCKS;
use crate::periodogram::Periodogram;
use crate::{Hertz, Seconds, SpectralBand, statistics};
use phasescreen_fourier::{forward, inverse};

/// The lags from 1 at which the autocorrelation is kept.
pub(crate) const LAGS: usize = 8;

/// The statistics of a detrended record, from [`Series::measure`](crate::Series::measure).
#[derive(Clone, Debug)]
pub struct Measurement {
    intensity: Vec<f64>,
    s4: f64,
    cutoff: Hertz,
    /// The samples in which the autocorrelation first falls to ½.
    pub(crate) lag: Option<f64>,
    pub(crate) correlations: [f64; LAGS],
    /// The share of the samples that equal the one before, as they do where the power is rounded.
    pub(crate) still: f64,
    /// Whether noise takes the power below zero, as it does where a background was subtracted.
    pub(crate) is_signed: bool,
    pub(crate) periodogram: Periodogram,
}

impl Measurement {
    /// The `gaps` of the `intensity` are filled by straight lines.
    pub(crate) fn new(
        mut intensity: Vec<f64>,
        gaps: &[Range<usize>],
        rate: Hertz,
        cutoff: Hertz,
        still: f64,
    ) -> Self {
        let edges = || [0].into_iter().chain(gaps.iter().map(|gap| gap.end));
        let ends = || gaps.iter().map(|gap| gap.start).chain([intensity.len()]);
        let present = edges().zip(ends()).flat_map(|(start, end)| &intensity[start..end]).copied();
        let s4 = statistics::s4(present).unwrap_or(0.0);
        let (lag, correlations) = autocorrelation(&intensity);
        let lag = lag.filter(|_| s4 > 1e-12);
        let share =
            1.0 - lag.map_or(0.0, |lag| relax(&mut intensity, gaps, lag)) / intensity.len() as f64;
        Self {
            periodogram: Periodogram::new(&intensity, rate, share),
            is_signed: is_signed(&intensity),
            intensity,
            s4,
            cutoff,
            lag,
            correlations,
            still,
        }
    }

    /// The detrended intensity, whose mean is 1. In a long gap it returns to that.
    pub fn intensity(&self) -> &[f64] {
        &self.intensity
    }

    /// The standard deviation of the intensity over its mean, noise included, and gaps left out.
    pub fn s4(&self) -> f64 {
        self.s4
    }

    /// The frequency below which the trend was taken out: zero if none was.
    pub fn cutoff(&self) -> Hertz {
        self.cutoff
    }

    /// The lag at which the autocorrelation first falls to ½, or `None` for a steady record.
    pub fn decorrelation_time(&self) -> Option<Seconds> {
        self.lag.map(|lag| Seconds(lag / self.periodogram.rate))
    }

    /// The density of a white spectrum with the same S4, two-sided and per hertz.
    #[doc(hidden)]
    pub fn white_level(&self) -> f64 {
        self.s4 * self.s4 / self.periodogram.rate
    }

    /// The two-sided spectrum per hertz, averaged over bands 4% wide.
    pub fn spectrum(&self) -> Vec<SpectralBand> {
        let whole = self.periodogram.observed(1..self.periodogram.nyquist_bin());
        whole.bands.iter().map(|band| band.describe(band.density)).collect()
    }

    /// The standard error of S4², from the scatter of blocks of the record.
    #[doc(hidden)]
    pub fn variance_error(&self) -> f64 {
        let variance = self.s4 * self.s4;
        // The last term is for the error of the mean.
        let influence =
            |value: &f64| (value - 1.0).powi(2) - variance - 2.0 * variance * (value - 1.0);
        let blocks = self.intensity.chunks(self.intensity.len().div_ceil(BLOCKS));
        let squares = blocks.map(|block| block.iter().map(influence).sum::<f64>().powi(2));
        (squares.sum::<f64>() * BLOCKS as f64 / (BLOCKS - 1) as f64).sqrt()
            / self.intensity.len() as f64
    }
}

/// Whether more of this `power` is negative than stray readings would be.
pub(crate) fn is_signed(power: &[f64]) -> bool {
    const STRAY: f64 = 0.003;
    power.iter().filter(|&&value| value < 0.0).count() as f64 > STRAY * power.len() as f64
}

/// The sums of the products of these `deviations`, at each lag from 0. Negative lags follow, from the far end.
pub(crate) fn autocovariance(deviations: impl ExactSizeIterator<Item = f64>) -> Vec<f64> {
    let length = (2 * deviations.len()).next_power_of_two();
    let mut padded = Vec::with_capacity(length);
    padded.extend(deviations);
    padded.resize(length, 0.0);
    inverse(forward(padded).into_iter().map(|value| value.norm_sqr().into()).collect(), length)
}

/// The lag at which it first falls to ½, and its first values.
fn autocorrelation(intensity: &[f64]) -> (Option<f64>, [f64; LAGS]) {
    let covariance = autocovariance(intensity.iter().map(|value| value - 1.0));
    let half = 0.5 * covariance[0];
    let crossing = |lag: usize| {
        lag as f64 - (half - covariance[lag]) / (covariance[lag - 1] - covariance[lag])
    };
    let first =
        std::array::from_fn(|lag| covariance[lag + 1] / covariance[0].max(f64::MIN_POSITIVE));
    (covariance[1..].iter().position(|&value| value < half).map(|lag| crossing(lag + 1)), first)
}

/// Lets the intensity return to its mean in each gap that is long against the `lag`, where a straight
/// line would be one slow fade. It gives the samples that then hold no variance.
fn relax(intensity: &mut [f64], gaps: &[Range<usize>], lag: f64) -> f64 {
    /// The lags in a gap that is long.
    const LONG: f64 = 4.0;
    let (lag, mut empty) = (lag.max(1.0), 0.0);
    for gap in gaps.iter().filter(|gap| gap.len() as f64 > LONG * lag) {
        let memory = |distance: usize| 0.5f64.powf((distance as f64 / lag).powi(2));
        let [before, after] = [gap.start - 1, gap.end].map(|edge| intensity[edge] - 1.0);
        for place in gap.clone() {
            let [from, to] = [place + 1 - gap.start, gap.end - place].map(memory);
            intensity[place] = 1.0 + before * from + after * to;
            empty += 1.0 - from * from - to * to;
        }
    }
    empty
}
