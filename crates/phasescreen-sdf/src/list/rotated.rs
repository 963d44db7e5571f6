//! Many values of I(μ) for an unbounded law on a 1-D screen, from one set of values of γ.
//!
//! Such a law has no scale: with x = η/μ, γ = μᵃ·g(x), and (49) is
//!
//! ```text
//! I(μ) = 2μ·Re ∫₀^∞ exp(−μᵃ·g(x))·exp(iμ²x) dx
//! ```
//!
//! g is analytic but for its cusps at 0 and 1. So the path may leave each cusp along a ray into
//! Im x > 0, where the oscillation is a decay. The trapezoid rule in the logarithm of the distance
//! from a cusp then converges geometrically (Trefethen and Weideman 2014, SIAM Review 56, 385), on
//! nodes that serve a whole band of μ. Each straight piece of the path is a *leg*.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::Unbounded;

use super::leg::{Leg, Rule};
use super::smooth;
use crate::Estimate;
use crate::oscillation::{fresnel_phase, versine};
use crate::problem::Problem;

/// From this μ the cusps are far enough apart for the path to leave 0 by a ray.
const FAR_FROM: f64 = 9.0;
/// The first band ends here, where the oscillation between the cusps begins to need more nodes.
const FIRST_BAND: f64 = 2.5;
/// The ratio of the ends of each band of far wavenumbers.
const FAR_BAND: f64 = 11.0;
/// The fewest wavenumbers that repay the nodes of a band.
const FEWEST: usize = 4;
/// Scatter is *gentle* if exp(−γ) cannot outgrow the decay along any ray. That is so below these
/// values of γ: at the cusp for a near wavenumber, and one radian from 0 for a far one.
const GENTLE: [f64; 2] = [2.0, 0.004];
/// The ln x below which scatter is too strong for a leg of a useful length.
const FINEST: f64 = -40.0;
/// No feature at a cusp is taken to be wider than this ln x.
const WIDEST: f64 = -2.0;
/// The e-folds of accuracy that a rule has in hand over the tolerance, for what cancels.
const SPARE: f64 = 7.0;
/// The further e-folds on a ray, along which the integrand grows as a power before it decays: in
/// general, and on the ray from 0 unless the scatter is gentle.
const GROWTH: [f64; 2] = [10.0, 26.0];
/// The e-folds by which the decay at the end of a ray must outrun that growth.
const OUTRUN: f64 = 20.0;
/// exp(−γ) on the ray from 0 grows only slowly past the sector of Re g > 0, so the ray may use one
/// that is this much wider.
const WIDER: f64 = 1.4;

/// Relative errors that no rule sees: this share of the tolerance, and the rounding of a steep g.
const UNSEEN: f64 = 0.01;
const ROUNDING: f64 = 1e-11;

/// Fills in `values` for the `wavenumbers`, which are positive and in order.
pub(crate) fn integrate(
    problem: &Problem,
    law: &Unbounded,
    wavenumbers: &[f64],
    values: &mut [Option<Estimate>],
    stage: &Stage,
) {
    let is_gentle = |mu: f64| {
        let (x, limit) = if mu < FAR_FROM { (1.0, GENTLE[0]) } else { (mu.powi(-2), GENTLE[1]) };
        mu.powf(law.index.exponent()) * on_axis(law, x) < limit
    };
    let unseen = UNSEEN * problem.tolerance + ROUNDING;
    let far = std::iter::successors(Some(FAR_FROM), |top| Some(top * FAR_BAND));
    let (tops, mut start) = ([FIRST_BAND].into_iter().chain(far), 0);
    while start < wavenumbers.len() && stage.advance(0) {
        let (low, gentle) = (wavenumbers[start], is_gentle(wavenumbers[start]));
        let top = tops.clone().find(|&top| top > low).unwrap_or(f64::INFINITY);
        let count = wavenumbers[start..].partition_point(|&mu| mu < top && is_gentle(mu) == gentle);
        let band = start..start + count.max(1);
        start = band.end;
        if count >= FEWEST
            && let Some(path) = Path::new(problem, law, [low, wavenumbers[start - 1]], gentle)
        {
            let spectrum = |mu: f64| {
                let Estimate { value, error } = path.spectrum(mu);
                Estimate { value, error: error + unseen * value.abs() }
            };
            let (wavenumbers, values) = (&wavenumbers[band.clone()], &mut values[band]);
            // Its values come whole, so only those before the fringes can be interpolated.
            if low < FAR_FROM {
                smooth::interpolate(problem, &|mu| spectrum(mu).into(), wavenumbers, values, stage);
            }
            for (&mu, value) in wavenumbers.iter().zip(values) {
                value.get_or_insert_with(|| spectrum(mu));
            }
        }
    }
}

