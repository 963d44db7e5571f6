//! *Leakage*: what a taper changes in I(μ). A bound on it often saves trying a longer taper.
//!
//! The ripple of wavenumber b that was removed would have beaten with the oscillation at b − κ. It adds
//! its amplitude, times the transform of the taper at that beat. Its powers are the `harmonics`.

use std::ops::Range;

use phasescreen_quadrature::Lanes;
use phasescreen_simd::vectorized;
use phasescreen_spectra::kernel::Ripple;

use super::resonance::{self, IN_STEP_ON_LINE};
use crate::Dimension;
use crate::spectrum::{Frame, Probe};

/// Samples within this share of a taper have not met it.
const UNTOUCHED: f64 = 0.3;
/// Covers both sides of three cusps, and a largest ripple that lay between the samples. The trials
/// against the real axis set it.
const MARGIN: f64 = 10.0;

/// The largest removed ripple that the samples met, weighed by its effect on the integrand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leakage {
    /// How far from its cusp any sample lay.
    pub farthest: f64,
    /// The square of its effect.
    power: f64,
}

impl Leakage {
    pub fn reaching(farthest: f64) -> Self {
        Self { farthest, ..Self::default() }
    }

    /// Notes samples at which the removed ripple has this `power`, and gives what it would add to exp(−γ).
    pub fn observe(&mut self, power: &Lanes, gamma: &Lanes, linear_weight: f64) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let transmission = (-*gamma).exp();
                self.power = (*power * (transmission - linear_weight).squared()).largest();
                *power * transmission
            },
        )
    }

    pub fn join(self, other: Self) -> Self {
        Self { farthest: self.farthest.max(other.farthest), power: self.power.max(other.power) }
    }

    /// Whether the samples reached into a taper at all.
    pub fn is_possible(&self, probe: &Probe) -> bool {
        probe.ripples.iter().any(|ripple| self.farthest > UNTOUCHED * ripple.extent)
    }

    /// The bound. There is none for a 2-D screen.
    pub fn bound(&self, probe: &Probe) -> f64 {
        let frequency = probe.frame.frequency;
        let tapered =
            probe.ripples.iter().filter(|ripple| self.farthest > UNTOUCHED * ripple.extent);
        if probe.frame.structure.dimension() == Dimension::Two {
            return if self.is_possible(probe) { f64::INFINITY } else { 0.0 };
        }
        let each = tapered.map(|ripple| {
            let b = ripple.wavenumber;
            let beat = if resonance::in_step(probe, b) { b + frequency } else { b - frequency };
            MARGIN * ripple.extent * self.power.sqrt() * passed(ripple.extent, beat)
        });
        each.sum()
    }
}

/// Whether the shortest taper is likely to leak more than this `relative` error, and so is not worth trying.
///
/// That is so just outside the range in which a ripple is restored. Timed sweeps set the limits.
pub(crate) fn is_expected(frame: &Frame, relative: f64) -> bool {
    const TIGHT: f64 = 1e-6;
    const NEAR: Range<f64> = 0.25..3.5;
    let is_near = |ripple: &Ripple| {
        let ratio = frame.frequency / ripple.wavenumber();
        NEAR.contains(&ratio) && !IN_STEP_ON_LINE.contains(&ratio)
    };
    frame.structure.dimension() == Dimension::One
        && relative < TIGHT
        && frame.structure.ripples().iter().any(is_near)
}

/// The share of a wave of this `beat` that a taper of this `extent` lets through.
pub(super) fn passed(extent: f64, beat: f64) -> f64 {
    // It has seven smooth derivatives, and falls over 3/8 of its extent to either side.
    (2e6 * (0.375 * extent * beat).powi(-8)).min(1.0)
}
