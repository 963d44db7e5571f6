//! What only a spectrum with breaks needs.
//!
//! A *break* is a wavenumber b at which P has a kink, or a jump as at a sharp inner scale. It leaves a
//! *ripple* Re[E(y)·exp(iby)] in D(y), where E falls only as a power of y. No quadrature can follow that for
//! ever, so a smooth *taper* fades it out, and is doubled until the result settles (`taper`).
//!
//! | integral | where the ripple still counts | what else the taper changes |
//! |---|---|---|
//! | I(μ) | at a `resonance`, κ ≈ b | `leakage`, and in a plane `lost_ripple` |
//! | S4² | at a `stationary` point of its phase | `sensitivity` |
//!
//! The polar rule asks `rings` what to follow. The table asks `patches`, and past an inner scale has a `floor`.

pub(crate) mod floor;
pub(crate) mod leakage;
pub(crate) mod lost_ripple;
pub(crate) mod patches;
pub(crate) mod resonance;
pub(crate) mod rings;
pub(crate) mod sensitivity;
pub(crate) mod stationary;
pub(crate) mod taper;

use phasescreen_spectra::kernel::Structure;

/// The κ at which I is not smooth, in order: each break, each sum of two, and any fine detail.
pub(crate) fn marks(structure: &Structure) -> Vec<f64> {
    let ripples = structure.ripples();
    let mut marks: Vec<f64> = structure.edges().collect();
    for (index, ripple) in ripples.iter().enumerate() {
        // The square of γ has the sums. Among many breaks they would be too many, and each too slight.
        let others = ripples[index..].iter().take(if ripples.len() > 3 { 1 } else { 3 });
        marks.push(ripple.wavenumber());
        marks.extend(others.map(|other| ripple.wavenumber() + other.wavenumber()));
    }
    marks.sort_by(f64::total_cmp);
    marks
}

/// The κ between which a quadrature over P itself meets nothing that it could miss.
pub(crate) fn cuts(structure: &Structure) -> impl Iterator<Item = f64> {
    let details = structure.details().iter().flat_map(|detail| detail.surroundings());
    structure.ripples().iter().map(|ripple| ripple.wavenumber()).chain(details)
}

/// The least relative error of I at `kappa`, where this `tolerance` was asked for.
///
/// The harmonics of a ripple are followed only as far as a tolerance needs, and no estimate sees the rest.
/// The table of D drops the oscillation of a fine detail once it is faint, but near its wavenumber that
/// keeps step for long. The trials against the real axis, and the test of hidden breaks, set the two levels.
pub(crate) fn least_error(structure: &Structure, kappa: f64, tolerance: f64) -> f64 {
    const UNSEEN: f64 = 0.2;
    const LEFT_BY_DETAIL: f64 = 2e-7;
    const NEAR: f64 = 0.1;
    let is_near =
        structure.details().iter().any(|detail| (detail.wavenumber / kappa - 1.0).abs() < NEAR);
    let unseen = if structure.is_plain() { 0.0 } else { UNSEEN * tolerance };
    if is_near { unseen.max(LEFT_BY_DETAIL) } else { unseen }
}
