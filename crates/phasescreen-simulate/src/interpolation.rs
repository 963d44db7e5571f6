//! Values between the points of a grid.

use std::iter::Sum;
use std::ops::Mul;

/// The points on either side of a place that its value is made from. A wave that turns by half a radian a point is then
/// right to 1e-4.
pub(crate) const REACH: usize = 3;

/// Lagrange's polynomial through the `values` around a `place`, which must be [`REACH`] points from both ends.
pub(crate) fn between<T: Copy + Mul<f64, Output = T> + Sum>(values: &[T], place: f64) -> T {
    /// The product of the distances from each point to the others.
    const DIVISORS: [f64; 2 * REACH] = [-120.0, 24.0, -12.0, 12.0, -24.0, 120.0];
    let first = place as usize + 1 - REACH;
    let distance = |point: usize| place - (first + point) as f64;
    let weight = |point: usize| {
        (0..2 * REACH).filter(|&other| other != point).map(distance).product::<f64>()
            / DIVISORS[point]
    };
    (0..2 * REACH).map(|point| values[first + point] * weight(point)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_wave() {
        let wave: Vec<f64> = (0..12).map(|point| (0.5 * f64::from(point)).sin()).collect();
        for place in [3.0, 4.5, 7.99] {
            assert!((between(&wave, place) - (0.5 * place).sin()).abs() < 1e-4);
        }
    }
}
