#![doc = include_str!("../README.md")]

mod band;
mod instant;
mod iso8601;
mod satellite;
mod scale;

pub use band::Band;
pub use instant::Instant;
#[doc(hidden)]
pub use iso8601::time_of_day;
pub use satellite::{Satellite, System};
pub use scale::TimeScale;
