//! A bound on the oscillation with |ν| that rounding off a break takes from I.
//!
//! A ripple A·cos(b|ν|) of D(ν) enters γ as A·cos(b|ν|)·(1 − cos b·r) near the origin, with b along ν. So it
//! changes I by A times its second difference over κ ± b. At the cusps it enters as 2D(ν) − ½D(2ν).

use std::f64::consts::{LN_2, PI, TAU};

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::Points;

use super::resonance::has_side_waves;
use crate::Vector;
use crate::spectrum::{Parts, Probe};

/// −d ln I/d ln κ on a power law, and the most that it reaches on a Gaussian before that is lost.
const POWER_SLOPE: f64 = 4.0;
const STEEPEST_SLOPE: f64 = 40.0;
/// The share of its reach within which the integrand has most of its weight.
const BULK: f64 = 0.4;
/// I/P above which the scatter is strong, since weak scatter gives at most 4.
const STRONG: f64 = 5.0;

/// The bound at one wavenumber, and on its mean along a line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LostRipple {
    pub at_point: f64,
    /// Only the stretch where the phase b|ν| is stationary adds anything to this.
    pub along_line: f64,
}

impl LostRipple {
    /// That of the spectrum `parts`, whose integrand dies out by the radius `reach`. The `doubt` of its
    /// resonances oscillates too.
    pub fn of(probe: &Probe, parts: &Parts, reach: f64, doubt: f64) -> Self {
        let (frame, size) = (probe.frame, parts.size());
        let mut lost = Self {
            at_point: doubt,
            along_line: doubt / (frame.frequency * frame.spacing).max(1.0).sqrt(),
        };
        if probe.ripples.is_empty() {
            return lost;
        }
        // I changes like exp(−κr) for this r. In strong scatter it is a Gaussian, whose slope is 1/2γ at one radian.
        let (radian, typical) =
            (frame.frequency.recip(), if reach > 0.0 { BULK * reach } else { f64::INFINITY });
        let points = Points { centre: 0.0, x: Lanes::splat(radian), y: Lanes::ZERO };
        let slope =
            if size > STRONG * frame.density { 0.5 / probe.slice.gamma(&points).0[0] } else { 0.0 };
        let (radius, most) = match slope > POWER_SLOPE {
            true => (slope.min(STEEPEST_SLOPE) * radian, slope.min(STEEPEST_SLOPE).powi(2)),
            false => (typical.min(POWER_SLOPE * radian), 2.0),
        };
        for ripple in frame.structure.ripples() {
            let (b, spacing) = (ripple.wavenumber(), frame.spacing);
            let removed = |y: f64| match ripple
                .removed(&Lanes::splat(y + radius.min(b.recip())), probe.taper)
                .0[0]
            {
                0.0 => 0.0,
                share => share * ripple.amplitude(y),
            };
            let (once, twice) = (removed(spacing), removed(2.0 * spacing));
            if once + twice == 0.0 {
                continue;
            }
            // At κ ∓ b the spectrum can be far higher than at κ. There it is about 2P, over the ripple's
            // own Fresnel zone, unless exp(−γ) is too narrow for that.
            let shifted = |by: f64| {
                let Vector { x, y } = frame.cusp;
                let (offset, zone) = (
                    (frame.frequency + by * x / spacing).hypot(by * y / spacing),
                    (b / spacing).sqrt(),
                );
                let kappa = offset.max(zone);
                let spread =
                    (2.0 * frame.density_at(kappa)).min(PI * typical.min(2.0 / kappa).powi(2));
                if offset < zone && !has_side_waves(probe) {
                    return spread.max(along_ray(probe, offset, zone));
                }
                spread
            };
            let curvature = (0.5 * (shifted(b) + shifted(-b)) - shifted(0.0)).max(0.0);
            let at_origin = size * (2.0 * (b * radius).cosh() - 2.0).min(most) + 2.0 * curvature;
            let at_point = once * at_origin
                + (2.0 * once + 0.5 * twice) * probe.leading_chirp().abs().min(2.0 * size);
            lost.at_point += at_point;
            lost.along_line += at_point / (b * spacing).max(1.0).sqrt();
        }
        lost
    }

    pub fn times(self, factor: f64) -> Self {
        Self { at_point: self.at_point * factor, along_line: self.along_line * factor }
    }
}

/// The same at an `offset` from b that is within the wavenumber of that `zone`. Along the ray nothing then averages
/// the spectrum, so a wave from a cusp keeps step over the whole length of exp(−γ).
fn along_ray(probe: &Probe, offset: f64, zone: f64) -> f64 {
    let x = Lanes::from_fn(|lane| probe.frame.spacing / f64::from(1 << lane));
    let transmission = (-probe.slice.gamma(&Points { centre: 0.0, x, y: Lanes::ZERO })).exp();
    let length = 2.0 * LN_2 * (x * transmission).sum();
    let whole = length * length.min(TAU.sqrt() / zone);
    if offset * length < 1.0 {
        return whole;
    }
    whole.min(PI * probe.frame.density_at(offset) * offset / zone)
}
