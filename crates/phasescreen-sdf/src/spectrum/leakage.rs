//! *Leakage*: what a taper changes in I(μ). A bound on it often saves trying a longer taper.
//!
//! The ripple of wavenumber b that was removed would have beaten with the oscillation at b − κ, and
//! its square at 2b − κ. Each adds its amplitude, times the transform of the taper at that beat.

use phasescreen_quadrature::Lanes;
use phasescreen_simd::vectorized;

use super::{Probe, resonance};
use crate::Dimension;

/// Samples within this share of a taper have not met it.
const UNTOUCHED: f64 = 0.3;
/// A taper has seven smooth derivatives, so its transform is under HEIGHT·(HALF_FALL·extent·beat)⁻⁸.
const HEIGHT: f64 = 2e6;
const HALF_FALL: f64 = 0.375;
const ORDER: i32 = 8;
/// Covers both sides of three cusps, and a largest ripple that lay between the samples.
const MARGIN: f64 = 10.0;

/// The largest removed ripple that the samples met, weighed by its effect on the integrand.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Leakage {
    /// How far from its cusp any sample lay.
    farthest: f64,
    /// The squares of its effects in the first and the second order, and its own power.
    first: f64,
    second: f64,
    power: f64,
}

impl Leakage {
    pub fn reaching(farthest: f64) -> Self {
        Self { farthest, ..Self::default() }
    }

    /// Notes samples at which the removed ripple has this `power`.
    pub fn observe(&mut self, power: &Lanes, transmission: &Lanes, linear_weight: f64) {
        vectorized(
            #[inline(always)]
            || {
                self.first = (*power * (*transmission - linear_weight).squared()).largest();
                self.second = (*power * *transmission).largest().powi(2);
                self.power = power.largest();
            },
        );
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            farthest: self.farthest.max(other.farthest),
            first: self.first.max(other.first),
            second: self.second.max(other.second),
            power: self.power.max(other.power),
        }
    }

    /// Whether the samples reached into a taper at all.
    pub fn is_possible(&self, probe: &Probe) -> bool {
        probe.ripples.iter().any(|ripple| self.farthest > UNTOUCHED * ripple.extent)
    }

    /// The bound. There is none for a 2-D screen.
    pub fn bound(&self, probe: &Probe) -> f64 {
        let frequency = probe.frame.frequency;
        let tapered =
            || probe.ripples.iter().filter(|ripple| self.farthest > UNTOUCHED * ripple.extent);
        if probe.frame.structure.dimension() == Dimension::Two && self.is_possible(probe) {
            return f64::INFINITY;
        }
        let each = tapered().map(|ripple| {
            let passed =
                |beat: f64| (HEIGHT * (HALF_FALL * ripple.extent * beat).powi(-ORDER)).min(1.0);
            let b = ripple.wavenumber;
            let beat = if resonance::in_step(probe, b) { b + frequency } else { b - frequency };
            // Two ripples beat with each other too.
            let harmonics = if tapered().count() > 1 {
                1.0
            } else {
                passed(2.0 * b - frequency) + self.power.sqrt().min(1.0)
            };
            MARGIN
                * ripple.extent
                * (self.first.sqrt() * passed(beat) + self.second.sqrt() * harmonics)
        });
        each.sum()
    }
}
