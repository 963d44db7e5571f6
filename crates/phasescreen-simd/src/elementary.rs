//! Branch-free exp, ln, sin and cos: argument reduction, then a Taylor polynomial.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_2_PI, LOG2_E};

use crate::{Lanes, vectorized};

/// Adding this rounds to an integer, and leaves it in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

// ln 2 and π/2 in parts whose products with a small integer are exact (Cody and Waite, 1980).
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const HALF_PI: [f64; 3] =
    [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];

/// The coefficients `sign`ᵏ / (`first` + k·`stride`)!.
const fn taylor<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut coefficients = [0.0; N];
    let (mut k, mut n, mut factorial, mut numerator) = (0, 0, 1.0, 1.0);
    while k < N {
        while n < first + k * stride {
            n += 1;
            factorial *= n as f64;
        }
        coefficients[k] = numerator / factorial;
        numerator *= sign;
        k += 1;
    }
    coefficients
}

const EXP: [f64; 12] = taylor(2, 1, 1.0);
const SIN: [f64; 8] = taylor(3, 2, -1.0);
const COS: [f64; 8] = taylor(2, 2, -1.0);
const WIDE_COS: [f64; 11] = taylor(0, 2, -1.0);
const ATANH: [f64; 10] = {
    let (mut coefficients, mut k) = ([0.0; 10], 0);
    while k < 10 {
        coefficients[k] = 2.0 / (2 * k + 3) as f64;
        k += 1;
    }
    coefficients
};

impl Lanes {
    /// eˣ. It is zero below x = −708, and stops growing at x = 709.
    pub fn exp(&self) -> Self {
        vectorized(
            #[inline(always)]
            || {
                let (scale, rest) = self.exp_parts();
                self.if_below(-708.0, Self::ZERO, scale * rest + scale)
            },
        )
    }

    /// eˣ − 1, accurate near zero.
    pub fn exp_m1(&self) -> Self {
        vectorized(
            #[inline(always)]
            || {
                let (scale, rest) = self.exp_parts();
                scale * rest + (scale - 1.0)
            },
        )
    }

    /// eˣ − 1 − x, accurate near zero.
    pub fn exp_m1_mx(&self) -> Self {
        vectorized(
            #[inline(always)]
            || {
                let near = self.squared() * self.polynomial(&EXP);
                if !self.abs().any_from(0.3) {
                    return near;
                }
                let (scale, rest) = self.exp_parts();
                self.abs().if_below(0.3, near, scale * rest + (scale - 1.0) - *self)
            },
        )
    }

    /// ln x for positive normal x. Zero gives about −709.
    pub fn ln(&self) -> Self {
        vectorized(
            #[inline(always)]
            || self.logarithm(),
        )
    }

    /// xᵃ for x ≥ 0, to a relative error of about |a ln x| roundings.
    pub fn powf(&self, exponent: f64) -> Self {
        vectorized(
            #[inline(always)]
            || {
                let (scale, rest) = (self.logarithm() * exponent).exp_parts();
                self.if_below(f64::MIN_POSITIVE, Self::ZERO, scale * rest + scale)
            },
        )
    }

    /// sin x and cos x.
    pub fn sin_cos(&self) -> (Self, Self) {
        vectorized(
            #[inline(always)]
            || {
                // Past this the three-part reduction is no longer exact.
                if self.abs().any_from(1e6) {
                    return (self.map(f64::sin), self.map(f64::cos));
                }
                let rounded = *self * FRAC_2_PI + ROUNDER;
                let turns = rounded - ROUNDER;
                let x = *self - turns * HALF_PI[0] - turns * HALF_PI[1] - turns * HALF_PI[2];
                let square = x.squared();
                let sin = x - x * square * square.polynomial(&SIN);
                let cos = 1.0 - square * square.polynomial(&COS);
                (quadrant(rounded, 0, sin, cos), quadrant(rounded, 1, sin, cos))
            },
        )
    }

    /// cos x alone, at half the cost, for |x| below 1e6. Its error is absolute.
    #[inline(always)]
    #[doc(hidden)]
    pub fn cos(&self) -> Self {
        let rounded = *self * FRAC_1_PI + ROUNDER;
        let quarters = (rounded - ROUNDER) * 2.0;
        let square = (*self - quarters * HALF_PI[0] - quarters * HALF_PI[1]).squared();
        let cos = square.polynomial(&WIDE_COS);
        Self::from_fn(
            #[inline(always)]
            |lane| f64::from_bits(cos.0[lane].to_bits() ^ rounded.0[lane].to_bits() << 63),
        )
    }

    /// 2ⁿ and eʳ − 1, where x = n ln 2 + r.
    #[inline(always)]
    fn exp_parts(self) -> (Self, Self) {
        let x = self.clamp(-708.0, 709.0);
        let rounded = x * LOG2_E + ROUNDER;
        let n = rounded - ROUNDER;
        let r = x - n * LN_2[0] - n * LN_2[1];
        let scale = rounded.map(|n| f64::from_bits(n.to_bits().wrapping_add(1023) << 52));
        (scale, r + r.squared() * r.polynomial(&EXP))
    }

