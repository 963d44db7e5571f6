//! One straight piece of a [rotated](super::rotated) path, with g at the nodes of its rule.
//!
//! The nodes are evenly spaced in the logarithm of the distance from a cusp. Nearer to it than the
//! finest feature, the *knee*, they thin out doubly exponentially (Takahasi and Mori 1974, Publ.
//! RIMS 9, 721).

use num_complex::Complex64;
use phasescreen_simd::{LANES, Lanes, vectorized};

use crate::Estimate;
use crate::oscillation::Phasors;

/// The knee lies this many e-folds inside the finest feature.
const CLEARANCE: f64 = 1.0;
/// How far the nodes run past the knee, in the variable of the rule: to e⁻²⁸ of the feature.
const RUN_IN: f64 = 3.2;

/// How finely and how far a leg is laid out.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub step: f64,
    /// The e-folds of accuracy that this step is meant for.
    pub depth: f64,
    /// The e-folds of decay at which the leg ends.
    pub reach: f64,
}

pub(super) struct Leg {
    blocks: Vec<Block>,
    rule: Rule,
    /// The variable of the rule at the first node.
    first: f64,
}

/// Sixteen successive nodes.
struct Block {
    /// Their offsets from the cusp at which the leg starts.
    offsets: Phasors,
    weights: Phasors,
    g: Phasors,
}

/// An integral along a leg.
pub(super) struct Sum {
    value: Complex64,
    error: f64,
}

impl Sum {
    /// The real part of its product with a `phase`.
    pub fn real_part(self, phase: Complex64) -> Estimate {
        Estimate { value: (self.value * phase).re, error: self.error }
    }
}

impl Leg {
    /// A level of γ at which exp(−γ), and so its tangent, is zero.
    pub const NO_TANGENT: f64 = 800.0;

    /// A ray in this `direction`. Its finest feature and its length are given as logarithms.
    pub fn ray(
        direction: Complex64,
        [finest, length]: [f64; 2],
        rule: Rule,
        g: &dyn Fn(Complex64) -> Complex64,
    ) -> Self {
        let knee = finest - CLEARANCE;
        Self::new([knee - RUN_IN, length + rule.step], rule, |s| {
            let thinning = (knee - s).exp();
            let offset = direction * (s - thinning).exp();
            [offset, offset * (1.0 + thinning), g(offset)]
        })
    }

    /// The real axis from 0 to 1, with the logarithm of the finest feature at each end. `g` is
    /// given x and 1 − x.
    pub fn between(
        finest: [f64; 2],
        rule: Rule,
        g: impl Fn(Complex64, Complex64) -> Complex64,
    ) -> Self {
        let [low, high] = [finest[0] - CLEARANCE, CLEARANCE - finest[1]];
        let end = high + RUN_IN;
        Self::new([low - RUN_IN, end], rule, |s| {
            let thinning = [(low - s).exp(), (s.min(end) - high).exp()];
            let odds = (s - thinning[0] + thinning[1]).exp();
            let (x, gap) = (odds / (1.0 + odds), (1.0 + odds).recip());
            let slope = if s > end { 0.0 } else { x * gap * (1.0 + thinning[0] + thinning[1]) };
            [x.into(), slope.into(), g(x.into(), gap.into())]
        })
    }

    /// `node` gives the offset, its derivative and g at a value of the rule's variable.
    fn new([first, last]: [f64; 2], rule: Rule, node: impl Fn(f64) -> [Complex64; 3]) -> Self {
        let step = rule.step;
        let block = |number: usize| {
            let nodes: [_; LANES] =
                std::array::from_fn(|lane| node(first + step * (number * LANES + lane) as f64));
            let [offsets, slopes, g] = [0, 1, 2].map(|part| Phasors {
                re: Lanes::from_fn(|lane| nodes[lane][part].re),
                im: Lanes::from_fn(|lane| nodes[lane][part].im),
            });
            Block { offsets, weights: slopes.times(Lanes::splat(step)), g }
        };
        let count = ((last - first) / step) as usize / LANES + 1;
        Self { blocks: (0..count).map(block).collect(), rule, first }
    }

    /// About |g| at this `distance` along a ray.
    pub fn modulus_at(&self, distance: f64) -> f64 {
        let node = (((distance.ln() - self.first) / self.rule.step) as usize)
            .min(self.blocks.len() * LANES - 1);
        let (g, lane) = (&self.blocks[node / LANES].g, node % LANES);
        (g.re.0[lane].powi(2) + g.im.0[lane].powi(2)).sqrt()
    }

