//! Puts back the ripple of a break that keeps step with the oscillation.
//!
//! A break at b leaves a *ripple* Re[E(y)·exp(iby)] in D(y), which a taper fades out with distance.
//! If b is near κ, the part δγ that was removed still adds −∫ exp(−γ)·δγ·exp(iκx) to the transform.
//! Each of the three terms of γ that vary with η makes δγ a wave from one cusp. It matters only
//! along the ray towards −x, where its phase cancels that of the transform, and on a 2-D screen
//! within a Fresnel zone of that ray.

use std::cell::Cell;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Panel};
use phasescreen_simd::vectorized;
use phasescreen_spectra::kernel::{Fade, Points, Ring, Ripple, Taper};

use crate::effort::{MINOR, SPLITS};
use crate::mesh::{End, Mesh, Rippled, SLOW_RIPPLE, TAIL_RADIANS};
use crate::oscillation::Phasors;
use crate::spectrum::{Parts, Probe, detuning};
use crate::{Dimension, Vector};

/// The range of κ/b in which a ripple is restored: on a line, in a plane, and with rounded breaks.
/// Outside it, the taper itself leaves too little to matter.
pub(super) const IN_STEP_ON_LINE: Range<f64> = 0.45..1.6;
const IN_STEP_IN_PLANE: Range<f64> = 0.6..1.5;
pub(crate) const IN_STEP_ROUNDED: Range<f64> = 0.25..2.0;
/// From this γ, exp(−γ) is under 1e-5, on a ripple that is itself small.
const OPAQUE: f64 = 12.0;

/// Whether the ripple of this `wavenumber` is restored.
pub(crate) fn in_step(probe: &Probe, wavenumber: f64) -> bool {
    let range = match (probe.fade, probe.frame.structure.dimension()) {
        (Fade::Rounded(_), _) => IN_STEP_ROUNDED,
        (_, Dimension::One) => IN_STEP_ON_LINE,
        (_, Dimension::Two) => IN_STEP_IN_PLANE,
    };
    range.contains(&(probe.frame.frequency / wavenumber))
}

/// Adds what the taper removed. `weights` are the factors on −γ in the baselines at 0 and ±μ.
///
/// It gives the error of the sums across the rays, which a longer taper would mend.
pub(crate) fn restore(probe: &Probe, weights: [f64; 2], error: f64, parts: &mut Parts) -> f64 {
    let (frame, doubt) = (probe.frame, Cell::new(0.0));
    for ripple in
        frame.structure.ripples().iter().filter(|ripple| in_step(probe, ripple.wavenumber()))
    {
        let resonance = Resonance { probe, ripple, weights, error, doubt: &doubt };
        let alone =
            |centre: f64, share: f64| resonance.integrate(&[(centre, Complex64::ONE)], share);
        // A linear term has the side waves, however little of them exp(−γ) has.
        if !has_side_waves(probe) && weights[1] < (-OPAQUE).exp() {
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
            let sum = resonance.integrate(&terms, 1.0).real();
            parts.add_steady(sum);
            parts.error += if spread > 1.0 { Ripple::SPREAD_ERROR * sum.value.abs() } else { 0.0 };
        }
    }
    doubt.get()
}

/// Whether the waves from the cusps at ±μ are summed. With rounded breaks they are not, if exp(−γ) is next
/// to nothing at those cusps and along their rays. A ray through the origin's own Fresnel zone adds only an
/// oscillation, which is part of the [lost ripple](super::lost_ripple).
pub(crate) fn has_side_waves(probe: &Probe) -> bool {
    let Vector { x, y } = probe.frame.cusp;
    let nearest =
        || probe.slice.gamma(&Points { centre: 0.0, x: Lanes::ZERO, y: Lanes::splat(y) }).0[0];
    !matches!(probe.fade, Fade::Rounded(_))
        || probe.level_at_cusp() < OPAQUE
        || y * y * probe.frame.frequency > x && nearest() < OPAQUE
}

struct Resonance<'a> {
    probe: &'a Probe<'a>,
    ripple: &'a Ripple,
    weights: [f64; 2],
    error: f64,
    doubt: &'a Cell<f64>,
}

