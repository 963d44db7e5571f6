//! An *echo*: what a break adds to S4² from far out along t.
//!
//! The ripple cos(b·|η + μ|) keeps step with the oscillation cos(q·|η||μ|) around |η| = |μ| = b/q,
//! which is far out if b is large. There the taper may have removed it. The term linear in γ
//! restores it, but for the change of exp(−γ) nearby.

use std::f64::consts::FRAC_PI_2;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::kernel::{Ripple, Stencil, Structure, Taper};

use crate::Dimension;
use crate::mesh::Rippled;

/// An echo gathers its value between these multiples of its distance.
const NEAR_SIDE: f64 = 0.7;
const FAR_SIDE: f64 = 1.15;
/// An echo below this share of the error is left alone.
const NEGLIGIBLE: f64 = 0.1;
/// The panels follow it at this multiple of q, out to this multiple of its squared distance.
const FOLLOWED: [f64; 2] = [1.2, 0.6];
/// exp(−γ) is typical at these radians of t. Below the second value, no linear term is taken out.
const TYPICAL_RADIANS: f64 = 9.0;
const DARK: f64 = 0.01;

pub(super) struct Echo<'a> {
    ripple: &'a Ripple,
    /// |η + μ| at that point.
    distance: f64,
    /// q.
    frequency: f64,
    /// Its size in weak scatter.
    amplitude: f64,
    /// exp(−γ) there, and a Fresnel zone away.
    transmission: [f64; 2],
}

impl<'a> Echo<'a> {
    pub fn of(structure: &Structure, ripple: &'a Ripple, [large, small]: [f64; 2]) -> Vec<Self> {
        let (b, frequencies) =
            (ripple.wavenumber(), if large == small { vec![large] } else { vec![large, small] });
        let echo = |q: f64| {
            let distance = 2.0 * b / q;
            let spreading = if structure.dimension() == Dimension::One {
                1.0
            } else {
                (FRAC_PI_2 * b * distance).sqrt()
            };
            let offsets =
                Lanes::from_fn(|lane| if lane == 0 { 0.0 } else { (2.0 * q.sqrt() / b).min(1.0) });
            let [at, near, ..] = gamma(structure, (b / q).powi(2), &offsets).0;
            let amplitude = ripple.amplitude(distance) * spreading;
            Self {
                ripple,
                distance,
                frequency: q,
                amplitude,
                transmission: [(-at).exp(), (-near).exp()],
            }
        };
        frequencies.into_iter().map(echo).collect()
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
            extent: FOLLOWED[1] * self.distance * self.distance,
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

fn gamma(structure: &Structure, product: f64, log_ratio: &Lanes) -> Lanes {
    structure.rounded_gamma(&Stencil::hyperbolic(product, log_ratio, 0.0), Taper::SHORTEST)
}

/// The multiple of −γ to take out of the integrand, since its integral is the weak-scatter value.
pub(super) fn linear_weight(
    structure: &Structure,
    echoes: &[Echo],
    frequency: f64,
    error: f64,
) -> f64 {
    let typical = (-gamma(structure, TYPICAL_RADIANS / frequency, &Lanes::ZERO).0[0]).exp();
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
