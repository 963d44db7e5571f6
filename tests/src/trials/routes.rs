//! Each route, against a method that shares nothing with it but γ.

use std::f64::consts::E;

use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Aperture, Computed, Dimension, Error, Estimate, Route, Screen, Solver, Vector,
};

use super::model::{Draw, Model};
use super::{Pairs, Trial, pair, solver};
use crate::witness;

/// The default tolerances: of most values, and of the integrals of a 2-D screen.
const FINE: f64 = 1e-6;
const COARSE: f64 = 1e-4;
/// A witness is asked for this share of the tolerance.
const SHARPER: f64 = 0.05;
/// The wavenumbers that are tried on each model.
const POINTS: usize = 4;

const fn trial(
    name: &'static str,
    witness: &'static str,
    quick: u64,
    [most_inexact, most_unresolved]: [f64; 2],
    pairs: fn(&mut Draw) -> Pairs,
) -> Trial {
    Trial {
        name,
        witness,
        is_independent: true,
        quick,
        full: 2000,
        least_covered: 0.995,
        most_inexact,
        most_unresolved,
        pairs,
    }
}

/// The greatest shares of `inexact` and `unresolved` are about half as much again as those measured.
pub const TRIALS: &[Trial] = &[
    trial("1-D I(μ), quadrature", "the real axis", 150, [0.02, 0.03], single_values),
    trial("1-D I(μ), interpolation", "the real axis", 50, [0.02, 0.03], list),
    trial("1-D S4, hyperbolas", "a sum of I(μ)", 16, [0.02, 0.0], |draw| {
        index(draw, Dimension::One, false)
    }),
    trial("1-D S4, through an aperture", "a sum of I(μ)", 10, [0.03, 0.0], |draw| {
        index(draw, Dimension::One, true)
    }),
    trial("1-D ξc and ξe", "a sum of I(μ)", 10, [0.03, 0.0], |draw| {
        lengths(draw, Dimension::One)
    }),
    trial("2-D I(μ), quadrature", "the polar rule", 12, [0.06, 0.08], |draw| {
        in_plane(draw, FINE, Route::Quadrature, Route::PolarRule)
    }),
    trial("2-D I(μ), polar rule", "the quadrature", 12, [0.12, 0.08], |draw| {
        in_plane(draw, FINE, Route::PolarRule, Route::Quadrature)
    }),
    trial("2-D I(μ), table", "the quadrature", 12, [0.08, 0.1], |draw| {
        in_plane(draw, COARSE, Route::Table, Route::Quadrature)
    }),
    trial("2-D scan, table", "a sum of I(μ)", 6, [0.05, 0.05], scan),
    trial("2-D S4, table", "hyperbolas", 6, [0.02, 0.0], |draw| {
        plane_index(draw, Route::Table, Route::Hyperbolas)
    }),
    trial("2-D S4, hyperbolas", "the table", 6, [0.02, 0.0], |draw| {
        plane_index(draw, Route::Hyperbolas, Route::Table)
    }),
    trial("2-D S4, through an aperture", "a sum of I(μ)", 4, [0.05, 0.0], |draw| {
        index(draw, Dimension::Two, true)
    }),
    trial("2-D ξc and ξe, table", "a sum of the scan", 3, [0.06, 0.0], |draw| {
        lengths(draw, Dimension::Two)
    }),
    trial("Doppler spectrum", "the real axis", 200, [0.02, 0.03], doppler),
];

/// An extreme model for one seed in four.
fn any_model(draw: &mut Draw, dimension: Dimension) -> Model {
    if !draw.is_at_edge && draw.chance(0.5) {
        draw.extreme_model(dimension)
    } else {
        draw.model(dimension)
    }
}

fn single_values(draw: &mut Draw) -> Pairs {
    let (model, tolerance) = (any_model(draw, Dimension::One), draw.tolerance(FINE, 4.0));
    let screen = model.screen()?;
    let one = |_| {
        let mu = draw.wavenumber(&model, Degrees(0.0));
        let density = solver(&screen, tolerance)?.spectrum(mu)?;
        Ok(pair(format!("{model} --mu {mu}"), tolerance, density, witness::spectrum(&screen, mu)))
    };
    (0..POINTS).map(one).collect()
}

