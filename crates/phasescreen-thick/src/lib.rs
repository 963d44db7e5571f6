#![doc = include_str!("../README.md")]

// Start at `solver`. The modules share these words:
// - a *part* is a narrow piece of a layer, and a *slice* is the parts that one screen on a grid stands for;
// - the *twin* is the one thin screen that is most like the medium;
// - a *run* is one method at one resolution, and the *ladder* compares runs to find their error.

mod coherence;
mod covariance;
mod grid;
mod ladder;
mod parts;
mod problem;
mod slices;
mod solver;
mod spectrum;
mod twin;
mod wander;
mod weak;
mod winds;

pub use grid::Method;
pub use phasescreen_propagator::Bytes;
pub use phasescreen_sdf::{
    Anisotropy, Aperture, Computed, Dimension, DomainError, Error, Estimate, InnerScale,
    InnerShape, Layer, Medium, Monitor, PowerLaw, Profile, Quality, Screen, Spectrum, Tabulated,
    Tolerance, Vector, VonKarman, physical,
};
pub use solver::{Grid, Index, Solver, Values};
