//! From named parameters, or the rows of a table, to a screen or a medium.
//!
//! [`Parameters`] are read in one step, which gives typed [`Parts`] and finds the `effects` of each.
//! A [`Model`] or [`Layers`] is made from those, and jobs see nothing else.

mod columns;
mod effects;
mod files;
mod given;
mod inferred;
mod intensity;
mod layers;
mod medium;
mod motion;
mod normalised;
mod origin;
mod parameters;
mod parts;
mod path;
mod shape;
mod spectrum_file;
mod stack;
mod station;
mod thick;
mod thin;

pub(crate) use columns::{CASE_GROUPS, Field, ModelColumns, parameter_of};
pub(crate) use effects::{Aspects, Effects};
pub(crate) use files::Files;
pub(crate) use given::Given;
pub(crate) use inferred::Inferred;
pub(crate) use intensity::{Intensity, method_row};
pub use layers::{Layers, MediumOptions};
pub(crate) use medium::{anisotropy, dimension};
pub(crate) use motion::heading;
pub use normalised::Normalised;
pub(crate) use origin::Origin;
pub use parameters::{Law, Parameters, Wavenumber};
pub(crate) use parts::Parts;
pub(crate) use station::{Ray, Station, ckl_per_u1};
pub use thin::Model;
pub(crate) use thin::{UNEQUAL_WINDS, UNLIKE_SLAB};
