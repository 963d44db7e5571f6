//! The innermost integral: ½∫ [exp(−γ) − 1 + w·γ] du, along the hyperbola |η||μ| = t.
//!
//! u = ln(|η|/|μ|), and w·γ is the part whose integral is known from weak scatter. Nothing oscillates but the
//! ripples, and γ falls off exponentially from each cusp. A survey of γ lays out the panels.

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_simd::{LANES, vectorized};

use super::exponent::{Exponent, Values};
use super::trapezoid::Trapezoid;
use crate::breaks::stationary;
use crate::computed::TINY;
use crate::effort::{MINOR, SPLITS};
use crate::mesh::Grain;
use crate::{Estimate, Tails};

/// The distances from a cusp at which γ is surveyed. Past the last, it follows its asymptotes.
const SURVEY: Lanes = Lanes([
    1.5, 3.0, 5.0, 7.0, 9.0, 12.0, 15.0, 18.0, 22.0, 26.0, 31.0, 37.0, 44.0, 52.0, 60.0, 70.0,
]);
const LAST: f64 = SURVEY.0[LANES - 1];
/// A panel on the asymptotes spans this many e-folds.
const E_FOLDS: f64 = 4.0;
/// A ripple and a cusp of so many times the error get panels of their own. Lesser ones are left to the
/// panels' estimates, which is quicker.
const RIPPLE_FELT: f64 = 30.0;
const CUSP_FELT: f64 = 1e6;
/// The γ past which exp(−γ) has no structure left to follow.
const OPAQUE: f64 = 40.0;

#[derive(Clone, Copy)]
pub(super) struct Hyperbolas<'a> {
    pub exponent: Exponent<'a>,
    /// w.
    pub weight: f64,
    pub grain: Grain,
    /// The rule for one carrier behind an unbounded law.
    pub trapezoid: Option<&'a Trapezoid<'a>>,
}

/// A part of a hyperbola that starts at a cusp, and runs in the direction of a sign.
#[derive(Clone, Copy)]
struct Branch {
    cusp: f64,
    sign: f64,
    length: f64,
}

