//! Which frequencies of a record are fitted.

use std::iter::successors;
use std::ops::Range;

use crate::periodogram::Periodogram;
use crate::setup::Setup;
use crate::{Error, Hertz, Measurement};

/// The fewest frequencies that are fitted.
const FEWEST_BINS: usize = 16;
/// The share of the rate at which a rounded record changes, up to which its noise is white to 10%.
const ROUNDING_IS_WHITE: f64 = 0.5;
/// The share of the rate up to which it matters little whether a receiver smooths its samples or its signal.
const SMOOTHED_ALIKE: f64 = 0.25;
/// The samples in a time constant, under which a filter takes too little from any band for that to matter.
const BRIEF_SMOOTHING: f64 = 0.2;
/// The share of a spectrum's peak below which it shows the far rings of an aperture, or lies far past an inner scale. No
/// real one is so ideal.
const IDEAL_END: f64 = 1e-5;

/// The bins of a `measurement` that lie in the band which is `given`, or in the usual one.
pub(crate) fn bins(
    measurement: &Measurement,
    given: Option<&Range<Hertz>>,
    setup: &Setup,
) -> Result<Range<usize>, Error> {
    let periodogram = &measurement.periodogram;
    let bin = |frequency: Hertz| frequency.0 / periodogram.resolution();
    let bins = if let Some(band) = given {
        (bin(band.start).ceil() as usize).max(1)
            ..((bin(band.end) + 1.0) as usize).min(periodogram.nyquist_bin())
    } else {
        let first = ((2.0 * bin(measurement.cutoff())).ceil() as usize).max(3);
        // Rounding adds noise that is white only below about the rate at which the level changes.
        let changes = ROUNDING_IS_WHITE * (1.0 - measurement.still);
        let share = if setup.smoothing.0 * periodogram.rate > BRIEF_SMOOTHING {
            changes.min(SMOOTHED_ALIKE)
        } else {
            changes
        };
        let mut modelled = bin(Hertz(share * periodogram.rate)) as usize;
        if !setup.aperture.is_point() || setup.mu_inner > 0.0 {
            modelled = modelled.min(before_ideal_end(periodogram, first));
        }
        first..past_floor(periodogram, first).min(modelled.max(first + 3 * FEWEST_BINS))
    };
    if bins.len() < FEWEST_BINS {
        let [low, high] = [bins.start, bins.end]
            .map(|bin| (bin as f64 * periodogram.resolution() * 1e4).round() / 1e4);
        return Err(Error::NarrowBand { low, high, bins: bins.len() });
    }
    Ok(bins)
}

/// Four times the bin at which the spectrum meets its floor, or the highest that a receiver's filter leaves alone.
fn past_floor(periodogram: &Periodogram, first: usize) -> usize {
    let top = periodogram.nyquist_bin() * 3 / 5..periodogram.nyquist_bin() * 4 / 5;
    let floor = periodogram.mean(top.clone());
    let flat_from = successors(Some(top.start), |&start| Some(start * 3 / 4))
        .take_while(|&start| start >= first.max(32))
        .take_while(|&start| periodogram.mean(start..start * 4 / 3) < 2.0 * floor)
        .last();
    flat_from.map_or(top.end, |start| top.end.min(4 * start))
}

/// The bin from which the spectrum is below [`IDEAL_END`] of its peak.
fn before_ideal_end(periodogram: &Periodogram, first: usize) -> usize {
    let (end, mut peak) = (|start: usize| start + FEWEST_BINS.max(start / 4), 0.0_f64);
    let is_faint = |&start: &usize| {
        let mean = periodogram.mean(start..end(start));
        peak = peak.max(mean);
        mean < IDEAL_END * peak
    };
    successors(Some(first), |&start| Some(end(start)))
        .take_while(|&start| end(start) <= periodogram.nyquist_bin())
        .find(is_faint)
        .unwrap_or(usize::MAX)
}
