//! S4² = ∫∫ (exp(−γ) − 1)·exp(−iη·μ) dᵈη dᵈμ/(2π)ᵈ, without computing the spectrum.
//!
//! In the coordinates t = |η||μ| and u = ln(|η|/|μ|), the oscillation depends on t alone, and only
//! its first few periods count. Every disparity of scale lies along u, where nothing oscillates.
//! The covariance of two carriers is the same integral, with another `exponent`.

mod exponent;
mod hyperbola;
mod plane;
mod products;
mod trapezoid;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::Taper;

use crate::breaks::sensitivity::sensitivity;
use crate::breaks::stationary::{Cusp, StationaryPoints};
use crate::breaks::taper::{Attempt, settle};
use crate::effort::{Accuracy, ByDimension, FINEST, MAJOR, MINOR, PARTIAL, ROUGH};
use crate::mesh::Grain;
use crate::physical::Scaling;
use crate::{Dimension, Estimate, Screen, weak};
use exponent::{Exponent, Pair};
use hyperbola::Hyperbolas;
use products::Products;
use trapezoid::Trapezoid;

/// A taper has few smooth derivatives, which makes every estimate up to this hopeful: at a tight tolerance,
/// and at a loose one. The trials of S4 set both.
const TAPER_MARGIN: f64 = 3.5;
const LOOSE_TAPER_MARGIN: f64 = 1.5;
/// The radians of the longest taper. It costs as its length on a line, and as nearly its square in a plane.
const LONGEST_TAPER: ByDimension<f64> = ByDimension { line: 3072.0, plane: 384.0 };
/// The radians of t around which the oscillation has its weight.
const TYPICAL_RADIANS: f64 = 9.0;

/// S4² at a point, to the `relative` tolerance.
pub(crate) fn variance(screen: &Screen, relative: f64, stage: &Stage) -> Estimate {
    let within = |size: f64| {
        integrate(screen, None, size, Accuracy { relative, absolute: relative * size }, stage)
    };
    // S4² is seldom far below the lesser of 1 and its weak-scatter value.
    let guess = MAJOR * weak::variance(screen, ROUGH).value.min(1.0);
    let first = within(guess);
    if first.value >= guess || first.error <= relative * first.value {
        return first;
    }
    // The first value may be noise, which would set a goal out of reach.
    within(first.value.max(1e-3 * guess))
}

/// ⟨δI₁·δI₂⟩ to this `share` of S4₁·S4₂, which is `size`. The second carrier has this `scaling`.
pub(crate) fn covariance(
    screen: &Screen,
    scaling: Scaling,
    size: f64,
    share: f64,
    stage: &Stage,
) -> Estimate {
    integrate(
        screen,
        Some(scaling.into()),
        size,
        Accuracy { relative: 0.0, absolute: share * size },
        stage,
    )
}

/// The integral above, for a result of about this `size`.
fn integrate(
    screen: &Screen,
    pair: Option<Pair>,
    size: f64,
    accuracy: Accuracy,
    stage: &Stage,
) -> Estimate {
    let (structure, is_plane) = (screen.structure(), screen.dimension() == Dimension::Two);
    let grain = Grain::for_tolerance(accuracy.absolute / size);
    let margin =
        if structure.is_plain() { 1.0 } else { grain.between(TAPER_MARGIN, LOOSE_TAPER_MARGIN) };
    let error = accuracy.absolute / margin;
    // The eigenvalues of Q are the frequencies of the oscillation in t.
    let form @ [fast, slow] = screen.anisotropy().stretches().map(|stretch| stretch * stretch);
    let exponent =
        Exponent { structure, taper: Taper::SHORTEST, pair, accuracy: 0.1 * error / size };
    let gamma = |cusp: f64, product: f64, offset: &Lanes| {
        let values = exponent.at(product, 0.0, cusp, offset);
        values.level.unwrap_or_default() + values.change
    };
    let (mut points, phase) = (StationaryPoints::default(), pair.map_or(1.0, |pair| pair.phase));
    for &place in exponent.cusps() {
        let cusp =
            Cusp { place, weight: phase, gamma: &|product, offset| gamma(place, product, offset) };
        points.add(structure, if fast == slow { &form[..1] } else { &form }, cusp);
    }
    // The linear term is that of exp(−γ) where the oscillation has its weight, unless that is opaque.
    let typical = (-gamma(exponent.cusps()[0], TYPICAL_RADIANS / slow, &Lanes::ZERO).0[0]).exp();
    let weight = points.best_weight(if typical > ROUGH { typical } else { 0.0 }, error);
    let linear =
        linear_term(screen, exponent.cusps(), MINOR * error / (phase * weight)) * (phase * weight);

    let index = screen.power_index().filter(|_| pair.is_none());
    let trapezoid = index.map(|index| Trapezoid::new(structure, index, error / size));
    let under = |taper: Taper| Hyperbolas {
        exponent: Exponent { taper, ..exponent },
        weight,
        grain,
        trapezoid: trapezoid.as_ref(),
    };
    let bound = |taper: Taper, room: f64| {
        let along = |taper, product, error| under(taper).along(product, 0.0, error);
        sensitivity(structure, taper, along, slow, room.max(PARTIAL * error))
    };
    let tapers = || Taper::levels(LONGEST_TAPER.of(screen.dimension()));
    let least_loss = tapers().last().map_or(0.0, |longest| points.loss(longest, weight));
    let is_too_short = |&taper: &Taper| {
        let is_last = tapers().all(|other| other <= taper);
        points.loss(taper, weight) > least_loss + PARTIAL * error.max(least_loss)
            || is_plane && !is_last && bound(taper, 0.0) > error
    };
    let attempt = |taper: Taper, shorter: Option<&Estimate>| {
        let followed = points.stretches(taper, weight, error);
        let products = Products { hyperbolas: under(taper), followed: &followed, stage };
        let rest = match screen.dimension() {
            Dimension::One => products.on_line(MAJOR * error),
            Dimension::Two => plane::integrate(&products, form, MAJOR * error),
        };
        let result = linear + rest + Estimate { value: 0.0, error: points.loss(taper, weight) };
        let allowed = accuracy.allows(result.value) / margin;
        let bound = shorter.map_or_else(|| bound(taper, allowed - result.error), |_| f64::INFINITY);
        Attempt { result, error: result.error, bound, lost: 0.0, allowed }
    };
    let (Estimate { value, error }, doubt) =
        settle(tapers().skip_while(is_too_short), |a, b| (a.value - b.value).abs(), attempt);
    Estimate { value, error: margin * (error + doubt) + structure.accuracy() * value.abs() }
}

/// The integral of γ itself, to the absolute `error`. With two `cusps` it is that of 2P·(cos δμ² − cos σμ²).
fn linear_term(screen: &Screen, cusps: &[f64], error: f64) -> Estimate {
    let size = weak::variance_at(screen, cusps[0], ROUGH).value;
    let relative = (error / size).clamp(FINEST, ROUGH);
    let terms = cusps.iter().zip([1.0, -1.0]);
    terms.map(|(&cusp, sign)| weak::variance_at(screen, cusp, relative) * sign).sum()
}
