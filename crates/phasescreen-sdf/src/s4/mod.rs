//! S4² = ∫∫ (exp(−γ) − 1)·exp(−iη·μ) dᵈη dᵈμ/(2π)ᵈ, without computing the spectrum.
//!
//! In the coordinates t = |η||μ| and u = ln(|η|/|μ|), the oscillation depends on t alone, and only
//! its first few periods count. Every disparity of scale lies along u, where nothing oscillates.

mod hyperbola;
mod plane;

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_spectra::kernel::{Ripple, Stencil, Structure, Taper};

use crate::ladder::Ladder;
use crate::mesh::{End, Mesh};
use crate::{Dimension, Estimate, Screen};
use hyperbola::Integrand;

/// S4², to the `relative` tolerance, from ever longer tapers until two agree.
pub(crate) fn variance(screen: &Screen, relative: f64) -> Estimate {
    let (structure, form) = (screen.structure(), eigenvalues(screen));
    let weak = weak_variance(screen, 0.02 * relative);
    let (longest, ripples) =
        (if screen.dimension() == Dimension::One { 3072.0 } else { 384.0 }, structure.ripples());
    let mut size = 0.7 * weak.value.min(1.0);
    let echoes: Vec<Echo> =
        ripples.iter().flat_map(|ripple| Echo::of(structure, ripple, form)).collect();
    let linear_weight = linear_weight(structure, &echoes, form[1], relative * size);
    let (mut best, mut ladder) = (Estimate::default(), Ladder::default());
    for taper in Taper::ladder(longest) {
        let integrand = Integrand { structure, taper, linear_weight };
        let solve = |size: f64| {
            let error = relative * size * if ripples.is_empty() { 0.9 } else { 0.5 };
            weak * linear_weight
                + if screen.dimension() == Dimension::One {
                    line(&integrand, error)
                } else {
                    plane::integrate(&integrand, form, error)
                }
        };
        best = solve(size);
        if best.value < 0.95 * size && best.error > 0.5 * relative * best.value {
            size = 0.9 * best.value.max(1e-3 * size);
            best = solve(size);
        }
        if ripples.is_empty() {
            break;
        }
        size = best.value.max(size);
        let lost =
            |taper: Taper| echoes.iter().map(|echo| echo.loss(taper, linear_weight)).sum::<f64>();
        let Some(change) = ladder.step(best.value) else {
            // Usually a few hyperbolas show that the shortest taper will do.
            let spare = relative * best.value - best.error;
            let doubt = lost(taper) + sensitivity(&integrand, form[1], spare);
            if doubt <= spare {
                best.error += doubt;
                break;
            }
            continue;
        };
        let own = best.error;
        let recoverable = lost(taper) - Taper::ladder(longest).last().map_or(0.0, lost);
        best.error += change + lost(taper);
        if best.error <= relative * best.value || change + recoverable <= 0.3 * (own + lost(taper))
        {
            break;
        }
    }
    best.error += structure.accuracy() * best.value.abs();
    best
}

/// S4² in weak scatter: the integral of (64).
pub(crate) fn weak_variance(screen: &Screen, relative: f64) -> Estimate {
    let (structure, [large, small]) = (screen.structure(), eigenvalues(screen));
    if large == small {
        return structure.weak_variance(large);
    }
    // The mean over directions of the stretched wavenumber, which is sharpest along the long axis.
    let mesh = Mesh { radian: 1.0, finest: 1.0, ripples: &[] }
        .half_line((small / large).sqrt(), End::At(FRAC_PI_2));
    let mean =
        Integral::over(0.0, mesh).solve(Goal::relative(relative).with_budget(60), |_, angles| {
            let along = |angle: f64| {
                structure.weak_variance(
                    (angle.sin().powi(2) / small + angle.cos().powi(2) / large).recip(),
                )
            };
            angles.0.map(along).as_slice().into()
        });
    mean.real() * FRAC_2_PI
}

/// The eigenvalues of Q, the larger first. They are the frequencies of the oscillation in t.
fn eigenvalues(screen: &Screen) -> [f64; 2] {
    screen.anisotropy().stretches().map(|stretch| stretch * stretch)
}

