//! S4² = ∫∫ (exp(−γ) − 1)·exp(−iη·μ) dᵈη dᵈμ/(2π)ᵈ, without computing the spectrum.
//!
//! In the coordinates t = |η||μ| and u = ln(|η|/|μ|), the oscillation depends on t alone, and only
//! its first few periods count. Every disparity of scale lies along u, where nothing oscillates.

mod echo;
mod hyperbola;
mod plane;
mod remainder;
mod trapezoid;

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};
use std::ops::Range;

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_simd::LANES;
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::{Fade, Points, Taper};

use crate::mesh::{End, Mesh};
use crate::problem::Problem;
use crate::settling::Settling;
use crate::{Dimension, Error, Estimate, Screen};
use echo::{Echo, linear_weight};
use hyperbola::Integrand;
use trapezoid::Trapezoid;

/// Up to this axial ratio the table is the quicker way to S4. Its cost grows with the ratio, and
/// that of the triple integral falls.
const TABLE_TO_RATIO: f64 = 12.0;
/// The radians of the longest taper, on a 1-D and on a 2-D screen.
const LONGEST_TAPERS: [f64; 2] = [3072.0, 384.0];
/// A taper has few smooth derivatives, which makes every estimate up to this hopeful.
const TAPER_MARGIN: f64 = 3.5;
/// Shares of the error: for the weak-scatter term, and for the rest.
const WEAK_SHARE: f64 = 0.02;
const REST_SHARE: f64 = 0.9;
/// The first guess at S4², over the lesser of 1 and its weak-scatter value. A result below the second
/// share of the guess is integrated again, with an error for no less than the third.
const GUESS: f64 = 0.7;
const TOO_LOW: f64 = 0.95;
const LOWEST: f64 = 1e-3;
/// A longer taper is not tried once it could mend only this share of what it cannot.
const NOT_WORTH: f64 = 0.3;
/// The most panels that are split in the integral over t, and in a mean over directions.
const BUDGETS: [usize; 2] = [100, 60];

/// S4², to the `relative` tolerance: from the table if that is quicker and meets it.
pub(crate) fn variance(problem: &Problem, relative: f64) -> Result<Estimate, Error> {
    let (screen, stage) = (&problem.screen, problem.monitor.stage("S4", None));
    let worth_a_table = screen.dimension() == Dimension::Two
        && screen.power_index().is_none()
        && screen.anisotropy().ratio() <= TABLE_TO_RATIO;
    let tabulated = worth_a_table.then(|| problem.point_table().variance(relative, &stage));
    let best = match tabulated {
        Some(tabulated) if tabulated.error <= relative * tabulated.value => tabulated,
        _ => {
            let direct = integrate(screen, relative, &stage);
            tabulated.filter(|tabulated| tabulated.error < direct.error).unwrap_or(direct)
        }
    };
    stage.check().map(|()| best)
}

/// The integral above, from ever longer tapers until two agree.
fn integrate(screen: &Screen, relative: f64, stage: &Stage) -> Estimate {
    let (structure, form) = (screen.structure(), eigenvalues(screen));
    let weak = weak_variance(screen, WEAK_SHARE * relative);
    let (longest, ripples) =
        (LONGEST_TAPERS[usize::from(screen.dimension() == Dimension::Two)], structure.ripples());

    let margin = if structure.is_plain() { 1.0 } else { TAPER_MARGIN };
    let relative = relative / margin;
    let mut size = GUESS * weak.value.min(1.0);
    let echoes: Vec<Echo> =
        ripples.iter().flat_map(|ripple| Echo::of(structure, ripple, form)).collect();
    let linear_weight = linear_weight(structure, &echoes, form[1], relative * size);
    let trapezoid = screen.power_index().map(|index| Trapezoid::new(structure, index, relative));
    let (mut best, mut settling) = (Estimate::default(), Settling::default());
    for taper in Taper::levels(longest) {
        let resonances: Vec<_> = echoes
            .iter()
            .filter_map(|echo| echo.resonance(taper, linear_weight, relative * size))
            .collect();
        let integrand = Integrand {
            structure,
            taper,
            linear_weight,
            resonances: &resonances,
            trapezoid: trapezoid.as_ref(),
            stage,
        };
        let solve = |size: f64| {
            let error = relative * size * REST_SHARE;
            weak * linear_weight
                + if screen.dimension() == Dimension::One {
                    line(&integrand, error)
                } else {
                    plane::integrate(&integrand, form, error)
                }
        };
        let previous = best;
        best = solve(size);
        if best.value < TOO_LOW * size && best.error > 0.5 * relative * best.value {
            size = REST_SHARE * best.value.max(LOWEST * size);
            best = solve(size);
        }
        if ripples.is_empty() || stage.check().is_err() {
            break;
        }
        size = best.value.max(size);
        let lost =
            |taper: Taper| echoes.iter().map(|echo| echo.loss(taper, linear_weight)).sum::<f64>();
        let Some(change) = settling.step(best.value) else {
            // Usually a few hyperbolas show that the shortest taper will do.
            let spare = relative * best.value - best.error;
            let doubt = lost(taper) + sensitivity(&integrand, form[1], spare);
            if doubt <= spare {
                best.error += doubt;
                break;
            }
            continue;
        };
        let own = best.error;
        // A long taper can exhaust the panels, and do worse than the one before.
        if taper > Taper::SHORTEST.doubled() && own > previous.error {
            best = previous;
            break;
        }
        let recoverable = lost(taper) - Taper::levels(longest).last().map_or(0.0, lost);
        best.error += change + lost(taper);
        if best.error <= relative * best.value
            || change + recoverable <= NOT_WORTH * (own + lost(taper))
        {
            break;
        }
    }
    best.error = margin * best.error + structure.accuracy() * best.value.abs();
    best
}

