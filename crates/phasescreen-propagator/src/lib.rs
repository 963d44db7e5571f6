#![doc = include_str!("../README.md")]

mod diffraction;
mod driver;
mod grid;
mod interaction;
mod moment;
mod solution;

#[doc(hidden)]
pub use driver::usual_tolerance;
pub use driver::{Progress, Propagator};
pub use grid::Grid;
pub use interaction::Interaction;
pub use moment::Moment;
pub use num_complex::Complex64;
pub use phasescreen_spectra::{
    Anisotropy, Bytes, Dimension, Direction, DomainError, Error, Estimate, InnerScale, InnerShape,
    Irregularities, Layer, Medium, Monitor, PowerLaw, Profile, Screen, Spectrum, Tabulated, Tails,
    Tolerance, Vector, VonKarman, physical,
};
pub use solution::{PathPoint, Solution, SpectrumPoint, Warning};
