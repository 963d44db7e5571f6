//! From named parameters, or the rows of a table, to a screen or a medium.

mod columns;
mod inferred;
mod layers;
mod normalised;
mod parameters;
mod path;
mod shape;
mod spectrum_file;
mod thin;

pub(crate) use columns::{CASE_GROUPS, ModelColumns, parameter_of};
pub(crate) use inferred::Inferred;
pub use layers::{Layers, MediumOptions};
pub use normalised::Normalised;
pub use parameters::{Law, Parameters};
pub(crate) use spectrum_file::SpectrumFiles;
pub use thin::Model;
