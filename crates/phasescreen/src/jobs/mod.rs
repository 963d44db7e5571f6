//! One module for each job.

pub mod carriers;
pub mod correlation;
pub mod doppler;
pub mod fit;
pub mod ispectrum;
pub mod propagate;
pub mod simulate;
pub mod spectrum;
pub mod stats;
pub mod sweep;
