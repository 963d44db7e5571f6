//! A polynomial in two variables through values at Chebyshev's points.
//!
//! With n + 1 points xⱼ = −cos(πj/n), the coefficient of Tₖ is (2/n)·Σ″ fⱼ·Tₖ(xⱼ), where ″ halves
//! the first and last terms (Trefethen 2013, *Approximation Theory and Approximation Practice*,
//! ch. 3). Doubling n keeps every point, and the last coefficients measure the error.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use phasescreen_simd::{LANES, Lanes, vectorized};

/// The `j`th of the points for this `degree`, rising from −1 to 1. Degree 0 has the middle alone.
pub(super) fn point(j: usize, degree: usize) -> f64 {
    if degree == 0 { 0.0 } else { -(PI * j as f64 / degree as f64).cos() }
}

/// A polynomial on the square [−1, 1]².
#[derive(Clone, Debug)]
pub(super) struct Surface {
    /// The coefficient of xⁱyʲ, at j·`width` + i.
    powers: Vec<f64>,
    width: usize,
    /// The error that each variable leaves.
    pub misfit: [f64; 2],
    /// The sum of its last four terms: a wider bound, for a series that may not be converging.
    pub tail: [f64; 2],
}

impl Surface {
    /// The polynomial of these `degrees`, at most 15, through `values`, in which x varies fastest.
    pub fn through(values: Vec<f64>, degrees: [usize; 2]) -> Self {
        let width = degrees[0] + 1;
        let (mut misfit, mut tail) = ([0.0; 2], [0.0_f64; 2]);
        // Taken before the other variable is transformed, it is the worst over that one's points.
        for axis in 0..2 {
            let mut series = values.clone();
            along(axis, degrees, &mut series, analyse);
            along(axis, degrees, &mut series, |series| {
                misfit[axis] = truncation(series).max(misfit[axis]);
                tail[axis] =
                    tail[axis].max(series[1..].iter().rev().take(4).map(|c| c.abs()).sum());
            });
        }
        let mut values = series(values, degrees);
        for axis in 0..2 {
            along(axis, degrees, &mut values, to_powers);
        }
        Self { powers: values, width, misfit, tail }
    }

    pub fn at(&self, [x, y]: &[Lanes; 2]) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let mut sum = Lanes::ZERO;
                for row in self.powers.rchunks(self.width) {
                    sum = sum * *y + x.polynomial(row);
                }
                sum
            },
        )
    }
}

/// The coefficients of Tᵢ(x)·Tⱼ(y), in the order of the `values`.
pub(super) fn series(mut values: Vec<f64>, degrees: [usize; 2]) -> Vec<f64> {
    (0..2).for_each(|axis| along(axis, degrees, &mut values, analyse));
    values
}

/// Applies `change` to each line of the `grid` that runs along `axis`.
fn along(axis: usize, degrees: [usize; 2], grid: &mut [f64], mut change: impl FnMut(&mut [f64])) {
    let strides = [1, degrees[0] + 1];
    let mut line = vec![0.0; degrees[axis] + 1];
    for other in 0..=degrees[1 - axis] {
        let place = |k: usize| k * strides[axis] + other * strides[1 - axis];
        line.iter_mut().enumerate().for_each(|(k, value)| *value = grid[place(k)]);
        change(&mut line);
        line.iter().enumerate().for_each(|(k, &value)| grid[place(k)] = value);
    }
}

/// From values at the points to the coefficients of T₀, T₁, ….
fn analyse(values: &mut [f64]) {
    /// For each degree, the coefficients that a unit value at each point gives.
    static RULES: [OnceLock<[Lanes; LANES]>; LANES] = [const { OnceLock::new() }; LANES];
    let degree = values.len() - 1;
    if degree == 0 {
        return;
    }
    let half = |k: usize| if k == 0 || k == degree { 0.5 } else { 1.0 };
    let row = |j: usize| {
        let angle = point(j, degree).acos();
        Lanes::from_fn(|k| 2.0 / degree as f64 * half(j) * half(k) * (k as f64 * angle).cos())
    };
    let rule = RULES[degree].get_or_init(|| std::array::from_fn(row));
    let series = Lanes::from_fn(|j| values.get(j).copied().unwrap_or(0.0)).combine(rule);
    values.copy_from_slice(&series.0[..=degree]);
}

/// From the coefficients of T₀, T₁, … to those of 1, x, …, by Tₖ = 2x·Tₖ₋₁ − Tₖ₋₂ from the top.
fn to_powers(series: &mut [f64]) {
    for settled in 0..series.len().saturating_sub(2) {
        for k in (settled + 2..series.len()).rev() {
            series[k - 2] -= series[k];
            series[k] *= 2.0;
        }
    }
}

/// The error of a series: twice the sum of the terms that it lacks, if they fall as its last ones do.
fn truncation(series: &[f64]) -> f64 {
    /// The bounds on that, as multiples of the last two terms, since a fall may not go on.
    const TRUSTED: Range<f64> = 0.25..1.5;
    /// Twice a geometric sum, over its first term, at a fall of a third.
    const SUM: f64 = 3.0;
    let [.., a, b, c, d, e, f] = *series else { return 0.0 };
    let [early, middle, last] = [a.abs() + b.abs(), c.abs() + d.abs(), e.abs() + f.abs()];
    // The last two may be small by chance, so the trend of the earlier ones sets a floor.
    let last = last.max(0.5 * middle * (middle / early).min(1.0));
    (SUM * last * (last / middle.max(f64::MIN_POSITIVE)))
        .max(TRUSTED.start * last)
        .min(TRUSTED.end * last)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_is_within_its_misfit_between_the_points() {
        let function = |x: f64, y: f64| (0.8 * x - 0.3 * y * y).exp() + (2.0 * y).sin();
        for (degrees, at_most) in [([7, 7], 2e-2), ([14, 7], 2e-2), ([14, 14], 1e-7)] {
            let values = (0..=degrees[1]).flat_map(|j| {
                (0..=degrees[0]).map(move |i| function(point(i, degrees[0]), point(j, degrees[1])))
            });
            let surface = Surface::through(values.collect(), degrees);
            let at = [0.37, 0.91].map(|step| Lanes::from_fn(|k| (step * k as f64) % 2.0 - 1.0));
            let expected = Lanes::from_fn(|k| function(at[0].0[k], at[1].0[k]));
            let misfit = surface.misfit[0] + surface.misfit[1];
            assert!((surface.at(&at) - expected).abs().largest() < misfit && misfit < at_most);
        }
    }
}
