//! From a site, an orbit and a time to the ray through a layer, its magnetic field and its speed.
//!
//! [`Orbits`] reads RINEX navigation files, SP3, two-line elements and OMM. A [`Sight`] follows the ray from a
//! [`Site`] to the layer, on the WGS 84 ellipsoid, and takes the field there from IGRF-14. Its
//! [`Motion`] turns a drift into a speed across the pattern, and back.
//!
//! ```
//! use phasescreen_geometry::{Degrees, Metres, Sight, Site, Source};
//!
//! let site = Site::new(Degrees(-11.95), Degrees(-76.88), Metres(520.0))?;
//! let source = Source::Fixed { elevation: Degrees(30.0), azimuth: Degrees(0.0) };
//! let sight = Sight::new(&site, source, Metres(350e3), "2020-03-01T02:00:00Z".parse()?)?;
//! // A flat Earth would put the layer 7% too far.
//! assert!((699e3 / sight.distance.0 - 1.07).abs() < 0.005);
//! # Ok::<(), phasescreen_geometry::Error>(())
//! ```

mod earth;
mod epoch;
mod error;
mod igrf;
mod motion;
mod orbits;
mod sight;

pub use earth::Site;
pub use epoch::Epoch;
pub use error::Error;
pub use motion::{Drifts, Motion, Velocity};
pub use orbits::{Orbits, State};
pub use phasescreen_gnss::{Instant, Satellite};
pub use phasescreen_spectra::physical::{Degrees, Metres, Seconds};
pub use sight::{Sight, Source};
