//! What the breaks ask of the table's patches.

use phasescreen_spectra::kernel::{Structure, Taper};

/// The κ at which the table must have an edge: each break, and twice each jump, where the square of γ has
/// an edge of its own.
pub(crate) fn edges(structure: &Structure) -> impl Iterator<Item = f64> {
    let jumps = structure.ripples().iter().filter(|ripple| ripple.is_jump());
    let breaks = structure.ripples().iter().map(|ripple| ripple.wavenumber());
    breaks.chain(jumps.map(|jump| 2.0 * jump.wavenumber()))
}

/// Whether P jumps at one of those edges. I changes within a thin layer on each side of it.
pub(crate) fn jumps_at(structure: &Structure, log_kappa: f64) -> bool {
    structure
        .ripples()
        .iter()
        .any(|ripple| ripple.is_jump() && ripple.wavenumber().ln() == log_kappa)
}

/// The most radians by which a ripple of D(ν) turns from `near` to `far`, as long as the `taper` keeps it.
pub(crate) fn radians_kept(structure: &Structure, taper: Taper, [near, far]: [f64; 2]) -> f64 {
    let radians = structure
        .ripples()
        .iter()
        .map(|ripple| (far.min(ripple.extent(taper)) - near) * ripple.wavenumber());
    radians.fold(0.0, f64::max)
}
