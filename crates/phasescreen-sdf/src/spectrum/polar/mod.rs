//! I(μ) of a 2-D screen in polar coordinates: the quick rule that fills the table.
//!
//! In the coordinates that make the screen isotropic, I = ∫ exp(−γ(r, ν))·exp(iκ·r) d²r. Around a
//! cusp, exp(−γ) varies slowly with angle however fast the wave does. So a few angles give its
//! harmonics, whose integrals against the wave are Bessel functions (`rule`), and a smooth `window`
//! ends the integral over the radius (`disc`).
//!
//! γ is that of the spectrum with its breaks rounded off, which is a few look-ups. The term linear
//! in γ takes the true spectrum, and `resonance` restores the rest of a break to first order.

mod bessel;
mod disc;
mod rule;
mod window;

use std::ops::Range;

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Fade, Taper};

use super::baseline::Baseline;
use super::{Frame, Parts, Probe, resonance};
use crate::oscillation::versine;
use crate::{Screen, Vector};
use disc::{Disc, Sum};

/// The range of κ/b over which the ripple of a break at b is restored.
pub(crate) const IN_STEP: Range<f64> = 0.25..2.0;

/// Radians between the cusps below which no window fits between them.
const CLOSEST_APART: f64 = 30.0;
/// Radians between the cusps below which the wave takes them for one.
const MERGED: f64 = 2.0;
/// The γ at the cusps η = ±ν from which their ripples count for nothing.
const DARK: f64 = 12.0;
/// The most passes that are made to find the size of the result, which sets the allowed error.
const PASSES: usize = 5;

/// One value of the spectrum, with what the table needs to know of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    /// Its error leaves out what the rounding of the breaks has changed.
    pub parts: Parts,
    /// The part of that error which no effort would remove.
    pub rounding: f64,
    /// −2P·exp(−γ(ν, ν)): the leading term of the chirp, which exists however close the cusps are.
    pub leading_chirp: f64,
    /// Whether the integral reached into a taper.
    pub tapered: bool,
    /// A bound on the ripple in |ν| that the rounding has removed, and on its mean along a line.
    pub ripple: [f64; 2],
}

/// The spectrum at `mu` to this `relative` error, with the breaks rounded off by `taper`.
pub(crate) fn sample(screen: &Screen, mu: Vector, relative: f64, taper: Taper) -> Sample {
    let frame = Frame::new(screen, mu);
    let probe = Probe::new(&frame, taper, Fade::Rounded);
    let [long, short] = screen.anisotropy().stretches();
    let leading_chirp = -2.0 * frame.density * (-probe.level_at_cusp()).exp() * long * short;
    let Some((parts, [near, far])) = transform(&probe, relative) else {
        let accuracy = super::Accuracy { relative, absolute: 0.0 };
        let parts = super::sample(screen, mu, accuracy);
        return Sample { parts, rounding: parts.error, leading_chirp, ..Sample::default() };
    };
    let reach = near.reach.max(far.reach);
    let (parts, ripple) = (parts.times(long * short), lost_ripple(&probe, reach));
    let floor = frame.structure.accuracy() * parts.size();
    Sample {
        parts: Parts { error: parts.error + floor, ..parts },
        rounding: (near.rounding + 2.0 * far.rounding) * long * short + floor,
        leading_chirp,
        tapered: is_tapered(&probe, reach) || ripple[0] > 0.01 * relative,
        ripple: ripple.map(|fraction| fraction * parts.size()),
    }
}

