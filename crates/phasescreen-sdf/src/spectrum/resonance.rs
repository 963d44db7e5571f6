//! Puts back the ripple of a break that keeps step with the oscillation.
//!
//! Within the taper a ripple is small, so it enters exp(−γ) linearly. Each of the three terms of γ
//! that vary with η is then a wave from one cusp, and matters only along the ray on which its phase
//! cancels that of the transform.

use std::f64::consts::PI;
use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Panel};
use phasescreen_spectra::kernel::{Fade, Points, Ripple};

use super::{Parts, Probe};
use crate::Dimension;
use crate::mesh::{End, Mesh, TAIL_RADIANS};
use crate::oscillation::Phasors;

/// The ripple's wavenumber less κ: zero if they agree to rounding.
pub(super) fn detuning(ripple: &Ripple, frequency: f64) -> f64 {
    let difference = ripple.wavenumber() - frequency;
    if difference.abs() < 1e-13 * frequency { 0.0 } else { difference }
}

/// Whether a ripple is restored, when κ is this `ratio` times its wavenumber.
pub(super) fn in_step(probe: &Probe, ratio: f64) -> bool {
    match (probe.fade, probe.frame.structure.dimension()) {
        (Fade::Rounded(_), _) => super::polar::IN_STEP.contains(&ratio),
        (_, Dimension::One) => (0.4..1.8).contains(&ratio),
        (_, Dimension::Two) => (0.6..1.5).contains(&ratio),
    }
}

/// Adds what the taper removed. `weights` are the factors on −γ in the baselines at 0 and ±μ.
/// The waves from ±μ are left out unless those cusps are `lit`.
pub(super) fn restore(probe: &Probe, weights: [f64; 2], lit: bool, error: f64, parts: &mut Parts) {
    let frame = probe.frame;
    for ripple in frame
        .structure
        .ripples()
        .iter()
        .filter(|ripple| in_step(probe, frame.frequency / ripple.wavenumber()))
    {
        let resonance = Resonance { probe, ripple, weights };
        if !lit {
            parts.add_steady(resonance.integrate(&[(0.0, Complex64::ONE)], error).real());
        } else if parts.chirp.is_some() {
            let [origin, ahead, behind] = [0.0, 1.0, -1.0]
                .map(|centre| resonance.integrate(&[(centre, Complex64::ONE)], 0.5 * error));
            parts.add_steady(origin.real());
            parts.add_chirp(
                -0.5 * (ahead.value + behind.value.conj()),
                0.5 * (ahead.error + behind.error),
            );
        } else {
            let spread = ripple.spread(frame.cusp.length());
            let (weight, phase) =
                (spread.powi(-2), Complex64::cis(spread * frame.frequency * frame.cusp.x));
            let terms = [
                (0.0, weight.into()),
                (spread, -0.5 * weight * phase),
                (-spread, -0.5 * weight * phase.conj()),
            ];
            let mut sum = resonance.integrate(&terms, error).real();
            if spread > 1.0 {
                sum.error += 1e-6 * sum.value.abs();
            }
            parts.add_steady(sum);
        }
    }
}

struct Resonance<'a> {
    probe: &'a Probe<'a>,
    ripple: &'a Ripple,
    weights: [f64; 2],
}