    /// ∫ [exp(−γ) less its tangent at γ = `level`]·exp(i·`frequency`·offset), with γ = `strength`·g.
    pub fn integrate(&self, strength: f64, frequency: f64, level: f64) -> Sum {
        /// Every other node makes a rule with about the square root of this one's relative error.
        /// That is trusted with a margin. It may be small by chance, so the depth sets a floor.
        const MARGIN: f64 = 3.0;
        const FLOOR: f64 = 10.0;
        /// The rounding of γ and of the phases, relative to what they act on.
        const ROUNDING: f64 = 50.0 * f64::EPSILON;
        let (weight, reach, floor) =
            ((-level).exp(), self.rule.reach, FLOOR * (-self.rule.depth).exp());
        vectorized(
            #[inline(always)]
            || {
                let (mut sum, mut size, mut slopes, mut rest) =
                    (Phasors::default(), Lanes::ZERO, Lanes::ZERO, 0.0);
                for Block { offsets, weights, g } in &self.blocks {
                    let decay = offsets.im * frequency;
                    let wave = Phasors { re: -decay, im: offsets.re * frequency }.exp() * *weights;
                    let gamma = g.times(Lanes::splat(strength));
                    let (remainder, slope) = less_tangent(gamma, level, weight);
                    // Past the end of a ray, the continuation of g may run wild.
                    let wanted = |lanes: Lanes| decay.if_below(reach, lanes, Lanes::ZERO);
                    let terms = remainder * wave;
                    let terms = Phasors { re: wanted(terms.re), im: wanted(terms.im) };
                    (sum, size) = (sum + terms, size + terms.l1_norm());
                    slopes += wanted(slope * gamma.l1_norm() * wave.l1_norm());
                    // The last term bounds the rest, which fall faster and faster.
                    if let Some(last) = decay.0.iter().rposition(|&decay| decay < reach) {
                        rest = terms.l1_norm().0[last];
                    }
                    if decay.0[LANES - 1] >= reach || weight == 0.0 && !gamma.re.any_below(reach) {
                        break;
                    }
                }
                let signs = Lanes::from_fn(|lane| if lane % 2 == 0 { 1.0 } else { -1.0 });
                let (coarse, size) =
                    (sum.times(signs).sum().l1_norm(), size.sum().max(f64::MIN_POSITIVE));
                let rule = (MARGIN * coarse * (coarse / size)).max(floor * size);
                Sum { value: sum.sum(), error: rule + rest + ROUNDING * (size + slopes.sum()) }
            },
        )
    }
}

/// exp(−γ) less its tangent at γ = `level`, where it is `weight`; and about the slope of that.
#[inline(always)]
fn less_tangent(gamma: Phasors, level: f64, weight: f64) -> (Phasors, Lanes) {
    /// Within this of the level, a series keeps the digits that the difference would lose.
    const NEAR: f64 = 0.02;
    const SERIES: [f64; 6] = [1.0 / 5040.0, 1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5];
    let rise = Phasors { re: level - gamma.re, im: -gamma.im };
    let (distance, mut remainder) = (rise.l1_norm(), Phasors::default());
    let mut slope = distance * weight;
    if distance.any_below(NEAR) {
        for term in SERIES {
            remainder = (remainder + Phasors::real(Lanes::splat(term * weight))) * rise;
        }
        remainder = remainder * rise;
    }
    if distance.any_from(NEAR) {
        // exp(−γ) is zero long before its phase is too great to reduce quickly.
        const OPAQUE: f64 = 700.0;
        let whole =
            Phasors { re: -gamma.re, im: gamma.re.if_below(OPAQUE, -gamma.im, Lanes::ZERO) }.exp();
        remainder.re = distance.if_below(NEAR, remainder.re, whole.re - (rise.re + 1.0) * weight);
        remainder.im = distance.if_below(NEAR, remainder.im, whole.im - rise.im * weight);
        slope = distance.if_below(NEAR, slope, whole.l1_norm() + weight);
    }
    (remainder, slope)
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULE: Rule = Rule { step: 0.2, depth: 21.0, reach: 30.0 };

    #[test]
    fn a_ray_gives_the_transform_of_an_exponential() {
        // ∫₀^∞ exp(−3x)·exp(5ix) dx = 1/(3 − 5i).
        let ray = Leg::ray(Complex64::cis(0.7), [-2.0, 3.0], RULE, &|x| x);
        let sum = ray.integrate(3.0, 5.0, Leg::NO_TANGENT);
        assert!(
            (sum.value - Complex64::new(3.0, -5.0).inv()).norm() <= sum.error && sum.error < 1e-7
        );
        assert!((0.8..=1.0).contains(&ray.modulus_at(1.0)));
    }

    #[test]
    fn the_leg_between_the_cusps_takes_a_root_at_each_end() {
        // With γ = ε·√(x(1 − x)), the remainder is about γ²/2 − γ³/6.
        let leg = Leg::between([-2.0, -2.0], RULE, |x, gap| (x * gap).sqrt());
        let expected = 1e-12 / 12.0 - 1e-18 * std::f64::consts::PI / 256.0;
        assert!((leg.integrate(1e-6, 0.0, 0.0).value.re / expected - 1.0).abs() < 1e-9);
    }
}
