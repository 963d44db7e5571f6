//! The covariance of the intensities on two carriers, by the same integral as S4².
//!
//! Let the second have f times the wavelength and s times the phase, with σ = (f + 1)/2 and δ = |f − 1|/2.
//! Then γ₁₂ = B(μ) + s·[γ(η, σμ) − γ(η, δμ)], where B = ½D(μ) + ½s²D(fμ) − s·D(σμ) + s·D(δμ) is its value
//! at η = 0. A function of μ alone adds nothing, so the integrand is exp(−γ₁₂) − exp(−B). Each hyperbola
//! has two cusps, at |η| = σ|μ| and δ|μ|, and no symmetry.

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_simd::LANES;
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::{Stencil, Structure, Taper};

use super::echo::{Cusp, Echo, linear_weight};
use super::line::over_products;
use super::outer::{Outer, eigenvalues};
use super::sensitivity::sensitivity;
use crate::physical::Scaling;
use crate::settling::Settling;
use crate::{Dimension, Estimate, Screen, Tails, weak};

/// The ends of the panels in u, from a cusp. A table of D reaches only the first so many.
const EDGES: Lanes = Lanes([
    0.5, 2.5, 6.0, 11.0, 17.0, 25.0, 34.0, 45.0, 58.0, 72.0, 90.0, 110.0, 160.0, 230.0, 320.0,
    440.0,
]);
const WITHIN_TABLE: usize = 12;
/// The radians of the longest taper, on a 1-D and on a 2-D screen.
const LONGEST_TAPERS: [f64; 2] = [1536.0, 192.0];
/// How hopeful the panels' own estimates can be: on a plain spectrum, and under a taper.
const MARGINS: [f64; 2] = [1.2, 2.0];
/// Shares of the error: for the weak-scatter term, for the quadrature, and for each end of a hyperbola.
const WEAK_SHARE: f64 = 0.01;
const QUADRATURE_SHARE: f64 = 0.9;
const END_SHARE: f64 = 0.1;
/// On a 2-D screen, few hyperbolas use up the error that they are given, so each gets this much more. What
/// they do use is counted.
const LEEWAY: f64 = 9.0;
/// On a 2-D screen the integral is costly, so it starts at a taper that leaves at most this share of the error.
const TAPER_SHARE: f64 = 0.3;
/// The least δ. Closer carriers are the same to every digit.
const CLOSEST: f64 = 1e-15;
/// The most panels that are split on one hyperbola.
const BUDGET: usize = 80;

/// ⟨δI₁·δI₂⟩ to the absolute `error`. The second carrier has this `scaling`.
pub(crate) fn covariance(screen: &Screen, scaling: Scaling, error: f64, stage: &Stage) -> Estimate {
    let (structure, form) = (screen.structure(), eigenvalues(screen));
    let (f, s) = (scaling.fresnel.powi(2), scaling.phase);
    let cusps = [0.5 * (f + 1.0), (0.5 * (f - 1.0)).abs().max(CLOSEST)];
    let terms = [[0.5, 1.0], [0.5 * s * s, f], [-s, cusps[0]], [s, cusps[1]]];
    let margin = MARGINS[usize::from(!structure.is_plain())];
    let is_plane = screen.dimension() == Dimension::Two;
    let leeway = if is_plane { LEEWAY } else { 1.0 };
    let mut pair = Pair { structure, taper: Taper::SHORTEST, cusps, s, terms, linear_weight: 0.0 };
    let [wide, narrow] = [0, 1].map(|cusp| {
        move |product: f64, offset: &Lanes| {
            let [level, change] = pair.exponents(product, 0.0, cusp, offset);
            level + change
        }
    });
    let echoes: Vec<Echo> = [(cusps[0], &wide), (cusps[1], &narrow)]
        .into_iter()
        .flat_map(|(place, gamma)| Echo::all(structure, form, Cusp { place, weight: s, gamma }))
        .collect();
    pair.linear_weight = linear_weight(&wide, &echoes, form[1], error);
    let weak = pair.weak(screen, error);

    let (mut best, mut settling) = (Estimate { value: 0.0, error: f64::MAX }, Settling::default());
    let tapers = || Taper::levels(LONGEST_TAPERS[usize::from(is_plane)]);
    let sensitivity = |taper: Taper, error: f64| {
        let along =
            |taper, product, error| Pair { taper, ..pair }.along_hyperbola(product, 0.0, error);
        sensitivity(structure, taper, along, form[1], error / margin)
    };
    let will_do = |taper| margin * sensitivity(taper, TAPER_SHARE * error) <= TAPER_SHARE * error;
    let first = (is_plane && !structure.ripples().is_empty())
        .then(|| tapers().find(|&taper| will_do(taper)))
        .flatten()
        .unwrap_or(Taper::SHORTEST);
    for taper in tapers().skip_while(|&taper| taper < first) {
        let (pair, weight) = (Pair { taper, ..pair }, pair.linear_weight);
        let resonances: Vec<_> =
            echoes.iter().filter_map(|echo| echo.resonance(taper, weight, error)).collect();
        let along =
            |product, versine, error| pair.along_hyperbola(product, versine, leeway * error);
        let outer = Outer {
            along_hyperbola: &along,
            structure,
            taper,
            widest_cusp: cusps[0],
            resonances: &resonances,
            stage,
        };
        let rest = over_products(&outer, form, QUADRATURE_SHARE * error / margin);
        let own = weak + Estimate { error: margin * rest.error, ..rest };
        if structure.ripples().is_empty() || stage.check().is_err() {
            return own;
        }
        let change =
            settling.step(own.value).unwrap_or_else(|| sensitivity(taper, error - own.error));
        let doubt =
            margin * change + echoes.iter().map(|echo| echo.loss(taper, weight)).sum::<f64>();
        // A long taper can exhaust the panels, and do worse than the one before.
        if own.error + doubt < best.error || taper == first {
            best = Estimate { error: own.error + doubt, ..own };
        }
        if best.error <= error || doubt < 0.3 * own.error {
            break;
        }
    }
    best
}

