//! One interval of an integral: where it samples, what it sums to, and how it splits.

use num_complex::Complex64;
use phasescreen_simd::{Lanes, vectorized};

use crate::Estimate;
use crate::legendre::{Legendre, RULE};

/// Radians across half a panel from which Filon's rule takes over from Gauss's.
const FILON_FROM: f64 = 6.0;
/// Radians across half of the fit that closes a tail.
const TAIL_FIT: f64 = 12.0;

/// The integrand at the 16 nodes of a panel.
#[derive(Clone, Copy, Debug)]
pub struct Samples {
    real: Lanes,
    imaginary: Option<Lanes>,
    error: Lanes,
}

impl Samples {
    /// A complex integrand.
    #[inline(always)]
    pub fn complex(real: Lanes, imaginary: Lanes) -> Self {
        Self { real, imaginary: Some(imaginary), error: Lanes::ZERO }
    }

    /// States the samples' own absolute errors, as when each is an inner integral.
    #[inline(always)]
    pub fn with_error(self, error: Lanes) -> Self {
        Self { error, ..self }
    }
}

impl From<Lanes> for Samples {
    #[inline(always)]
    fn from(real: Lanes) -> Self {
        Self { real, imaginary: None, error: Lanes::ZERO }
    }
}

impl From<&[Estimate]> for Samples {
    /// Takes one estimate for each node; missing ones count as zero.
    fn from(estimates: &[Estimate]) -> Self {
        let at = |node: usize| estimates.get(node).copied().unwrap_or_default();
        Self::from(Lanes::from_fn(|node| at(node).value))
            .with_error(Lanes::from_fn(|node| at(node).error))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Linear,
    Logarithmic,
    Singular,
    Mild,
    Tail,
    Closing,
}

/// An interval, with the change of variable that suits the integrand there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Panel {
    shape: Shape,
    start: f64,
    end: f64,
}

/// What one panel contributes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub value: Complex64,
    /// The error that splitting the panel would reduce.
    pub truncation: f64,
    /// The error that it would not: rounding, and the samples' own.
    pub noise: f64,
    /// The misfit of the series as a fraction of the largest sample.
    pub misfit: f64,
}

impl Panel {
    /// An interval on which f is smooth. It may span any number of oscillations.
    pub fn linear(start: f64, end: f64) -> Self {
        Self { shape: Shape::Linear, start, end }
    }

    /// An interval on which f is smooth in ln u, and ωu stays below a few radians.
    pub fn logarithmic(start: f64, end: f64) -> Self {
        Self { shape: Shape::Logarithmic, start, end }
    }

    /// The interval from 0, where f may have an integrable singularity, to about a radian.
    pub fn singular(end: f64) -> Self {
        Self { shape: Shape::Singular, start: 0.0, end }
    }

    /// The same for an f whose singular part at 0 is no sharper than u itself. It may span a few radians.
    #[doc(hidden)]
    pub fn mild(end: f64) -> Self {
        Self { shape: Shape::Mild, start: 0.0, end }
    }

    /// Everything past `start`, for an f that from there on is smooth over each oscillation.
    ///
    /// The result is the Abel sum, so f may grow. It samples f within 12/|ω| of `start`, which
    /// should lie 24/|ω| from any singularity. Refinement moves `start` up, but not past `limit`.
    pub fn tail(start: f64, limit: f64) -> Self {
        Self { shape: Shape::Tail, start, end: limit }
    }

