#![doc = include_str!("../README.md")]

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
