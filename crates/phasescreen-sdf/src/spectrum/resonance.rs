//! Puts back the ripple of a break that keeps step with the oscillation.
//!
//! A break at b leaves a *ripple* Re[E(y)·exp(iby)] in D(y), which a taper fades out with distance.
//! If b is near κ, the part δγ that was removed still adds −∫ exp(−γ)·δγ·exp(iκx) to the transform.
//! Each of the three terms of γ that vary with η makes δγ a wave from one cusp. It matters only
//! along the ray towards −x, where its phase cancels that of the transform, and on a 2-D screen
//! within a Fresnel zone of that ray.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Panel};
use phasescreen_simd::vectorized;
use phasescreen_spectra::kernel::{Fade, Points, Ring, Ripple, Taper};

use super::frame::detuning;
use super::{Parts, Probe};
use crate::Dimension;
use crate::mesh::{End, Mesh, TAIL_RADIANS};
use crate::oscillation::Phasors;

/// The range of κ/b in which a ripple is restored: on a line, in a plane, and with rounded breaks.
/// Outside it, the taper itself leaves too little to matter.
const IN_STEP_ON_LINE: Range<f64> = 0.4..1.8;
const IN_STEP_IN_PLANE: Range<f64> = 0.6..1.5;
pub(super) const IN_STEP_ROUNDED: Range<f64> = 0.25..2.0;
/// The most panels that are split along one ray.
const BUDGET: usize = 60;

/// Whether the ripple of this `wavenumber` is restored.
pub(super) fn in_step(probe: &Probe, wavenumber: f64) -> bool {
    let range = match (probe.fade, probe.frame.structure.dimension()) {
        (Fade::Rounded(_), _) => IN_STEP_ROUNDED,
        (_, Dimension::One) => IN_STEP_ON_LINE,
        (_, Dimension::Two) => IN_STEP_IN_PLANE,
    };
    range.contains(&(probe.frame.frequency / wavenumber))
}

/// Adds what the taper removed. `weights` are the factors on −γ in the baselines at 0 and ±μ.
/// The waves from ±μ are left out unless those cusps are `lit`.
pub(super) fn restore(probe: &Probe, weights: [f64; 2], lit: bool, error: f64, parts: &mut Parts) {
    let frame = probe.frame;
    for ripple in
        frame.structure.ripples().iter().filter(|ripple| in_step(probe, ripple.wavenumber()))
    {
        let resonance = Resonance { probe, ripple, weights, error };
        let alone =
            |centre: f64, share: f64| resonance.integrate(&[(centre, Complex64::ONE)], share);
        if !lit {
            parts.add_steady(alone(0.0, 1.0).real());
        } else if parts.chirp.is_some() {
            let [origin, ahead, behind] = [0.0, 1.0, -1.0].map(|centre| alone(centre, 0.5));
            parts.add_steady(origin.real());
            parts.add_chirp(
                -0.5 * (ahead.value + behind.value.conj()),
                0.5 * (ahead.error + behind.error),
            );
        } else {
            let spread = ripple.spread(frame.spacing);
            let (weight, phase) = (spread.powi(-2), Complex64::cis(spread * frame.radians()));
            let terms = [
                (0.0, weight.into()),
                (spread, -0.5 * weight * phase),
                (-spread, -0.5 * weight * phase.conj()),
            ];
            let mut sum = resonance.integrate(&terms, 1.0).real();
            if spread > 1.0 {
                sum.error += Ripple::SPREAD_ERROR * sum.value.abs();
            }
            parts.add_steady(sum);
        }
    }
}

struct Resonance<'a> {
    probe: &'a Probe<'a>,
    ripple: &'a Ripple,
    weights: [f64; 2],
    error: f64,
}