/// A few values from a list that is long enough to share its work.
fn list(draw: &mut Draw) -> Pairs {
    let model = any_model(draw, Dimension::One);
    let (screen, tolerance) = (model.screen()?, draw.tolerance(FINE, 4.0));
    let chosen = [(); POINTS].map(|()| draw.wavenumber(&model, Degrees(0.0)));
    let count = draw.pick(&[200, 2000]);
    let others = (0..count).map(|k| 1e-3 * 1e6f64.powf(f64::from(k) / f64::from(count)));
    let all: Vec<f64> = chosen.into_iter().chain(others).collect();
    let densities = solver(&screen, tolerance)?.spectra(&all)?;
    let one = |(mu, density): (f64, Computed)| {
        let case = format!("{model} --mu {mu} among {count}");
        pair(case, tolerance, density, witness::spectrum(&screen, mu))
    };
    Ok(chosen.into_iter().zip(densities).map(one).collect())
}

fn in_plane(draw: &mut Draw, usual: f64, route: Route, other: Route) -> Pairs {
    let (model, tolerance) = (
        if route == Route::Table {
            draw.model(Dimension::Two)
        } else {
            any_model(draw, Dimension::Two)
        },
        draw.tolerance(usual, 2.0),
    );
    let screen = model.screen()?;
    let own = solver(&screen, tolerance)?.by(route);
    let witness = solver(&screen, SHARPER * tolerance)?.by(other);
    let one = |_| {
        let direction = draw.direction();
        let length = draw.wavenumber(&model, direction);
        let mu = [Vector::polar(length, direction)];
        let case = format!("{model} --direction {} --mu {length}", direction.0);
        Ok(pair(case, tolerance, own.spectra(&mu)?[0], witness.spectra(&mu)?[0].into()))
    };
    (0..POINTS).map(one).collect()
}

/// The solver whose single values a witness sums.
fn summed(screen: &Screen, tolerance: f64) -> Result<Solver, Error> {
    let route = match screen.dimension() {
        Dimension::One => Route::Quadrature,
        Dimension::Two => Route::PolarRule,
    };
    Ok(solver(screen, SHARPER * tolerance)?.by(route))
}

fn scan(draw: &mut Draw) -> Pairs {
    let (model, tolerance) = (draw.model(Dimension::Two), draw.tolerance(COARSE, 2.0));
    let (screen, direction) = (model.screen()?, draw.direction());
    let (mu, points) = (draw.wavenumber(&model, direction), summed(&screen, tolerance)?);
    let density = solver(&screen, tolerance)?.scan(direction).spectrum(&[mu])?[0];
    let sum = witness::scan(&screen, direction, mu, SHARPER * tolerance, |mu| points.spectra(mu))?;
    let case = format!("{model} --scan --direction {} --mu {mu}", direction.0);
    Ok(vec![pair(case, tolerance, density, sum)])
}

fn square_root(Estimate { value, error }: Estimate) -> Estimate {
    Estimate::within(value.sqrt(), 0.5 * error / value)
}

/// S4 of a 1-D or an isotropic screen.
fn index(draw: &mut Draw, dimension: Dimension, is_averaged: bool) -> Pairs {
    let model = Model { ratio: 1.0, ..draw.model(dimension) };
    let is_plane = dimension == Dimension::Two;
    let tolerance = if is_plane { draw.tolerance(COARSE, 2.0) } else { draw.tolerance(FINE, 4.0) };
    let smallest = if draw.is_at_edge { -4.0 } else { -1.0 };
    let diameter = if is_averaged { draw.decades(smallest, 1.0) } else { 0.0 };
    let (screen, aperture) = (model.screen()?, Aperture::disc(diameter)?);
    let s4 = solver(&screen, tolerance)?.with_aperture(aperture).s4();
    let points = summed(&screen, tolerance)?.with_aperture(aperture);
    let shells = |wavenumbers: &[f64]| {
        let measure =
            |(density, mu): (Computed, &f64)| density.times(if is_plane { 0.5 * mu } else { 1.0 });
        Ok(points.spectra(wavenumbers)?.into_iter().zip(wavenumbers).map(measure).collect())
    };
    let variance = witness::covariance(0.0, &model.breaks(), SHARPER * tolerance, 0.0, shells)?;
    Ok(vec![pair(format!("{model}, aperture {diameter}"), tolerance, s4, square_root(variance))])
}

