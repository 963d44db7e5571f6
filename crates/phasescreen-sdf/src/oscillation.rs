//! Complex arithmetic on lanes, and the oscillating factors that the integrals share.

use std::ops::{Add, Mul};
use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Panel, Samples};
use phasescreen_special::bessel::j0_expansion;

use crate::Vector;
use crate::mesh::{End, Mesh};

/// Sixteen complex numbers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Phasors {
    pub re: Lanes,
    pub im: Lanes,
}

impl Phasors {
    #[inline(always)]
    pub fn real(re: Lanes) -> Self {
        Self { re, im: Lanes::ZERO }
    }

    pub fn scaled(lanes: Lanes, factor: Complex64) -> Self {
        Self { re: lanes * factor.re, im: lanes * factor.im }
    }

    #[inline(always)]
    pub fn cis(phase: &Lanes) -> Self {
        let (im, re) = phase.sin_cos();
        Self { re, im }
    }

    /// Itself for a positive `sign`, and its conjugate for a negative one.
    pub fn turning(self, sign: f64) -> Self {
        Self { im: self.im * sign, ..self }
    }

    #[inline(always)]
    pub fn times(self, factor: Lanes) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub fn l1_norm(self) -> Lanes {
        self.re.abs() + self.im.abs()
    }

    pub fn norm(self) -> Lanes {
        (self.re.squared() + self.im.squared()).sqrt()
    }
}

impl Add for Phasors {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Mul for Phasors {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

impl From<Phasors> for Samples {
    fn from(phasors: Phasors) -> Self {
        Self::complex(phasors.re, phasors.im)
    }
}

/// A chirp varies over no less than its position, or the span of its fit, over this factor.
pub(crate) const CHIRP_RATE: f64 = 8.0;

/// The argument from which [`hankel_envelope`] holds.
pub(crate) const HANKEL_FROM: f64 = 20.0;

/// H(x), where J₀(x) = Re[H(x)·exp(ix)].
pub(crate) fn hankel_envelope(x: &Lanes) -> Phasors {
    static SERIES: LazyLock<[[f64; 12]; 2]> =
        LazyLock::new(|| [j0_expansion().map(|c| c.re), j0_expansion().map(|c| c.im)]);
    let inverse = 1.0 / *x;
    let [re, im] = SERIES.each_ref().map(|series| inverse.polynomial(series) * inverse.sqrt());
    Phasors { re, im }
}

/// exp(i|μ|²), with the squares carried exactly: they may hold far more than 2⁵³ radians.
pub(crate) fn fresnel_phase(mu: Vector) -> Complex64 {
    /// Below this many radians, the rounding of a square moves the phase by under 1e-14.
    const FEW: f64 = 100.0;
    let square = |x: f64| match x * x {
        0.0 => Complex64::ONE,
        rounded if rounded < FEW => Complex64::cis(rounded),
        rounded => Complex64::cis(rounded) * Complex64::cis(x.mul_add(x, -rounded)),
    };
    square(mu.x) * square(mu.y)
}

/// 1 − cos θ from exp(iθ), accurate where it is small.
pub(crate) fn versine(phase: Complex64) -> f64 {
    if phase.re > 0.0 { phase.im * phase.im / (1.0 + phase.re) } else { 1.0 - phase.re }
}

/// ∫ `envelope`(u)·exp(i(u + `shift`)²) du from `start` to `end`.
pub(crate) fn fresnel_integral(
    [start, end]: [f64; 2],
    shift: f64,
    goal: Goal,
    envelope: impl Fn(&Lanes) -> Phasors,
) -> Outcome {
    /// Within this of the stationary point the phase is followed; beyond, it is the variable.
    const STATIONARY: f64 = 3.0;
    let (low, high, mut integral) = (start + shift, end + shift, Integral::default());
    let sides = [[low.max(-STATIONARY), high.min(0.0)], [low.max(0.0), high.min(STATIONARY)]];
    let sides = sides.into_iter().filter(|[first, last]| first < last);
    integral.add(Complex64::ONE, 0.0, sides.map(|[first, last]| Panel::linear(first, last)));
    for (near, far) in [(low.max(STATIONARY), high), ((-high).max(STATIONARY), -low)] {
        let panels = if near < far {
            Mesh::plain(1.0).onward(near * near, End::At(far * far))
        } else {
            Vec::new()
        };
        integral.add(Complex64::ONE, 1.0, panels);
    }
    integral.solve(goal, |branch, variable| {
        let (offset, kernel) = match branch {
            0 => (*variable, Phasors::cis(&variable.squared())),
            _ => (
                variable.sqrt() * if branch == 1 { 1.0 } else { -1.0 },
                Phasors::real(0.5 / variable.sqrt()),
            ),
        };
        (envelope(&(offset - shift).clamp(start, end)) * kernel).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_gives_back_the_bessel_function() {
        let x = Lanes::from_fn(|lane| HANKEL_FROM * 1.4f64.powi(lane as i32));
        assert!(
            ((hankel_envelope(&x) * Phasors::cis(&x)).re - x.map(libm::j0)).abs().largest() < 1e-12
        );
    }

    #[test]
    fn the_fresnel_phase_keeps_what_a_square_rounds_away() {
        // (2³⁰ + 1)² = 2⁶⁰ + 2³¹ + 1, and a float drops the last term.
        let expected = Complex64::cis(60f64.exp2()) * Complex64::cis(31f64.exp2() + 1.0);
        assert!((fresnel_phase((30f64.exp2() + 1.0).into()) - expected).norm() < 1e-14);
    }

    #[test]
    fn a_fresnel_integral_passes_through_its_stationary_point() {
        // With the envelope u + 2, the integrand is the derivative of exp(i(u + 2)²)/2i.
        let found =
            fresnel_integral([-9.0, 40.0], 2.0, Goal::absolute(1e-10), |u| Phasors::real(*u + 2.0));
        let expected = (Complex64::cis(42.0 * 42.0) - Complex64::cis(49.0)) / (2.0 * Complex64::I);
        assert!((found.value - expected).norm() < 1e-9);
    }
}
