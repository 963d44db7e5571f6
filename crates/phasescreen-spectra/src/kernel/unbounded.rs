//! γ = U·C·h for an unbounded power law, (45) and (62), without cancellation.
//!
//! Adding a multiple of y² to D changes nothing in γ. So with ε = a − 2, the power yᵃ gives way to
//! φ(y) = (yᵃ − y²)/ε, which is smooth through ε = 0 and absorbs the pole of C.

use phasescreen_simd::{Lanes, vectorized};

use super::quadratic::Core;
use super::stencil::{Stencil, branch};
use crate::PowerIndex;

/// Below this ratio of its arguments, the second difference in h is summed as a series.
pub(super) const SERIES_BELOW: f64 = 0.25;
const SERIES_TERMS: usize = 12;

/// The closed form of γ.
pub struct Unbounded {
    /// The law's index.
    pub index: PowerIndex,
    u: f64,
    a: f64,
    /// 2UCε.
    scale: f64,
    /// The coefficients of r⁴, r⁶, … in the second difference of φ, for parallel arguments.
    parallel: [f64; SERIES_TERMS],
}

impl Unbounded {
    pub(super) fn new(u: f64, index: PowerIndex) -> Self {
        let a = index.exponent();
        // The binomial coefficients (a choose 2k), over ε.
        let mut term = a * (a - 1.0) / 24.0 * (a - 3.0);
        let parallel = std::array::from_fn(|k| {
            let (current, n) = (term, (2 * k + 4) as f64);
            term *= (a - n) * (a - n - 1.0) / ((n + 1.0) * (n + 2.0));
            current
        });
        Self { index, u, a, scale: -2.0 * u * index.regular_coefficient(), parallel }
    }

    pub(super) fn weak_variance(&self, q: f64) -> f64 {
        self.u * self.index.weak_coefficient() * q.powf(-0.5 * self.a)
    }

    /// D(`length`)/`length`², where D converges.
    pub(super) fn quadratic(&self, length: f64) -> f64 {
        self.scale / (self.a - 2.0) * length.powf(self.a - 2.0)
    }

    /// `known` is one of the two arguments and its power a, if that argument is the same in every lane.
    pub(super) fn gamma(&self, stencil: &Stencil, known: Option<[f64; 2]>) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let inverse = 1.0 / stencil.large;
                let ratio = stencil.small * inverse;
                let own = self.phi(ratio);
                let power = match known {
                    Some([length, power]) if !stencil.large.any_from(length.next_up()) => {
                        Lanes::splat(power)
                    }
                    // ratioᵃ, which cancels unless it is about ratio² or more.
                    Some([length, power]) if self.a <= 2.0 && !stencil.small.any_below(length) => {
                        power / (ratio.squared() + own * (self.a - 2.0))
                    }
                    _ => stencil.large.powf(self.a),
                };
                let second_difference = branch(
                    ratio,
                    SERIES_BELOW,
                    #[inline(always)]
                    || {
                        let cosine = stencil.cosine.unwrap_or(Lanes::splat(1.0));
                        ratio.squared() * (0.5 + 0.5 * self.a * cosine.squared())
                            + self.quartic_onward(ratio, stencil)
                    },
                    #[inline(always)]
                    || {
                        0.5 * (self.phi(stencil.sum * inverse)
                            + self.phi(stencil.difference * inverse))
                    },
                );
                self.scale * power * (own - second_difference)
            },
        )
    }

    /// The quadratic part of γ(η, μ) where |η| is about `length`.
    pub(super) fn core(&self, mu: f64, length: f64) -> Core {
        let epsilon = self.a - 2.0;
        let logarithm = (length / mu).ln();
        let local =
            if epsilon == 0.0 { logarithm } else { (epsilon * logarithm).exp_m1() / epsilon };
        let scale = self.scale * mu.powf(epsilon);
        Core {
            along: scale * (local - 0.5 - 0.5 * self.a),
            across: scale * (local - 0.5),
            length,
            flat: false,
        }
    }

    /// γ less its `core`, for lanes in the range of the series.
    pub(super) fn excess(&self, stencil: &Stencil, core: &Core) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let rest = self.quartic_onward(stencil.small / stencil.large, stencil);
                self.local(&stencil.small, core.length)
                    - rest * (self.scale * stencil.large.smallest().powf(self.a))
            },
        )
    }

    /// D(y), less the multiple of y² that equals it at `length`.
    #[inline(always)]
    pub(super) fn local(&self, y: &Lanes, length: f64) -> Lanes {
        self.phi(*y / length) * (self.scale * length.powf(self.a))
    }

    #[inline(always)]
    fn phi(&self, y: Lanes) -> Lanes {
        let epsilon = self.a - 2.0;
        if epsilon.abs() > 0.25 {
            (y.powf(self.a) - y.squared()) * epsilon.recip()
        } else if epsilon == 0.0 {
            y.squared() * y.ln()
        } else {
            y.squared() * (y.ln() * epsilon).exp_m1() * epsilon.recip()
        }
    }

    /// The terms from r⁴ on in ½φ(|û + r|) + ½φ(|û − r|): even Gegenbauer polynomials of order
    /// −a/2 (DLMF 18.12.4), over ε.
    #[inline(always)]
    fn quartic_onward(&self, ratio: Lanes, stencil: &Stencil) -> Lanes {
        let ratio = ratio.min(Lanes::splat(SERIES_BELOW));
        let square = ratio.squared();
        let Some(c) = stencil.cosine else {
            return square.squared() * square.polynomial(&self.parallel);
        };
        let (a, c2) = (self.a, c.squared());
        let mut odd = c * (0.5 * a - a * (4.0 - a) / 6.0 * c2) * -1.0;
        let mut even = 0.25 * ((6.0 - a) * c * odd + 0.5 * a * (1.0 + (a - 2.0) * c2));
        let (mut power, mut sum) = (square.squared(), Lanes::ZERO);
        let (largest, mut size) = (square.largest(), 1.0);
        for k in 0..SERIES_TERMS {
            sum += even * power;
            size *= largest;
            if size < 1e-15 {
                break;
            }
            let n = (2 * k + 5) as f64;
            odd = (2.0 * n - 2.0 - a) / n * c * even - (n - 2.0 - a) / n * odd;
            even = (2.0 * n - a) / (n + 1.0) * c * odd - (n - 1.0 - a) / (n + 1.0) * even;
            power = power * square;
        }
        sum
    }
}
