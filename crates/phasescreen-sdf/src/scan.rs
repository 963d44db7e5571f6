//! The spectrum that one receiver sees: V(μ) = ∫ I dμ⊥/2π, across the direction of the scan.

use rayon::prelude::*;

use crate::effort::Accuracy;
use crate::physical::{Degrees, Hertz, Seconds};
use crate::problem::Problem;
use crate::spectrum::{HIGHEST_MU, LOWEST_MU};
use crate::table::Usage;
use crate::{Computed, Dimension, DomainError, Error, SpectrumTable, routes};

/// The 1-D spectrum along a line through the intensity pattern, from [`Solver::scan`](crate::Solver::scan).
///
/// It is two-sided: its integral over dμ/2π, or over frequency, is S4². On a 2-D screen, every scan
/// of one [`Solver`](crate::Solver) reads the same table, so further wavenumbers and directions cost little.
#[derive(Clone, Debug)]
pub struct Scan {
    problem: Problem,
    direction: Degrees,
}

impl Scan {
    pub(crate) fn new(problem: &Problem, direction: Degrees) -> Self {
        Self { problem: problem.clone(), direction }
    }

    /// The spectrum at each wavenumber along the scan.
    ///
    /// # Errors
    /// Unless each is from 1e-20 to 1e20, and the direction from −360° to 360°.
    pub fn spectrum(&self, wavenumbers: &[f64]) -> Result<Vec<Computed>, Error> {
        let problem = &self.problem;
        DomainError::within("scan_angle", self.direction.0, -360.0, 360.0)?;
        wavenumbers
            .iter()
            .try_for_each(|&mu| DomainError::within("mu", mu, LOWEST_MU, HIGHEST_MU).map(drop))?;
        if problem.screen.dimension() == Dimension::One {
            let along: Vec<_> = wavenumbers.iter().map(|&mu| mu.into()).collect();
            return routes::spectra(problem, &along, None);
        }
        let (table, tolerance) = (problem.pattern_table(), problem.pattern_tolerance);
        let accuracy = Accuracy::relative(tolerance);
        let stage = problem.monitor.stage("scan", Some(wavenumbers.len()));
        let line = |mu: f64| {
            Computed::positive(
                table
                    .across(
                        self.direction,
                        mu,
                        problem.aperture,
                        accuracy,
                        Usage::Line { stationary: true },
                        &stage,
                    )
                    .total(),
                tolerance,
            )
        };
        wavenumbers.par_iter().map(|&mu| stage.step(|| line(mu))).collect()
    }

    /// The spectrum from `low` to `high`, tabulated for many quick look-ups, as in a fit.
    ///
    /// # Errors
    /// As [`Solver::table`](crate::Solver::table), or unless the direction is from −360° to 360°.
    pub fn table(&self, low: f64, high: f64) -> Result<SpectrumTable, Error> {
        DomainError::within("scan_angle", self.direction.0, -360.0, 360.0)?;
        match self.problem.screen.dimension() {
            Dimension::One => SpectrumTable::new(&self.problem, low, high),
            Dimension::Two => SpectrumTable::along(&self.problem, self.direction, low, high),
        }
    }

    /// The spectrum per hertz, T·I(2πfT), where T = ρF/v is the `fresnel_time`.
    ///
    /// # Errors
    /// Unless T is positive, and 2πfT in the range of [`spectrum`](Self::spectrum).
    pub fn temporal(
        &self,
        frequencies: &[Hertz],
        fresnel_time: Seconds,
    ) -> Result<Vec<Computed>, Error> {
        let time = DomainError::positive("fresnel_time", fresnel_time.0)?;
        let wavenumbers: Vec<f64> =
            frequencies.iter().map(|frequency| frequency.mu(fresnel_time)).collect();
        Ok(self.spectrum(&wavenumbers)?.into_iter().map(|density| density.times(time)).collect())
    }
}
