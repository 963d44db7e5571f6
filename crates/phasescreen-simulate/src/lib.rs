#![doc = include_str!("../README.md")]

mod averaging;
mod blocks;
mod cells;
mod changing;
mod diffraction;
mod ensemble;
mod fades;
mod folding;
mod following;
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
mod recording;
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
pub use num_complex::Complex64;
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