/// The integrand under one taper.
#[derive(Clone, Copy)]
struct Pair<'a> {
    structure: &'a Structure,
    taper: Taper,
    /// σ and δ.
    cusps: [f64; 2],
    s: f64,
    /// The weight and the scale of each D in B.
    terms: [[f64; 2]; 4],
    /// The multiple of the term linear in γ that is taken out.
    linear_weight: f64,
}

impl Pair<'_> {
    /// The integral of what is taken out: that of 2sP·(cos δμ² − cos σμ²).
    fn weak(&self, screen: &Screen, error: f64) -> Estimate {
        /// The tolerance of a value that only sets a scale, and the finest that is asked for.
        const TOLERANCES: [f64; 2] = [0.01, 1e-12];
        let factor = self.s * self.linear_weight;
        let size = factor * weak::variance_at(screen, self.cusps[0], TOLERANCES[0]).value;
        let relative = (WEAK_SHARE * error / size).clamp(TOLERANCES[1], TOLERANCES[0]);
        let [wide, narrow] = self.cusps.map(|cusp| weak::variance_at(screen, cusp, relative));
        (wide - narrow) * factor
    }

    /// B and γ₁₂ − B, at this `offset` in u from the first or the second `cusp`.
    fn exponents(&self, product: f64, versine: f64, cusp: usize, offset: &Lanes) -> [Lanes; 2] {
        let [wide, narrow] = self.cusps.map(|place| {
            let log_ratio = (*offset + (self.cusps[cusp] / place).ln()).abs();
            let stencil = Stencil::hyperbolic(product * place, &log_ratio, versine);
            self.structure.rounded_gamma(&stencil, self.taper)
        });
        let mu = (*offset * -0.5).exp() * (product / self.cusps[cusp]).sqrt();
        let level = self.structure.sum_of_scaled(&self.terms, &mu, self.taper);
        [level.max(Lanes::ZERO), (wide - narrow) * self.s]
    }

    fn remainder(&self, [level, change]: &[Lanes; 2]) -> Lanes {
        let transmission = (-*level).exp();
        let small = transmission * (-change.clamp(-1.0, 1.0)).exp_m1();
        let large = (-(*level + *change).max(Lanes::ZERO)).exp() - transmission;
        change.abs().if_below(1.0, small, large) + *change * self.linear_weight
    }

    /// ½∫ du over the whole hyperbola, to the absolute `error`.
    fn along_hyperbola(&self, product: f64, versine: f64, error: f64) -> Estimate {
        let (Tails { low, high }, d) = (self.structure.tails(), self.structure.dimension().count());
        let slowest = (0.5 * (high - d).min(d + 4.0 - low)).min(1.0);
        let most = if self.structure.unbounded().is_some() { LANES } else { WITHIN_TABLE };
        let half_gap = 0.5 * (self.cusps[0] / self.cusps[1]).ln();
        // Outwards from each cusp, and then inwards to halfway between them.
        let branches = [(0, 1.0), (1, -1.0), (0, -1.0), (1, 1.0)];
        let (mut integral, mut neglected) = (Integral::default(), 0.0);
        for (index, (cusp, sign)) in branches.into_iter().enumerate() {
            let end = if index < 2 {
                let survey = self.exponents(
                    product,
                    versine,
                    cusp,
                    &(EDGES.min(Lanes::splat(EDGES.0[most - 1])) * sign),
                );
                let beyond = (self.bound(&survey, sign) / slowest).0;
                let last = beyond[..most - 1].iter().rposition(|&rest| rest > END_SHARE * error);
                let last = last.map_or(0, |last| last + 1);
                neglected += beyond[last];
                EDGES.0[last]
            } else {
                half_gap
            };
            integral.add(0.5.into(), 0.0, panels(end));
        }
        let goal = Goal::absolute((1.0 - END_SHARE) * error).with_budget(BUDGET);
        let outcome = integral.solve(goal, |branch, distance| {
            let (cusp, sign) = branches[branch];
            self.remainder(&self.exponents(product, versine, cusp, &(*distance * sign))).into()
        });
        outcome.real() + Estimate { value: 0.0, error: 0.5 * neglected }
    }

    /// A bound on the remainder that only falls, as u moves on in the direction of this `sign`.
    fn bound(&self, [level, change]: &[Lanes; 2], sign: f64) -> Lanes {
        let (size, one, weight) = (change.abs(), Lanes::splat(1.0), self.linear_weight);
        if sign > 0.0 {
            return size * ((size + *level).min(one) + (1.0 - weight));
        }
        // Here μ grows, so the screen only turns more opaque.
        let transmission = (-level.min(*level + *change).max(Lanes::ZERO)).exp();
        let mismatch = ((-*level).exp() - weight).abs();
        size * (mismatch + transmission * size.min(one))
    }
}

/// Panels from a cusp to the distance `end`.
fn panels(end: f64) -> impl Iterator<Item = Panel> {
    /// The last panel may be this much wider than planned, rather than leave a sliver.
    const STRETCH: f64 = 1.3;
    let ends = EDGES.0.into_iter().take_while(move |&edge| STRETCH * edge < end).chain([end]);
    ends.scan(0.0, |start, end| {
        Some(match std::mem::replace(start, end) {
            0.0 => Panel::singular(end),
            start => Panel::linear(start, end),
        })
    })
}
