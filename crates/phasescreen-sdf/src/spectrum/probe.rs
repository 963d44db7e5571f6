//! One evaluation of I(μ), under one taper: the sum of its zones, their baselines and its resonances.

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Detail, Fade, Points, Slice, Taper};

use super::zone::Zone;
use super::{Accuracy, Frame, Parts, resonance};
use crate::Dimension;
use crate::mesh::Rippled;
use crate::oscillation::versine;

/// Radians from a cusp within which a zone ends, ripples aside.
const ZONE_RADIANS: f64 = 40.0;
/// A tail sums a ripple that is this many times slower than the oscillation.
const SLOW_RIPPLE: f64 = 3.5;
/// Shares of the error: for each of two zones, whose errors seldom add up, and for the resonances.
const ZONE_SHARE: f64 = 0.6;
const RESONANCE_SHARE: f64 = 0.2;
/// An error this small, for an integrand of size 1, is rounding that no second attempt would lower.
const ROUNDING: f64 = 1e-13;

/// One evaluation of the spectrum, under one taper.
pub(super) struct Probe<'a> {
    pub frame: &'a Frame<'a>,
    pub taper: Taper,
    pub fade: Fade,
    pub slice: Slice<'a>,
    pub ripples: Vec<Rippled>,
    /// Those, and the oscillations from fine detail near the wavenumber: what panels must follow.
    pub followed: Vec<Rippled>,
    /// How far from a cusp the ripples last that are too fast for a tail to sum.
    pub ripple_reach: f64,
}

impl<'a> Probe<'a> {
    pub fn new(frame: &'a Frame<'a>, taper: Taper, fade: fn(Taper) -> Fade) -> Self {
        let ripples = frame.structure.ripples().iter();
        let ripples: Vec<Rippled> = ripples
            .map(|ripple| Rippled { wavenumber: ripple.wavenumber(), extent: ripple.extent(taper) })
            .collect();
        // The polar rule, which rounds breaks off, has no panels to follow anything with.
        let paneled = frame.structure.dimension() == Dimension::One
            || matches!(fade(taper), Fade::FarFromCusps(_));
        let details = (frame.structure.details().iter())
            .filter(|detail| paneled && detail.wavenumber < SLOW_RIPPLE * frame.frequency)
            .map(|&Detail { wavenumber, extent, .. }| Rippled { wavenumber, extent })
            .filter(|detail| SLOW_RIPPLE * detail.wavenumber > frame.frequency);
        let followed: Vec<Rippled> = ripples.iter().copied().chain(details).collect();
        let fast =
            followed.iter().filter(|ripple| SLOW_RIPPLE * ripple.wavenumber > frame.frequency);
        let ripple_reach = fast.map(|ripple| ripple.extent).fold(0.0, f64::max);
        Self {
            frame,
            taper,
            slice: frame.structure.slice(frame.cusp, fade(taper)),
            fade: fade(taper),
            ripples,
            followed,
            ripple_reach,
        }
    }

    /// γ at the cusps η = ±μ.
    pub fn level_at_cusp(&self) -> f64 {
        self.slice.gamma(&Points { centre: 1.0, x: Lanes::ZERO, y: Lanes::ZERO }).0[0]
    }

    /// The part of the chirp that is known however close the cusps are.
    pub fn leading_chirp(&self) -> f64 {
        -2.0 * self.frame.density * (-self.level_at_cusp()).exp()
    }

    /// Whether the waves from the ripples around those cusps count for anything.
    pub fn is_lit(&self) -> bool {
        /// exp(−γ) is then under 1e-5, on a ripple that is itself small.
        const DARK: f64 = 12.0;
        !matches!(self.fade, Fade::Rounded(_)) || self.level_at_cusp() < DARK
    }

    /// The distance from a cusp within which a zone ends.
    pub fn radius(&self) -> f64 {
        self.ripple_reach.max(ZONE_RADIANS / self.frame.frequency)
    }

    /// Whether each cusp has a zone of its own.
    pub fn is_apart(&self) -> bool {
        self.frame.cusp.x.max(self.frame.cusp.y.abs()) >= 2.0 * self.radius()
    }

    /// The spectrum, and a bound on what the taper changed in it.
    pub fn parts(&self, accuracy: Accuracy) -> (Parts, f64) {
        let first = self.attempt(accuracy, true);
        if first.0.error <= 2.0 * accuracy.allows(first.0.total().value)
            || first.0.error < ROUNDING * self.unit()
        {
            return first;
        }
        // A baseline grows without limit, and far out may bring more rounding than it saves.
        let second = self.attempt(accuracy, false);
        if second.0.error < first.0.error { second } else { first }
    }

    /// The area of one radian: the integral of an integrand of size 1.
    fn unit(&self) -> f64 {
        self.frame.frequency.powf(-self.frame.structure.dimension().count())
    }

    fn attempt(&self, accuracy: Accuracy, subtract: bool) -> (Parts, f64) {
        let Frame { density, phase, .. } = *self.frame;
        let mut parts = Parts { phase, ..Parts::default() };
        let apart = self.is_apart();
        let accuracy = accuracy.times(if apart { ZONE_SHARE } else { 1.0 });
        let origin = Zone::new(self, 0.0, apart, subtract);
        let mut weights = [origin.baseline.linear_weight(); 2];
        // The transform of the term linear in γ is the weak-scatter spectrum (64).
        parts.steady = 2.0 * density * weights[0] * if apart { 1.0 } else { versine(phase) };
        parts.steady += origin.baseline.gaussian_transform(self.frame);
        let near = origin.integrate(accuracy, parts.steady);
        parts.add_steady(near.outcome.real());
        let mut leak = near.leak;
        if apart {
            let zone = Zone::new(self, 1.0, true, subtract);
            weights[1] = zone.baseline.linear_weight();
            parts.add_chirp((-2.0 * density * weights[1]).into(), 0.0);
            let absolute = ZONE_SHARE * accuracy.allows(parts.total().value);
            let far = zone.integrate(Accuracy { relative: 0.0, absolute }, 0.0);
            parts.add_chirp(2.0 * far.outcome.value, 2.0 * far.outcome.error);
            leak = leak.join(far.leak);
        }
        if leak.is_possible(self) {
            resonance::restore(
                self,
                weights,
                self.is_lit(),
                RESONANCE_SHARE * accuracy.allows(parts.total().value),
                &mut parts,
            );
        }
        (parts, leak.bound(self))
    }
}
