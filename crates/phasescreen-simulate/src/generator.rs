//! Gaussian random screens with a given spectrum.

use std::fmt;

use phasescreen_fourier::FftDirection;
use phasescreen_spectra::{Bytes, Error, Screen};
use rand_chacha::ChaCha8Rng;

use crate::cells::CellScreens;
use crate::grid::{Grid, Transform};
use crate::lattices::LatticeScreens;
use crate::random::stream;

/// Draws screens on one grid.
///
/// They hold the scales longer than the grid and shorter than its spacing too, so they are not
/// periodic, and their structure function D is within 2% from one step up to half the grid. There are
/// three exceptions:
///
/// - If the lowest index is d + 2 or more, D diverges. The screens are then periodic, and the grid's
///   period serves as the outer scale.
/// - At an axial ratio over 8, D can be some percent too high at one step along the irregularities.
/// - If the grid or the pattern is over a hundred times longer than wide, D is only roughly right.
pub struct ScreenGenerator {
    grid: Grid,
    inverse: Transform,
    method: Method,
}

enum Method {
    Lattices(LatticeScreens),
    Cells(CellScreens),
}

impl ScreenGenerator {
    /// Prepares to draw `screen` on `grid`.
    ///
    /// # Errors
    /// If their dimensions differ, or drawing would take more memory than the `limit`.
    pub fn new(screen: &Screen, grid: &Grid, limit: Bytes) -> Result<Self, Error> {
        if screen.dimension() != grid.dimension() {
            return Err(Error::Undefined("the screen and the grid must have the same dimension"));
        }
        Bytes((grid.size() as u64).saturating_mul(64)).within(limit)?;
        let converges = screen.structure_function(0.0).is_ok();
        let lattices = converges.then(|| LatticeScreens::new(screen, grid)).flatten();
        let method = lattices
            .map_or_else(|| Method::Cells(CellScreens::new(screen, grid)), Method::Lattices);
        Ok(Self { grid: *grid, inverse: Transform::new(grid, FftDirection::Inverse), method })
    }

    /// The phase in radians at each point of the grid, row by row, up to a constant.
    pub fn draw(&self, seed: u64) -> Vec<f64> {
        self.draw_from(&mut stream(seed, 0))
    }

    pub(crate) fn draw_from(&self, random: &mut ChaCha8Rng) -> Vec<f64> {
        match &self.method {
            Method::Lattices(screens) => screens.draw(&self.inverse, random),
            Method::Cells(screens) => {
                let (mut phase, drift) =
                    (screens.harmonics.draw(&self.inverse, random), screens.drift(random));
                for (row, phase) in phase.chunks_exact_mut(self.grid.along.points).enumerate() {
                    drift.add_to(phase, row, 1, 1.0);
                }
                phase
            }
        }
    }
}

impl fmt::Debug for ScreenGenerator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ScreenGenerator").field("grid", &self.grid).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
