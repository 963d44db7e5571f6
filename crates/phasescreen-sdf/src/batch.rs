//! The spectrum at many wavenumbers at once.

use rayon::prelude::*;

use crate::{Computed, Dimension, Error, Solver, Vector};

/// The number of wavenumbers from which the table of a 2-D screen costs less than each alone.
const WORTH_A_TABLE: usize = 500;

pub(crate) fn spectra(solver: &Solver, wavenumbers: &[Vector]) -> Result<Vec<Computed>, Error> {
    let stage = solver.monitor.stage("spectrum", Some(wavenumbers.len()));
    if solver.screen.dimension() == Dimension::One {
        return wavenumbers.iter().map(|&mu| stage.step(|| solver.spectrum(mu))?).collect();
    }
    let table = (wavenumbers.len() >= WORTH_A_TABLE).then(|| solver.point_table());
    let one = |mu: Vector| {
        let tabulated =
            table.map(|table| Computed::positive(table.at(mu, &stage), solver.tolerance));
        tabulated.filter(Computed::is_converged).map_or_else(|| solver.spectrum(mu), Ok)
    };
    wavenumbers.par_iter().with_max_len(4).map(|&mu| stage.step(|| one(mu))?).collect()
}