    #[inline(always)]
    fn logarithm(self) -> Self {
        // x = 2ⁿ·m with m in [√½, √2), and ln m = 2 atanh((m − 1)/(m + 1)).
        const SHIFT: u64 = 1f64.to_bits() - FRAC_1_SQRT_2.to_bits();
        const FRACTION: u64 = (1 << 52) - 1;
        let n = self
            .map(|x| f64::from_bits(x.to_bits().wrapping_add(SHIFT) >> 52 | ROUNDER.to_bits()))
            - (ROUNDER + 1023.0);
        let m = self.map(|x| {
            f64::from_bits((x.to_bits().wrapping_add(SHIFT) & FRACTION) + FRAC_1_SQRT_2.to_bits())
        });
        let s = (m - 1.0) / (m + 1.0);
        let square = s.squared();
        n * LN_2[0] + (2.0 * s + (s * square * square.polynomial(&ATANH) + n * LN_2[1]))
    }
}

/// sin(x + nπ/2) from sin x and cos x, where n is `shift` plus the integer held in `rounded`.
#[inline(always)]
fn quadrant(rounded: Lanes, shift: u64, sin: Lanes, cos: Lanes) -> Lanes {
    Lanes::from_fn(
        #[inline(always)]
        |lane| {
            let n = rounded.0[lane].to_bits().wrapping_add(shift);
            let odd = (n & 1).wrapping_neg();
            let bits = (cos.0[lane].to_bits() & odd) | (sin.0[lane].to_bits() & !odd);
            f64::from_bits(bits ^ (n & 2) << 62)
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(low: f64, high: f64) -> impl Iterator<Item = Lanes> {
        (0..500).map(move |row| {
            Lanes::from_fn(|lane| low + (high - low) * (row * 16 + lane) as f64 / 7999.0)
        })
    }

    fn assert_relative(ours: Lanes, expected: Lanes, tolerance: f64) {
        assert!(
            ((ours - expected) / expected).abs().largest() < tolerance,
            "{ours:?} against {expected:?}"
        );
    }

    #[test]
    fn exponentials_match_the_standard_library() {
        for x in samples(-700.0, 700.0).chain(samples(-1.0, 1.0)).chain(samples(-1e-9, 1e-9)) {
            assert_relative(x.exp(), x.map(f64::exp), 5e-16);
            assert_relative(x.exp_m1(), x.map(f64::exp_m1), 1e-15);
        }
        for x in samples(0.1, 3.0) {
            assert_relative((-x).exp_m1_mx(), x.map(|x| (-x).exp_m1() + x), 1e-14);
        }
        assert_relative(Lanes::splat(1e-20).exp_m1_mx(), Lanes::splat(5e-41), 1e-15);
        assert_eq!(Lanes::splat(-1e300).exp(), Lanes::ZERO);
    }

    #[test]
    fn logarithms_match_the_standard_library() {
        for x in samples(-700.0, 700.0).chain(samples(-0.5, 0.5)).map(|x| x.map(f64::exp)) {
            assert_relative(x.ln(), x.map(f64::ln), 7e-16);
            assert_relative(x.powf(0.3), x.map(|x| x.powf(0.3)), 1e-13);
        }
    }

    #[test]
    fn sines_match_the_standard_library() {
        for x in samples(-10.0, 10.0).chain(samples(-9e5, 9e5)).chain(samples(1e6, 1e18)) {
            let (sin, cos) = x.sin_cos();
            assert!((sin - x.map(f64::sin)).abs().largest() < 3e-16);
            assert!((cos - x.map(f64::cos)).abs().largest() < 3e-16);
            assert!(x.largest() > 1e6 || (x.cos() - cos).abs().largest() < 3e-15);
        }
    }

    #[test]
    fn the_dispatched_path_gives_the_bits_of_the_baseline_path() {
        for x in samples(0.001, 600.0) {
            let (scale, rest) = x.exp_parts();
            assert_eq!(x.exp(), scale * rest + scale);
            assert_eq!(x.ln(), x.logarithm());
        }
    }

    #[test]
    fn explicit_vector_code_matches_scalar_loops() {
        // Small whole numbers, so that every order of summing is exact.
        let rows: [Lanes; 16] =
            std::array::from_fn(|row| Lanes::from_fn(|k| ((7 * row + k * k) % 11) as f64));
        let x = Lanes::from_fn(|lane| (lane % 5) as f64 - 2.0);
        assert_eq!(
            x.combine(&rows),
            Lanes::from_fn(|k| (0..16).map(|row| x.0[row] * rows[row].0[k]).sum())
        );
        let horner =
            |lane: usize| rows[lane].0.iter().rev().fold(0.0, |sum, c| sum * x.0[lane] + c);
        assert_eq!(x.polynomials(&rows.each_ref()), Lanes::from_fn(horner));
        let short = |lane: usize| rows[lane].0.first_chunk::<8>().unwrap();
        let horner = |lane: usize| short(lane).iter().rev().fold(0.0, |sum, c| sum * x.0[lane] + c);
        assert_eq!(x.short_polynomials(short), Lanes::from_fn(horner));
        assert_eq!([x.sum(), x.smallest(), x.largest()], [-2.0, -2.0, 2.0]);
    }
}
