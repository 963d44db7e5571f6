//! The split-step method, (10) to (12), through given screens.

use phasescreen_propagator::{Grid, Interaction, Moment};
use phasescreen_sdf::Stage;

use super::lattice::Lattice;
use crate::{Bytes, Error};

pub(super) fn grid(lattice: &Lattice) -> Result<Grid, Error> {
    Grid::new(lattice.dimension, lattice.points, lattice.periods[0])
}

/// The variance of the intensity in each harmonic. The `screens` are the distance of each, the farthest first, and
/// the variances of its phase.
pub(super) fn variances(
    lattice: &Lattice,
    screens: &[(f64, Vec<f64>)],
    limit: Bytes,
    stage: &Stage,
) -> Result<Vec<f64>, Error> {
    let grid = grid(lattice)?;
    let mut moment = Moment::uniform(&grid, limit)?;
    for (index, (distance, variances)) in screens.iter().enumerate() {
        moment.structure_step(&Interaction::of(&grid, variances), 1.0)?;
        let gap = distance - screens.get(index + 1).map_or(0.0, |next| next.0);
        stage.step(|| moment.diffraction_step(gap))??;
    }
    let cell = lattice.periods[0].powf(-lattice.dimension.count());
    Ok(moment.intensity_spectrum().into_iter().map(|density| density * cell).collect())
}
