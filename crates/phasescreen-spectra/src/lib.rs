#![doc = include_str!("../README.md")]

mod anisotropy;
mod disc;
mod error;
#[doc(hidden)]
pub mod kernel;
mod medium;
mod models;
mod monitor;
pub mod physical;
mod profile;
mod ranges;
mod screen;
mod spectrum;
mod units;
mod vector;

pub use anisotropy::{Anisotropy, Direction, Irregularities};
#[doc(hidden)]
pub use disc::Circle;
pub use disc::Disc;
pub use error::{Bytes, Error};
pub use medium::{Layer, Medium, Sheet};
#[doc(hidden)]
pub use models::Rescaled;
pub use models::{InnerScale, InnerShape, PowerLaw, Sampled, Tabulated, VonKarman};
pub use monitor::{Monitor, Progress};
#[doc(hidden)]
pub use monitor::{Stage, Tally};
pub use phasescreen_quadrature::{Estimate, Tolerance};
pub use phasescreen_special::{Dimension, DomainError, PowerIndex};
pub use profile::Profile;
pub use screen::Screen;
pub use spectrum::{Spectrum, Tails};
pub use vector::Vector;
