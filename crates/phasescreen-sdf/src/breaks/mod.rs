//! What only a spectrum with breaks needs.
//!
//! A *break* is a wavenumber b at which P has a kink, or a jump as at a sharp inner scale. It leaves a
//! *ripple* Re[E(y)·exp(iby)] in D(y), where E falls only as a power of y. No quadrature can follow that for
//! ever, so a smooth *taper* fades it out, and is doubled until the result settles (`taper`).
//!
//! | integral | where the ripple still counts | what else the taper changes |
//! |---|---|---|
//! | I(μ) | at a `resonance`, κ ≈ b | `leakage`, `harmonics`, and in a plane `lost_ripple` |
//! | S4² | at a `stationary` point of its phase | `sensitivity` |
//!
//! The polar rule asks `rings` what to follow. The table asks `patches`, and past an inner scale has a `floor`.

pub(crate) mod floor;
pub(crate) mod harmonics;
pub(crate) mod in_step;
pub(crate) mod leakage;
pub(crate) mod lost_ripple;
pub(crate) mod patches;
pub(crate) mod resonance;
pub(crate) mod rings;
pub(crate) mod sensitivity;
pub(crate) mod stationary;
pub(crate) mod taper;

use phasescreen_spectra::kernel::{Ripple, Structure};

use crate::Screen;
use crate::spectrum::{HIGHEST_MU, SPLIT_FROM, gamma};

/// The κ at which P is not smooth, and so I: each break, and any fine detail that is as sharp.
pub(crate) fn bends(structure: &Structure) -> impl Iterator<Item = f64> {
    structure.ripples().iter().map(Ripple::wavenumber).chain(structure.edges())
}

/// Those at which I bends far less: the sums of two breaks, which the square of γ has.
pub(crate) fn sums(structure: &Structure) -> impl Iterator<Item = f64> {
    /// Among more breaks than this the sums would be too many, and each too slight.
    const FEW: usize = 3;
    let ripples = structure.ripples();
    ripples.iter().enumerate().flat_map(move |(index, ripple)| {
        let others = ripples[index..].iter().take(if ripples.len() > FEW { 1 } else { FEW });
        others.map(|other| ripple.wavenumber() + other.wavenumber())
    })
}

/// About the μ from which the ripples of D(μ) move I by less than this `share` of it, on a 1-D screen.
///
/// They enter the fringes as they are, and the rest through D″, which spreads a power law by about b/μ.
pub(crate) fn calm_from(screen: &Screen, share: f64) -> f64 {
    /// Twice p(p + 1) for a usual p, and the step of the search.
    const CURVATURE: f64 = 40.0;
    const STEP: f64 = 1.25;
    let is_calm = |&mu: &f64| {
        let fringes = 2.0 * (-gamma(screen, mu, mu)).exp();
        let size = |ripple: &Ripple| {
            ripple.amplitude(mu) * (fringes + CURVATURE * (ripple.wavenumber() / mu).powi(2))
        };
        screen.structure().ripples().iter().map(size).sum::<f64>() < share
    };
    let steps = std::iter::successors(Some(SPLIT_FROM), |mu| Some(STEP * mu));
    steps.take_while(|&mu| mu < HIGHEST_MU).find(is_calm).unwrap_or(HIGHEST_MU)
}

/// The κ between which a quadrature over P itself meets nothing that it could miss.
pub(crate) fn cuts(structure: &Structure) -> impl Iterator<Item = f64> {
    let details = structure.details().iter().flat_map(|detail| detail.surroundings());
    structure.ripples().iter().map(Ripple::wavenumber).chain(details)
}
