//! The innermost integral of S4² for an unbounded law, on nodes that every hyperbola shares.
//!
//! There γ = t^(a/2)·γ̂(u), and γ̂ falls like exp(−λu). With λu = ln(1 + eˣ), the integrand is
//! analytic for |Im x| < π/2, so the trapezoid rule in x converges like exp(−π²/step).

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use phasescreen_quadrature::Lanes;
use phasescreen_simd::{LANES, vectorized};
use phasescreen_spectra::kernel::{Stencil, Structure, Taper};

use super::exponent::Values;
use crate::effort::{ByDimension, MINOR};
use crate::{Dimension, Estimate, PowerIndex};

/// The u past which γ̂ is one exponential, and its arguments would soon overflow.
const ASYMPTOTIC: f64 = 200.0;
/// The most angles at which γ̂ is kept.
const KEPT: usize = 2048;
/// The step of the rule. A 1-D screen takes a coarser one, down to this tolerance.
const STEP: f64 = 0.25;
const COARSE_STEP: f64 = 0.32;
const COARSE_TO: f64 = 1e-7;
/// The e-folds in which γ falls to rounding, at the largest t that a screen needs.
const REACH: ByDimension<f64> = ByDimension { line: 60.0, plane: 100.0 };
/// The nodes thin out from this many e-folds inside u = 1, and start this much farther in.
const KNEE: f64 = 4.0;
const RUN_IN: f64 = 3.25;
/// The sum may stop once the weights are this near their limit.
const LEVEL: f64 = 0.9;
/// The factor on the error that the coarser rule implies, which the trials of S4 set; and the rounding of a term.
const MARGIN: f64 = 30.0;
const ROUNDING: f64 = 4.0 * f64::EPSILON;

pub(super) struct Trapezoid<'a> {
    structure: &'a Structure,
    /// a/2.
    power: f64,
    /// λ.
    rate: f64,
    step: f64,
    blocks: Box<[OnceLock<Block>]>,
    /// γ̂ on each block, by the bits of 1 − cos θ. Most angles recur from one t to the next.
    shapes: Mutex<BTreeMap<u64, Arc<[OnceLock<Lanes>]>>>,
}

/// Sixteen successive nodes.
struct Block {
    /// u, up to [`ASYMPTOTIC`], and the fall of γ̂ from there on.
    u: Lanes,
    fall: Lanes,
    weights: Lanes,
}

impl<'a> Trapezoid<'a> {
    pub fn new(structure: &'a Structure, index: PowerIndex, relative: f64) -> Self {
        let (power, line) = (0.5 * index.exponent(), index.dimension() == Dimension::One);
        let step = if line && relative > COARSE_TO { COARSE_STEP } else { STEP };
        let reach = structure.weak_variance(1.0).value.ln().max(0.0) + REACH.of(index.dimension());
        let blocks =
            (0..(reach / (LANES as f64 * step)) as usize).map(|_| OnceLock::new()).collect();
        Self {
            structure,
            power,
            rate: power.min(2.0 - power),
            step,
            blocks,
            shapes: Mutex::default(),
        }
    }

    /// ∫₀^∞ du of the [`remainder`](Values::remainder), which stops once the rest is well under `error`.
    pub fn along(&self, product: f64, versine: f64, linear_weight: f64, error: f64) -> Estimate {
        let (scale, shapes) = (product.powf(self.power), self.shapes(versine));
        vectorized(
            #[inline(always)]
            || {
                let (mut sum, mut size, mut rest) = (Lanes::ZERO, Lanes::ZERO, f64::INFINITY);
                for (number, shape) in shapes.iter().enumerate() {
                    let block = self.blocks[number].get_or_init(|| self.block(number));
                    let shape = shape.get_or_init(|| {
                        let stencil = Stencil::hyperbolic(1.0, &block.u, versine);
                        self.structure.rounded_gamma(&stencil, Taper::SHORTEST) * block.fall
                    });
                    let terms = Values { level: None, change: *shape * scale }
                        .remainder(linear_weight)
                        * block.weights;
                    (sum, size) = (sum + terms, size + terms.abs());
                    let last = shape.0[LANES - 1] * scale;
                    rest = 2.0 * last * (1.0 - linear_weight + last) / self.rate;
                    // The weights level off where γ̂ has begun to fall.
                    if rest < MINOR * error
                        && block.weights.0[LANES - 1] * self.rate > LEVEL * self.step
                    {
                        break;
                    }
                }
                // Every other node gives a rule with the square root of this one's relative error.
                let coarse =
                    (sum * Lanes::from_fn(|lane| if lane % 2 == 0 { 1.0 } else { -1.0 })).sum();
                let size = size.sum().max(f64::MIN_POSITIVE);
                Estimate {
                    value: sum.sum(),
                    error: rest + MARGIN * coarse * (coarse / size) + ROUNDING * size,
                }
            },
        )
    }

    fn shapes(&self, versine: f64) -> Arc<[OnceLock<Lanes>]> {
        let empty = || self.blocks.iter().map(|_| OnceLock::new()).collect();
        let mut shapes = self.shapes.lock().unwrap_or_else(PoisonError::into_inner);
        if shapes.len() < KEPT {
            return Arc::clone(shapes.entry(versine.to_bits()).or_insert_with(empty));
        }
        shapes.get(&versine.to_bits()).map_or_else(empty, Arc::clone)
    }

    fn block(&self, number: usize) -> Block {
        // Below this, x runs away doubly exponentially, so that few nodes are spent near u = 0.
        let knee = self.rate.ln() - KNEE;
        let s = Lanes::from_fn(|lane| knee - RUN_IN + self.step * (LANES * number + lane) as f64);
        let runaway = (knee - s).exp();
        let (x, small) = (s - runaway, (-(s - runaway).abs()).exp());
        let u = (x.max(Lanes::ZERO) + small.map(f64::ln_1p)) / self.rate;
        let slope = x.if_below(0.0, small, Lanes::splat(1.0)) / (1.0 + small) * (1.0 + runaway);
        let near = u.min(Lanes::splat(ASYMPTOTIC));
        Block {
            u: near,
            fall: ((near - u) * self.rate).exp(),
            weights: slope * (self.step / self.rate),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::exponent::Exponent;
    use super::super::hyperbola::Hyperbolas;
    use super::*;
    use crate::{PowerLaw, Screen};

    #[test]
    fn it_and_the_panels_both_give_the_plain_sum() {
        // At p = 2, γ = U·min(|η|, |μ|), and on this hyperbola that is 3·exp(−u/2).
        let screen = Screen::new(PowerLaw::new(1.5, 2.0).unwrap(), Dimension::One).unwrap();
        let terms = (1..40).scan(1.0, |term, k| {
            *term *= -3.0 / f64::from(k);
            Some(2.0 * *term / f64::from(k))
        });
        let (expected, structure) = (terms.sum::<f64>(), screen.structure());
        let rule = Trapezoid::new(structure, screen.power_index().unwrap(), 1e-9);
        for trapezoid in [Some(&rule), None] {
            let exponent =
                Exponent { structure, taper: Taper::SHORTEST, pair: None, accuracy: 0.0 };
            let hyperbolas =
                Hyperbolas { exponent, weight: 0.0, grain: Default::default(), trapezoid };
            let found = hyperbolas.along(4.0, 0.0, 1e-9);
            assert!((found.value - expected).abs() < 1e-9, "{found:?}, not {expected}");
        }
    }
}
