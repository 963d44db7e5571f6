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

pub(crate) mod leakage;
pub(crate) mod lost_ripple;
pub(crate) mod resonance;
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
