//! I(μ) of a 2-D screen in polar coordinates: the quick rule that fills the table.
//!
//! In the coordinates that make the screen isotropic, I = ∫ exp(−γ(r, ν))·exp(iκ·r) d²r. Around a
//! cusp, exp(−γ) varies slowly with angle however fast the wave does. So a few angles give its
//! harmonics, whose integrals against the wave are Bessel functions (`rule`), and a smooth `window`
//! ends the integral over the radius (`disc`).
//!
//! γ is that of the spectrum with its breaks rounded off, which is a few look-ups. The term linear
//! in γ takes the true spectrum, and `resonance` restores the rest of a break to first order.

mod bessel;
mod disc;
mod rule;
mod survey;
mod tiling;
mod window;

use std::cell::LazyCell;

use num_complex::Complex64;
use phasescreen_spectra::kernel::{Fade, Taper};

use super::baseline::Baseline;
use super::{Frame, Parts, Probe};
use crate::breaks::lost_ripple::LostRipple;
use crate::breaks::resonance;
use crate::breaks::taper::{Attempt, settle};
use crate::effort::{Accuracy, MAJOR, PARTIAL, ROUGH};
use crate::oscillation::versine;
use crate::{Estimate, Screen, Vector};
use disc::{Disc, Sum};
use survey::Survey;

/// Radians between the cusps below which no window fits between them.
const CLOSEST_APART: f64 = 30.0;
/// Radians between the cusps below which the wave takes them for one.
const MERGED: f64 = 2.0;
/// The share of the error asked for that is added to the rule's own estimate, which the trials against
/// the quadrature find hopeful.
const UNSEEN: f64 = 0.25;
/// The most passes that are made to find the size of the result, which sets the allowed error.
const PASSES: usize = 5;
/// A spectrum this far below the weight of the integrand has ended. The error is then relative to
/// at least the second fraction of that weight.
const ENDED: f64 = 1e-9;
const DEEPEST: f64 = 1e-3;
/// An error within this many times the rounding would not fall in another pass.
const MOSTLY_ROUNDING: f64 = 3.0;

/// A sample whose error is this many times what was asked has met rounding, whatever it reports.
const MISSED: f64 = 4.0;

/// What is asked of a [`Sample`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    /// The error, relative to the value or to the `floor`, whichever is larger.
    pub relative: f64,
    pub floor: f64,
    /// What rounds off the breaks.
    pub taper: Taper,
    /// Whether the leading chirp is wanted with what the breaks add to it.
    pub fringed: bool,
}

/// One value of the spectrum, with what the table needs to know of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    /// Its error leaves out what the rounding of the breaks has changed.
    pub parts: Parts,
    /// The part of that error which no effort would remove.
    pub rounding: f64,
    /// The part of the chirp that is known however close the cusps are: −2P·exp(−γ(ν, ν)), and the
    /// waves that a break sends from them.
    pub leading_chirp: Complex64,
    /// Whether the integral reached into a taper.
    pub tapered: bool,
    pub ripple: LostRipple,
}

/// The transform, in the coordinates that make the screen isotropic.
struct Transform {
    parts: Parts,
    /// The integrals around the origin and around the cusp at ν.
    sums: [Sum; 2],
    /// The chirp from the breaks.
    restored: Complex64,
    /// The error of that which a longer taper would mend.
    doubt: f64,
}

/// The spectrum at `mu`.
pub(crate) fn sample(screen: &Screen, mu: Vector, request: Request) -> Sample {
    let Request { relative, floor, taper, .. } = request;
    let frame = Frame::new(screen, mu);
    let probe = Probe::new(&frame, taper, Fade::Rounded);
    let area: f64 = screen.anisotropy().stretches().iter().product();
    let leading = Complex64::from(probe.leading_chirp());
    let Some(Transform { parts, sums: [near, far], restored, doubt }) =
        transform(&probe, Request { floor: floor / area, ..request })
    else {
        let parts = super::sample(screen, mu, Accuracy { relative, absolute: relative * floor });
        let leading_chirp = leading * area;
        return Sample { parts, rounding: parts.error, leading_chirp, ..Sample::default() };
    };
    let reach = near.reach.max(far.reach);
    let (ripple, parts) =
        (LostRipple::of(&probe, &parts, reach, doubt).times(area), parts.times(area));
    let envelope = parts.size().max(floor).max(leading.norm() * area);
    let rounding = if parts.error > MISSED * relative * envelope {
        parts.error
    } else {
        (near.rounding + 2.0 * far.rounding) * area
    };
    let from_gamma = frame.structure.accuracy() * parts.size();
    Sample {
        parts: Parts {
            error: parts.error + from_gamma + UNSEEN * relative * parts.size(),
            ..parts
        },
        rounding: rounding + from_gamma,
        leading_chirp: (leading + restored) * area,
        tapered: is_tapered(&probe, reach) || ripple.at_point > ROUGH * relative * parts.size(),
        ripple,
    }
}

