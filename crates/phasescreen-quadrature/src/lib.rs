//! Adaptive quadrature of f(u)·exp(iωu), with an error estimate, at a cost that does not grow
//! with ω. This crate knows no physics.
//!
//! An [`Integral`] is a sum over [`Panel`]s. Each takes 16 samples of f and fits a Legendre
//! series: the series is integrated against the oscillation exactly (Filon's method), and its last
//! coefficients measure the error. The worst panels are split until the [`Goal`] is met.
//!
//! ```
//! use phasescreen_quadrature::{Goal, Integral, Panel};
//!
//! // ∫₀^∞ cos(u)/√u du = √(π/2)
//! let panels = [Panel::singular(1.0), Panel::linear(1.0, 24.0), Panel::tail(24.0, f64::INFINITY)];
//! let outcome = Integral::over(1.0, panels).solve(Goal::relative(1e-10), |_, u| (1.0 / u.sqrt()).into());
//! let exact = std::f64::consts::FRAC_PI_2.sqrt();
//! assert!((outcome.value.re - exact).abs() <= outcome.error && outcome.error < 1e-9);
//! ```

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
