//! S4² of a 2-D screen, isotropic or not, as a triple integral.
//!
//! γ depends on |η|, |μ| and the angle θ between them, while the phase is ηᵀQμ. With q̄ ± Δ the
//! eigenvalues of Q, the mean of the oscillation over a joint rotation of both vectors is
//! cos(q̄t cos θ)·J₀(Δt). So S4² = (2/π)·det Q·∫ t J₀(Δt) dt ∫₀^(π/2) cos(q̄t cos θ) dθ ∫ du.

use std::f64::consts::FRAC_2_PI;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Panel, Samples};
use rayon::prelude::*;

use super::products::Products;
use crate::Estimate;
use crate::effort::{MAJOR, PARTIAL};
use crate::mesh::{End, Mesh, TAIL_RADIANS};
use crate::oscillation::{HANKEL_FROM, Phasors, hankel_envelope};

/// J₀(Δt) is slow enough to join that envelope while Δ is below this share of q̄.
const SLOW: f64 = 0.25;
/// The most panels that are split in t. The integral over θ may split half as many.
const BUDGET: usize = 40;

pub(super) fn integrate(outer: &Products, form: [f64; 2], error: f64) -> Estimate {
    let first = attempt(outer, form, error, 1.25 * TAIL_RADIANS);
    if first.error <= error {
        return first;
    }
    // The tail in θ cannot move past a quadrant, so only a later start makes it more accurate.
    let second = attempt(outer, form, error, 2.0 * TAIL_RADIANS);
    if second.error < first.error { second } else { first }
}

/// The integral, with the envelope taken from this many `radians` on.
fn attempt(outer: &Products, [large, small]: [f64; 2], error: f64, radians: f64) -> Estimate {
    let (mean, half_gap) = (0.5 * (large + small), 0.5 * (large - small));
    let factor = FRAC_2_PI * large * small;
    // Past `far`, the integral over θ is a slow envelope times exp(iq̄t). J₀ joins the envelope if
    // it is slow too, and otherwise splits the frequency into the two eigenvalues.
    let split = half_gap > SLOW * mean;
    let far = if split { (radians / mean).max(HANKEL_FROM / half_gap) } else { radians / mean };
    let mut integral = Integral::over(0.0, near_panels(large, far));
    let frequencies: &[f64] = if split { &[large, small] } else { &[mean] };
    for &frequency in frequencies {
        let end =
            outer.tail(if split { frequency } else { small }, far + 0.5 * TAIL_RADIANS / frequency);
        integral.add(
            (frequencies.len() as f64).recip().into(),
            frequency,
            outer.mesh(frequency).onward(far, end),
        );
    }
    let outcome =
        integral.solve(Goal::absolute(error / factor).with_budget(BUDGET), |branch, products| {
            let bessel = match branch {
                1 | 2 if split => hankel_envelope(&(*products * half_gap))
                    .turning(if branch == 1 { 1.0 } else { -1.0 }),
                _ => Phasors::real(products.map(|product| libm::j0(product * half_gap))),
            };
            let over_angle = |&product: &f64| {
                // The length of t over which errors add up: the part before the envelope, and a few
                // radians of the slower oscillation.
                let length = 1.5 * far + 8.0 * product.min(3.0 / small);
                let weight = factor
                    * length
                    * (product + large.recip())
                    * (product * half_gap).max(1.0).sqrt().recip();
                let integrate =
                    || angular(outer, product, product * mean, branch > 0, MAJOR * error / weight);
                outer.stage.step(integrate).unwrap_or_default()
            };
            let angular: Vec<Outcome> = products.0.par_iter().map(over_angle).collect();
            let values = Phasors {
                re: Lanes::from_fn(|k| angular[k].value.re),
                im: Lanes::from_fn(|k| angular[k].value.im),
            };
            let weights = bessel * Phasors::real(*products);
            let samples: Samples = if branch == 0 {
                (values.re * weights.re).into()
            } else {
                (values * weights).into()
            };
            samples.with_error(Lanes::from_fn(|k| angular[k].error) * weights.norm())
        });
    outcome.real() * factor
}

/// Panels that follow an oscillation of this `frequency` up to `end`.
fn near_panels(frequency: f64, end: f64) -> Vec<Panel> {
    /// The radians over which Gauss's rule integrates the oscillation to 1e-12.
    const RADIANS: f64 = 11.5;
    let start = 2.0 / frequency;
    let count = ((end - start) * frequency / RADIANS).ceil();
    let edge = |k: u32| start + (end - start) * f64::from(k) / count;
    [Panel::singular(start)]
        .into_iter()
        .chain((0..count as u32).map(|k| Panel::linear(edge(k), edge(k + 1))))
        .collect()
}

/// ∫ exp(iτ cos θ) dθ ∫ du over a quadrant, or if `envelope` its part from θ = 0, over exp(iτ).
fn angular(outer: &Products, product: f64, tau: f64, envelope: bool, error: f64) -> Outcome {
    let (end, factor) = if envelope {
        (End::Tail { start: 0.0, limit: 1.0 }, Complex64::ONE)
    } else {
        (End::At(1.0), Complex64::cis(tau))
    };
    // A power of four, so that the same angles recur at every t.
    let finest = 0.25f64.powf((0.5 * tau.log2()).ceil().max(1.0));
    let mesh = Mesh { finest, ..Mesh::plain(tau) };
    let mut integral = Integral::default();
    integral.add(factor, -tau, mesh.half_line(0.0, end));
    // Past some 40 radians, only a range of θ that shrinks as their root counts.
    let inner = PARTIAL * outer.leeway() * error * (tau / 40.0).sqrt().max(1.0);
    integral.solve(Goal::absolute(error).with_budget(BUDGET / 2), |_, versines| {
        let slope = |versine: f64| (versine * (2.0 - versine)).sqrt().recip();
        versines
            .0
            .map(|versine| outer.hyperbolas.along(product, versine, inner) * slope(versine))
            .as_slice()
            .into()
    })
}
