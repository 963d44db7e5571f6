//! Second methods, against which the solver's routes are held.
//!
//! They are plain and slow, and share none of its quadrature. Each gives an error of its own.

mod real_axis;
mod sums;

pub use real_axis::{doppler, spectrum};
pub use sums::{covariance, scan};
