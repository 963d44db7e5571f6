//! A spectrum that was measured elsewhere, and is given as a table.

use std::ops::Range;

use phasescreen_sdf::DomainError;

use crate::observed::{Band, Observed};
use crate::statistics::median;
use crate::{Error, Hertz, SpectralBand};

/// The ratio of the ends of a band, as in a periodogram.
const WIDTH: f64 = 1.04;
/// The least share by which a band is taken to scatter, however smooth the table is.
const LEAST_SCATTER: f64 = 0.03;

/// The spectrum of intensity over its mean, for [`Fitter::fit_spectrum`](crate::Fitter::fit_spectrum).
///
/// How far its values scatter is taken from the values themselves, as if each were an equally good estimate.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasuredSpectrum {
    /// In rising order.
    frequencies: Vec<f64>,
    densities: Vec<f64>,
    rate: Option<f64>,
}

impl MeasuredSpectrum {
    /// The fewest points that it may have.
    pub const SHORTEST: usize = 16;

    /// Takes `points` in any order: a frequency, and the **two-sided** density per hertz.
    ///
    /// # Errors
    /// Unless there are 16 or more, at different frequencies from 1e-12 to 1e12, and each density is positive.
    pub fn new(points: impl IntoIterator<Item = (Hertz, f64)>) -> Result<Self, Error> {
        let check = |(Hertz(frequency), density): (Hertz, f64)| {
            let frequency =
                DomainError::within("a frequency of the spectrum", frequency, 1e-12, 1e12)?;
            Ok((
                frequency,
                DomainError::within("a density of the spectrum", density, 1e-100, 1e100)?,
            ))
        };
        let mut points = points.into_iter().map(check).collect::<Result<Vec<_>, Error>>()?;
        let allowed = format_args!("at least {}", Self::SHORTEST);
        DomainError::check(
            "the number of frequencies",
            points.len() as f64,
            points.len() >= Self::SHORTEST,
            allowed,
        )?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in points.windows(2) {
            let is_new = pair[1].0 > pair[0].0 * (1.0 + 1e-9);
            DomainError::check(
                "a frequency of the spectrum",
                pair[1].0,
                is_new,
                "given once: fit one spectrum at a time",
            )?;
        }
        let (frequencies, densities) = points.into_iter().unzip();
        Ok(Self { frequencies, densities, rate: None })
    }

    /// States the rate of the samples that it came from, so that a fit allows for their aliases.
    ///
    /// # Errors
    /// Unless it is at least twice the highest frequency.
    pub fn with_rate(self, Hertz(rate): Hertz) -> Result<Self, Error> {
        let least = 2.0 * (1.0 - 1e-6) * self.highest();
        Ok(Self { rate: Some(DomainError::within("rate", rate, least, 1e13)?), ..self })
    }

    /// Its S4, noise included, as far as its frequencies reach.
    pub fn s4(&self) -> f64 {
        let whole = self.observed(0..self.frequencies.len());
        whole.variances(&whole.measured()).sum().sqrt()
    }

    /// Its means over bands at least 4% wide.
    pub fn spectrum(&self) -> Vec<SpectralBand> {
        let whole = self.observed(0..self.frequencies.len());
        whole.bands.iter().map(|band| band.describe(band.density)).collect()
    }

    fn highest(&self) -> f64 {
        self.frequencies[self.frequencies.len() - 1]
    }

    /// The points in a `band`. By default it leaves out those that a trend spoils, and those that aliases may.
    pub(crate) fn points(&self, band: Option<&Range<Hertz>>) -> Range<usize> {
        let step = self.frequencies[1] - self.frequencies[0];
        let usual =
            Hertz(2.5 * step)..Hertz(self.rate.map_or(0.5 * self.highest(), |rate| 0.4 * rate));
        let Range { start, end } = band.unwrap_or(&usual);
        self.frequencies.partition_point(|&own| own < start.0)
            ..self.frequencies.partition_point(|&own| own <= end.0)
    }

    /// Halfway from this `point` to the one before it.
    fn edge(&self, point: usize) -> f64 {
        let at = &self.frequencies;
        match point {
            0 => (1.5 * at[0] - 0.5 * at[1]).max(0.5 * at[0]),
            _ if point == at.len() => 1.5 * at[point - 1] - 0.5 * at[point - 2],
            _ => 0.5 * (at[point - 1] + at[point]),
        }
    }

    /// There must be three `points`.
    pub(crate) fn observed(&self, points: Range<usize>) -> Observed<'static> {
        let next = |start: usize| {
            let end =
                self.frequencies.partition_point(|&own| own < WIDTH * self.frequencies[start]);
            end.clamp(start + 1, points.end)
        };
        let starts = std::iter::successors(Some(points.start), |&start| {
            Some(next(start)).filter(|&next| next < points.end)
        });
        let band = |start: usize| {
            let (bins, span) =
                (start..next(start), [start, next(start)].map(|point| self.edge(point)));
            let power: f64 =
                bins.clone().map(|k| self.densities[k] * (self.edge(k + 1) - self.edge(k))).sum();
            Band {
                count: bins.len() as f64,
                density: power / (span[1] - span[0]),
                bins,
                span,
                response: span,
            }
        };
        let mut bands: Vec<Band> = starts.map(band).collect();
        let variance = variance_of_point(&bands);
        bands
            .iter_mut()
            .for_each(|band| band.count = (variance / band.count + LEAST_SCATTER.powi(2)).recip());
        Observed { bands, rate: self.rate, redundancy: 1.0, periodogram: None }
    }
}

/// The relative variance of one point, from the second differences of the `bands`. Next neighbours may share their
/// scatter, so it takes every other one.
fn variance_of_point(bands: &[Band]) -> f64 {
    /// The median of the square of a normal deviate.
    const MEDIAN_SQUARE: f64 = 0.455;
    let square = |own: &[Band]| {
        let [a, b, c] = [&own[0], &own[2], &own[4]];
        let share = (b.frequency() / a.frequency()).ln() / (c.frequency() / a.frequency()).ln();
        let bend = b.density.ln() - (1.0 - share) * a.density.ln() - share * c.density.ln();
        bend * bend / (b.count.recip() + (1.0 - share).powi(2) / a.count + share * share / c.count)
    };
    let squares: Vec<f64> = bands.windows(5).map(square).collect();
    if squares.is_empty() { 1.0 } else { median(squares) / MEDIAN_SQUARE }
}