impl Hyperbolas<'_> {
    /// The integral at |η||μ| = `product` and 1 − cos θ = `versine`, to the absolute `error`.
    pub fn along(&self, product: f64, versine: f64, error: f64) -> Estimate {
        if let Some(trapezoid) = self.trapezoid {
            return trapezoid.along(product, versine, self.weight, error);
        }
        let branch = |cusp: f64, sign: f64, length: f64| Branch { cusp, sign, length };
        let (branches, factor): (&[Branch], f64) = match *self.exponent.cusps() {
            [wide, narrow] => {
                let (inward, outward) = (0.5 * (wide / narrow).ln(), self.reach());
                (
                    &[
                        branch(wide, 1.0, outward),
                        branch(narrow, -1.0, outward),
                        branch(wide, -1.0, inward),
                        branch(narrow, 1.0, inward),
                    ],
                    0.5,
                )
            }
            _ => (&[branch(1.0, 1.0, f64::INFINITY)], 1.0),
        };
        let at = |Branch { cusp, sign, .. }: Branch, u: &Lanes| {
            self.exponent.at(product, versine, cusp, &(*u * sign))
        };
        let (mut integral, mut neglected) = (Integral::default(), 0.0);
        for &branch in branches {
            let survey = at(branch, &SURVEY.min(Lanes::splat(branch.length)));
            let (panels, rest) = self.panels(product, branch, &survey, error);
            integral.add(factor.into(), 0.0, panels);
            neglected += factor * rest;
        }
        let mut asymptotes = None;
        let goal = Goal::absolute((1.0 - MINOR) * error).with_budget(SPLITS);
        let outcome = integral.solve(goal, |branch, u| {
            let values = if u.0[0] > LAST && self.exponent.pair.is_none() {
                let terms = asymptotes.get_or_insert_with(|| self.asymptotes(product, versine));
                let [high, low] = terms.map(|(size, rate)| ((LAST - *u) * rate).exp() * size);
                Values { level: None, change: high + low }
            } else {
                at(branches[branch], u)
            };
            vectorized(
                #[inline(always)]
                || values.remainder(self.weight).into(),
            )
        });
        outcome.real() + Estimate { value: 0.0, error: neglected }
    }

    /// The u up to which D can be had at both arguments: in closed form, or else from its table.
    fn reach(&self) -> f64 {
        const CLOSED_FORM: f64 = 440.0;
        const TABULATED: f64 = 110.0;
        if self.exponent.structure.unbounded().is_some() { CLOSED_FORM } else { TABULATED }
    }

    /// How fast the two terms of γ fall with u, from the high and the low end of the spectrum.
    fn decay_rates(&self) -> [f64; 2] {
        let structure = self.exponent.structure;
        let (Tails { low, high }, d) = (structure.tails(), structure.dimension().count());
        [(0.5 * (high - d)).min(1.0), (0.5 * (d + 4.0 - low)).min(1.0)]
    }

    /// Those two terms at the end of the survey, with their rates. One is D of the small argument.
    fn asymptotes(&self, product: f64, versine: f64) -> [(f64, f64); 2] {
        let gamma = |product: f64, u: f64| {
            self.exponent.at(product, versine, 1.0, &Lanes::splat(u)).change.0[0]
        };
        let ([high, low], small) = (self.decay_rates(), product.sqrt() * (-0.5 * LAST).exp());
        let whole = gamma(product, LAST);
        // At a rate near 1 both terms are the square of the small argument, and need not be told apart.
        let local = if high < 0.9 { gamma(small, -small.ln()).min(whole) } else { 0.0 };
        [(local, high), (whole - local, low)]
    }

    /// The panels of a `branch`, and a bound on what lies past them.
    fn panels(
        &self,
        product: f64,
        branch: Branch,
        survey: &Values,
        error: f64,
    ) -> (Vec<Panel>, f64) {
        let [high, low] = self.decay_rates();
        let (slowest, faint) = (high.min(low), MINOR * error);
        let bound = (survey.bound(self.weight, branch.sign) / slowest).0;
        let last = bound.iter().rposition(|&bound| bound > faint).map_or(0, |last| last + 1);
        let (end, rest) = match SURVEY.0.get(last) {
            _ if branch.length < LAST => (branch.length, 0.0),
            Some(&end) => (end, bound[last]),
            None => {
                let e_folds = (bound[LANES - 1] / faint).ln().min(E_FOLDS * SPLITS as f64);
                let end = branch.length.min(LAST + (e_folds + E_FOLDS) / slowest);
                (end, bound[LANES - 1] * (slowest * (LAST - end)).exp())
            }
        };
        let asymptotic =
            (0..).map(|k| LAST + f64::from(k) * E_FOLDS / slowest).take_while(|&u| u < end);
        let mut cuts = self.cuts(product * branch.cusp, &survey.change.abs(), end.min(LAST), error);
        cuts.extend(asymptotic.chain([end]));
        let rest_of_them =
            cuts.windows(2).map(|pair| match pair[1] > self.grain.between(8.0, 12.0) * pair[0] {
                true => Panel::logarithmic(pair[0], pair[1]),
                false => Panel::linear(pair[0], pair[1]),
            });
        let first =
            if self.exponent.structure.has_mild_cusps() { Panel::mild } else { Panel::singular };
        ([first(cuts[0])].into_iter().chain(rest_of_them).collect(), rest)
    }

    /// Cuts before `end`, wherever the `surveyed` γ or a ripple has changed enough for one panel.
    fn cuts(&self, product: f64, surveyed: &Lanes, end: f64, error: f64) -> Vec<f64> {
        let Exponent { structure, taper, .. } = self.exponent;
        let is_seen = |&u: &f64| {
            u > 0.0 && u < end && surveyed.0[SURVEY.0.partition_point(|&at| at < u)] < OPAQUE
        };
        let mut cuts: Vec<f64> = stationary::cuts(
            structure,
            taper,
            product,
            self.grain.between(10.0, 20.0),
            RIPPLE_FELT * error,
        )
        .filter(is_seen)
        .collect();
        // A panel spans at most this ratio of u, and this fall of ln γ. Where γ is small the integrand is
        // nearly a power of it, and a fall counts for less.
        let (ratio, fall) = (self.grain.between(6.0, 12.0), self.grain.between(5.0, 10.0));
        let log = surveyed.clamp(TINY, OPAQUE).ln();
        let progress = log.max(0.4 * log - 1.2).0;
        // The panel at a mild cusp can be longer, at a loose tolerance.
        let first =
            if structure.has_mild_cusps() { self.grain.between(0.5, 1.5) as usize } else { 0 };
        let (rippled, mut from) = (cuts.len(), 0);
        for k in (0..LANES - 1).take_while(|&k| SURVEY.0[k] < end) {
            if k == first
                || SURVEY.0[k + 1] > ratio * SURVEY.0[from]
                || progress[from] - progress[k + 1] > fall
            {
                from = k;
                if cuts[..rippled].iter().all(|cut| (cut - SURVEY.0[k]).abs() > 0.5 * SURVEY.0[0]) {
                    cuts.push(SURVEY.0[k]);
                }
            }
        }
        cuts.sort_by(f64::total_cmp);
        // A strong cusp gets a short panel of its own.
        if !structure.has_mild_cusps() && (CUSP_FELT * error..OPAQUE).contains(&surveyed.0[0]) {
            cuts.insert(0, 0.2 * cuts.first().unwrap_or(&end));
        }
        cuts
    }
}
