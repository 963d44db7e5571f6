//! The innermost integral of S4²: ∫₀^∞ [exp(−γ) − 1 + w·γ] du, along the hyperbola |η||μ| = t.
//!
//! u = ln(|η|/|μ|), and w·γ is the part whose integral is known from weak scatter. Nothing
//! oscillates but the ripples, and γ falls off exponentially. A survey of γ lays out the panels.

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_simd::{LANES, vectorized};
use phasescreen_spectra::kernel::{Stencil, Structure, Taper};

use super::remainder::remainder;
use super::trapezoid::Trapezoid;
use crate::computed::TINY;
use crate::{Estimate, Tails};

/// Where γ is sampled to lay out the panels. Past the last, it follows its asymptotes.
const SURVEY: Lanes = Lanes([
    1.5, 3.0, 5.0, 7.0, 9.0, 12.0, 15.0, 18.0, 22.0, 26.0, 31.0, 37.0, 44.0, 52.0, 60.0, 70.0,
]);
const LAST: f64 = SURVEY.0[LANES - 1];
/// Shares of the error: for the end of the survey that is left out, and of the asymptotes.
const NEGLECTED: [f64; 2] = [0.1, 0.01];
/// A panel on the asymptotes spans this many e-folds. There are at most so many.
const E_FOLDS: f64 = 4.0;
const MOST_PANELS: f64 = 50.0;
/// Below this rate, the term from the high end outlasts the other.
const SLOW_RATE: f64 = 0.9;
/// The most panels that are split.
const BUDGET: usize = 60;
/// The γ past which exp(−γ) has no structure left to follow.
const OPAQUE: f64 = 40.0;

/// The [`remainder`] of a screen under one taper.
pub(super) struct Integrand<'a> {
    pub structure: &'a Structure,
    pub taper: Taper,
    pub linear_weight: f64,
    /// The rule for an unbounded law.
    pub trapezoid: Option<&'a Trapezoid<'a>>,
}

