//! Which method serves which request, and why.
//!
//! A request has a list of routes, the cheapest first. Each later one gets what those before it left
//! short of the tolerance, and the value with the least error stands.
//!
//! | request | screen | routes |
//! |---|---|---|
//! | one I(μ) | any | [`Quadrature`](Route::Quadrature) |
//! | a list of I(μ) | 1-D | [`Interpolation`](Route::Interpolation), quadrature |
//! | | 2-D | [`Table`](Route::Table) if the list is long, [`PolarRule`](Route::PolarRule), quadrature |
//! | S4 at a point | 1-D, unbounded law, or strongly stretched | [`Hyperbolas`](Route::Hyperbolas) |
//! | | other 2-D | table, hyperbolas |
//! | S4 through an aperture | 1-D | [`Profile`](Route::Profile) |
//! | | 2-D | table |
//!
//! The rest have one route each. A scan of a 2-D screen integrates the table. ρ and its lengths transform
//! a profile. Two carriers take the hyperbolas.

use rayon::prelude::*;

use crate::problem::Problem;
use crate::spectrum::{interpolation, polar};
use crate::{Computed, Dimension, Error, Estimate, Vector, correlation, s4};

/// A method. [`Solver::by`](crate::Solver::by) picks one, so that another can check it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Filon's rule along lines, at one wavenumber. It alone keeps every ripple of a break.
    Quadrature,
    /// Polynomials through values from that quadrature.
    Interpolation,
    /// Harmonics in angle against Bessel functions, at one wavenumber of a 2-D screen.
    PolarRule,
    /// Polynomials over the plane, through values from the polar rule.
    Table,
    /// S4² as an integral of exp(−γ) itself, which needs no spectrum.
    Hyperbolas,
    /// S4² as the integral of polynomials through the spectrum along a line.
    Profile,
}

/// The length of a list from which the polar rule repays its tables of D, and from which the table of I
/// repays its samples.
const WORTH_THE_RULE: usize = 8;
const WORTH_A_TABLE: usize = 5000;
/// The tolerance below which the polar rule is no quicker than the quadrature.
const TIGHTEST_FOR_RULE: f64 = 1e-8;
/// Up to this axial ratio the table is the quicker way to S4. Its cost grows with the ratio, and that of
/// the hyperbolas falls.
const TABLE_TO_RATIO: f64 = 12.0;
/// The most values in one task, since a few may take far longer than the rest.
const TASK: usize = 4;

fn for_list(problem: &Problem, count: usize) -> &'static [Route] {
    use Route::*;
    match problem.screen.dimension() {
        Dimension::One => &[Interpolation, Quadrature],
        Dimension::Two if count < WORTH_THE_RULE || problem.tolerance < TIGHTEST_FOR_RULE => {
            &[Quadrature]
        }
        Dimension::Two if count < WORTH_A_TABLE => &[PolarRule, Quadrature],
        Dimension::Two => &[Table, PolarRule, Quadrature],
    }
}

fn for_variance(problem: &Problem) -> &'static [Route] {
    use Route::*;
    let screen = &problem.screen;
    let is_worth_a_table =
        screen.power_index().is_none() && screen.anisotropy().ratio() <= TABLE_TO_RATIO;
    // An aperture acts on the spectrum, so with one, S4² is the integral of that.
    match (screen.dimension(), problem.aperture.is_point()) {
        (Dimension::One, false) => &[Profile],
        (Dimension::Two, false) => &[Table],
        (Dimension::Two, true) if is_worth_a_table => &[Table, Hyperbolas],
        (_, true) => &[Hyperbolas],
    }
}

/// I at each wavenumber, through the aperture: by the usual routes, or by `only` one.
pub(crate) fn spectra(
    problem: &Problem,
    wavenumbers: &[Vector],
    only: Option<Route>,
) -> Result<Vec<Computed>, Error> {
    let stage = problem.monitor.stage("spectrum", Some(wavenumbers.len()));
    let usual = for_list(problem, wavenumbers.len());
    let routes = only.as_ref().map_or(usual, std::slice::from_ref);
    let shared = match routes[0] {
        Route::Interpolation => {
            interpolation::spectra(&problem.screen, wavenumbers, problem.tolerance, &stage)
        }
        _ => vec![None; wavenumbers.len()],
    };
    let one = |(&mu, &shared): (&Vector, &Option<Estimate>)| {
        let (screen, relative) = (&problem.screen, problem.tolerance);
        let by = |route: Route| match route {
            Route::Quadrature => Some(problem.spectrum(mu)),
            Route::PolarRule => Some(polar::estimate(screen, mu, relative)),
            Route::Table => Some(problem.point_table().at(mu, relative, &stage)),
            _ => shared,
        };
        stage.step(|| problem.averaged(mu, first_within(relative, routes, by)))
    };
    // On a line without a break, a value takes less time than handing it to another thread.
    if problem.screen.dimension() == Dimension::One && problem.screen.structure().is_plain() {
        return wavenumbers.iter().zip(&shared).map(one).collect();
    }
    wavenumbers.par_iter().zip(&shared).with_max_len(TASK).map(one).collect()
}

/// S4, likewise.
pub(crate) fn s4(problem: &Problem, only: Option<Route>) -> Computed {
    let (stage, relative) = (problem.monitor.stage("S4", None), 2.0 * problem.tolerance);
    let routes = only.as_ref().map_or(for_variance(problem), std::slice::from_ref);
    let by = |route: Route| match route {
        Route::Table => Some(problem.point_table().variance(problem.aperture, relative, &stage)),
        Route::Profile => correlation::variance(problem, relative).ok(),
        _ => Some(s4::variance(&problem.screen, relative, &stage)),
    };
    let variance = stage.step(|| first_within(relative, routes, by));
    variance.map_or(Computed::CANCELLED, |variance| Computed::root(variance, problem.tolerance))
}

/// The first result `by` one of the `routes` that meets the `relative` tolerance, or else the best.
fn first_within(
    relative: f64,
    routes: &[Route],
    by: impl Fn(Route) -> Option<Estimate>,
) -> Estimate {
    let mut best: Option<Estimate> = None;
    for found in routes.iter().filter_map(|&route| by(route)) {
        if found.error <= relative * found.value {
            return found;
        }
        best = best.filter(|best| best.error < found.error).or(Some(found));
    }
    best.unwrap_or(Estimate { value: 0.0, error: f64::MAX })
}
