#![doc = include_str!("../README.md")]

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
