#![doc = include_str!("../README.md")]

mod atlas;
mod band;
mod bursts;
mod conclusion;
mod covariance;
mod curve;
mod discord;
mod doubt;
mod error;
mod fitter;
mod focusing;
mod given;
#[doc(hidden)]
pub mod indices;
mod judge;
mod likelihood;
mod line;
mod measurement;
mod observed;
mod optimum;
mod parameters;
mod periodogram;
mod quiet;
mod residuals;
mod result;
mod scoring;
mod search;
mod series;
mod setup;
mod stationarity;
mod statistics;
mod undersampled;
mod window;
mod windower;

#[doc(hidden)]
pub use discord::{Discord, discord};
pub use doubt::Doubt;
pub use error::Error;
pub use fitter::{Components, Fitter};
pub use given::MeasuredSpectrum;
pub use indices::{Flaw, Indices};
pub use measurement::Measurement;
pub use observed::SpectralBand;
pub use parameters::Parameter;
pub use phasescreen_sdf::physical::{Degrees, Hertz, Seconds};
pub use phasescreen_sdf::{
    Anisotropy, Aperture, Computed, Error as ModelError, InnerShape, Monitor, Progress, Quality,
};
pub use result::{Fit, Fitted, State};
pub use series::{Detrend, Series};
pub use window::{Sample, Window};
pub use windower::Windower;
