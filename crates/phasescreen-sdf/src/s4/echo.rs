//! An *echo*: what a break adds to S4² from far out along t.
//!
//! The ripple cos(b·|η + μ|) keeps step with the oscillation cos(q·|η||μ|) around |η| = |μ| = b/q,
//! which is far out if b is large. There the taper may have removed it. The term linear in γ
//! restores it, but for the change of exp(−γ) nearby.

use std::f64::consts::FRAC_PI_2;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::kernel::{Ripple, Structure, Taper};

use crate::Dimension;
use crate::mesh::Rippled;

/// An echo gathers its value between these multiples of its distance.
const NEAR_SIDE: f64 = 0.7;
const FAR_SIDE: f64 = 1.15;
/// Within these radians the series for a ripple would overflow, and no taper reaches.
const NEAREST: f64 = 1e-3;
/// An echo below this share of the error is left alone.
const NEGLIGIBLE: f64 = 0.1;
/// The panels follow it at this multiple of q, out to this multiple of its own t.
const FOLLOWED: [f64; 2] = [1.2, 2.4];
/// exp(−γ) is typical at these radians of t. Below the second value, no linear term is taken out.
const TYPICAL_RADIANS: f64 = 9.0;
const DARK: f64 = 0.01;

/// γ for parallel arguments, at their product and at offsets in u from a cusp.
type Gamma<'a> = &'a dyn Fn(f64, &Lanes) -> Lanes;

/// A cusp at |η| = `place`·|μ|. One carrier has one, and two have two, each with a share of the `weight`.
#[derive(Clone, Copy)]
pub(super) struct Cusp<'a> {
    pub place: f64,
    pub weight: f64,
    pub gamma: Gamma<'a>,
}

pub(super) struct Echo<'a> {
    ripple: &'a Ripple,
    /// |η + μ| at that point.
    distance: f64,
    /// |η||μ| there.
    product: f64,
    /// q.
    frequency: f64,
    /// Its size in weak scatter.
    amplitude: f64,
    /// exp(−γ) there, and a Fresnel zone away.
    transmission: [f64; 2],
}

impl<'a> Echo<'a> {
    /// Those of every break, at one `cusp`.
    pub fn all(structure: &'a Structure, [large, small]: [f64; 2], cusp: Cusp) -> Vec<Self> {
        let frequencies = if large == small { vec![large] } else { vec![large, small] };
        let echo = |ripple: &'a Ripple, q: f64| {
            let b = ripple.wavenumber();
            let (distance, product) = (2.0 * cusp.place * b / q, cusp.place * (b / q).powi(2));
            let spreading = if structure.dimension() == Dimension::One {
                1.0
            } else {
                (FRAC_PI_2 * b * distance).sqrt()
            };
            let offsets =
                Lanes::from_fn(|lane| if lane == 0 { 0.0 } else { (2.0 * q.sqrt() / b).min(1.0) });
            let [at, near, ..] = (cusp.gamma)(product, &offsets).0;
            let amplitude = cusp.weight * ripple.amplitude(distance.max(NEAREST / b)) * spreading;
            Self {
                ripple,
                distance,
                product,
                frequency: q,
                amplitude,
                transmission: [(-at).exp(), (-near).exp()],
            }
        };
        let ripples = structure.ripples().iter();
        ripples.flat_map(|ripple| frequencies.iter().map(|&q| echo(ripple, q))).collect()
    }

    /// A bound on what the taper takes from it.
    pub fn loss(&self, taper: Taper, linear_weight: f64) -> f64 {
        self.size(linear_weight) * self.removed(FAR_SIDE, taper)
    }

    /// The stretch of t in which it keeps step with the oscillation, unless it is under `error`.
    /// Panels that did not follow it there would miss it, and not know.
    pub fn resonance(&self, taper: Taper, linear_weight: f64, error: f64) -> Option<Rippled> {
        let kept = self.size(linear_weight) * (1.0 - self.removed(NEAR_SIDE, taper));
        (kept > NEGLIGIBLE * error).then_some(Rippled {
            wavenumber: FOLLOWED[0] * self.frequency,
            extent: FOLLOWED[1] * self.product,
        })
    }

    fn size(&self, linear_weight: f64) -> f64 {
        let [at, near] = self.transmission.map(|f| (f - linear_weight).abs());
        2.0 * self.amplitude * at.max(near)
    }

    /// The fraction that `taper` removes at this `multiple` of its distance.
    fn removed(&self, multiple: f64, taper: Taper) -> f64 {
        self.ripple.removed(&Lanes::splat(multiple * self.distance), taper).0[0]
    }
}

/// The multiple of −γ to take out of the integrand, since its integral is the weak-scatter value.
pub(super) fn linear_weight(gamma: Gamma, echoes: &[Echo], frequency: f64, error: f64) -> f64 {
    let typical = (-gamma(TYPICAL_RADIANS / frequency, &Lanes::ZERO).0[0]).exp();
    let weight = if typical > DARK { typical } else { 0.0 };
    let lost =
        |weight: f64| echoes.iter().map(|echo| echo.loss(Taper::SHORTEST, weight)).sum::<f64>();
    if lost(weight) < NEGLIGIBLE * error {
        return weight;
    }
    echoes
        .iter()
        .map(|echo| echo.transmission[0].min(typical))
        .fold(weight, |best, other| if lost(other) < lost(best) { other } else { best })
}
