//! The limiting forms of §4 of Rino (2013), for weak and for strong scatter.
//!
//! ```
//! use phasescreen_sdf::limits::{Saturation, weak_s4};
//! use phasescreen_sdf::{Dimension, PowerIndex, PowerLaw, Screen};
//!
//! let screen = Screen::new(PowerLaw::new(0.02, 3.0)?, Dimension::One)?;
//! assert!((weak_s4(&screen).value - 0.1).abs() < 1e-12);
//! let saturation = Saturation::of(PowerIndex::new(Dimension::One, 4.0)?);
//! assert_eq!((saturation.high_wavenumber, saturation.total), (2.0, 3.0));
//! # Ok::<(), phasescreen_sdf::Error>(())
//! ```

use std::f64::consts::PI;

use crate::oscillation::{fresnel_phase, versine};
use crate::physical::Degrees;
use crate::spectrum::{HIGHEST_MU, LOWEST_MU, check_wavenumber};
use crate::{
    Aperture, Computed, Dimension, DomainError, Error, Estimate, Medium, PowerIndex, PowerLaw,
    Screen, Solver, Tolerance, Vector, weak,
};

/// The tolerance against which the integrals here are judged.
const TOLERANCE: f64 = 1e-7;
/// What they are asked for, which leaves a margin.
const GOAL: f64 = 0.1 * TOLERANCE;
/// The relative error of a closed form, from rounding.
const ROUNDING: f64 = 1e-14;

/// The weak-scatter spectrum 4P(μ)·sin²(μ²/2) of (64), for any screen.
///
/// # Errors
/// Unless |μ| is from 1e-20 to 1e20.
pub fn weak_spectrum(screen: &Screen, mu: impl Into<Vector>) -> Result<f64, Error> {
    let mu = check_wavenumber(screen, mu.into())?;
    Ok(2.0 * screen.density(mu) * versine(fresnel_phase(mu)))
}

/// The weak-scatter S4 for any screen: (65), which for an unbounded law is (68) or §4.1.1.
pub fn weak_s4(screen: &Screen) -> Computed {
    averaged_weak_s4(screen, Aperture::default())
}

/// The same through an `aperture`.
pub fn averaged_weak_s4(screen: &Screen, aperture: Aperture) -> Computed {
    Computed::root(weak::averaged_variance(screen, aperture, GOAL), TOLERANCE)
}

/// The same behind a thick or layered `medium`, for a plane or a spherical wave: the integral along the path.
pub fn weak_s4_along_path(medium: &Medium) -> Computed {
    Computed::root(weak::path_variance(medium, Aperture::default(), GOAL), TOLERANCE)
}

/// The same through an `aperture`, whose discs are those on a screen at the unit distance, to a `tolerance`.
pub fn averaged_weak_s4_along_path(
    medium: &Medium,
    aperture: Aperture,
    tolerance: Tolerance,
) -> Computed {
    let relative = tolerance.relative().max(TOLERANCE);
    Computed::root(weak::path_variance(medium, aperture, relative), relative)
}

/// σφ in weak scatter: the deviation of the received phase, whose spectrum is P(μ)·cos²(μ²/2), after a sixth-order
/// Butterworth high-pass.
///
/// The pattern is scanned along a `direction`, and the `cutoff` is a wavenumber along that. With `winds`, each layer
/// moves at its own multiple of that speed, in place of the receiver.
///
/// # Errors
/// Unless the cut-off is from 1e-12 to 1e12, and any winds are one for each layer.
pub fn weak_sigma_phi(
    medium: &Medium,
    direction: Degrees,
    winds: Option<&[f64]>,
    cutoff: f64,
    tolerance: Tolerance,
) -> Result<Computed, Error> {
    let (cutoff, layers) =
        (DomainError::within("the cut-off", cutoff, 1e-12, 1e12)?, medium.layers().len());
    DomainError::within(
        "the number of winds",
        winds.map_or(layers, <[f64]>::len) as f64,
        layers as f64,
        layers as f64,
    )?;
    let at = |layer: usize, place: f64| match winds {
        Some(winds) => cutoff / winds[layer].abs(),
        None => cutoff * medium.magnification(place),
    };
    let relative = tolerance.relative().max(TOLERANCE);
    Ok(Computed::root(weak::phase_variance(medium, direction, at, relative), relative))
}

/// S4² as U → ∞, for an unbounded law.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Saturation {
    /// The integral of [`Unbounded::strong_spectrum`]: (77), (83), and (90) corrected.
    pub high_wavenumber: f64,
    /// All of S4². For p > d + 2, a peak at low wavenumbers adds the high part less 1.
    pub total: f64,
}

impl Saturation {
    /// The limits for this index.
    pub fn of(index: PowerIndex) -> Self {
        let p = index.p();
        let high_wavenumber = match index.dimension() {
            _ if index.exponent() <= 2.0 => 1.0,
            Dimension::One => 2.0 / (5.0 - p),
            Dimension::Two => 2.0 * (p - 3.0).sqrt() / (6.0 - p),
        };
        Self { high_wavenumber, total: 2.0 * high_wavenumber - 1.0 }
    }
}

