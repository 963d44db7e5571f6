//! One module for each job.

pub mod carriers;
pub mod correlation;
pub mod doppler;
pub mod fit;
pub mod geometry;
pub mod ispectrum;
mod prediction;
pub mod propagate;
mod response;
pub mod simulate;
pub mod spectrum;
pub mod stats;
pub mod sweep;
