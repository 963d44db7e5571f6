//! A bound on the oscillation with |ν| that rounding off a break takes from I.
//!
//! A ripple A·cos(b|ν|) of D(ν) enters γ as A·cos(b|ν|)·(1 − cos b·r) near the origin. So it changes
//! I by A times its second difference over κ ± b. At the cusps it enters as 2D(ν) − ½D(2ν).

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::Points;

use crate::spectrum::{Parts, Probe};

/// −d ln I/d ln κ on a power law, and the most that it reaches on a Gaussian before that is lost.
const SLOPES: [f64; 2] = [4.0, 40.0];
/// I over P, past which I is the Gaussian of strong scatter: weak scatter gives at most 4.
const GAUSSIAN: f64 = 5.0;
/// The typical radius of an integrand that dies out, as a fraction of its reach.
const TYPICAL: f64 = 0.4;

/// That bound as a fraction of I, and the same for its mean along a line. There, only the stretch
/// where the phase b|ν| is stationary adds anything.
pub(super) fn fractions(probe: &Probe, parts: &Parts, reach: f64) -> [f64; 2] {
    let (frame, size) = (probe.frame, parts.size().max(f64::MIN_POSITIVE));
    if probe.ripples.is_empty() {
        return [0.0; 2];
    }
    let radian = frame.frequency.recip();
    // The length r for which I changes like exp(−κr).
    let mut radius = (SLOPES[0] * radian).min(if reach > 0.0 { TYPICAL * reach } else { f64::MAX });
    let mut most = 2.0;
    if size > GAUSSIAN * frame.density {
        let gamma =
            probe.slice.gamma(&Points { centre: 0.0, x: Lanes::splat(radian), y: Lanes::ZERO }).0
                [0];
        let slope = 0.5 / gamma;
        if (SLOPES[0]..SLOPES[1]).contains(&slope) {
            (radius, most) = (slope * radian, slope * slope);
        }
    }
    /// The ripple in D(ν) enters γ at the cusps twice, and half as much again through D(2ν).
    const AT_CUSPS: f64 = 2.5;
    let at_cusps = AT_CUSPS * (probe.leading_chirp().abs() / size).min(1.0);
    frame.structure.ripples().iter().fold([0.0; 2], |[point, line], ripple| {
        let (b, farthest) =
            (ripple.wavenumber(), frame.spacing + radius.min(ripple.wavenumber().recip()));
        let removed = ripple.removed(&Lanes::splat(farthest), probe.taper).0[0];
        if removed == 0.0 {
            return [point, line];
        }
        let fraction =
            removed * ripple.amplitude(frame.spacing) * ((b * radius).powi(2).min(most) + at_cusps);
        [point + fraction, line + fraction * (b * frame.spacing).max(1.0).sqrt().recip()]
    })
}
