//! One module for each command.

pub mod correlation;
pub mod fit;
pub mod geometry;
pub mod indices;
pub mod ispectrum;
pub mod propagate;
pub mod simulate;
pub mod spectrum;
pub mod stats;
pub mod sweep;
