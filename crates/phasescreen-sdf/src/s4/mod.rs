//! S4² = ∫∫ (exp(−γ) − 1)·exp(−iη·μ) dᵈη dᵈμ/(2π)ᵈ, without computing the spectrum.
//!
//! In the coordinates t = |η||μ| and u = ln(|η|/|μ|), the oscillation depends on t alone, and only
//! its first few periods count. Every disparity of scale lies along u, where nothing oscillates.

pub(crate) mod cross;
mod echo;
mod hyperbola;
mod line;
mod outer;
mod plane;
mod remainder;
mod sensitivity;
mod trapezoid;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::{Stencil, Taper};

use crate::problem::Problem;
use crate::settling::Settling;
use crate::{Aperture, Dimension, Error, Estimate, Screen, weak};
use echo::{Cusp, Echo, linear_weight};
use hyperbola::Integrand;
use line::over_products;
use outer::{Outer, eigenvalues};
use sensitivity::sensitivity;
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

/// S4² at a point, to the `relative` tolerance: from the table if that is quicker and meets it.
pub(crate) fn variance(problem: &Problem, relative: f64) -> Result<Estimate, Error> {
    let (screen, stage) = (&problem.screen, problem.monitor.stage("S4", None));
    let worth_a_table = screen.dimension() == Dimension::Two
        && screen.power_index().is_none()
        && screen.anisotropy().ratio() <= TABLE_TO_RATIO;
    let tabulated = worth_a_table
        .then(|| problem.point_table().variance(Aperture::default(), relative, &stage));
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
    let weak = weak::variance(screen, WEAK_SHARE * relative);
    let (longest, ripples) =
        (LONGEST_TAPERS[usize::from(screen.dimension() == Dimension::Two)], structure.ripples());

    let margin = if structure.is_plain() { 1.0 } else { TAPER_MARGIN };
    let relative = relative / margin;
    let mut size = GUESS * weak.value.min(1.0);
    let gamma = |product: f64, log_ratio: &Lanes| {
        structure.rounded_gamma(&Stencil::hyperbolic(product, log_ratio, 0.0), Taper::SHORTEST)
    };
    let echoes = Echo::all(structure, form, Cusp { place: 1.0, weight: 1.0, gamma: &gamma });
    let linear_weight = linear_weight(&gamma, &echoes, form[1], relative * size);
    let trapezoid = screen.power_index().map(|index| Trapezoid::new(structure, index, relative));
    let (mut best, mut settling) = (Estimate::default(), Settling::default());
    for taper in Taper::levels(longest) {
        let resonances: Vec<_> = echoes
            .iter()
            .filter_map(|echo| echo.resonance(taper, linear_weight, relative * size))
            .collect();
        let integrand =
            Integrand { structure, taper, linear_weight, trapezoid: trapezoid.as_ref() };
        let solve = |size: f64| {
            let along =
                |product, versine, error| integrand.along_hyperbola(product, versine, error);
            let outer = Outer {
                along_hyperbola: &along,
                structure,
                taper,
                widest_cusp: 1.0,
                resonances: &resonances,
                stage,
            };
            weak * linear_weight + over_products(&outer, form, relative * size * REST_SHARE)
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
            let along = |taper, product, error| {
                Integrand { taper, ..integrand }.along_hyperbola(product, 0.0, error)
            };
            let doubt = lost(taper) + sensitivity(structure, taper, along, form[1], spare);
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
        // On a 2-D screen each taper costs three times the last, which is in vain if even the
        // panels are far from the tolerance.
        let in_vain = screen.dimension() == Dimension::Two && own > margin * relative * best.value;
        if best.error <= relative * best.value
            || in_vain
            || change + recoverable <= NOT_WORTH * (own + lost(taper))
        {
            break;
        }
    }
    best.error = margin * best.error + structure.accuracy() * best.value.abs();
    best
}
