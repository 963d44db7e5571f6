//! One module for each command.

pub mod correlation;
pub mod fades;
pub mod fit;
pub mod geometry;
pub mod indices;
pub mod ispectrum;
pub mod pattern;
pub mod propagate;
pub mod simulate;
pub mod spectrum;
pub mod stats;
pub mod sweep;
