//! What the integrals over t and θ need to know of the hyperbolas inside them.

use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::{Structure, Taper};

use crate::mesh::{End, Mesh, Rippled};
use crate::{Estimate, Screen};

pub(super) struct Outer<'a> {
    /// Half of ∫ du at a product |η||μ| and a versine 1 − cos θ, to an absolute error.
    pub along_hyperbola: &'a (dyn Fn(f64, f64, f64) -> Estimate + Sync),
    pub structure: &'a Structure,
    pub taper: Taper,
    /// The greatest |η|/|μ| at which there is a cusp.
    pub widest_cusp: f64,
    pub resonances: &'a [Rippled],
    pub stage: &'a Stage<'a>,
}

impl Outer<'_> {
    /// The mesh for an integral over t at this `frequency`.
    pub fn mesh(&self, frequency: f64) -> Mesh<'_> {
        Mesh { ripples: self.resonances, ..Mesh::plain(frequency) }
    }

    /// The end of an integral over t at this `frequency`: past `start`, and where each ripple is
    /// either tapered off or slower than the oscillation.
    pub fn tail(&self, frequency: f64, start: f64) -> End {
        let calm = self.structure.ripples().iter().map(|ripple| {
            let root = self.widest_cusp.sqrt();
            (0.5 * ripple.extent(self.taper) / root)
                .min(2.0 * root * ripple.wavenumber() / frequency)
        });
        End::Tail {
            start: calm.map(|root| root * root).fold(start, f64::max),
            limit: f64::INFINITY,
        }
    }
}

/// The eigenvalues of Q, the larger first. They are the frequencies of the oscillation in t.
pub(super) fn eigenvalues(screen: &Screen) -> [f64; 2] {
    screen.anisotropy().stretches().map(|stretch| stretch * stretch)
}