impl Resonance<'_> {
    /// The sum of the waves from the `terms`, each a cusp and a factor, to this `share` of the error.
    fn integrate(&self, terms: &[(f64, Complex64)], share: f64) -> Outcome {
        let detuning = detuning(self.ripple, self.probe.frame.frequency);
        let goal = Goal::absolute(share * self.error).with_budget(BUDGET);
        Integral::over(detuning, self.panels(detuning)).solve(goal, |_, distance| {
            let [re, im] = self.ripple.envelope(distance);
            let mut sum = Phasors::default();
            for &(centre, factor) in terms {
                sum = sum
                    + self.across_ray(centre, distance)
                        * Phasors::scaled(Lanes::splat(1.0), factor);
            }
            if let Fade::Rounded(taper) = self.probe.fade {
                sum = sum * Phasors::real(self.ripple.removed(distance, taper));
            }
            let product = sum * Phasors { re, im };
            // At exact resonance the imaginary part may diverge, and is not wanted.
            if detuning == 0.0 && terms.len() > 1 { product.re.into() } else { product.into() }
        })
    }

    /// Panels along a ray. They narrow towards each cusp that the taper makes room for.
    fn panels(&self, detuning: f64) -> Vec<Panel> {
        /// At exact resonance nothing oscillates, and the ray ends this many times further out.
        const ENDLESS: f64 = 1e12;
        /// The share of the way to the next cusp that a panel takes, and its least relative width.
        const APPROACH: f64 = 0.7;
        const NARROWEST: f64 = 50.0 * f64::EPSILON;
        let (spacing, extent) = (self.probe.frame.cusp.x, self.ripple.extent(self.probe.taper));
        let (mut at, mut panels) = (Taper::FLAT * extent, Vec::new());
        if let Fade::Rounded(_) = self.probe.fade {
            panels.push(Panel::linear(at, extent));
            at = extent;
        } else {
            while at < 2.0 * spacing + extent {
                // Most of the way to the next cusp, or twice the way from the last; half a taper at least.
                let room = [0.0, spacing, 2.0 * spacing].map(|cusp| {
                    if at < cusp { APPROACH * (cusp - at) } else { 2.0 * (at - cusp) - extent }
                });
                let least = (0.5 * (1.0 - Taper::FLAT) * extent).max(NARROWEST * at);
                let width = room.into_iter().fold(f64::INFINITY, f64::min).max(least);
                panels.push(Panel::linear(at, at + width));
                at += width;
            }
        }
        let end = if detuning == 0.0 {
            End::At(ENDLESS * at)
        } else {
            End::Tail { start: at + TAIL_RADIANS / detuning.abs(), limit: f64::INFINITY }
        };
        panels.extend(Mesh::plain(detuning.abs()).onward(at, end));
        panels
    }

    /// The weight of the wave, summed over the arc at each `distance` from the cusp.
    fn across_ray(&self, centre: f64, distance: &Lanes) -> Phasors {
        /// The error of a quick γ, as a share of what would move the result by its whole error.
        const QUICK_SHARE: f64 = 0.1;
        let frame = self.probe.frame;
        if frame.structure.dimension() == Dimension::One {
            return Phasors::real(
                self.weight(&Points { centre, x: -*distance, y: Lanes::ZERO }, None),
            );
        }
        let at_break = self.ripple.height() / self.ripple.wavenumber().powi(2);
        let ring = (centre.abs() <= 1.0)
            .then(|| {
                self.probe.slice.ring(centre.abs(), distance, QUICK_SHARE * self.error / at_break)
            })
            .flatten();
        vectorized(
            #[inline(always)]
            || {
                let mut sum = Phasors::default();
                for &(lag, weight) in &*STATIONARY_RULE {
                    let versine = lag / (*distance * frame.frequency);
                    let (x, y) = (
                        *distance * (versine - 1.0),
                        *distance * (versine * (2.0 - versine)).sqrt(),
                    );
                    let quick = ring.as_ref().map(|ring| (ring, distance));
                    let upper = self.weight(&Points { centre, x, y }, quick);
                    let mirrored = frame.cusp.y == 0.0 || lag == 0.0;
                    let lower = if mirrored {
                        upper
                    } else {
                        self.weight(&Points { centre, x, y: -y }, quick)
                    };
                    let arc = (*distance / ((2.0 - versine) * frame.frequency)).sqrt();
                    sum = sum + Phasors::scaled((upper + lower) * arc, weight);
                }
                sum
            },
        )
    }

    /// The factor on a term's ripple in the true integral, less its factor in what was computed.
    /// The points may lie on a ring, with these radii.
    #[inline(always)]
    fn weight(&self, points: &Points, ring: Option<(&Ring, &Lanes)>) -> Lanes {
        let (slice, frame, [origin, others]) = (&self.probe.slice, self.probe.frame, self.weights);
        let (cusp, own) = (frame.cusp, if points.centre == 0.0 { origin } else { others });
        let gamma = match ring {
            Some((ring, radius)) => {
                // γ is even, so the cusp at −μ is that at μ turned about.
                let along = (points.x * cusp.x + points.y * cusp.y)
                    * frame.spacing.recip().copysign(points.centre);
                ring.gamma(along / *radius)
            }
            None => slice.gamma(points),
        };
        if let Fade::Rounded(_) = self.probe.fade {
            return own - (-gamma).exp();
        }
        let (x, y) = (points.x + points.centre * cusp.x, points.y + points.centre * cusp.y);
        let nearer_origin = 0.25 * cusp.dot(cusp);
        let local = (x.squared() + y.squared()).if_below(
            nearer_origin,
            Lanes::splat(origin),
            Lanes::splat(others),
        );
        (own - local) + slice.removed(self.ripple, points) * (local - (-gamma).exp())
    }
}

/// Nodes and weights for ∫₀^∞ g(v)·exp(iv)/√v dv, exact for polynomials g up to degree four.
/// v is how far the phase on an arc lags that on the ray. The nodes span the first Fresnel zone.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_across_a_ray_sums_a_slow_exponential() {
        // ∫₀^∞ exp(−av)·exp(iv)/√v dv = √(π/(a − i)).
        let sum: Complex64 =
            STATIONARY_RULE.iter().map(|&(lag, weight)| weight * (-0.02 * lag).exp()).sum();
        assert!((sum - (PI / Complex64::new(0.02, -1.0)).sqrt()).norm() < 1e-7);
    }
}
