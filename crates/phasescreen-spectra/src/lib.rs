//! Phase spectra, and the screens made from them.
//!
//! Lengths are in units of the Fresnel scale ρF = √(x/k), and wavenumbers μ in units of 1/ρF. A
//! [`Spectrum`] is the two-sided phase spectrum P(μ), normalised so that the phase variance is
//! ∫P dᵈμ/(2π)ᵈ. A [`Screen`] gives it a dimension and a shape, and is what every solver takes.
//! [`physical`] converts from metres and hertz. Numbers in brackets are equations of Rino (2013).
//!
//! ```
//! use phasescreen_spectra::{Dimension, PowerLaw, Screen};
//!
//! let screen = Screen::new(PowerLaw::new(3.0, 2.0)?, Dimension::One)?;
//! // At p = 2 the phase is a random walk, and γ(η, μ) = U·min(η, μ).
//! assert!((screen.gamma(0.5, 1e9)? - 1.5).abs() < 1e-12);
//! # Ok::<(), phasescreen_spectra::Error>(())
//! ```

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
