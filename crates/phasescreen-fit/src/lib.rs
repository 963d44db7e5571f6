//! From a sampled intensity record to the parameters of a phase screen.
//!
//! A [`Series`] holds evenly spaced power. [`Series::measure`] gives S4, the decorrelation time and
//! the spectrum, and [`Fitter::fit`] finds U, p1, p2, μ0 and ρF/v by Whittle's likelihood. A
//! [`Windower`] turns a receiver's stream, with its gaps and jitter, into such series.
//!
//! ```
//! use phasescreen_fit::{Components, Fitter, Hertz, Seconds, Series};
//! use phasescreen_simulate::{Dimension, Medium, PowerLaw, Sampling, Screen, Simulation};
//!
//! let medium = Medium::slab(Screen::new(PowerLaw::new(0.5, 3.0)?, Dimension::One)?, 0.0)?;
//! let sampling = Sampling::new(Seconds(1.0), Hertz(50.0), Seconds(300.0))?;
//! let power = Simulation::new(&medium, 1).record(&sampling)?.intensity;
//!
//! let measured = Series::new(power, Hertz(50.0))?.measure(Default::default())?;
//! let fit = Fitter::default().with_components(Components::One).fit(&measured)?;
//! assert!((fit.p1.value - 3.0).abs() < 3.0 * fit.p1.standard_error);
//! # Ok::<(), phasescreen_fit::Error>(())
//! ```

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
