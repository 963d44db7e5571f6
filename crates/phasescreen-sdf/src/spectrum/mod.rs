//! I(μ) = ∫ exp(−γ(η, μ))·exp(−iμ·η) dᵈη, by quadrature at one wavenumber: (27), (49).
//!
//! Only the neighbourhoods of the cusps η = 0 and η = ±μ count: elsewhere the integrand is smooth,
//! and the oscillation cancels it. Each neighbourhood is a `zone`. In it, whatever has a known
//! transform is taken out first (`baseline`). A taper fades out the ripples from breaks, and one that
//! keeps step with the oscillation is then put back (`resonance`). The taper is doubled until the
//! result settles, unless a bound on its `leakage` shows that it has.

mod baseline;
mod frame;
pub(crate) mod interpolation;
mod parts;
pub(crate) mod polar;
mod probe;
mod sum;
mod zone;

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Fade, Points, Taper};

use crate::breaks::in_step::left_by_detail;
use crate::breaks::leakage;
use crate::breaks::taper::settle;
use crate::effort::{Accuracy, ByDimension, MAJOR};
use crate::{DomainError, Screen, Vector};
pub(crate) use baseline::{Baseline, OPAQUE};
pub(crate) use frame::{Frame, SAME, detuning, isotropic_density};
pub(crate) use parts::{Parts, Sixteen};
pub(crate) use probe::Probe;

/// The least and the greatest |μ| that may be asked for.
pub(crate) const LOWEST_MU: f64 = 1e-20;
pub(crate) const HIGHEST_MU: f64 = 1e20;
/// The radians of the longest taper, for one value and for one of many. The cost grows as the length on a
/// line, and as its square in a plane.
const LONGEST_ALONE: ByDimension<f64> = ByDimension { line: 12288.0, plane: 384.0 };
const LONGEST_AMONG_MANY: ByDimension<f64> = ByDimension { line: 384.0, plane: 96.0 };
/// The |μ| from which an isotropic spectrum comes in two [`Parts`], ripples aside.
pub(crate) const SPLIT_FROM: f64 = 8.95;

pub(crate) fn check_wavenumber(screen: &Screen, mu: Vector) -> Result<Vector, DomainError> {
    DomainError::within("mu", mu.length(), LOWEST_MU, HIGHEST_MU)?;
    screen.check("mu", mu)
}

/// γ for parallel arguments along the short axis, past the range that [`Screen::gamma`] accepts.
pub(crate) fn gamma(screen: &Screen, eta: f64, mu: f64) -> f64 {
    let [eta, mu] = [eta, mu].map(|length| length / screen.anisotropy().stretches()[1]);
    let points = Points { centre: 0.0, x: Lanes::splat(eta), y: Lanes::ZERO };
    screen.structure().slice(mu.into(), Fade::Never).gamma(&points).0[0]
}

/// Whether I has reached its weak-scatter tail 2P by this `mu`, along the short axis.
///
/// That is so past the first fringes, once γ is small over one radian of the oscillation.
pub(crate) fn is_weak_from(screen: &Screen, mu: f64) -> bool {
    const PAST_FRINGES: f64 = 10.0;
    const SMALL: f64 = 0.01;
    mu > PAST_FRINGES && gamma(screen, mu.recip(), mu) < SMALL
}

/// The spectrum at `mu`, as one of many samples: a value that is slow to converge is left inexact.
pub(crate) fn sample(screen: &Screen, mu: Vector, accuracy: Accuracy) -> Parts {
    until_settled(screen, mu, accuracy, LONGEST_AMONG_MANY.of(screen.dimension()))
}

/// The spectrum at `mu`.
pub(crate) fn parts(screen: &Screen, mu: Vector, accuracy: Accuracy) -> Parts {
    until_settled(screen, mu, accuracy, LONGEST_ALONE.of(screen.dimension()))
}

/// The spectrum of a 1-D screen at `mu`, with its breaks rounded off by `taper` and then restored to
/// first order. The error leaves out what the rounding has changed, most of which oscillates with μ.
pub(crate) fn rounded(screen: &Screen, mu: Vector, accuracy: Accuracy, taper: Taper) -> Parts {
    let frame = Frame::new(screen, mu);
    let parts =
        sum::attempt(&Probe::new(&frame, taper, Fade::Rounded), accuracy.times(MAJOR.recip()))
            .result;
    Parts { error: parts.error + frame.structure.accuracy() * parts.size(), ..parts }
}

/// Whether the cusps of a 1-D screen are apart at `mu`, under the shortest taper.
pub(crate) fn comes_split(screen: &Screen, mu: f64) -> bool {
    Probe::new(&Frame::new(screen, mu.into()), Taper::SHORTEST, Fade::Rounded).is_apart()
}

/// Tries tapers of up to these `radians`, until the result settles.
fn until_settled(screen: &Screen, mu: Vector, accuracy: Accuracy, radians: f64) -> Parts {
    /// A taper has few smooth derivatives, which makes the panels' own estimates this hopeful. The trials
    /// against the real axis set it.
    const TAPER_MARGIN: f64 = 2.0;
    let (frame, area) =
        (Frame::new(screen, mu), screen.anisotropy().stretches().iter().product::<f64>());
    let margin = if frame.structure.is_plain() { 1.0 } else { TAPER_MARGIN };
    let accuracy = Accuracy { absolute: accuracy.absolute / area, ..accuracy }.times(1.0 / margin);
    let attempt = |taper, _: Option<&Parts>| {
        sum::attempt(&Probe::new(&frame, taper, Fade::FarFromCusps), accuracy)
    };
    let distance = |a: &Parts, b: &Parts| (a.total().value - b.total().value).abs();
    let skipped = usize::from(leakage::is_expected(&frame, accuracy.relative));
    let (best, doubt) = settle(Taper::levels(radians).skip(skipped), distance, attempt);
    let error = margin * (best.error + doubt) + frame.structure.accuracy() * best.size();
    let least = left_by_detail(frame.structure, frame.frequency) * best.total().value;
    Parts { error: if error < least { least } else { error }, ..best }.times(area)
}
