//! One module for each job.

pub mod carriers;
mod claims;
pub mod correlation;
pub mod doppler;
pub mod fades;
pub mod fit;
pub mod geometry;
pub mod indices;
pub mod ispectrum;
mod locator;
pub mod pattern;
mod prediction;
pub mod propagate;
mod recording;
mod response;
pub mod simulate;
pub mod spectrum;
pub mod stats;
mod summaries;
pub mod sweep;