/// S4² in weak scatter: the integral of (64).
pub(crate) fn weak_variance(screen: &Screen, relative: f64) -> Estimate {
    let (structure, [large, small]) = (screen.structure(), eigenvalues(screen));
    if large == small {
        return structure.weak_variance(large);
    }
    // The mean over directions of the stretched wavenumber, which is sharpest along the long axis.
    let mesh = Mesh { radian: 1.0, finest: 1.0, ripples: &[] }
        .half_line((small / large).sqrt(), End::At(FRAC_PI_2));
    let mean = Integral::over(0.0, mesh).solve(
        Goal::relative(relative).with_budget(BUDGETS[1]),
        |_, angles| {
            let along = |angle: f64| {
                structure.weak_variance(
                    (angle.sin().powi(2) / small + angle.cos().powi(2) / large).recip(),
                )
            };
            angles.0.map(along).as_slice().into()
        },
    );
    mean.real() * FRAC_2_PI
}

/// The eigenvalues of Q, the larger first. They are the frequencies of the oscillation in t.
fn eigenvalues(screen: &Screen) -> [f64; 2] {
    screen.anisotropy().stretches().map(|stretch| stretch * stretch)
}

/// The integral for a 1-D screen: (2/π)·∫ cos t dt ∫ du.
fn line(integrand: &Integrand, error: f64) -> Estimate {
    /// The ends of the first panels, each five times the last.
    const ENDS: [f64; 3] = [0.3, 1.5, 7.5];
    /// A hyperbola at t may have the error over SPREAD·(t + EVEN_TO): the oscillation cancels the rest.
    const SPREAD: f64 = 2.5;
    const EVEN_TO: f64 = 8.0;
    let near = [
        Panel::singular(ENDS[0]),
        Panel::linear(ENDS[0], ENDS[1]),
        Panel::linear(ENDS[1], ENDS[2]),
    ];
    let panels =
        near.into_iter().chain(integrand.mesh(1.0).onward(ENDS[2], integrand.tail(1.0, 0.0)));
    let outcome = Integral::over(1.0, panels).solve(
        Goal::absolute(error / FRAC_2_PI).with_budget(BUDGETS[0]),
        |_, products| {
            if !integrand.stage.advance(1) {
                return Lanes::ZERO.into();
            }
            products
                .0
                .map(|product| {
                    integrand.along_hyperbola(product, 0.0, error / (SPREAD * (product + EVEN_TO)))
                })
                .as_slice()
                .into()
        },
    );
    outcome.real() * FRAC_2_PI
}

/// A bound on the change in S4² from doubling the taper, from its effect on a few hyperbolas.
fn sensitivity(integrand: &Integrand, frequency: f64, error: f64) -> f64 {
    /// The radians at which hyperbolas are tried, and the factor for those between them.
    const TRIED: [f64; 5] = [0.25, 0.9, 2.5, 6.0, 14.0];
    const MARGIN: f64 = 4.0;
    /// The weight of a hyperbola rises up to the first radians, and falls from the second.
    const FULL_WEIGHT: [f64; 2] = [0.25, 1.0 / 0.3];
    /// The share of the error for each trial.
    const SHARE: f64 = 0.1;
    /// Further ones are sought below these radians, in steps of this ratio, and so many are taken.
    const BELOW: f64 = 0.1;
    const STEP: f64 = 3.0;
    const TAKEN: usize = 3;
    /// They have γ in this range, at the steepest part of the taper.
    const CLEARING: Range<f64> = 0.1..9.0;
    const STEEPEST: f64 = 0.7;
    if error <= 0.0 {
        return f64::INFINITY;
    }
    let (structure, longer) =
        (integrand.structure, Integrand { taper: integrand.taper.doubled(), ..*integrand });
    let change = |radians: f64| {
        // Below a radian, a hyperbola stands for few others. Above, the oscillation cancels much.
        let weight = (radians / FULL_WEIGHT[0]).min(1.0).powf(structure.dimension().count())
            / (1.0 + radians / FULL_WEIGHT[1]);
        let [short, long] = [integrand, &longer].map(|integrand| {
            integrand.along_hyperbola(radians / frequency, 0.0, SHARE * error / weight)
        });
        (short.value - long.value).abs() * weight
    };
    // In strong scatter, a taper acts only on the hyperbolas that turn transparent within it.
    let clearing = structure.ripples().iter().flat_map(|ripple| {
        let large = STEEPEST * ripple.extent(integrand.taper);
        let radians = Lanes::from_fn(|lane| BELOW * STEP.powi(-(lane as i32)));
        let small = radians / (frequency * large);
        let gamma = structure.slice(large.into(), Fade::Never).gamma(&Points {
            centre: 0.0,
            x: small,
            y: Lanes::ZERO,
        });
        (0..LANES)
            .filter(move |&lane| small.0[lane] < large && CLEARING.contains(&gamma.0[lane]))
            .map(move |lane| radians.0[lane])
            .take(TAKEN)
    });
    MARGIN * TRIED.into_iter().chain(clearing).map(change).fold(0.0, f64::max)
}
