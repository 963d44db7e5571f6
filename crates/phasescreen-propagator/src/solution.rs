//! What a propagation gives.

use std::fmt;

use crate::{Estimate, Moment};

/// The wave at the receiver, with errors from coarser grids and steps.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solution {
    /// S4.
    pub s4: Estimate,
    /// The spectrum along x, over the band that the grid resolves.
    pub spectrum: Vec<SpectrumPoint>,
    /// S4 on the way, farthest first. It is empty unless it was asked for.
    pub path: Vec<PathPoint>,
    /// The steps through each thick layer.
    pub steps: usize,
    /// Γ₂₂, and through it the grid and the intensity correlation.
    pub moment: Moment,
    /// Why the result may fall short. It is empty if the tolerance was met.
    pub warnings: Vec<Warning>,
}

/// The intensity spectrum at one wavenumber.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectrumPoint {
    /// The wavenumber, along x.
    pub mu: f64,
    /// I(μ).
    pub density: Estimate,
}

/// S4 at one place on the path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathPoint {
    /// The distance still to go to the receiver.
    pub distance: f64,
    /// S4 there.
    pub s4: Estimate,
}

/// A way in which the grid or the steps cannot hold the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Much of the intensity variance lies near the grid's highest wavenumber.
    FineStructure,
    /// The spectrum is so steep that scales longer than the grid's period matter.
    LargeScales,
    /// The error estimate is over the tolerance.
    Tolerance,
    /// Part of the medium lies past the source, and is left out.
    PastSource,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::FineStructure => "the grid is too coarse for scatter this strong or a spectrum this shallow: it imposes an inner scale",
            Self::LargeScales => "the grid is too short for a spectrum this steep: it imposes an outer scale",
            Self::Tolerance => "the error estimate is over the tolerance: a finer grid or more steps would reduce it",
            Self::PastSource => "the medium reaches past the source: that part is left out, so check `source_distance` and the thickness",
        })
    }
}
