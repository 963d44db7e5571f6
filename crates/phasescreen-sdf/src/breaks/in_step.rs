//! What keeps step with the oscillation of I, other than a ripple itself: its harmonics, and fine detail.

use phasescreen_spectra::kernel::{Detail, Ripple, Structure, Taper};

use crate::mesh::{Rippled, SLOW_RIPPLE};

/// What panels must follow, lest a harmonic that keeps step hide between their nodes.
pub(crate) fn followed_harmonic(ripple: &Ripple, taper: Taper, frequency: f64) -> Option<Rippled> {
    /// The least κ/b at which one can, and the share of the shortest taper within which that of a kink matters.
    const FROM: f64 = 1.5;
    const NEAR: f64 = 0.3;
    /// Panels need not follow all of κ, since their estimates see the harmonic once they nearly do.
    const SHARE: f64 = 0.8;
    let extent =
        if ripple.is_jump() { ripple.extent(taper) } else { NEAR * ripple.extent(Taper::SHORTEST) };
    let is_in_step = (FROM..SLOW_RIPPLE).contains(&(frequency / ripple.wavenumber()));
    is_in_step.then_some(Rippled { wavenumber: SHARE * frequency, extent })
}

/// The relative error of I at `kappa` that fine detail leaves.
///
/// The table of D drops the oscillation of a detail once it is faint, but near its wavenumber that keeps step
/// for long. The test of hidden breaks set the level.
pub(crate) fn left_by_detail(structure: &Structure, kappa: f64) -> f64 {
    const LEFT: f64 = 2e-7;
    const NEAR: f64 = 0.1;
    let is_near = |detail: &Detail| (detail.wavenumber / kappa - 1.0).abs() < NEAR;
    if structure.details().iter().any(is_near) { LEFT } else { 0.0 }
}