/// The transform, and its integrals around the origin and around the cusp at ν.
fn transform(probe: &Probe, relative: f64) -> Option<(Parts, [Sum; 2])> {
    let frame = probe.frame;
    let radians = frame.frequency * frame.cusp.length();
    let apart = (radians > CLOSEST_APART).then(|| {
        [0.0, 1.0].map(|centre| {
            Disc::new(probe, Baseline::choose(probe, centre, true), centre, true, relative)
        })
    });
    let mut together = None;
    let join = || {
        let baseline = if radians < MERGED {
            Baseline::choose(probe, 0.0, false)
        } else {
            Baseline::at_cusp(probe)
        };
        Disc::new(probe, baseline, 0.0, false, relative)
    };
    let known = |disc: &Disc, fringe: f64| {
        2.0 * frame.density * disc.baseline.linear_weight() * fringe
            + disc.baseline.gaussian_transform(frame)
    };
    // Past the first fringe, a steep spectrum cancels down to about its weak-scatter tail.
    let guess = |disc: &Disc| match 0.3 * disc.size() {
        size if radians < MERGED || frame.density < 1e-9 * size => size,
        size => size.min(frame.density),
    };
    let mut size = match &apart {
        Some([origin, _]) => known(origin, 1.0).max(guess(origin)),
        None => {
            let disc = together.get_or_insert_with(join);
            known(disc, (0.5 * frame.radians().powi(2)).min(1.0)).max(guess(disc))
        }
    };
    let mut passes = 0;
    loop {
        let allowed = relative * size;
        let mut parts = Parts { phase: frame.phase, ..Parts::default() };
        let fits = |disc: &Disc| disc.fits(0.5 * allowed);
        let (sums, weights) = match apart.as_ref().filter(|discs| discs.iter().all(fits)) {
            Some([origin, cusp]) => {
                let sums = [origin.integrate(0.5 * allowed)?, cusp.integrate(0.25 * allowed)?];
                let weights = [origin, cusp].map(|disc| disc.baseline.linear_weight());
                parts.steady = known(origin, 1.0);
                parts.add_chirp(
                    2.0 * (sums[1].value - frame.density * weights[1]),
                    2.0 * sums[1].error,
                );
                (sums, weights)
            }
            None => {
                let disc = together.get_or_insert_with(join);
                parts.steady = known(disc, versine(frame.phase));
                ([disc.integrate(allowed)?, Sum::default()], [disc.baseline.linear_weight(); 2])
            }
        };
        parts.steady += sums[0].value.re;
        parts.error += sums[0].error;
        // Between the fringes, the size that counts is that of their envelope.
        let envelope = if frame.radians() > MERGED { frame.density * weights[1] } else { 0.0 };
        let found = parts.steady.abs().max(envelope);
        passes += 1;
        let limited = sums[0].rounding + sums[1].rounding > 0.3 * parts.error;
        if parts.error <= 2.0 * relative * found
            || found > 0.5 * size
            || limited
            || passes == PASSES
        {
            // Where exp(−γ) has died out before a taper begins, nothing is left to restore.
            let lit = probe.level_at_cusp() < DARK;
            if lit || weights[0] > 0.0 || is_tapered(probe, sums[0].reach) {
                resonance::restore(probe, weights, lit, 0.5 * relative * found, &mut parts);
            }
            return Some((parts, sums));
        }
        size = if found > parts.error { 0.7 * found } else { 0.01 * parts.error };
    }
}

/// Whether an integral that goes out to `reach` meets a taper.
fn is_tapered(probe: &Probe, reach: f64) -> bool {
    probe.ripples.iter().any(|ripple| reach > 0.25 * ripple.extent)
}

/// The fraction of I that oscillates with |ν|, from the ripple of D(ν) that the rounding removed.
///
/// That ripple enters γ as A·cos(b|ν|)·(1 − cos(b·r)). Along a line, only the stretch of about
/// √(2π/b|ν|) of the way where its phase is stationary adds to an integral.
fn lost_ripple(probe: &Probe, reach: f64) -> [f64; 2] {
    /// The radius at which the integrand has most of its weight, in radians.
    const WEIGHTY: f64 = 4.0;
    let (frame, spacing) = (probe.frame, probe.frame.cusp.length());
    let radius = (WEIGHTY / frame.frequency).min(if reach > 0.0 { 0.4 * reach } else { f64::MAX });
    frame.structure.ripples().iter().fold([0.0; 2], |[point, line], ripple| {
        let b = ripple.wavenumber();
        let removed =
            ripple.removed(&Lanes::splat(spacing + radius.min(1.0 / b)), probe.taper).0[0];
        if removed == 0.0 {
            return [point, line];
        }
        let fraction = removed * ripple.amplitude(spacing) * (b * radius).powi(2).min(2.0);
        [point + fraction, line + fraction * (b * spacing).max(1.0).sqrt().recip()]
    })
}
