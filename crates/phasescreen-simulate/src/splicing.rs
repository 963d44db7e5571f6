//! Endless random functions, from independent pieces that overlap by half and fade into each other.
//!
//! The squares of the two windows add up to 1, so the variance is the same everywhere. A window leaves
//! zero as the fourth power, since a jump in the curvature of a long wave would show in the intensity.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;
use phasescreen_quadrature::{Lanes, Legendre};

use crate::cells::{Blur, Subharmonic};
use crate::random::{WANDER, gaussian, stream};

/// The weights of the piece that is ending and of the one that is starting, at these fractions of
/// their overlap.
pub(crate) fn fade(fraction: &Lanes) -> [Lanes; 2] {
    let ease = |x: Lanes| (x * FRAC_PI_2).sin_cos().0.squared();
    let (rising, falling) = (ease(ease(*fraction)) * FRAC_PI_2).sin_cos();
    [falling, rising]
}

/// How fading spreads a wavenumber, in cycles over a piece.
pub(crate) fn blur() -> Blur {
    /// The step of the difference quotients, and the panels of the integral.
    const STEP: f64 = 1e-3;
    const PANELS: u32 = 4;
    let (mut blur, unit) = (Blur::default(), 2.0 / (TAU * STEP));
    for panel in 0..PANELS {
        let [start, end] = [panel, panel + 1].map(|k| f64::from(k) / f64::from(PANELS));
        let (nodes, weights) = (Legendre::nodes(start, end), Legendre::weights(start, end));
        let [before, here, after] = [-STEP, 0.0, STEP].map(|step| fade(&(nodes + step)));
        for k in 0..2 {
            let (slope, curvature) =
                ((after[k] - before[k]) * 0.5, after[k] - here[k] * 2.0 + before[k]);
            blur.square += (slope.squared() * weights).sum() * unit.powi(2);
            blur.fourth += (curvature.squared() * weights).sum() * unit.powi(4);
        }
    }
    blur
}

/// The subharmonics of one screen, along a record that is longer than some of them.
///
/// Those would repeat, so each draws a new coefficient every period, and fades into it.
pub(crate) struct Wander<'a> {
    pub subharmonics: &'a [Subharmonic],
    /// The rings that do so.
    pub rings: i32,
    pub seed: u64,
    pub sheet: usize,
}

impl Wander<'_> {
    /// Its values at these `places`, in lengths of the grid. They must not span a whole number.
    pub fn at(&self, places: &Lanes) -> Lanes {
        let (mut sum, blur) = (Lanes::ZERO, blur());
        for (index, &Subharmonic { cycles, amplitude, level }) in
            self.subharmonics.iter().enumerate()
        {
            let coefficient = |piece: u64| {
                let number = WANDER | (self.sheet as u64) << 39 | (index as u64) << 32 | piece;
                gaussian(&mut stream(self.seed, number)) * amplitude
            };
            if level > self.rings {
                // Half angles keep cos θ − 1 accurate, however large the coefficient.
                let (Complex64 { re, im }, (sin, cos)) =
                    (coefficient(0), (*places * (0.5 * TAU * cycles[0])).sin_cos());
                sum -= sin * (sin * re + cos * im) * 2.0;
                continue;
            }
            let period = 3f64.powi(level);
            let piece = (places.0[0] / period).floor();
            let since = *places - piece * period;
            // The fading gives the wave part of its slope.
            let cycles = (cycles[0].powi(2) - blur.square / (2.0 * period).powi(2)).max(0.0).sqrt();
            for (k, weight) in (0..).zip(fade(&(since / period))) {
                let (sin, cos) = ((since - f64::from(k) * period) * (TAU * cycles)).sin_cos();
                let Complex64 { re, im } = coefficient(piece as u64 + k as u64);
                sum += weight * (cos * re - sin * im);
            }
        }
        sum
    }
}
