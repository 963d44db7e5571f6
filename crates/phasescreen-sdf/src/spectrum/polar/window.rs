//! The smooth end of an oscillating integral that has no end of its own.
//!
//! With x = κr in radians, the window is W = ½·erfc((x − x₀)/σ). Its slope is a Gaussian, so a
//! smooth function leaks a fraction exp(−σ²/4) of its size into the transform, and a cusp that lies
//! a distance d from x₀ has its part wrong by a fraction exp(−d²/σ²).

use std::f64::consts::PI;
use std::sync::LazyLock;

use phasescreen_quadrature::Legendre;
use phasescreen_simd::{Lanes, vectorized};

/// How many factors of e a window must take off each of its two errors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Efolds {
    pub leak: f64,
    pub cusp: f64,
}

/// A window over the distance from a cusp.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// From here on it hides another cusp.
    pub clear: f64,
    /// From here on it is 0.
    pub end: f64,
    middle: f64,
    width: f64,
    frequency: f64,
}

impl Window {
    /// A window for a wave of this `frequency`, past a cusp at `start`.
    pub fn new(start: f64, efolds: Efolds, frequency: f64) -> Self {
        let width = 2.0 * efolds.leak.sqrt() / frequency;
        let margin = width * efolds.cusp.sqrt();
        let middle = start + margin;
        let end = middle + margin.max(width * efolds.leak.sqrt());
        Self { clear: middle + margin, end, middle, width, frequency }
    }

    /// W, and the sizes of its first and second derivatives in radians. Against the integrand,
    /// those two give the two phases of what leaks.
    pub fn at(&self, distance: &Lanes) -> [Lanes; 3] {
        /// ½·erfc(−6) is 1 to rounding.
        const FLAT: f64 = 6.0;
        /// ½·erfc(x)·exp(x²) is smooth in t = 1/(1 + x/`KNEE`): degree 15 gives it to 1e-13.
        const KNEE: f64 = 3.5;
        const LAST: f64 = 1.0 / (1.0 + FLAT / KNEE);
        static SCALED: LazyLock<Lanes> = LazyLock::new(|| {
            let x = (1.0 / Legendre::nodes(LAST, 1.0) - 1.0) * KNEE;
            Legendre::through(&x.map(|x| 0.5 * libm::erfc(x) * (x * x).exp())).monomials()
        });
        vectorized(
            #[inline(always)]
            || {
                let x = (*distance - self.middle) * self.width.recip();
                if !x.any_from(-FLAT) {
                    return [Lanes::splat(1.0), Lanes::ZERO, Lanes::ZERO];
                }
                let t = KNEE / (KNEE + x.abs().min(Lanes::splat(FLAT)));
                let (gaussian, radians) = ((-x.squared()).exp(), self.width * self.frequency);
                let tail = ((t * 2.0 - (1.0 + LAST)) * (1.0 - LAST).recip()).polynomial(&SCALED.0)
                    * gaussian;
                let slope = gaussian * (PI.sqrt() * radians).recip();
                [x.if_below(0.0, 1.0 - tail, tail), slope, slope * x * (2.0 / radians)]
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_error_function() {
        let window = Window { clear: 0.0, end: 0.0, middle: 0.0, width: 1.0, frequency: 1.0 };
        for step in [0.013, 0.31, 0.9] {
            let x = Lanes::from_fn(|lane| step * (lane as f64 - 7.0));
            assert!((window.at(&x)[0] - x.map(|x| 0.5 * libm::erfc(x))).abs().largest() < 2e-14);
        }
    }

    #[test]
    fn it_sums_a_growing_wave_as_abel_does() {
        // ∫₀^∞ x·cos(3x) dx = −1/9.
        for efolds in [8.0, 16.0, 24.0] {
            let window = Window::new(0.0, Efolds { leak: efolds, cusp: efolds }, 3.0);
            let panel = |k: u32| {
                let [start, end] = [k, k + 1].map(|k| window.end * f64::from(k) / 20.0);
                let x = Legendre::nodes(start, end);
                (x * (x * 3.0).sin_cos().1 * window.at(&x)[0] * Legendre::weights(start, end)).sum()
            };
            let error = ((0..20).map(panel).sum::<f64>() + 1.0 / 9.0).abs();
            assert!(error < window.end * (-efolds).exp(), "{error} at {efolds}");
        }
    }
}