/// g for real x up to 1.
fn on_axis(law: &Unbounded, x: f64) -> f64 {
    law.continued(x.into(), (1.0 - x).max(f64::MIN_POSITIVE.sqrt()).into()).re
}

/// The legs for one band of wavenumbers.
struct Path<'a> {
    problem: &'a Problem,
    /// a, and g(1).
    exponent: f64,
    at_cusp: f64,
    /// The leg from 0: along the real axis to 1 if the band is near, or else a ray.
    from_origin: Leg,
    /// The ray from 1, with g from above that cusp. `None` if exp(−γ) is nothing there.
    onward: Option<Leg>,
    /// The same ray with g from below. A path that left 0 by a ray comes down this one.
    back: Option<Leg>,
}

impl<'a> Path<'a> {
    fn new(
        problem: &'a Problem,
        law: &Unbounded,
        [low, high]: [f64; 2],
        gentle: bool,
    ) -> Option<Self> {
        let (a, depth, at_cusp) =
            (law.index.exponent(), SPARE - problem.tolerance.ln(), on_axis(law, 1.0));
        // The finest feature is one radian, or at 0 the width of exp(−γ). Both are logarithms.
        let radian = (-2.0 * high.ln()).min(WIDEST);
        let mut widths = (0..).map(|k| radian - f64::from(k)).take_while(|&log| log > FINEST);
        let finest = widths.find(|log| high.powf(a) * on_axis(law, log.exp()) < 1.0)?;
        // The angles within which Re g stays positive: near 0, and far past 1.
        let [inner, outer] = [a.clamp(1.0, 2.0), (a - 2.0).max(0.5)].map(|power| FRAC_PI_2 / power);
        let reach = depth + OUTRUN;
        // A ray runs up the middle of its sector, which leaves the rule the widest strip.
        let ray = |sector: f64, finest: f64, growth: f64, g: &dyn Fn(Complex64) -> Complex64| {
            let direction = if sector == PI { Complex64::I } else { Complex64::cis(0.5 * sector) };
            let rule =
                Rule { step: PI * sector / (depth + growth), depth: depth + 0.5 * growth, reach };
            Leg::ray(direction, [finest, (reach / (low * low * direction.im)).ln()], rule, g)
        };
        let from_cusp = |sector: f64, side: f64| {
            let lit = low.powf(a) * at_cusp < 2.0 * reach;
            lit.then(|| ray(sector, radian, GROWTH[0], &|z| law.continued(1.0 + z, side * z)))
        };
        let (from_origin, onward, back) = if high < FAR_FROM {
            // Off the real axis, the oscillation grows by this many e-folds.
            let growth = 0.5 * high * high * (0.5 * inner).tan();
            let rule = Rule { step: 2.0 * PI * inner / (depth + growth), depth, reach };
            let sector = if gentle { outer } else { outer.min(FRAC_PI_2) };
            (
                Leg::between([finest, WIDEST], rule, |x, gap| law.continued(x, gap)),
                from_cusp(sector, 1.0),
                None,
            )
        } else {
            let (sector, growth) =
                if gentle { (PI, GROWTH[0]) } else { (WIDER * inner, GROWTH[1]) };
            (
                ray(sector, finest, growth, &|x| law.continued(x, 1.0 - x)),
                from_cusp(PI, 1.0),
                from_cusp(PI, -1.0),
            )
        };
        Some(Self { problem, exponent: a, at_cusp, from_origin, onward, back })
    }