/// The spectrum at `mu` to about this `relative` error, from ever longer tapers until two agree.
pub(crate) fn estimate(screen: &Screen, mu: Vector, relative: f64) -> Estimate {
    /// Past a taper of these radians the quadrature is the quicker.
    const LONGEST: f64 = 192.0;
    let attempt = |taper: Taper, _: Option<&Sample>| {
        let request =
            Request { relative: PARTIAL * MAJOR * relative, floor: 0.0, taper, fringed: false };
        let result = sample(screen, mu, request);
        let Estimate { value, error } = result.parts.total();
        let bound = if result.tapered { f64::INFINITY } else { 0.0 };
        Attempt {
            result,
            error,
            bound,
            lost: result.ripple.at_point,
            allowed: MAJOR * relative * value,
        }
    };
    let distance = |a: &Sample, b: &Sample| a.parts.distance_from(&b.parts);
    let (best, error) = settle(Taper::levels(LONGEST), distance, attempt);
    // The trials against the quadrature find the rule's own estimate up to five times too hopeful.
    best.parts.total()
        + Estimate {
            value: 0.0,
            error: error + PARTIAL * relative * best.parts.total().value.abs(),
        }
}

/// `None` if a disc spans too many radians.
fn transform(probe: &Probe, request: Request) -> Option<Transform> {
    let (frame, Request { relative, floor, .. }) = (probe.frame, request);
    let radians = frame.frequency * frame.spacing;
    let alone =
        |centre: f64| Survey::new(probe, Baseline::choose(probe, centre, true), centre, true);
    let apart = (radians > CLOSEST_APART).then(|| [0.0, 1.0].map(alone));
    let together = LazyCell::new(|| {
        let merged = radians < MERGED;
        let baseline =
            if merged { Baseline::choose(probe, 0.0, false) } else { Baseline::at_cusp(probe) };
        Survey::new(probe, baseline, 0.0, false)
    });
    let known = |survey: &Survey, fringe: f64| {
        2.0 * frame.density * survey.baseline.linear_weight() * fringe
            + survey.baseline.gaussian_transform(frame)
    };
    let mut total = match &apart {
        Some([origin, _]) => known(origin, 1.0).max(guess(origin)),
        None => known(&together, (0.5 * frame.radians().powi(2)).min(1.0)).max(guess(&together)),
    };
    // Past the end of a spectrum I falls without limit, and a search for its size would too.
    let size = apart.as_ref().map_or_else(|| together.size(), |[origin, _]| origin.size());
    let least = floor.max(if frame.density < ENDED * size { DEEPEST * size } else { 0.0 });
    total = total.max(floor);
    let mut passes = 0;
    loop {
        let mut parts = Parts { phase: frame.phase, ..Parts::default() };
        let disc = |survey, share: f64| Disc { survey, allowed: share * relative * total, total };
        // The chirp counts twice, for the cusps at ν and at −ν.
        let discs = apart.as_ref().map(|[origin, cusp]| [disc(origin, 0.5), disc(cusp, 0.25)]);
        let (sums, weights) = match discs.filter(|discs| discs.iter().all(Disc::fits)) {
            Some([origin, cusp]) => {
                let sums = [origin.integrate()?, cusp.integrate()?];
                let weights = [origin, cusp].map(|disc| disc.survey.baseline.linear_weight());
                parts.steady = known(origin.survey, 1.0);
                parts.add_chirp(
                    2.0 * (sums[1].value - frame.density * weights[1]),
                    2.0 * sums[1].error,
                );
                (sums, weights)
            }
            None => {
                parts.steady = known(&together, versine(frame.phase));
                (
                    [disc(&together, 1.0).integrate()?, Sum::default()],
                    [together.baseline.linear_weight(); 2],
                )
            }
        };
        parts.steady += sums[0].value.re;
        parts.error += sums[0].error;
        // Between the fringes, the size that counts is that of their envelope.
        let envelope = if frame.radians() > MERGED { frame.density * weights[1] } else { 0.0 };
        let found = parts.steady.abs().max(envelope).max(least);
        passes += 1;
        let good = parts.error <= 2.0 * relative * found || found > 0.5 * total;
        let all_rounding = parts.error < MOSTLY_ROUNDING * (sums[0].rounding + sums[1].rounding);
        if good || all_rounding || passes == PASSES {
            // Where exp(−γ) has died out before a taper begins, nothing is left to restore.
            let split = request.fringed || parts.chirp.is_some();
            let mut waves = Parts {
                phase: frame.phase,
                chirp: split.then_some(Complex64::ZERO),
                ..Parts::default()
            };
            let is_felt = weights[0] > 0.0
                || is_tapered(probe, sums[0].reach)
                || resonance::has_side_waves(probe);
            let doubt = if is_felt {
                resonance::restore(probe, weights, 0.5 * relative * found, &mut waves)
            } else {
                0.0
            };
            return Some(Transform {
                parts: parts.plus(waves),
                sums,
                restored: waves.chirp.unwrap_or_default(),
                doubt,
            });
        }
        // The next pass aims under a value that was found, so as to be the last, and else looks far deeper.
        total = if found > parts.error { MAJOR * found } else { least.max(ROUGH * parts.error) };
    }
}

