//! What the edge of a band contributes to D(y), once the band oscillates fast.

use num_complex::Complex64;
use phasescreen_quadrature::Legendre;
use phasescreen_simd::{LANES, Lanes, vectorized};
use phasescreen_special::bessel::j0_expansion;

use crate::Dimension;

/// A function of the separation y, with the two second derivatives that it has in a plane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Jet<T> {
    pub value: T,
    /// f′(y)/y, the second derivative across the radius. Not used on a 1-D screen.
    pub slope: T,
    /// f″(y), the second derivative along it.
    pub curvature: T,
}

impl Jet<Lanes> {
    /// The second derivative in a direction whose squared cosine with the radius is `alignment`.
    #[inline(always)]
    pub fn hessian(&self, alignment: Option<&Lanes>) -> Lanes {
        alignment.map_or(self.curvature, |&alignment| {
            self.slope + alignment * (self.curvature - self.slope)
        })
    }

    #[inline(always)]
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.value += other.value * weight;
        self.slope += other.slope * weight;
        self.curvature += other.curvature * weight;
    }
}

const TERMS: usize = 20;

/// Σ cₖ x^−k, in real and imaginary parts.
#[derive(Clone, Copy, Debug, Default)]
struct Series([[f64; TERMS]; 2]);

impl Series {
    fn from_fn(mut term: impl FnMut(usize) -> Complex64) -> Self {
        let terms: [Complex64; TERMS] = std::array::from_fn(&mut term);
        Self([terms.map(|c| c.re), terms.map(|c| c.im)])
    }

    fn term(&self, k: usize) -> Complex64 {
        Complex64::new(self.0[0][k], self.0[1][k])
    }

    /// The series of d/dy of exp(ix)·x^−`power`·self, where x = `wavenumber`·y.
    fn derivative(&self, wavenumber: f64, power: f64) -> Self {
        Self::from_fn(|k| {
            let lowered =
                if k == 0 { Complex64::ZERO } else { self.term(k - 1) * (k as f64 - 1.0 + power) };
            (Complex64::I * self.term(k) - lowered) * wavenumber
        })
    }
}

/// Re[exp(ix)·x^(−(d+1)/2)·Σ cₖ x^−k] with x = `wavenumber`·y: integration by parts, carried on.
#[derive(Clone, Debug)]
pub(super) struct Wave {
    pub wavenumber: f64,
    pub dimension: Dimension,
    /// The function, and its first and second derivatives.
    series: [Series; 3],
}

impl Wave {
    /// The antiderivative of −w(χ)·cos(χy), or of −w(χ)·J₀(χy), at one end of a band.
    pub fn at_edge(
        dimension: Dimension,
        [start, end]: [f64; 2],
        weight: &Lanes,
        upper: bool,
    ) -> Self {
        let wavenumber = if upper { end } else { start };
        let (hankel, ratio) = (j0_expansion(), Legendre::nodes(start, end) / wavenumber);
        let (kernel, mut values): (&[Complex64], _) = match dimension {
            Dimension::One => (&[Complex64::ONE], *weight),
            Dimension::Two => (&hankel, *weight / ratio.sqrt()),
        };
        let mut terms = [Complex64::ZERO; TERMS];
        for (m, coefficient) in kernel.iter().enumerate() {
            let derivatives = Legendre::through(&values).derivatives_at_end(upper);
            let mut factor = Complex64::I * coefficient * wavenumber;
            for (term, derivative) in terms[m..].iter_mut().zip(derivatives).take(LANES) {
                if derivative != 0.0 {
                    *term += factor * derivative;
                }
                factor *= Complex64::new(0.0, 2.0 * wavenumber / (end - start));
            }
            values = values / ratio;
        }
        Self::new(wavenumber, dimension, Series::from_fn(|k| terms[k]))
    }

    /// The wave on a 1-D screen that has each `term` cₖ.
    pub fn on_line(wavenumber: f64, term: impl FnMut(usize) -> Complex64) -> Self {
        Self::new(wavenumber, Dimension::One, Series::from_fn(term))
    }

