//! The spectrum of a 1-D screen on one fixed grid of μ, where its mean over a band costs a few products.
//!
//! Each cell of the grid holds a parabola, through its ends and its middle. The cells are even in μ where there are
//! Fresnel fringes, and even in ln μ elsewhere.

use std::ops::Range;
use std::sync::LazyLock;

use phasescreen_sdf::SpectrumTable;

/// The width of a cell in ln μ, and in μ. The second spans 2 rad of the last fringe, which a parabola follows to 4%.
const RATIO: f64 = 0.06;
const WIDTH: f64 = 0.04;
/// The wavenumbers between which the cells are even in μ. Past the second, fringes move a band by under 4%.
const EVEN: Range<f64> = 0.68..25.0;
/// The cells below those, which reach 1e-4; among them; and above them, which reach 1e7.
const BELOW: usize = 148;
const AMONG: usize = 608;
const ABOVE: usize = 216;

/// The edges of the cells, with the middle of each between them.
pub(crate) static POINTS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let edge = |cell: usize| match cell as f64 - BELOW as f64 {
        place @ ..0.0 => EVEN.start * (RATIO * place).exp(),
        place if place < AMONG as f64 => EVEN.start + WIDTH * place,
        place => EVEN.end * (RATIO * (place - AMONG as f64)).exp(),
    };
    let points = 0..=2 * (BELOW + AMONG + ABOVE);
    points.map(|point| 0.5 * (edge(point / 2) + edge(point.div_ceil(2)))).collect()
});

/// The cell that holds `mu`, if the grid went on for ever.
fn cell(mu: f64) -> f64 {
    BELOW as f64
        + match mu {
            _ if mu < EVEN.start => (mu / EVEN.start).ln() / RATIO,
            _ if mu < EVEN.end => (mu - EVEN.start) / WIDTH,
            _ => AMONG as f64 + (mu / EVEN.end).ln() / RATIO,
        }
}

/// The points of the cells from one wavenumber to another, if the grid reaches both.
pub(crate) fn points_over([low, high]: [f64; 2]) -> Option<Range<usize>> {
    let points = 2 * cell(low) as usize..2 * (cell(high) as usize).min(POINTS.len()) + 3;
    (cell(low) >= 0.0 && points.end <= POINTS.len()).then_some(points)
}

/// The values of a `table` at the `points`, which it must cover.
pub(crate) fn sample(table: &SpectrumTable, points: Range<usize>) -> Vec<f64> {
    table.values(&POINTS[points], EVEN.end)
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// The place of its first value among the [`POINTS`], which is the edge of a cell.
    first: usize,
    points: &'static [f64],
    values: Vec<f64>,
    /// Over each cell. Running sums would round away the steep ends of a spectrum.
    integrals: Vec<f64>,
}

impl Curve {
    /// These `values` from the `first` point on, times a `filter` that has a value for every point.
    pub fn new(first: usize, mut values: Vec<f64>, filter: Option<&[f64]>) -> Self {
        let factors = filter.map_or(&[][..], |filter| &filter[first..]);
        values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        let at = &POINTS[first..first + values.len()];
        let simpson = |edge: usize| {
            let sum = values[edge] + 4.0 * values[edge + 1] + values[edge + 2];
            (at[edge + 2] - at[edge]) * sum / 6.0
        };
        let integrals = (0..values.len() / 2).map(|cell| simpson(2 * cell)).collect();
        Self { first, points: at, values, integrals }
    }

    /// The integral over the part of one of its cells that lies in a band.
    #[inline(always)]
    fn part(&self, cell: usize, low: f64, high: f64) -> f64 {
        /// A parabola may dip below zero beside a null, or in a steep fall. It keeps this share of its middle.
        const LEAST: f64 = 1e-3;
        let (at, values) = (&self.points[2 * cell..][..3], &self.values[2 * cell..][..3]);
        let (from, to, scale) = (low.max(at[0]), high.min(at[2]), (at[2] - at[1]).recip());
        let (centre, width) = ((0.5 * (from + to) - at[1]) * scale, (to - from) * scale);
        let (slope, bend) =
            (0.5 * (values[2] - values[0]), 0.5 * (values[0] + values[2]) - values[1]);
        let mean = values[1] + centre * slope + (centre * centre + width * width / 12.0) * bend;
        (to - from) * mean.max(LEAST * values[1])
    }

    /// The mean over a band within its points.
    pub fn mean(&self, low: f64, high: f64) -> f64 {
        let own = |mu: f64| {
            (cell(mu) as usize).saturating_sub(self.first / 2).min(self.integrals.len() - 1)
        };
        let start = own(low);
        let end = if high <= self.points[2 * start + 2] { start } else { own(high) };
        let mut integral = self.part(start, low, high);
        if end > start {
            integral +=
                self.integrals[start + 1..end].iter().sum::<f64>() + self.part(end, low, high);
        }
        integral / (high - low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_has_the_mean_of_the_closed_form_in_each_part_of_the_grid() {
        // The derivative of this is a power law with fringes.
        let integral = |mu: f64| (mu * mu).min(625.0).sin() / 4.0 + mu.powi(3);
        let density = |&mu: &f64| f64::from(mu < 25.0) * 0.5 * mu * (mu * mu).cos() + 3.0 * mu * mu;
        let points = points_over([2e-4, 9e6]).unwrap();
        let curve = Curve::new(points.start, POINTS[points].iter().map(density).collect(), None);
        for low in [2e-4, 0.66, 2.4, 11.0, 24.0, 8e6] {
            for high in [1.0001 * low, 1.04 * low, 1.1 * low] {
                let expected = (integral(high) - integral(low)) / (high - low);
                assert!((curve.mean(low, high) / expected - 1.0).abs() < 2e-4, "{low} to {high}");
            }
        }
        assert!(points_over([1e-5, 1.0]).or(points_over([1.0, 1e300])).is_none());
    }
}
