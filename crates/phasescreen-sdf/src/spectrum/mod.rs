//! I(μ) = ∫ exp(−γ(η, μ))·exp(−iμ·η) dᵈη, by quadrature at one wavenumber: (27), (49).
//!
//! Only the neighbourhoods of the cusps η = 0 and η = ±μ count: elsewhere the integrand is smooth,
//! and the oscillation cancels it. Each neighbourhood is a `zone`. In it, whatever has a known
//! transform is taken out first (`baseline`). A taper fades out the ripples from breaks, and one that
//! keeps step with the oscillation is then put back (`resonance`). The taper is doubled until the
//! result settles, unless a bound on its `leakage` shows that it has.

mod baseline;
mod frame;

mod parts;
pub(crate) mod polar;
mod probe;

mod sum;
mod zone;

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Fade, Points, Taper};

use crate::breaks::taper::settle;
use crate::{Dimension, DomainError, Screen, Vector};
pub(crate) use baseline::Baseline;
use frame::Frame;
pub(crate) use frame::{detuning, isotropic_density};
pub(crate) use parts::{Accuracy, Parts, Sixteen};
pub(crate) use probe::Probe;

/// The least and the greatest |μ| that may be asked for.
pub(crate) const WAVENUMBERS: [f64; 2] = [1e-20, 1e20];
/// The |μ| from which an isotropic spectrum comes in two [`Parts`], ripples aside.
pub(crate) const SPLIT_FROM: f64 = 8.95;

pub(crate) fn check_wavenumber(screen: &Screen, mu: Vector) -> Result<Vector, DomainError> {
    DomainError::within("mu", mu.length(), WAVENUMBERS[0], WAVENUMBERS[1])?;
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
    let radians = if screen.dimension() == Dimension::One { 384.0 } else { 96.0 };
    until_settled(screen, mu, accuracy, radians)
}

/// The spectrum at `mu`. A taper costs as its length on a line, and as its square in a plane.
pub(crate) fn parts(screen: &Screen, mu: Vector, accuracy: Accuracy) -> Parts {
    let radians = if screen.dimension() == Dimension::One { f64::INFINITY } else { 384.0 };
    until_settled(screen, mu, accuracy, radians)
}

/// The spectrum of a 1-D screen at `mu`, with its breaks rounded off by `taper` and then restored to
/// first order. The error leaves out what the rounding has changed, most of which oscillates with μ.
pub(crate) fn rounded(screen: &Screen, mu: Vector, accuracy: Accuracy, taper: Taper) -> Parts {
    let frame = Frame::new(screen, mu);
    let parts = sum::attempt(&Probe::new(&frame, taper, Fade::Rounded), accuracy.times(1.5)).result;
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
    let (best, doubt) = settle(Taper::levels(radians), distance, attempt);
    let floor = frame.structure.accuracy() * best.size();
    Parts { error: margin * (best.error + doubt) + floor, ..best }.times(area)
}
