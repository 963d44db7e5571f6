//! *Leakage*: what a taper changes in I(μ). A bound on it often saves trying a longer taper.
//!
//! The ripple of wavenumber b that was removed would have beaten with the oscillation at b − κ, and
//! its square at 2b − κ. Each adds its amplitude, times the transform of the taper at that beat.

use phasescreen_quadrature::Lanes;
use phasescreen_simd::vectorized;
use phasescreen_spectra::kernel::{Points, Ripple};

use super::resonance;
use crate::Dimension;
use crate::spectrum::Probe;

/// Samples within this share of a taper have not met it.
const UNTOUCHED: f64 = 0.3;
/// Covers both sides of three cusps, and a largest ripple that lay between the samples. The trials
/// against the real axis set it.
const MARGIN: f64 = 10.0;

/// The largest removed ripple that the samples met, weighed by its effect on the integrand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leakage {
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

    /// Notes samples at which the removed ripple has this `power`, and gives what it would add to exp(−γ).
    pub fn observe(&mut self, power: &Lanes, gamma: &Lanes, linear_weight: f64) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let transmission = (-*gamma).exp();
                let mean = *power * transmission;
                self.first = (*power * (transmission - linear_weight).squared()).largest();
                (self.second, self.power) = (mean.largest().powi(2), power.largest());
                mean
            },
        )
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
        if probe.frame.structure.dimension() == Dimension::Two {
            return if self.is_possible(probe) { f64::INFINITY } else { 0.0 };
        }
        let each = tapered().map(|ripple| {
            let passed = |beat: f64| passed(ripple.extent, beat);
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
        each.sum::<f64>() + beats(probe)
    }
}

/// The share of a wave of this `beat` that a taper of this `extent` lets through.
fn passed(extent: f64, beat: f64) -> f64 {
    // It has seven smooth derivatives, and falls over 3/8 of its extent to either side.
    (2e6 * (0.375 * extent * beat).powi(-8)).min(1.0)
}

/// A bound on what two different ripples add past their tapers, where the sum or the difference of their
/// wavenumbers keeps step with the oscillation. No sample need have reached that far.
fn beats(probe: &Probe) -> f64 {
    let (ripples, frequency) = (probe.frame.structure.ripples(), probe.frame.frequency);
    let pairs = (0..ripples.len())
        .flat_map(|fast| (0..fast).map(move |slow| [&ripples[slow], &ripples[fast]]));
    let bound = |pair: [&Ripple; 2]| {
        let ([slow, fast], extent) = (pair.map(Ripple::wavenumber), pair[0].extent(probe.taper));
        let share =
            passed(extent, fast + slow - frequency) + passed(extent, fast - slow - frequency);
        if share < f64::EPSILON.sqrt() {
            return 0.0;
        }
        let distance = 0.5 * extent;
        // Each enters γ as a second difference over μ.
        let amplitude = |ripple: &Ripple| {
            ripple.amplitude(distance)
                * (ripple.wavenumber() * probe.frame.spacing).min(2.0).powi(2)
                * 0.5
        };
        let gamma =
            probe.slice.gamma(&Points { centre: 0.0, x: Lanes::splat(distance), y: Lanes::ZERO }).0
                [0];
        extent * share * amplitude(pair[0]) * amplitude(pair[1]) * (-gamma).exp()
    };
    pairs.map(bound).sum()
}
