//! What every patch of a table needs in order to take its samples.

use phasescreen_spectra::kernel::Taper;

use super::axes::Axes;
use crate::breaks::floor::Floor;
use crate::{Screen, Vector};

/// The radians of the longest taper. Each doubling can make a sample four times the cost. An anisotropic
/// screen then needs four times the samples too, so it stops one short.
const LONGEST_TAPER: f64 = 384.0;

#[derive(Debug)]
pub(super) struct Sampling {
    pub screen: Screen,
    /// The relative error that its samples are good for, before any refinement.
    pub tolerance: f64,
    pub longest_taper: Taper,
    pub axes: Axes,
    pub floor: Option<Floor>,
}

impl Sampling {
    pub fn new(screen: &Screen, tolerance: f64) -> Self {
        let axes = Axes { anisotropy: screen.anisotropy() };
        let tapers =
            Taper::levels(LONGEST_TAPER * if axes.widest_slant() > 0.0 { 0.5 } else { 1.0 });
        let longest_taper = tapers.last().unwrap_or(Taper::SHORTEST);
        Self { screen: screen.clone(), tolerance, longest_taper, axes, floor: Floor::of(screen) }
    }

    /// The size of I at `mu` below which its error may be absolute.
    pub fn floor_at(&self, mu: Vector) -> f64 {
        self.floor.map_or(0.0, |floor| floor.at(&self.screen, mu))
    }
}