impl Resonance<'_> {
    /// The sum over `terms`, each a cusp and a factor, of the wave along the ray towards −x.
    fn integrate(&self, terms: &[(f64, Complex64)], error: f64) -> Outcome {
        let detuning = detuning(self.ripple, self.probe.frame.frequency);
        Integral::over(detuning, self.panels(detuning)).solve(
            Goal::absolute(error).with_budget(60),
            |_, distance| {
                let [mut re, mut im] = self.ripple.envelope(distance);
                if let Fade::Rounded(taper) = self.probe.fade {
                    let removed = self.ripple.removed(distance, taper);
                    (re, im) = (re * removed, im * removed);
                }
                let term = |&(centre, factor): &(f64, Complex64)| {
                    self.across_ray(centre, distance) * Phasors::scaled(Lanes::splat(1.0), factor)
                };
                let product =
                    terms.iter().map(term).fold(Phasors::default(), |sum, term| sum + term)
                        * Phasors { re, im };
                // At exact resonance the imaginary part may diverge, and is not wanted.
                if detuning == 0.0 && terms.len() > 1 { product.re.into() } else { product.into() }
            },
        )
    }

    /// Panels that narrow towards each cusp that a ray may cross.
    fn panels(&self, detuning: f64) -> Vec<Panel> {
        let (spacing, extent) = (self.probe.frame.cusp.x, self.ripple.extent(self.probe.taper));
        let rounded = matches!(self.probe.fade, Fade::Rounded(_));
        let last = if rounded { 0.99 * extent } else { 2.0 * spacing + extent };
        let (mut at, mut panels) = (0.25 * extent, Vec::new());
        if rounded {
            panels.push(Panel::linear(at, extent));
            at = extent;
        }
        while at < last {
            let nearest = [0.0, spacing, 2.0 * spacing]
                .map(|cusp| if at < cusp { 0.7 * (cusp - at) } else { 2.0 * (at - cusp) - extent });
            let width = nearest
                .into_iter()
                .fold(f64::INFINITY, f64::min)
                .max(0.375 * extent)
                .max(1e-14 * at);
            panels.push(Panel::linear(at, at + width));
            at += width;
        }
        let end = if detuning == 0.0 {
            End::At(1e12 * at)
        } else {
            End::Tail { start: at + TAIL_RADIANS / detuning.abs(), limit: f64::INFINITY }
        };
        panels.extend(Mesh::plain(detuning.abs()).onward(at, end));
        panels
    }

    /// The weight of the wave, summed over the arc at each `distance` from the cusp.
    fn across_ray(&self, centre: f64, distance: &Lanes) -> Phasors {
        let frame = self.probe.frame;
        if frame.structure.dimension() == Dimension::One {
            return Phasors::real(self.weight(&Points { centre, x: -*distance, y: Lanes::ZERO }));
        }
        let arc = |&(lag, weight): &(f64, Complex64)| {
            let versine = lag / (*distance * frame.frequency);
            let (x, y) =
                (*distance * (versine - 1.0), *distance * (versine * (2.0 - versine)).sqrt());
            let upper = self.weight(&Points { centre, x, y });
            let lower =
                if frame.cusp.y == 0.0 { upper } else { self.weight(&Points { centre, x, y: -y }) };
            Phasors::scaled(
                (upper + lower) * (*distance / ((2.0 - versine) * frame.frequency)).sqrt(),
                weight,
            )
        };
        STATIONARY_RULE.iter().map(arc).fold(Phasors::default(), |sum, term| sum + term)
    }

    /// The factor on a term's ripple in the true integral, less its factor in what was computed.
    fn weight(&self, points: &Points) -> Lanes {
        let (slice, cusp, [origin, others]) =
            (&self.probe.slice, self.probe.frame.cusp, self.weights);
        let own = if points.centre == 0.0 { origin } else { others };
        if let Fade::Rounded(_) = self.probe.fade {
            return own - (-slice.gamma(points)).exp();
        }
        let removed = slice.removed(self.ripple, points);
        let (x, y) = (points.x + points.centre * cusp.x, points.y + points.centre * cusp.y);
        let local = (x.squared() + y.squared()).if_below(
            0.25 * cusp.dot(cusp),
            Lanes::splat(origin),
            Lanes::splat(others),
        );
        (own - local) + removed * (local - (-slice.gamma(points)).exp())
    }
}

/// Nodes and weights for ∫₀^∞ g(v)·exp(iv)/√v dv, exact for polynomials g up to degree four.
static STATIONARY_RULE: LazyLock<[(f64, Complex64); 5]> = LazyLock::new(|| {
    let nodes = [0.0, 0.6, 1.8, 3.0, 3.6];
    nodes.map(|node| {
        // The Lagrange polynomial of this node, against the moments Γ(k + ½)·exp(iπ(k + ½)/2).
        let mut lagrange = [1.0, 0.0, 0.0, 0.0, 0.0];
        for other in nodes.into_iter().filter(|&other| other != node) {
            lagrange = std::array::from_fn(|k| {
                (if k == 0 { 0.0 } else { lagrange[k - 1] } - other * lagrange[k]) / (node - other)
            });
        }
        let moment = |k: usize| {
            Complex64::from_polar(libm::tgamma(k as f64 + 0.5), 0.5 * PI * (k as f64 + 0.5))
        };
        (node, (0..5).map(|k| lagrange[k] * moment(k)).sum())
    })
});