/// A first guess at the size of an integral.
fn guess(survey: &Survey) -> f64 {
    // The wave leaves part of the largest weight within a radian or two.
    let (frame, size) = (survey.probe.frame, PARTIAL * survey.size());
    // Past the first fringe, a steep spectrum cancels down to about its weak-scatter tail.
    let fringed = frame.frequency * frame.spacing >= MERGED;
    if fringed && frame.density > ENDED * size { size.min(frame.density) } else { size }
}

/// Whether an integral that goes out to `reach` meets a taper.
fn is_tapered(probe: &Probe, reach: f64) -> bool {
    probe.ripples.iter().any(|ripple| reach > Taper::FLAT * ripple.extent)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physical::Degrees;
    use crate::{Anisotropy, Dimension, PowerLaw, Solver, Tolerance, VonKarman};

    fn assert_is_the_quadrature(screen: &Screen, mu: Vector) {
        let Estimate { value, error } = estimate(screen, mu, 1e-6);
        let solver = Solver::new(screen).with_tolerance(Tolerance::new(1e-8).unwrap());
        let plain = solver.spectrum(mu).unwrap();
        assert!(
            error < 1e-6 * value && (value - plain.value).abs() <= error + plain.error,
            "{mu:?}"
        );
    }

    #[test]
    fn it_finds_a_narrow_spike_at_each_cusp() {
        let screen = Screen::new(VonKarman::new(14.6, 2.24, 650.0).unwrap(), Dimension::Two);
        for mu in [0.0024, 0.25, 1.16] {
            assert_is_the_quadrature(screen.as_ref().unwrap(), mu.into());
        }
    }

    #[test]
    fn it_follows_the_harmonics_that_a_quadratic_gamma_hides() {
        let law = PowerLaw::two_component(36.6, 5.834, 7.836, 0.152).unwrap();
        let screen = Screen::anisotropic(law, Anisotropy::new(14.9, Degrees(0.0)).unwrap());
        for mu in [2.62e-11, 4.12e-11, 3.84e-9] {
            assert_is_the_quadrature(screen.as_ref().unwrap(), Vector::polar(mu, Degrees(56.0)));
        }
    }

    #[test]
    fn a_gamma_below_the_rounding_of_one_gives_weak_scatter() {
        let law = PowerLaw::two_component(5e-11, 5.75, 3.3, 0.005).unwrap();
        let screen = Screen::new(law, Dimension::Two).unwrap();
        for mu in (0..12).map(|k| 1e-7 * 1.5f64.powi(k)) {
            let Estimate { value, error } = estimate(&screen, mu.into(), 1e-7);
            let weak = screen.density(mu) * mu.powi(4);
            assert!((value - weak).abs() <= error && error < 1e-7 * weak, "{mu}: {value}");
        }
    }
}