    /// The same, from samples between `start` and 24/|ω| past it. So one panel can stand for a linear one and a
    /// tail, and `start` may lie as near to a singularity as that of a linear panel.
    #[doc(hidden)]
    pub fn closing(start: f64, limit: f64) -> Self {
        Self { shape: Shape::Closing, start, end: limit }
    }

    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.shape == other.shape
    }

    pub(crate) fn interval(&self) -> std::ops::Range<f64> {
        self.start..self.end
    }

    pub(crate) fn split(&self, frequency: f64) -> Option<[Self; 2]> {
        let Self { shape, start, end } = *self;
        let geometric = start.sqrt() * end.sqrt();
        let (middle, first, second) = match shape {
            Shape::Linear if start > 0.0 && end > 2.0 * start => (geometric, shape, shape),
            Shape::Linear => (0.5 * (start + end), shape, shape),
            Shape::Logarithmic => (geometric, shape, shape),
            Shape::Singular => (end / 12.0, shape, Shape::Logarithmic),
            Shape::Mild => (end / 5.0, shape, Shape::Linear),
            Shape::Tail | Shape::Closing => {
                (start + (8.0 / frequency.abs()).max(0.3 * start), Shape::Linear, shape)
            }
        };
        let room = middle < end && middle - start > 1e-13 * start.abs() && middle.abs() > 1e-290;
        room.then_some([
            Self { shape: first, start, end: middle },
            Self { shape: second, start: middle, end },
        ])
    }

    /// The nodes, and du/dx at each, where x runs over [−1, 1].
    pub(crate) fn nodes(&self, frequency: f64) -> (Lanes, Lanes) {
        let Self { shape, start, end } = *self;
        vectorized(
            #[inline(always)]
            || match shape {
                Shape::Linear => (Legendre::nodes(start, end), Lanes::splat(0.5 * (end - start))),
                Shape::Logarithmic => {
                    let span = (end / start).ln();
                    let nodes = Legendre::nodes(0.0, span).exp() * start;
                    (nodes, nodes * (0.5 * span))
                }
                Shape::Mild => {
                    let root = Legendre::nodes(0.0, 1.0);
                    (root.squared() * end, root * end)
                }
                Shape::Singular => {
                    let root = Legendre::nodes(0.0, 1.0);
                    let cube = root.squared() * root * end;
                    (cube * root, cube * 2.0)
                }
                Shape::Tail | Shape::Closing => {
                    let half = TAIL_FIT / frequency.abs();
                    let middle = if shape == Shape::Tail { start } else { start + half };
                    (RULE.nodes * half + middle, Lanes::splat(half))
                }
            },
        )
    }

    pub(crate) fn integrate(
        &self,
        frequency: f64,
        (nodes, stretch): &(Lanes, Lanes),
        samples: &Samples,
    ) -> Share {
        let mut share =
            self.integrate_real(frequency, nodes, stretch, &samples.real, &samples.error);
        if let Some(imaginary) = &samples.imaginary {
            let other = self.integrate_real(frequency, nodes, stretch, imaginary, &Lanes::ZERO);
            share.value += Complex64::I * other.value;
            share.truncation += other.truncation;
            share.noise += other.noise;
            share.misfit = share.misfit.max(other.misfit);
        }
        share
    }

    fn integrate_real(
        &self,
        frequency: f64,
        nodes: &Lanes,
        stretch: &Lanes,
        values: &Lanes,
        errors: &Lanes,
    ) -> Share {
        vectorized(
            #[inline(always)]
            || {
                let values = *values * *stretch;
                let omega = frequency * stretch.0[0];
                let distorted = frequency != 0.0
                    && matches!(self.shape, Shape::Logarithmic | Shape::Singular | Shape::Mild);
                let mut series =
                    if distorted { Legendre::default() } else { Legendre::through(&values) };
                let mut doubt = values.abs() * (2.0 * f64::EPSILON) + *errors * *stretch;
                // `gain` turns an error of the fit into an error of the integral.
                let (value, gain, spread) = if self.shape == Shape::Tail {
                    let value = series.fourier_tail(omega) * Complex64::cis(frequency * self.start);
                    (value, 2.0 / TAIL_FIT, 1.0 / TAIL_FIT)
                } else if self.shape == Shape::Closing {
                    let value =
                        series.fourier_onward(omega) * Complex64::cis(frequency * self.start);
                    // Its first half is a linear panel, and its second a tail.
                    (value, 0.5 * series.decay().max(0.2) + 2.0 / TAIL_FIT, 0.25)
                } else if self.shape == Shape::Linear && omega.abs() >= FILON_FROM {
                    let phase = frequency * 0.5 * (self.start + self.end);
                    doubt += values.abs() * (0.1 * f64::EPSILON * phase.abs());
                    let reach = (FILON_FROM / omega.abs()).min(0.5);
                    (
                        series.fourier(omega) * Complex64::cis(phase),
                        reach * series.decay().max(0.2),
                        reach,
                    )
                } else if frequency == 0.0 {
                    ((values * RULE.weights).sum().into(), gauss_gain(&series), 1.0)
                } else {
                    let (sin, cos) = (*nodes * frequency).sin_cos();
                    let weighted = values * RULE.weights;
                    if distorted {
                        // The change of variable distorts the oscillation, so it joins the fit.
                        series = Legendre::through(&(values * (cos + sin)));
                    }
                    (
                        Complex64::new((weighted * cos).sum(), (weighted * sin).sum()),
                        gauss_gain(&series),
                        1.0,
                    )
                };
                Share {
                    value,
                    truncation: gain * series.truncation(),
                    noise: spread * (doubt * RULE.weights).sum(),
                    misfit: series.truncation() / values.abs().largest().max(f64::MIN_POSITIVE),
                }
            },
        )
    }
}

/// Gauss's rule is exact to twice the degree of the fit, so a series that decays is integrated
/// better than it is fitted. Of the 17 orders gained, this trusts four.
#[inline(always)]
fn gauss_gain(series: &Legendre) -> f64 {
    2.0 * series.decay().max(0.06)
}
