//! Which satellite, which carrier, and when: the names that recordings and orbits share.
//!
//! ```
//! use phasescreen_gnss::{Band, Instant, Satellite, TimeScale};
//!
//! let satellite = Satellite::named("Galileo 11").unwrap();
//! assert_eq!(satellite.to_string(), "E11");
//! assert_eq!(Band::named("E5a", Some(satellite.system())).unwrap().hertz(), 1176.45e6);
//!
//! let instant = Instant::read("2013-10-05 12:30:00", TimeScale::BeiDou).unwrap();
//! assert_eq!(instant.on(TimeScale::Utc).to_string(), "2013-10-05T12:29:58Z");
//! ```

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