impl Resonance<'_> {
    /// The sum of the waves from the `terms`, each a cusp and a factor, to this `share` of the error.
    fn integrate(&self, terms: &[(f64, Complex64)], share: f64) -> Outcome {
        let detuning = detuning(self.ripple, self.probe.frame.frequency);
        let goal = Goal::absolute(share * self.error).with_budget(SPLITS);
        let (integral, mut last_terms) =
            (Integral::over(detuning, self.panels(detuning)), Vec::new());
        let outcome = integral.solve(goal, |_, distance| {
            let [re, im] = self.ripple.envelope(distance);
            let mut envelope = Phasors { re, im };
            if let Fade::Rounded(taper) = self.probe.fade {
                envelope = envelope.times(self.ripple.removed(distance, taper));
            }
            let mut sums = [Phasors::default(); 2];
            for &(centre, factor) in terms {
                let (arcs, factor) =
                    (self.across_ray(centre, distance), Phasors::scaled(Lanes::splat(1.0), factor));
                sums = [0, 1].map(|k| sums[k] + arcs[k] * factor);
            }
            // At exact resonance the imaginary part may diverge, and is not wanted.
            let [product, last_term] = sums.map(|sum| match sum * envelope {
                product if detuning == 0.0 && terms.len() > 1 => Phasors::real(product.re),
                product => product,
            });
            last_terms.push((*distance, last_term));
            product.into()
        });
        if self.probe.frame.structure.dimension() == Dimension::Two {
            // Without a split, this meets only nodes at which the first was sampled.
            let last = integral.solve(goal.with_budget(0), |_, distance| {
                let known = last_terms.iter().find(|(nodes, _)| nodes == distance);
                known.map(|&(_, term)| term).unwrap_or_default().into()
            });
            self.doubt.set(self.doubt.get() + last.value.norm());
        }
        outcome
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
        // A slower ripple in exp(−γ) can beat with the detuning, so it is followed to its end.
        let beats = |other: &&Rippled| {
            other.extent > extent && SLOW_RIPPLE * other.wavenumber > detuning.abs()
        };
        let slower: Vec<Rippled> = self.probe.ripples.iter().filter(beats).copied().collect();
        let calm = slower.iter().map(|other| 2.0 * spacing + other.extent).fold(at, f64::max);
        let end = if detuning == 0.0 {
            End::At(ENDLESS * calm)
        } else {
            End::Tail { start: calm + TAIL_RADIANS / detuning.abs(), limit: f64::INFINITY }
        };
        panels.extend(Mesh { ripples: &slower, ..Mesh::plain(detuning.abs()) }.onward(at, end));
        panels
    }

    /// The weight of the wave, summed over the arc at each `distance` from the cusp, and the last term
    /// of that sum. It is large where the arc passes near another cusp.
    fn across_ray(&self, centre: f64, distance: &Lanes) -> [Phasors; 2] {
        let frame = self.probe.frame;
        if frame.structure.dimension() == Dimension::One {
            let weight = self.weight(&Points { centre, x: -*distance, y: Lanes::ZERO }, None);
            return [Phasors::real(weight), Phasors::default()];
        }
        let at_break = self.ripple.height() / self.ripple.wavenumber().powi(2);
        let ring = (centre.abs() <= 1.0)
            .then(|| self.probe.slice.ring(centre.abs(), distance, MINOR * self.error / at_break))
            .flatten();
        vectorized(
            #[inline(always)]
            || {
                let mut sums = [Phasors::default(); 2];
                for &(lag, weights) in &*STATIONARY_RULE {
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
                    sums = [0, 1]
                        .map(|k| sums[k] + Phasors::scaled((upper + lower) * arc, weights[k]));
                }
                sums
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
///
/// The second weights give what the fourth degree adds.
static STATIONARY_RULE: LazyLock<[(f64, [Complex64; 2]); 5]> = LazyLock::new(|| {
    // The Lagrange polynomial of a node, against the moments Γ(k + ½)·exp(iπ(k + ½)/2).
    let weight = |node: f64, nodes: &[f64]| -> Complex64 {
        let mut lagrange = [f64::from(nodes.contains(&node)), 0.0, 0.0, 0.0, 0.0];
        for other in nodes.iter().filter(|&&other| other != node) {
            lagrange = std::array::from_fn(|k| {
                (if k == 0 { 0.0 } else { lagrange[k - 1] } - other * lagrange[k]) / (node - other)
            });
        }
        let moment = |k: usize| {
            Complex64::from_polar(libm::tgamma(k as f64 + 0.5), 0.5 * PI * (k as f64 + 0.5))
        };
        (0..5).map(|k| lagrange[k] * moment(k)).sum()
    };
    let nodes = [0.0, 0.6, 1.8, 3.0, 3.6];
    nodes.map(|node| {
        (node, [weight(node, &nodes), weight(node, &nodes) - weight(node, &nodes[..4])])
    })
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_across_a_ray_sums_a_slow_exponential() {
        // ∫₀^∞ exp(−av)·exp(iv)/√v dv = √(π/(a − i)).
        let sum: Complex64 =
            STATIONARY_RULE.iter().map(|&(lag, [weight, _])| weight * (-0.02 * lag).exp()).sum();
        assert!((sum - (PI / Complex64::new(0.02, -1.0)).sqrt()).norm() < 1e-7);
    }
}