impl Integrand<'_> {
    /// ∫₀^∞ du at |η||μ| = `product` and 1 − cos θ = `versine`, to the absolute `error`.
    pub fn along_hyperbola(&self, product: f64, versine: f64, error: f64) -> Estimate {
        if let Some(trapezoid) = self.trapezoid {
            return trapezoid.along_hyperbola(product, versine, self.linear_weight, error);
        }
        let gamma = |u: &Lanes| {
            self.structure.rounded_gamma(&Stencil::hyperbolic(product, u, versine), self.taper)
        };
        let survey = gamma(&SURVEY);
        let (rates, sizes) = (self.decay_rates(), self.of(&survey).abs());
        let slowest = rates[0].min(rates[1]);
        // The integrand may pass through zero, but its two terms only fall.
        let weight = self.linear_weight;
        let bound = survey.if_below(
            1.0,
            (survey * (1.0 - weight) + survey.squared()).max(sizes),
            survey + 1.0,
        ) / slowest;
        let count = bound
            .0
            .iter()
            .rposition(|&bound| bound > NEGLECTED[0] * error)
            .map_or(1, |last| last + 2);
        let mut integral = Integral::over(0.0, self.panels(product, &survey.0[..count.min(LANES)]));
        let (mut neglected, mut asymptotes) = (bound.0[count.min(LANES) - 1], [0.0; 2]);
        if count > LANES {
            // γ is D of the small argument, plus a term from the large one: two exponentials in u.
            let small = product.sqrt() * (-0.5 * LAST).exp();
            let stencil = Stencil::hyperbolic(small, &Lanes::splat(-small.ln()), versine);
            let local =
                self.structure.rounded_gamma(&stencil, self.taper).0[0].min(survey.0[LANES - 1]);
            asymptotes = if rates[0] < SLOW_RATE {
                [local, survey.0[LANES - 1] - local]
            } else {
                [0.0, survey.0[LANES - 1]]
            };
            let steps = ((neglected / (NEGLECTED[1] * error)).ln() / E_FOLDS)
                .ceil()
                .clamp(1.0, MOST_PANELS);
            let width = E_FOLDS / slowest;
            integral.add(
                1.0.into(),
                0.0,
                (0..steps as u32)
                    .map(|k| Panel::linear(f64::from(k) * width, f64::from(k + 1) * width)),
            );
            neglected *= (-E_FOLDS * steps).exp();
        }
        let outcome = integral.solve(
            Goal::absolute((1.0 - NEGLECTED[0]) * error).with_budget(BUDGET),
            |branch, u| match branch {
                0 => self.of(&gamma(u)).into(),
                _ => self
                    .of(&((*u * -rates[0]).exp() * asymptotes[0]
                        + (*u * -rates[1]).exp() * asymptotes[1]))
                    .into(),
            },
        );
        outcome.real() + Estimate { value: 0.0, error: neglected }
    }

    fn of(&self, gamma: &Lanes) -> Lanes {
        vectorized(
            #[inline(always)]
            || remainder(gamma, self.linear_weight),
        )
    }

    /// How fast the two terms of γ fall with u, from the high and the low end of the spectrum.
    fn decay_rates(&self) -> [f64; 2] {
        let (Tails { low, high }, d) = (self.structure.tails(), self.structure.dimension().count());
        [(0.5 * (high - d)).min(1.0), (0.5 * (d + 4.0 - low)).min(1.0)]
    }

    /// Panels up to the end of the `survey`, cut wherever exp(−γ) or a ripple has changed enough.
    fn panels(&self, product: f64, survey: &[f64]) -> Vec<Panel> {
        /// A panel spans at most this ratio of u, and this fall of ln γ.
        const RATIO: f64 = 6.0;
        const FALL: f64 = 5.0;
        /// Below this ln γ the integrand is nearly a power of γ, and a fall counts for this share.
        const NEARLY_LINEAR: f64 = -2.0;
        const DISCOUNT: f64 = 0.4;
        /// A cut this near to one for a ripple is needless.
        const NEAR: f64 = 0.7;
        /// From this γ the cusp at u = 0 is strong, and gets this share of the first panel to itself.
        const STRONG: f64 = 0.02;
        const CUSP_SHARE: f64 = 0.2;
        /// The ratio of its ends from which a panel is logarithmic.
        const LOGARITHMIC_FROM: f64 = 8.0;
        let mut cuts = self.ripple_cuts(product, survey);
        let progress = Lanes::from_fn(|k| survey[k.min(survey.len() - 1)]).clamp(TINY, OPAQUE).ln();
        let progress = progress.max((progress - NEARLY_LINEAR) * DISCOUNT + NEARLY_LINEAR).0;
        let (rippled, mut from) = (cuts.len(), 0);
        for k in 0..survey.len() - 1 {
            if k == 0
                || SURVEY.0[k + 1] > RATIO * SURVEY.0[from]
                || progress[from] - progress[k + 1] > FALL
            {
                from = k;
                if cuts[..rippled].iter().all(|cut| (cut - SURVEY.0[k]).abs() > NEAR) {
                    cuts.push(SURVEY.0[k]);
                }
            }
        }
        cuts.push(SURVEY.0[survey.len() - 1]);
        cuts.sort_by(f64::total_cmp);

        if (STRONG..OPAQUE).contains(&survey[0]) {
            cuts.insert(0, CUSP_SHARE * cuts[0]);
        }
        let rest = cuts.windows(2).map(|pair| {
            if pair[1] > LOGARITHMIC_FROM * pair[0] {
                Panel::logarithmic(pair[0], pair[1])
            } else {
                Panel::linear(pair[0], pair[1])
            }
        });
        [Panel::singular(cuts[0])].into_iter().chain(rest).collect()
    }

    /// A cut for every ten radians of each ripple, wherever the screen lets it through.
    fn ripple_cuts(&self, product: f64, survey: &[f64]) -> Vec<f64> {
        /// The radians of the first cut and between the rest, which end at this share of the taper.
        const FIRST: f64 = 4.5;
        const APART: f64 = 10.0;
        const FADED: f64 = 0.95;
        let (root, end) = (product.sqrt(), SURVEY.0[survey.len() - 1]);
        let matters = |&u: &f64| {
            u > 0.0 && u < end && survey[SURVEY.0.partition_point(|&at| at < u)] < OPAQUE
        };
        let mut cuts = Vec::with_capacity(24);
        for ripple in self.structure.ripples() {
            let last = FADED * ripple.extent(self.taper) * ripple.wavenumber();
            let phases =
                (0..).map(|k| FIRST + APART * f64::from(k)).take_while(|&phase| phase < last);
            for y in phases.map(|phase| phase / ripple.wavenumber()) {
                // Where |η − μ|, and where the smaller argument, is y.
                cuts.extend(
                    [2.0 * (0.5 * y / root).asinh(), 2.0 * (root / y).ln()]
                        .into_iter()
                        .filter(matters),
                );
            }
        }
        cuts
    }
}
