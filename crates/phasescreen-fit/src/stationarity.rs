//! Whether one stretch of a record scintillates otherwise than the rest.
//!
//! The measures are means of absolute values of the amplitude, which a rare focus hardly moves. One is
//! its departure from the mean, for the strength, and the other its change over a lag, for the speed.
//! Strong scatter has lulls and bursts of its own, so a contrast is held against the scatter of the
//! blocks on either side of it, by Student's t.

use std::ops::Range;

use crate::statistics::mean;

/// The parts of the record, of which any run may be the odd stretch.
const BLOCKS: usize = 32;
/// The least scatter of a block's measure, times the root of the fades in it: about a Gaussian's.
const LEAST_SCATTER: f64 = 0.9;

#[derive(Clone, Debug)]
pub(crate) struct Contrast {
    /// In samples.
    pub stretch: Range<usize>,
    /// Its measure over the rest's.
    pub ratio: f64,
    pub t: f64,
}

/// The stretch that differs most surely from the rest, by at least the factor `least`, in a record
/// whose correlation falls to ½ in so many samples of `lag`.
pub(crate) fn contrast(intensity: &[f64], lag: f64, least: f64) -> Option<Contrast> {
    let amplitude: Vec<f64> = intensity.iter().map(|value| value.max(0.0).sqrt()).collect();
    let (level, step, count) = (mean(&amplitude), lag.ceil() as usize, amplitude.len());
    let edge = |block: usize| block * count / BLOCKS;
    let measures: [&dyn Fn(usize) -> f64; 2] = [&|k| (amplitude[k] - level).abs(), &|k| {
        (amplitude[k] - amplitude[if k + step < count { k + step } else { k.saturating_sub(step) }])
            .abs()
    }];
    let floor = LEAST_SCATTER.powi(2) * (lag.max(1.0) / edge(1) as f64).min(1.0);
    let candidates = measures.into_iter().flat_map(|measure| {
        let block = |block: usize| {
            let samples = edge(block)..edge(block + 1);
            (samples.clone().map(measure).sum::<f64>() / samples.len() as f64).max(1e-9).ln()
        };
        let blocks: [f64; BLOCKS] = std::array::from_fn(block);
        let centre = mean(&blocks);
        let squares: f64 = blocks.iter().map(|value| (value - centre).powi(2)).sum();
        // A run from the start to over halfway is the rest of a shorter one.
        let runs = (0..BLOCKS).flat_map(|first| (first + 1..=BLOCKS).map(move |last| first..last));
        runs.filter(|run| 2 * run.len() <= BLOCKS || run.start > 0 && run.end < BLOCKS).map(
            move |run| {
                let [inside, outside] = [run.len(), BLOCKS - run.len()].map(|count| count as f64);
                let size = (mean(&blocks[run.clone()]) - centre) * BLOCKS as f64 / outside;
                let shares = inside.recip() + outside.recip();
                let variance = ((squares - size * size / shares) / (BLOCKS - 2) as f64).max(floor);
                Contrast {
                    stretch: edge(run.start)..edge(run.end),
                    ratio: size.exp(),
                    t: size.abs() / (variance * shares).sqrt(),
                }
            },
        )
    });
    candidates
        .filter(|own| own.ratio.max(own.ratio.recip()) > least)
        .max_by(|a, b| a.t.total_cmp(&b.t))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An intensity whose amplitude swings by `depth`, `speed` times as fast in its third quarter.
    fn record(depth: f64, speed: f64) -> Vec<f64> {
        let amplitude = |k: u32| match k {
            3200..4800 => 1.0 + depth * (0.3 * speed * f64::from(k)).sin(),
            _ => 1.0 + 0.1 * (0.3 * f64::from(k)).sin(),
        };
        (0..6400).map(|k| amplitude(k).powi(2)).collect()
    }

    #[test]
    fn a_stretch_that_is_deeper_or_faster_is_found_and_measured() {
        // The change of a sine over one sample goes as the sine of half its step.
        for (depth, speed, ratio) in [(0.4, 1.0, 4.0), (0.1, 3.0, 0.45_f64.sin() / 0.15_f64.sin())]
        {
            let found = contrast(&record(depth, speed), 1.0, 1.5).unwrap();
            assert_eq!(found.stretch, 3200..4800);
            assert!((found.ratio / ratio - 1.0).abs() < 0.02, "{found:?}");
        }
        assert!(contrast(&record(0.1, 1.0), 1.0, 1.5).is_none());
    }
}