fn plane_index(draw: &mut Draw, route: Route, other: Route) -> Pairs {
    let (model, tolerance) = (draw.model(Dimension::Two), draw.tolerance(COARSE, 2.0));
    let screen = model.screen()?;
    let witness = solver(&screen, 2.0 * SHARPER * tolerance)?.by(other).s4();
    Ok(vec![pair(model, tolerance, solver(&screen, tolerance)?.by(route).s4(), witness.into())])
}

/// One of the two lengths. The witness finds ρ there, with S4 from the hyperbolas, and takes one step of Newton's method.
fn lengths(draw: &mut Draw, dimension: Dimension) -> Pairs {
    let (model, direction) = (draw.model(dimension), draw.direction());
    let is_plane = dimension == Dimension::Two;
    let tolerance = if is_plane { draw.tolerance(COARSE, 2.0) } else { draw.tolerance(FINE, 4.0) };
    let (screen, level) = (model.screen()?, draw.pick(&[0.5, E.recip()]));
    let rho = solver(&screen, tolerance)?.correlation_along(direction)?;
    let length = if level == 0.5 { rho.length() } else { rho.e_folding_length() };
    let xi = length.value;
    let case = format!("{model} --direction {}, where ρ = {level:.3}", direction.0);
    if xi == 0.0 {
        return Ok(vec![pair(case, tolerance, length, Estimate::default())]);
    }
    let slope = (rho.at(1.02 * xi)?.value - rho.at(0.98 * xi)?.value) / (0.04 * xi);
    // A length has about three times the relative error of what it is made from.
    let relative = if is_plane { 4.0 * SHARPER * tolerance } else { SHARPER * tolerance };
    let sharper = solver(&screen, relative)?;
    let scale = screen.anisotropy().shrink(Vector::polar(1.0, direction)).length();
    let marks: Vec<f64> = model.breaks().iter().map(|kappa| kappa * scale).collect();
    let (scan, points) = (sharper.scan(direction), summed(&screen, tolerance)?);
    let densities = |mu: &[f64]| if is_plane { scan.spectrum(mu) } else { points.spectra(mu) };
    let s4 = solver(&screen, 0.25 * relative)?.by(Route::Hyperbolas).s4();
    let variance = Estimate::within(s4.value.powi(2), 2.0 * s4.error / s4.value);
    let covariance = witness::covariance(xi, &marks, relative, variance.value, densities)?;
    let step = (covariance - variance * level) * (variance.value * slope).recip();
    Ok(vec![pair(case, tolerance, length, Estimate { value: xi, error: 0.0 } - step)])
}

fn doppler(draw: &mut Draw) -> Pairs {
    let (dimension, tolerance) =
        (draw.pick(&[Dimension::One, Dimension::Two]), draw.tolerance(FINE, 4.0));
    let mut model = Model { ratio: 1.0, ..draw.model(dimension) };
    if model.mu_outer == 0.0 && model.p1 > dimension.count() + 1.9 {
        model.mu_outer = draw.decades(-3.0, -1.1);
    }
    let screen = model.screen()?;
    let field = solver(&screen, tolerance)?.field()?;
    let one = |_| {
        let mu = draw.wavenumber(&model, Degrees(0.0));
        let case = format!("{model} --mu {mu}");
        Ok(pair(case, tolerance, field.spectra(&[mu])?[0], witness::doppler(&screen, mu)))
    };
    (0..POINTS).map(one).collect()
}
