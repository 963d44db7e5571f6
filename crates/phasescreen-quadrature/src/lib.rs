#![doc = include_str!("../README.md")]

mod estimate;
mod integral;
mod legendre;
mod panel;
#[doc(hidden)]
pub mod piecewise;

pub use estimate::{Estimate, InvalidTolerance, Tolerance};
pub use integral::{Goal, Integral, Outcome};
pub use legendre::Legendre;
pub use panel::{Panel, Samples};
pub use phasescreen_simd::Lanes;
