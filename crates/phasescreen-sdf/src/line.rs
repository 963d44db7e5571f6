//! The spectrum along one line through the pattern: I(μ) on a 1-D screen, and the scan of a 2-D one.

use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::Taper;

use crate::breaks::bends;
use crate::effort::Accuracy;
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::spectrum::{self, Parts};
use crate::table::Usage;
use crate::{Aperture, Dimension, Vector};

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub problem: &'a Problem,
    pub direction: Degrees,
    pub stage: &'a Stage<'a>,
}

impl Line<'_> {
    /// The wavenumber along it at which the phase spectrum is first read at 1.
    pub fn scale(&self) -> f64 {
        self.problem.screen.anisotropy().shrink(Vector::polar(1.0, self.direction)).length()
    }

    /// The wavenumbers along it at which the phase spectrum has a break or fine detail.
    pub fn marks(&self) -> impl Iterator<Item = f64> {
        bends(self.problem.screen.structure()).map(|kappa| kappa * self.scale())
    }

    /// The spectrum at `mu` through an `aperture`, for a sum over many wavenumbers.
    ///
    /// The breaks of a 1-D screen are rounded off by `taper`. The table of a 2-D one chooses its own.
    pub fn density(&self, mu: f64, aperture: Aperture, accuracy: Accuracy, taper: Taper) -> Parts {
        let screen = &self.problem.screen;
        let sample = || match screen.dimension() {
            Dimension::One => {
                let accuracy =
                    Accuracy { absolute: accuracy.absolute / aperture.ceiling(mu), ..accuracy };
                spectrum::rounded(screen, mu.into(), accuracy, taper).times(aperture.response(mu))
            }
            Dimension::Two => self.problem.pattern_table().across(
                self.direction,
                mu,
                aperture,
                accuracy,
                Usage::Plane,
                self.stage,
            ),
        };
        self.stage.step(sample).unwrap_or_default()
    }
}
