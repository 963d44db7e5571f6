//! The statistics of intensity behind a thick or layered medium, at any scattering strength.
//!
//! Lengths are in units of ρF, and distances along the path in units of x = kρF². [`Solver`] runs the split-step
//! method or a simulation on a small grid, and puts back what that grid misses. Two problems whose answers are known
//! show how much that is: weak scatter, and one thin screen. Each result has an error, and says which [`Method`]
//! gave it.
//!
//! ```
//! use phasescreen_thick::{Dimension, Medium, Method, PowerLaw, Screen, Solver};
//!
//! // In weak scatter, a medium of index 3 has S4² = U/2 however it is spread about its centre.
//! let screen = Screen::new(PowerLaw::new(2e-4, 3.0)?, Dimension::One)?;
//! let index = Solver::new(&Medium::slab(screen, 2.0)?).s4()?;
//! assert!((index.s4.value - 0.01).abs() < 5e-6 && index.method == Method::SplitStep);
//! # Ok::<(), phasescreen_thick::Error>(())
//! ```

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
