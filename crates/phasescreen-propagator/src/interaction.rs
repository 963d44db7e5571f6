//! g(α₁, α₂) of (4) on a grid.

use num_complex::Complex64;
use phasescreen_fourier::FftDirection;
use phasescreen_simd::{LANES, Lanes, vectorized};

use crate::grid::Transform;
use crate::{Dimension, Error, Grid, Screen};

/// The structure function of a screen, summed over the wavenumbers of one grid.
#[derive(Clone, Debug)]
pub struct Interaction {
    pub(crate) grid: Grid,
    /// D along each row of the grid, twice over and padded, so that a shifted row is one slice.
    rows: Vec<Vec<f64>>,
}

impl Interaction {
    /// Samples the spectrum of `screen` at the wavenumbers of `grid`.
    ///
    /// # Errors
    /// If their dimensions differ.
    pub fn new(screen: &Screen, grid: &Grid) -> Result<Self, Error> {
        if screen.dimension() != grid.dimension() {
            return Err(Error::Undefined("the screen and the grid must have the same dimension"));
        }
        let (n, cell) = (grid.points(), grid.period().powf(-grid.dimension().count()));
        // The Nyquist wavenumber has no sign, which an anisotropic spectrum needs, so it is left out.
        let kept = |index: usize| index != 0 && index % n != n / 2 && index / n != n / 2;
        let variance = |index: usize| {
            if kept(index) { screen.density(grid.wavenumber(index)) * cell } else { 0.0 }
        };
        let mut variances: Vec<f64> = (0..grid.size()).map(variance).collect();
        if grid.dimension() == Dimension::One {
            correct_breaks(screen, grid, &mut variances);
        }
        Ok(Self::of(grid, &variances))
    }

    /// That of a screen which has these `variances` at the wavenumbers of the `grid`.
    #[doc(hidden)]
    pub fn of(grid: &Grid, variances: &[f64]) -> Self {
        let (n, mut covariance) =
            (grid.points(), variances.iter().map(Complex64::from).collect::<Vec<_>>());
        let transform = Transform::new(grid, FftDirection::Inverse);
        transform.apply(&mut covariance, &mut transform.scratch());
        let row = |row: &[Complex64]| {
            row.iter()
                .cycle()
                .take(2 * n + LANES)
                .map(|r| 2.0 * (covariance[0].re - r.re))
                .collect()
        };
        Self { grid: *grid, rows: covariance.chunks(n).map(row).collect() }
    }

    /// Multiplies `line`, which holds Γ₂₂ at every α₁ for the α₂ at `index`, by exp(−`share`·g).
    pub(crate) fn attenuate(&self, line: &mut [f64], index: usize, share: f64) {
        let (n, count) = (self.grid.points(), self.rows.len());
        let (x, y) = (index % n, index / n);
        let lanes = |row: &[f64], start: usize| {
            row[start..].first_chunk().map_or(Lanes::ZERO, |&chunk| Lanes(chunk))
        };
        vectorized(
            #[inline(always)]
            || {
                for (row, values) in line.chunks_mut(n).enumerate() {
                    let (own, ahead, behind) = (
                        &self.rows[row],
                        &self.rows[(row + y) % count],
                        &self.rows[(row + count - y) % count],
                    );
                    for (block, values) in values.chunks_mut(LANES).enumerate() {
                        let at = block * LANES;
                        let g = lanes(own, at) + self.rows[y][x]
                            - 0.5 * (lanes(ahead, at + x) + lanes(behind, at + n - x));
                        let factor = (g.max(Lanes::ZERO) * -share).exp();
                        values
                            .iter_mut()
                            .zip(factor.0)
                            .for_each(|(value, factor)| *value *= factor);
                    }
                }
            },
        );
    }
}

/// A sum over samples integrates a smooth spectrum very well, but a kink or a jump only erratically.
/// This moves the Euler–Maclaurin term of each break onto the two samples around it.
fn correct_breaks(screen: &Screen, grid: &Grid, variances: &mut [f64]) {
    let (step, n) = (grid.wavenumber(1).x, grid.points());
    for wavenumber in screen.spectrum().breaks() {
        let (below, offset) = ((wavenumber / step).floor(), (wavenumber / step).fract());
        if below < 3.0 || below + 2.0 > (n / 2) as f64 {
            continue;
        }
        let density = |shift: f64| screen.density(wavenumber * (1.0 + shift));
        let jump = density(1e-12) - density(-1e-12);
        let kink = (density(1e-6) + density(-1e-6) - density(1e-12) - density(-1e-12)) * 1e6 * step
            / wavenumber;
        let (first, second) = (0.5 - offset, 0.5 * (offset * offset - offset + 1.0 / 6.0));
        let (mass, dipole) = (jump * first + kink * second, jump * second);
        for (index, amount) in [
            (below as usize, mass * (1.0 - offset) - dipole),
            (below as usize + 1, mass * offset + dipole),
        ] {
            variances[index] += amount / grid.period();
            variances[n - index] += amount / grid.period();
        }
    }
}
