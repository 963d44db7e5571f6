//! The statistics of intensity behind a thin phase screen, at any scattering strength.
//!
//! With γ(η, μ) from a [`Screen`], in Fresnel units:
//!
//! | quantity | definition | method |
//! |---|---|---|
//! | spectrum, two-sided | I(μ) = ∫ exp(−γ) exp(−iμ·η) dᵈη | [`Solver::spectrum`] |
//! | index | S4² = ∫ I dᵈμ/(2π)ᵈ | [`Solver::s4`] |
//! | correlation | ρ(ξ) = ∫ I exp(iμ·ξ) dᵈμ/(2π)ᵈ / S4² | [`Solver::correlation`] |
//! | spectrum along a scan | ∫ I dμ⊥/2π | [`Solver::scan`] |
//! | coherence of the field, and its Doppler spectrum | exp(−D/2), and its transform | [`Solver::field`] |
//! | correlation of two carriers | ⟨δI₁·δI₂⟩/(S4₁·S4₂) | [`Solver::second_carrier`] |
//!
//! Each result is a [`Computed`]: a value, a bound on its error, and whether that met the
//! tolerance. [`limits`] has the weak- and strong-scatter forms. Numbers in brackets are equations
//! of Rino (2013).
//!
//! ```
//! use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver};
//!
//! let screen = Screen::new(PowerLaw::two_component(4.9, 2.2, 3.8, 0.7)?, Dimension::One)?;
//! let solver = Solver::new(&screen);
//! let s4 = solver.s4();
//! assert!(s4.is_converged() && (s4.value - 1.037_941).abs() < 2e-6);
//! assert!((solver.spectrum(1.3)?.value - 0.944_028).abs() < 2e-6);
//! # Ok::<(), phasescreen_sdf::Error>(())
//! ```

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
