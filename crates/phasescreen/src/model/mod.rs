//! From named parameters, or the rows of a table, to a screen or a medium.

mod columns;
mod files;
mod inferred;
mod layers;
mod normalised;
mod parameters;
mod path;
mod shape;
mod site;
mod spectrum_file;
mod stack;
mod thin;

pub(crate) use columns::{CASE_GROUPS, ModelColumns, parameter_of};
pub(crate) use files::Files;
pub(crate) use inferred::Inferred;
pub use layers::{Layers, MediumOptions};
pub use normalised::Normalised;
pub use parameters::{Law, Parameters};
pub(crate) use site::{Ray, ckl_per_u1};
pub use thin::Model;
