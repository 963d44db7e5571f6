//! I(μ) = ∫ exp(−γ(η, μ))·exp(−iμ·η) dᵈη, by quadrature at one wavenumber: (27), (49).
//!
//! Only the neighbourhoods of the cusps η = 0 and η = ±μ count: elsewhere the integrand is smooth,
//! and the oscillation cancels it. Each neighbourhood is a `zone`. In it, whatever has a known
//! transform is taken out first (`baseline`). A taper fades out the ripples from breaks, and one that
//! keeps step with the oscillation is then put back (`resonance`). The taper is doubled until the
//! result settles, unless a bound on its `leakage` shows that it has.

mod baseline;
mod frame;
mod leakage;
mod parts;
pub(crate) mod polar;
mod probe;
mod resonance;
mod sum;
mod zone;

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Fade, Points, Taper};

use crate::settling::Settling;
use crate::{Dimension, DomainError, Screen, Vector};
pub(crate) use baseline::Baseline;
use frame::Frame;
pub(crate) use frame::isotropic_density;
pub(crate) use parts::{Accuracy, Parts};
use probe::Probe;

/// The least and the greatest |μ| that may be asked for.
pub(crate) const WAVENUMBERS: [f64; 2] = [1e-20, 1e20];
/// The radians of the longest taper on a 1-D and on a 2-D screen, for one value and for one of many.
/// The cost grows as the length on a line, and as its square in a plane.
const LONGEST_ALONE: [f64; 2] = [12288.0, 384.0];
const LONGEST_AMONG_MANY: [f64; 2] = [384.0, 96.0];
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
    until_settled(screen, mu, accuracy, LONGEST_AMONG_MANY)
}

/// The spectrum at `mu`.
pub(crate) fn parts(screen: &Screen, mu: Vector, accuracy: Accuracy) -> Parts {
    until_settled(screen, mu, accuracy, LONGEST_ALONE)
}

/// The spectrum of a 1-D screen at `mu`, with its breaks rounded off by `taper` and then restored to
/// first order. The error leaves out what the rounding has changed, most of which oscillates with μ.
pub(crate) fn rounded(screen: &Screen, mu: Vector, accuracy: Accuracy, taper: Taper) -> Parts {
    let frame = Frame::new(screen, mu);
    let (parts, _) = sum::parts(&Probe::new(&frame, taper, Fade::Rounded), accuracy);
    Parts { error: parts.error + frame.structure.accuracy() * parts.size(), ..parts }
}

/// Whether the cusps of a 1-D screen are apart at `mu`, under the shortest taper.
pub(crate) fn comes_split(screen: &Screen, mu: f64) -> bool {
    Probe::new(&Frame::new(screen, mu.into()), Taper::SHORTEST, Fade::Rounded).is_apart()
}

/// Tries tapers up to the `longest`, until two agree.
fn until_settled(screen: &Screen, mu: Vector, accuracy: Accuracy, longest: [f64; 2]) -> Parts {
    /// A taper has few smooth derivatives, which makes the panels' own estimates this hopeful.
    const TAPER_MARGIN: f64 = 2.0;
    /// The share of the error for the quadrature: without a taper, and with one.
    const SHARES: [f64; 2] = [0.9, 0.6];
    let longest = longest[usize::from(screen.dimension() == Dimension::Two)];
    let [long, short] = screen.anisotropy().stretches();
    let area = long * short;
    let frame = Frame::new(screen, mu);
    let rippled = !frame.structure.ripples().is_empty();
    let margin = if frame.structure.is_plain() { 1.0 } else { TAPER_MARGIN };
    let accuracy = Accuracy { absolute: accuracy.absolute / area, ..accuracy }.times(1.0 / margin);

    let (mut best, mut settling) =
        (Parts { error: f64::INFINITY, ..Parts::default() }, Settling::default());
    for taper in Taper::levels(longest) {
        let probe = Probe::new(&frame, taper, Fade::FarFromCusps);
        let (parts, leak) = sum::parts(&probe, accuracy.times(SHARES[usize::from(rippled)]));
        let total = parts.total();
        let doubt = settling.step(total.value).map_or(leak, |change| change.min(leak));
        // A longer taper also gathers more rounding, and may do worse.
        if total.error > best.error {
            break;
        }
        let contradicted = (total.value - best.total().value).abs() > best.error + total.error;
        if total.error + doubt <= best.error || contradicted {
            best = Parts { error: total.error + doubt, ..parts };
        }
        if best.error <= accuracy.allows(total.value) || doubt <= 0.5 * total.error {
            break;
        }
    }
    let floor = frame.structure.accuracy() * best.size();
    Parts { error: margin * best.error + floor, ..best }.times(area)
}
