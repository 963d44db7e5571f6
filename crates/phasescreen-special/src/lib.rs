//! Special functions of power-law phase screens, and the Bessel limits behind them.
//!
//! Numbers in brackets are the equations of C. L. Rino, *Computation of Intensity Spectra for
//! Unbounded Power Law Phase Screens* (2013). Where a printed equation is wrong, the function gives
//! the right value and says so. Everything is for unit strength, Cp = 1.
//!
//! ```
//! use phasescreen_special::{Dimension, PowerIndex, VonKarmanCovariance};
//!
//! // As the outer scale recedes, D(y) of (33) tends to the power law (38).
//! let limit = PowerIndex::new(Dimension::Two, 3.0)?.structure_limit(0.7)?;
//! let finite = VonKarmanCovariance::new(Dimension::Two, 3.0, 1e-9)?.structure(0.7)?;
//! assert!((finite / limit - 1.0).abs() < 1e-8);
//! # Ok::<(), phasescreen_special::DomainError>(())
//! ```

pub mod bessel;
mod domain;
pub mod nakagami;
mod power_index;
mod von_karman;

pub use domain::{Dimension, DomainError};
pub use power_index::PowerIndex;
pub use von_karman::VonKarmanCovariance;

fn gamma(x: f64) -> f64 {
    special::Gamma::gamma(x)
}
