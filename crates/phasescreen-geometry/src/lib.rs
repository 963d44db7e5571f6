#![doc = include_str!("../README.md")]

mod earth;
mod epoch;
mod error;
mod igrf;
mod motion;
mod orbits;
mod sight;

pub use earth::Site;
pub use epoch::Epoch;
pub use error::Error;
pub use motion::{Drifts, Motion, Velocity};
pub use orbits::{Orbits, State};
pub use phasescreen_gnss::{Instant, Satellite};
pub use phasescreen_spectra::physical::{Degrees, Metres, Seconds};
pub use sight::{Sight, Source};