/// h(η, μ) = 2|η|ᵃ + 2|μ|ᵃ − |η + μ|ᵃ − |η − μ|ᵃ of (47), (71) and (86), without cancellation.
///
/// # Errors
/// As [`Screen::gamma`].
pub fn h(index: PowerIndex, eta: impl Into<Vector>, mu: impl Into<Vector>) -> Result<f64, Error> {
    let screen = Screen::new(PowerLaw::new(1.0, index.p())?, index.dimension())?;
    Ok(screen.gamma(eta, mu)? * (2.0 - index.exponent()) / index.regular_coefficient())
}

/// h for |η| ≪ |μ|: (75), (87). Its error is of the order of η⁴μ^(a−4).
///
/// # Errors
/// Unless |η| is at most |μ|, which is from 1e-20 to 1e20.
pub fn h_expansion(
    index: PowerIndex,
    eta: impl Into<Vector>,
    mu: impl Into<Vector>,
) -> Result<f64, Error> {
    let (eta, mu, a) = (eta.into(), mu.into(), index.exponent());
    let q = DomainError::within("mu", mu.length(), LOWEST_MU, HIGHEST_MU)?;
    let length = DomainError::within("eta", eta.length(), 0.0, q)?;
    Ok(2.0 * length.powf(a)
        - a * (length * length + (a - 2.0) * (eta.dot(mu) / q).powi(2)) * q.powf(a - 2.0))
}

/// An unbounded power law of a given strength, in each of the note's measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unbounded {
    index: PowerIndex,
    u: f64,
}

impl Unbounded {
    /// The law with P(1) = `u`.
    ///
    /// # Errors
    /// Unless U is from 1e-30 to 1e30.
    pub fn new(u: f64, index: PowerIndex) -> Result<Self, Error> {
        Ok(Self { index, u: DomainError::within("u", u, 1e-30, 1e30)? })
    }

    /// The law whose strength in the sense of (24) and (50) is `note_u`.
    ///
    /// # Errors
    /// If U would be out of range.
    pub fn from_note_u(note_u: f64, index: PowerIndex) -> Result<Self, Error> {
        Self::new(DomainError::positive("the note's U", note_u)?.powf(index.exponent()), index)
    }

    /// The law whose Ū of (70) is `u_bar`.
    ///
    /// # Errors
    /// If U would be out of range, or at p = d + 2, where C(p) has a pole.
    pub fn from_u_bar(u_bar: f64, index: PowerIndex) -> Result<Self, Error> {
        Self::new(
            DomainError::positive("Ū", u_bar)?.powf(index.exponent()) / index.coefficient()?.abs(),
            index,
        )
    }

    /// U = P(1).
    pub fn u(self) -> f64 {
        self.u
    }

    /// The note's U of (24) and (50): U^(1/a).
    ///
    /// It overflows as p nears d, where [`PowerLaw::note_u`] gives an error instead.
    pub fn note_u(self) -> f64 {
        self.u.powf(self.index.exponent().recip())
    }

    /// Ū of (70), with the absolute value that it needs: |U·C(p)|^(1/a).
    ///
    /// # Errors
    /// At p = d + 2, where C(p) has a pole, or if p is so near d that Ū is not finite and positive.
    pub fn u_bar(self) -> Result<f64, Error> {
        let strength = self.u * self.index.coefficient()?.abs();
        Ok(DomainError::positive("Ū", strength.powf(self.index.exponent().recip()))?)
    }

    /// The spectrum as U → ∞, at wavenumbers that grow with U.
    ///
    /// For a < 2 it is the transform of exp(−2Ūᵃ|η|ᵃ): (76), and (88) corrected. For a > 2 it is the
    /// Gaussian (80) or (89), without their factor 2 on Ū.
    ///
    /// # Errors
    /// At a = 2, or unless μ is from 1e-20 to 1e20.
    pub fn strong_spectrum(self, mu: f64) -> Result<Computed, Error> {
        let (mu, a) =
            (DomainError::within("mu", mu, LOWEST_MU, HIGHEST_MU)?, self.index.exponent());
        let (strength, plane) =
            (self.u * self.index.coefficient()?.abs(), self.index.dimension() == Dimension::Two);
        if a < 2.0 {
            // exp(−D) is the coherence of a field behind twice the strength.
            let screen =
                Screen::new(PowerLaw::new(self.u, self.index.p())?, self.index.dimension())?
                    .times(2.0)?;
            return Ok(Solver::new(&screen)
                .with_tolerance(Tolerance::new(TOLERANCE)?)
                .field()?
                .spectra(&[mu])?[0]);
        }
        let across = strength * a * mu.powf(a - 2.0);
        let exponent = 0.25 * mu * mu / (across * (a - 1.0));
        let value = (PI / (across * (a - 1.0))).sqrt()
            * (-exponent).exp()
            * if plane { (PI / across).sqrt() } else { 1.0 };
        Ok(Computed::positive(Estimate::within(value, ROUNDING * (1.0 + exponent)), TOLERANCE))
    }
}
