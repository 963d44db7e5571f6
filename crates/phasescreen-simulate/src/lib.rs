//! Random phase screens, and a wave propagated through them.
//!
//! Lengths are in units of ρF, and intensity has a mean of 1. A [`Simulation`] gives time series as
//! a receiver would record them, ensemble statistics with standard errors, the depths of fades, and the field on a
//! grid. [`ScreenGenerator`] gives the screens themselves. One seed gives one result, on any number of threads.
//!
//! ```
//! use phasescreen_simulate::physical::{Hertz, Seconds};
//! use phasescreen_simulate::{Dimension, Medium, PowerLaw, Sampling, Screen, Simulation};
//!
//! let screen = Screen::new(PowerLaw::new(1.0, 3.0)?, Dimension::One)?;
//! let simulation = Simulation::new(&Medium::slab(screen, 0.0)?, 7);
//! let record = simulation.record(&Sampling::new(Seconds(1.0), Hertz(50.0), Seconds(60.0))?)?;
//! assert_eq!(record.intensity.len(), 3000);
//! let s4 = simulation.ensemble(16)?.s4;
//! assert!((s4.value - 0.6795).abs() < 4.0 * s4.standard_error);
//! # Ok::<(), phasescreen_simulate::Error>(())
//! ```

mod averaging;
mod blocks;
mod cells;
mod changing;
mod diffraction;
mod ensemble;
mod fades;
mod folding;
mod generator;
mod grid;
mod harmonics;
mod interpolation;
mod lattices;
mod layout;
mod levels;
mod moments;
mod noise;
mod pattern;
mod planning;
mod random;
mod record;
mod sampling;
mod scenario;
mod screens;
mod simulation;
mod splicing;
mod stack;

pub use ensemble::{Band, Ensemble, Mean};
pub use fades::{Fade, Fades, Watch};
pub use generator::ScreenGenerator;
pub use grid::{Axis, Grid};
pub use noise::Noise;
pub use pattern::Pattern;
pub use phasescreen_spectra::{
    Anisotropy, Bytes, Dimension, Direction, Disc, DomainError, Error, InnerScale, InnerShape,
    Irregularities, Layer, Medium, Monitor, PowerLaw, Profile, Progress, Screen, Spectrum,
    Tabulated, Tails, Tolerance, VonKarman, physical,
};
pub use record::Record;
pub use sampling::Sampling;
pub use scenario::{Moment, Scenario};
pub use screens::Screens;
pub use simulation::Simulation;
#[doc(hidden)]
pub use stack::{Powers, Stack};