/// The integral for a 1-D screen: (2/π)·∫ cos t dt ∫ du.
fn line(integrand: &Integrand, error: f64) -> Estimate {
    let panels: Vec<Panel> = Mesh::plain(1.0).half_line(0.0, integrand.tail(1.0, 0.0));
    let outcome = Integral::over(1.0, panels).solve(
        Goal::absolute(error / FRAC_2_PI).with_budget(100),
        |_, products| {
            products
                .0
                .map(|product| {
                    integrand.along_hyperbola(product, 0.0, error / (6.0 * (product + 8.0)))
                })
                .as_slice()
                .into()
        },
    );
    outcome.real() * FRAC_2_PI
}

/// A bound on the change in S4² from doubling the taper, from its effect on a few hyperbolas.
fn sensitivity(integrand: &Integrand, frequency: f64, error: f64) -> f64 {
    let longer = Integrand { taper: integrand.taper.doubled(), ..*integrand };
    let change = |radians: f64| {
        let [short, long] = [integrand, &longer]
            .map(|integrand| integrand.along_hyperbola(radians / frequency, 0.0, 0.1 * error));
        // What varies slowly with t is mostly cancelled by the oscillation.
        (short.value - long.value).abs() / (1.0 + 0.3 * radians)
    };
    if error > 0.0 {
        4.0 * [0.2, 0.9, 2.5, 6.0, 14.0].map(change).into_iter().fold(0.0, f64::max)
    } else {
        f64::INFINITY
    }
}

/// A break at b adds to S4² from around |η| = |μ| = b/q, which is far out if b is large. There the
/// taper may have removed it. The linear term restores it, but for the change of exp(−γ) nearby.
struct Echo<'a> {
    ripple: &'a Ripple,
    /// |η + μ| at that point.
    distance: f64,
    /// Its size in weak scatter.
    amplitude: f64,
    /// exp(−γ) there, and a Fresnel zone away.
    transmission: [f64; 2],
}

impl<'a> Echo<'a> {
    fn of(structure: &Structure, ripple: &'a Ripple, [large, small]: [f64; 2]) -> Vec<Self> {
        let (b, frequencies) =
            (ripple.wavenumber(), if large == small { vec![large] } else { vec![large, small] });
        let echo = |q: f64| {
            let distance = 2.0 * b / q;
            let spreading = if structure.dimension() == Dimension::One {
                1.0
            } else {
                (FRAC_PI_2 * b * distance).sqrt()
            };
            let offsets =
                Lanes::from_fn(|lane| if lane == 0 { 0.0 } else { (2.0 * q.sqrt() / b).min(1.0) });
            let [at, near, ..] = gamma(structure, (b / q).powi(2), &offsets).0;
            let amplitude = ripple.amplitude(distance) * spreading;
            Self { ripple, distance, amplitude, transmission: [(-at).exp(), (-near).exp()] }
        };
        frequencies.into_iter().map(echo).collect()
    }

    /// A bound on what is lost of it beyond the sight of the ladder of tapers.
    fn loss(&self, taper: Taper, linear_weight: f64) -> f64 {
        let seen = self.distance
            < self.ripple.extent(taper) * if taper == Taper::SHORTEST { 0.25 } else { 0.5 };
        if seen {
            0.0
        } else {
            2.0 * self.amplitude
                * self
                    .transmission
                    .map(|f| (f - linear_weight).abs())
                    .into_iter()
                    .fold(0.0, f64::max)
        }
    }
}

fn gamma(structure: &Structure, product: f64, log_ratio: &Lanes) -> Lanes {
    structure.rounded_gamma(&Stencil::hyperbolic(product, log_ratio, 0.0), Taper::SHORTEST)
}

/// The multiple of −γ to take out of the integrand, since its integral is the weak-scatter value.
fn linear_weight(structure: &Structure, echoes: &[Echo], frequency: f64, error: f64) -> f64 {
    let typical = (-gamma(structure, 9.0 / frequency, &Lanes::ZERO).0[0]).exp();
    let weight = if typical > 0.01 { typical } else { 0.0 };
    let lost =
        |weight: f64| echoes.iter().map(|echo| echo.loss(Taper::SHORTEST, weight)).sum::<f64>();
    if lost(weight) < 0.1 * error {
        return weight;
    }
    echoes
        .iter()
        .map(|echo| echo.transmission[0].min(typical))
        .fold(weight, |best, other| if lost(other) < lost(best) { other } else { best })
}
