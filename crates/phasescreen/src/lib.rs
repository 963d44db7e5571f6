//! How a wave scintillates behind a random medium: every job of the `phasescreen` command, as a
//! function.
//!
//! ```
//! use phasescreen::{Context, Model, Parameters, SpectrumOptions};
//!
//! let context = Context::default();
//! let parameters = Parameters::default().u(4.9).p1(2.2).p2(3.8).mu0(0.7);
//! let model = Model::new(&parameters, &context)?;
//!
//! let stats = phasescreen::stats(&model, &context)?;
//! assert!(stats.s4.is_converged() && (stats.s4.value - 1.037_941).abs() < 2e-6);
//!
//! let spectrum = phasescreen::spectrum(&model, &SpectrumOptions::default().mu([1.3]), &context)?;
//! assert!((spectrum.sdf[0].value - 0.944_028).abs() < 2e-6);
//! # Ok::<(), phasescreen::Error>(())
//! ```
//!
//! | job | takes | gives |
//! |---|---|---|
//! | [`s4`], [`stats`] | a [`Model`] | S4; and with it the correlation lengths |
//! | [`spectrum`] | a `Model` | the intensity spectrum |
//! | [`correlation`] | a `Model` | ρ(ξ), or the coherence of the field |
//! | [`doppler`] | a `Model` | the spectrum of the field |
//! | [`carriers`] | a `Model` | S4 on several carriers, and their correlation |
//! | [`sweep`], [`sweep_layers`] | a table of cases | results for each row |
//! | [`propagate`] | [`Layers`] | the fourth moment behind a thick medium |
//! | [`simulate()`], [`stream`], [`screens`] | `Layers` | a time series, whole or in parts; its screens |
//! | [`ensemble`] | `Layers` | means over random screens |
//! | [`fades`] | `Layers` | the depth, the rate and the length of fades |
//! | [`pattern`] | `Layers` | the field and the screens on a grid |
//! | [`fit()`] | a recording | the screen that explains each window, and CkL and the drift |
//! | [`indices`] | a recording | S4, σφ and τ0 for each minute |
//! | [`geometry()`] | a site and orbits | the ray to each satellite |
//! | [`ispectrum`], [`dspectrum`] | the arguments of Carrano's programs | the numbers in their files |
//!
//! [`Layers::whole`] is the `Model` of a thick medium.
//!
//! Each field of [`Parameters`], and of a job's options, is the flag of the same name. Set it by its
//! method, or from text with [`Declared::set`]. Each result has typed fields, and gives the command's
//! columns as [`Row`]s. Nothing here prints or opens a path: a [`Context`] carries progress, notes
//! and a way to open files. It is warned of every parameter that has no effect on a job.
//!
//! The crates underneath are here too, as [`sdf`], [`spectra`] and so on.

/// The manual's snippets, as doctests.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;

mod context;
pub mod curves;
mod decades;
mod error;
mod jobs;
mod model;
mod options;
mod ordered;
mod row;

pub use phasescreen_fit as fit;
pub use phasescreen_geometry as geometry;
pub use phasescreen_propagator as propagator;
pub use phasescreen_quadrature as quadrature;
pub use phasescreen_records as records;
pub use phasescreen_sdf as sdf;
pub use phasescreen_simulate as simulate;
pub use phasescreen_special as special;
pub use phasescreen_spectra as spectra;
pub use phasescreen_thick as thick;

pub use phasescreen_geometry::{Epoch, Site, Velocity};
pub use phasescreen_records::{Input, Level, Note, Notes, System};
pub use phasescreen_sdf::{Computed, Quality};
pub use phasescreen_spectra::physical::{
    Carrier, DecibelHertz, Degrees, Dispersion, Hertz, Metres, Radians, Seconds,
};
pub use phasescreen_spectra::{
    Dimension, Estimate, InnerShape, Monitor, Profile, Progress, Sampled, Spectrum, Tabulated,
    Tails, Tolerance,
};
pub use phasescreen_thick::Method;

pub use context::{Context, TextOptions};
pub use error::Error;
pub use jobs::carriers::{CarrierOptions, CarrierStats, carriers};
pub use jobs::correlation::{CorrelationOptions, Correlations, correlation};
pub use jobs::doppler::{Doppler, doppler};
pub use jobs::fades::{FadeLevel, FadeOptions, FadeStats, fades};
pub use jobs::fit::{FitOptions, FitSummary, Fixed, LayerFit, PhysicalFit, Sides, WindowFit, fit};
pub use jobs::geometry::{GeometryOptions, View, geometry};
pub use jobs::indices::{IndicesOptions, WindowIndices, indices};
pub use jobs::ispectrum::{Dspectrum, Ispectrum, dspectrum, ispectrum};
pub use jobs::pattern::{PatternOptions, Picture, pattern};
pub use jobs::propagate::{PropagateOptions, Propagation, propagate};
pub use jobs::simulate::{Averages, Signals, SimulateOptions, ensemble, screens, simulate, stream};
pub use jobs::spectrum::{Densities, SpectrumOptions, spectrum};
pub use jobs::stats::{Stats, s4, stats};
pub use jobs::sweep::{Case, Quantity, SweepOptions, SweepSummary, sweep, sweep_layers};
pub use model::{Law, Layers, MediumOptions, Model, Normalised, Parameters, Wavenumber};
pub use options::{Choice, Declaration, Declared, Diameter, Group, Kind, LogRange, NamedCarrier};
pub use row::{Cell, Row};
