//! One evaluation of I(μ), under one taper: what its zones and resonances share.

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Detail, Fade, Points, Ripple, Slice, Taper};

use super::Frame;
use crate::Dimension;
use crate::breaks::in_step::followed_harmonic;
use crate::mesh::{Rippled, SLOW_RIPPLE};

/// Radians from a cusp within which a zone ends, ripples aside.
const ZONE_RADIANS: f64 = 40.0;
/// The share of a taper's radians up to which a tail sees a slow ripple. So a longer taper starts the tail later.
const SEEN_BY_TAIL: f64 = 0.6;

/// One evaluation of the spectrum, under one taper.
pub(crate) struct Probe<'a> {
    pub frame: &'a Frame<'a>,
    pub taper: Taper,
    pub fade: Fade,
    pub slice: Slice<'a>,
    pub ripples: Vec<Rippled>,
    /// Those, their harmonics, and the oscillations from fine detail near the wavenumber: what panels must follow.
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
        let harmonics = (frame.structure.ripples().iter())
            .filter_map(|ripple| followed_harmonic(ripple, taper, frame.frequency));
        let followed: Vec<Rippled> =
            ripples.iter().copied().chain(details).chain(harmonics).collect();
        let fast =
            followed.iter().filter(|ripple| SLOW_RIPPLE * ripple.wavenumber > frame.frequency);
        let is_delayed = taper > Taper::SHORTEST && matches!(fade(taper), Fade::FarFromCusps(_));
        let least = if is_delayed { seen_by_tail(frame, taper) } else { 0.0 };
        let ripple_reach = fast.map(|ripple| ripple.extent).fold(least, f64::max);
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

    /// The distance from a cusp at which a `ripple` is half lost, to the taper or to the tail.
    pub fn followed_to(&self, ripple: &Ripple) -> f64 {
        let tail = self.ripple_reach.max(seen_by_tail(self.frame, self.taper));
        tail.min(0.5 * ripple.extent(self.taper))
    }

    /// γ at the cusps η = ±μ.
    pub fn level_at_cusp(&self) -> f64 {
        self.slice.gamma(&Points { centre: 1.0, x: Lanes::ZERO, y: Lanes::ZERO }).0[0]
    }

    /// The part of the chirp that is known however close the cusps are.
    pub fn leading_chirp(&self) -> f64 {
        -2.0 * self.frame.density * (-self.level_at_cusp()).exp()
    }

    /// The distance from a cusp within which a zone ends.
    pub fn radius(&self) -> f64 {
        self.ripple_reach.max(ZONE_RADIANS / self.frame.frequency)
    }

    /// Whether each cusp has a zone of its own.
    pub fn is_apart(&self) -> bool {
        self.frame.cusp.x.max(self.frame.cusp.y.abs()) >= 2.0 * self.radius()
    }
}

fn seen_by_tail(frame: &Frame, taper: Taper) -> f64 {
    SEEN_BY_TAIL * taper.radians() / frame.frequency
}
