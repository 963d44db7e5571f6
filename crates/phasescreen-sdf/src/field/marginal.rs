//! The phase spectrum along a line across a 2-D screen: ∫ P dκ⊥/2π.

use std::f64::consts::FRAC_1_PI;

use phasescreen_quadrature::{Goal, Integral, Panel};

use crate::profile::edges;
use crate::{Estimate, Screen, breaks};

/// Past this multiple of κ and of the last break, every spectrum is one power.
const ONE_POWER: f64 = 1e8;
/// The widest panel, as a ratio of its ends.
const WIDEST: f64 = 100.0;

/// Its value at `kappa`, in the coordinates that make the screen isotropic.
pub(super) fn density(screen: &Screen, kappa: f64, relative: f64) -> Estimate {
    let (structure, [long, short]) = (screen.structure(), screen.anisotropy().stretches());
    let marks: Vec<f64> = (breaks::cuts(structure).filter(|&mark| mark > kappa))
        .map(|mark| ((mark - kappa) * (mark + kappa)).sqrt())
        .collect();
    let knee = marks.iter().copied().fold(kappa, f64::min);
    let end = ONE_POWER * marks.iter().copied().fold(kappa.max(1e4), f64::max);
    let mut edges = edges(knee, end, WIDEST, marks.iter().copied());
    // Those leave out a mark that is next to an end, and this one may be a jump.
    edges.extend(marks);
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let panels = edges.windows(2).map(|pair| Panel::logarithmic(pair[0], pair[1]));
    let density = |across: f64| screen.spectrum().density(kappa.hypot(across));
    let within = Integral::over(0.0, [Panel::linear(0.0, knee)].into_iter().chain(panels))
        .solve(Goal::relative(relative), |_, across| across.map(density).into());
    let beyond = Estimate::within(end * density(end) / (structure.tails().high - 1.0), relative);
    (within.real() + beyond) * (FRAC_1_PI * screen.anisotropy().gain() / (long * short))
}