    /// I(`mu`). The tangent to exp(−γ) one radian along a ray is left out of each integral, since
    /// its transform is a multiple of the weak-scatter spectrum (64).
    fn spectrum(&self, mu: f64) -> Estimate {
        /// The share of the tolerance below which the cusp at 1 is left to the error.
        const DARK: f64 = 0.01;
        let (screen, strength, frequency) = (&self.problem.screen, mu.powf(self.exponent), mu * mu);
        let weak = Estimate::within(2.0 * screen.density(mu), screen.structure().accuracy());
        let level_on = |ray: &Leg| strength * ray.modulus_at(frequency.recip());
        let along = |leg: &Leg, level: f64, phase: Complex64| {
            leg.integrate(strength, frequency, level).real_part(phase) * (2.0 * mu)
        };
        // Re g keeps over half of g(1) along the rays from that cusp.
        let dark = Estimate {
            value: 0.0,
            error: 2.0 * (mu + 2.0 / mu) * (-0.5 * strength * self.at_cusp).exp(),
        };
        if mu < FAR_FROM {
            let Some(onward) = &self.onward else {
                return along(&self.from_origin, Leg::NO_TANGENT, Complex64::ONE) + dark;
            };
            let (level, phase) = (level_on(onward), fresnel_phase(mu.into()));
            return weak * ((-level).exp() * versine(phase))
                + along(&self.from_origin, level, Complex64::ONE)
                + along(onward, level, phase);
        }
        let level = level_on(&self.from_origin);
        let steady = weak * (-level).exp() + along(&self.from_origin, level, Complex64::ONE);
        match self.onward.as_ref().zip(self.back.as_ref()) {
            Some((onward, back)) if dark.error > DARK * self.problem.tolerance * steady.value => {
                let (level, phase) = (level_on(onward), fresnel_phase(mu.into()));
                steady - weak * ((-level).exp() * phase.re) + along(onward, level, phase)
                    - along(back, level, phase)
            }
            _ => steady + dark,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, PowerLaw, Screen, Tolerance};

    #[test]
    fn it_is_the_quadrature_on_the_real_axis_to_within_its_error() {
        let wavenumbers: Vec<f64> = (0..190).map(|k| 1e-4 * 1.1f64.powi(k)).collect();
        let mut converged = Vec::new();
        for (u, p) in
            [1e-5, 0.3, 40.0].into_iter().flat_map(|u| [1.6, 2.5, 3.0, 3.7, 4.5].map(|p| (u, p)))
        {
            let screen = Screen::new(PowerLaw::new(u, p).unwrap(), Dimension::One).unwrap();
            let (problem, mut values) = (Problem::new(&screen), vec![None; wavenumbers.len()]);
            let law = screen.structure().unbounded().unwrap();
            integrate(
                &problem,
                law,
                &wavenumbers,
                &mut values,
                &problem.monitor.stage("test", None),
            );
            let tight = problem.with_tolerance(Tolerance::new(1e-9).unwrap());
            for (&mu, value) in wavenumbers.iter().zip(values) {
                converged.push(value.is_some_and(|value| value.error < 1e-6 * value.value));
                let (Some(value), plain) = (value, tight.spectrum(mu.into())) else { continue };
                assert!(
                    (value.value - plain.value).abs() <= value.error + plain.error,
                    "U = {u}, p = {p}, μ = {mu}"
                );
            }
        }
        assert!(converged.iter().filter(|&&is| is).count() > converged.len() * 9 / 10);
    }
}