    fn new(wavenumber: f64, dimension: Dimension, value: Series) -> Self {
        let power = 0.5 * (dimension.count() + 1.0);
        // Each derivative is a term longer. If they were cut short, γ would jump where it turns from
        // differences of the function to its derivatives, and the jump would show in the far tail of I.
        let value =
            Series::from_fn(|k| if k + 2 < TERMS { value.term(k) } else { Complex64::ZERO });
        let first = value.derivative(wavenumber, power);
        Self { wavenumber, dimension, series: [value, first, first.derivative(wavenumber, power)] }
    }

    /// The difference of two waves of one wavenumber.
    pub fn minus(&self, other: &Self) -> Self {
        let difference = Series::from_fn(|k| self.series[0].term(k) - other.series[0].term(k));
        Self::new(self.wavenumber, self.dimension, difference)
    }

    /// The size of the first two terms, from a jump and from a kink in w.
    pub fn height(&self) -> f64 {
        self.series[0].term(0).norm() + self.series[0].term(1).norm()
    }

    /// The least g for which no term cₖ after the first two exceeds `size`·gᵏ.
    pub fn growth(&self, size: f64) -> f64 {
        let root = |k: usize| (self.series[0].term(k).norm() / size).powf((k as f64).recip());
        (2..TERMS).map(root).fold(0.0, f64::max)
    }

    /// Whether the term from a jump in w is more than rounding beside that from a kink.
    pub fn starts_with_jump(&self) -> bool {
        self.series[0].term(0).norm() > 1e-6 * self.series[0].term(1).norm()
    }

    /// The real and imaginary parts of what multiplies exp(ix) in the derivative of this `order`.
    #[inline(always)]
    pub fn envelope(&self, y: &Lanes, order: usize) -> [Lanes; 2] {
        let inverse = 1.0 / (*y * self.wavenumber);
        let terms = if inverse.any_from(2e-3) { TERMS } else { 8 };
        let [real, imaginary] = &self.series[order].0;
        if self.dimension == Dimension::Two {
            let leading = inverse * inverse.sqrt();
            return [
                inverse.polynomial(&real[..terms]) * leading,
                inverse.polynomial(&imaginary[..terms]) * leading,
            ];
        }
        // On a line the terms are real and imaginary by turns, and each derivative swaps the two.
        let (square, mut sums) = (inverse.squared(), [Lanes::ZERO; 2]);
        let [even, odd] = if order == 1 { [real, imaginary] } else { [imaginary, real] };
        for k in (0..terms).step_by(2).rev() {
            sums = [sums[0] * square + even[k], sums[1] * square + odd[k + 1]];
        }
        let [even, odd] = [sums[0] * inverse, sums[1] * square];
        if order == 1 { [even, odd] } else { [odd, even] }
    }

    pub fn value(&self, y: &Lanes) -> Lanes {
        let (sin, cos) = (*y * self.wavenumber).sin_cos();
        vectorized(
            #[inline(always)]
            || self.derivative(y, 0, &sin, &cos),
        )
    }

    pub fn jet(&self, y: &Lanes) -> Jet<Lanes> {
        let (sin, cos) = (*y * self.wavenumber).sin_cos();
        vectorized(
            #[inline(always)]
            || Jet {
                value: self.derivative(y, 0, &sin, &cos),
                slope: self.derivative(y, 1, &sin, &cos) / *y,
                curvature: self.derivative(y, 2, &sin, &cos),
            },
        )
    }

    /// As [`Jet::hessian`], at less cost.
    pub fn hessian(&self, y: &Lanes, alignment: Option<&Lanes>) -> Lanes {
        let (sin, cos) = (*y * self.wavenumber).sin_cos();
        vectorized(
            #[inline(always)]
            || {
                let slope = if alignment.is_some() {
                    self.derivative(y, 1, &sin, &cos) / *y
                } else {
                    Lanes::ZERO
                };
                Jet { value: Lanes::ZERO, slope, curvature: self.derivative(y, 2, &sin, &cos) }
                    .hessian(alignment)
            },
        )
    }

    #[inline(always)]
    fn derivative(&self, y: &Lanes, order: usize, sin: &Lanes, cos: &Lanes) -> Lanes {
        let [real, imaginary] = self.envelope(y, order);
        real * *cos - imaginary * *sin
    }
}
