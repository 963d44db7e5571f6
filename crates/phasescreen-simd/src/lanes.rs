//! The lane type and its arithmetic.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x4, f64x8};

use crate::LEVEL;

/// How many values a [`Lanes`] holds.
pub const LANES: usize = 16;

/// Sixteen values that every operation treats alike.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

// The compiler turns a plain loop over the lanes into scalar code, so these name their vectors.
macro_rules! reduction {
    ($name:ident, $combine:ident, $doc:literal) => {
        #[doc = $doc]
        #[inline]
        pub fn $name(&self) -> f64 {
            dispatch!(*LEVEL, simd => {
                let [low, high] = [f64x8::from_slice(simd, &self.0[..8]), f64x8::from_slice(simd, &self.0[8..])];
                let (low, high) = low.$combine(high).split();
                let (low, high) = low.$combine(high).split();
                let pair = low.$combine(high);
                pair[0].$combine(pair[1])
            })
        }
    };
}

impl Lanes {
    /// Zero in every lane.
    pub const ZERO: Self = Self::splat(0.0);

    /// The same value in every lane.
    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Fills each lane from its index.
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = [0.0; LANES];
        for (lane, slot) in lanes.iter_mut().enumerate() {
            *slot = value(lane);
        }
        Self(lanes)
    }

    /// Applies `function` to each lane.
    #[inline(always)]
    pub fn map(self, mut function: impl FnMut(f64) -> f64) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| function(self.0[lane]),
        )
    }

    /// `below` in the lanes that are less than `limit`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_below(self, limit: f64, below: Self, otherwise: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| {
                let (yes, no) = (below.0[lane], otherwise.0[lane]);
                if self.0[lane] < limit { yes } else { no }
            },
        )
    }

    /// Absolute values.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    /// Square roots.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// Squares.
    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    /// The smaller of each pair of lanes.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::from_fn(|lane| smaller(self.0[lane], other.0[lane]))
    }

    /// The larger of each pair of lanes.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::from_fn(|lane| larger(self.0[lane], other.0[lane]))
    }

    /// Each lane, moved into `low..=high`.
    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.max(Self::splat(low)).min(Self::splat(high))
    }

    /// Whether any lane is less than `limit`.
    #[inline(always)]
    pub fn any_below(self, limit: f64) -> bool {
        self.0.iter().fold(false, |any, &lane| any | (lane < limit))
    }

    /// Whether any lane is at least `limit`.
    #[inline(always)]
    pub fn any_from(self, limit: f64) -> bool {
        self.0.iter().fold(false, |any, &lane| any | (lane >= limit))
    }

    /// Whether every lane is zero.
    #[inline(always)]
    pub fn is_zero(self) -> bool {
        !self.0.iter().fold(false, |any, &lane| any | (lane != 0.0))
    }

    reduction!(sum, add, "The sum over the lanes.");
    reduction!(largest, max, "The largest lane.");
    reduction!(smallest, min, "The smallest lane.");

    /// The polynomial with these `coefficients`, constant term first, at each lane.
    #[inline(always)]
    pub fn polynomial(self, coefficients: &[f64]) -> Self {
        // Even and odd terms run as two chains, which halves the latency of Horner's rule.
        let square = self.squared();
        let (pairs, top) = coefficients.as_chunks::<2>();
        let (mut even, mut odd) = (Self::splat(top.first().copied().unwrap_or(0.0)), Self::ZERO);
        for pair in pairs.iter().rev() {
            even = even * square + pair[0];
            odd = odd * square + pair[1];
        }
        even + odd * self
    }

    /// The sum of the `rows`, each times one lane: a vector times a matrix.
    #[inline]
    pub fn combine(&self, rows: &[Self; LANES]) -> Self {
        dispatch!(*LEVEL, simd => {
            let mut sums = [[f64x8::splat(simd, 0.0); 2]; 2];
            for (lane, row) in rows.iter().enumerate() {
                let sum = &mut sums[lane % 2];
                sum[0] += f64x8::from_slice(simd, &row.0[..8]) * self.0[lane];
                sum[1] += f64x8::from_slice(simd, &row.0[8..]) * self.0[lane];
            }
            let mut total = Self::ZERO;
            total.0[..8].copy_from_slice((sums[0][0] + sums[1][0]).as_slice());
            total.0[8..].copy_from_slice((sums[0][1] + sums[1][1]).as_slice());
            total
        })
    }

    /// A polynomial of its own at each lane, with the `coefficients` constant term first.
    #[inline(always)]
    pub fn polynomials(self, coefficients: &[&Self; LANES]) -> Self {
        // Each is folded in half twice, as in Estrin's scheme, which needs no transposing.
        let fourth = self.squared().squared();
        let eighth = fourth.squared();
        let mut cubics = [[0.0; 4]; LANES];
        dispatch!(*LEVEL, simd => {
            for (lane, cubic) in cubics.iter_mut().enumerate() {
                let (low, high) = coefficients[lane].0.split_at(8);
                let (low, high) = (f64x8::from_slice(simd, low) + f64x8::from_slice(simd, high) * eighth.0[lane]).split();
                *cubic = (low + high * fourth.0[lane]).into();
            }
        });
        let term = |power: usize| Self::from_fn(|lane| cubics[lane][power]);
        (term(0) + term(1) * self) + (term(2) + term(3) * self) * self.squared()
    }

    /// The same for polynomials of half the length.
    #[inline(always)]
    #[doc(hidden)]
    pub fn short_polynomials<'a>(self, coefficients: impl Fn(usize) -> &'a [f64; 8]) -> Self {
        let mut values = Self::ZERO;
        dispatch!(*LEVEL, simd => {
            for (block, values) in values.0.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let x = f64x4::from_slice(simd, &self.0[4 * block..][..4]);
                let first = 4 * block;
                let rows = [coefficients(first), coefficients(first + 1), coefficients(first + 2), coefficients(first + 3)];
                let (square, mut halves) = (x * x, [x; 2]);
                // Each half is transposed, so that a vector holds one power for four lanes.
                for (half, cubic) in halves.iter_mut().enumerate() {
                    let mut parts = [x; 4];
                    for (part, row) in parts.iter_mut().zip(rows) {
                        *part = f64x4::from_slice(simd, &row[4 * half..][..4]);
                    }
                    let [a, b, c, d] = parts;
                    let (ac, bd) = (a.zip_low(c), b.zip_low(d));
                    let (ac_high, bd_high) = (a.zip_high(c), b.zip_high(d));
                    *cubic = (ac.zip_low(bd) + ac.zip_high(bd) * x)
                        + (ac_high.zip_low(bd_high) + ac_high.zip_high(bd_high) * x) * square;
                }
                *values = (halves[0] + halves[1] * (square * square)).into();
            }
        });
        values
    }
}

// `f64::min` and `f64::max` spend extra instructions on NaN.
#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Lanes {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        }

        impl $name<f64> for Lanes {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: f64) -> Lanes {
                self.$method(Lanes::splat(other))
            }
        }

        impl $name<Lanes> for f64 {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::splat(self).$method(other)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
