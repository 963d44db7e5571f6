//! The fourth moment Γ₂₂ of a wave, carried through a random medium by the split-step method of
//! Rino (2013), equations (10) to (12).
//!
//! Separations are in units of ρF, and distances along the path in units of x = kρF². Γ₂₂ is 1 for a
//! plane wave, and S4² = Γ₂₂(0, 0) − 1. [`Propagator`] chooses a grid and steps, and estimates the
//! error by refining both. [`Moment`] offers the two steps themselves.
//!
//! A grid is periodic and band-limited, so it imposes outer and inner scales of its own. Strong
//! scatter, and unbounded laws near either end of their range, do not fit one: see [`Warning`].
//!
//! ```
//! use phasescreen_propagator::{Dimension, Medium, PowerLaw, Propagator, Screen};
//!
//! let screen = Screen::new(PowerLaw::two_component(2.2496, 2.5, 3.5, 0.56642)?, Dimension::One)?;
//! let solution = Propagator::new(&Medium::slab(screen, 0.0)?).solve()?;
//! assert!((solution.s4.value - 0.914_786).abs() <= solution.s4.error && solution.warnings.is_empty());
//! # Ok::<(), phasescreen_propagator::Error>(())
//! ```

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
