#![doc = include_str!("../README.md")]

// Start at `routes`, which says what serves each request. The modules share these words:
// - a *cusp* is a point at which γ is not smooth: η = 0 and η = ±μ;
// - the *fringes* are the oscillation of I with cos μ², and the *chirp* is their complex amplitude;
// - a *radian*, as a length, is the distance over which the transform's phase turns by one;
// - `breaks` defines a *break*, its *ripple* and a *taper*.

mod aperture;
mod breaks;
mod carriers;
mod computed;
mod correlation;
mod effort;
mod field;
pub mod limits;
mod line;
mod lookup;
mod mesh;
mod oscillation;
mod problem;
mod profile;
mod root;
mod routes;
mod s4;
mod scan;
mod solver;
mod spectrum;
mod strength;
mod table;
mod weak;

pub use aperture::Aperture;
pub use carriers::SecondCarrier;
pub use computed::{Computed, Quality};
pub use correlation::Correlation;
pub use field::Field;
pub use lookup::SpectrumTable;
pub use phasescreen_quadrature::Tolerance;
#[doc(hidden)]
pub use phasescreen_spectra::Stage;
pub use phasescreen_spectra::{
    Anisotropy, Dimension, Direction, Disc, DomainError, Error, Estimate, InnerScale, InnerShape,
    Irregularities, Layer, Medium, Monitor, PowerIndex, PowerLaw, Profile, Progress, Screen,
    Spectrum, Tabulated, Tails, Vector, VonKarman, physical,
};
#[doc(hidden)]
pub use root::first_zero;
#[doc(hidden)]
pub use routes::Route;
pub use scan::Scan;
pub use solver::Solver;
