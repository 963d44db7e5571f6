//! What every patch of a table needs in order to take its samples.

use phasescreen_spectra::kernel::Taper;

use super::axes::Axes;
use super::floor::Floor;
use crate::{Screen, Vector};

/// The radians of the longest taper, on an isotropic screen and on another. Each doubling can make a
/// sample four times the cost, and on an anisotropic screen needs four times the samples too.
const LONGEST_TAPERS: [f64; 2] = [384.0, 192.0];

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
        let tapers = Taper::levels(LONGEST_TAPERS[usize::from(axes.widest_slant() > 0.0)]);
        let longest_taper = tapers.last().unwrap_or(Taper::SHORTEST);
        Self { screen: screen.clone(), tolerance, longest_taper, axes, floor: Floor::of(screen) }
    }

    /// The size of I at `mu` below which its error may be absolute.
    pub fn floor_at(&self, mu: Vector) -> f64 {
        self.floor.map_or(0.0, |floor| floor.at(&self.screen, mu))
    }

    /// Whether P jumps at this edge of a band.
    pub fn jumps_at(&self, log_kappa: f64) -> bool {
        let mut ripples = self.screen.structure().ripples().iter();
        ripples.any(|ripple| ripple.is_jump() && ripple.wavenumber().ln() == log_kappa)
    }
}
