//! The reference tables and the published values, at default settings.

use std::f64::consts::{PI, TAU};

use anyhow::{Context, Result, ensure};
use phasescreen_sdf::{
    Computed, Dimension, PowerLaw, Screen, Solver, Tolerance, Vector, VonKarman,
};
use phasescreen_tests::{direct, tables};

use super::{Comparison, Suite, solver};

pub fn add(suite: &mut Suite) {
    let computed = [
        ("spectrum_1d (49)", tables::spectrum_1d(), None),
        ("s4_1d (17)", tables::s4_1d(), None),
        ("spectrum_2d (16) (27)", tables::spectrum_2d(), Some(2e-6)),
        ("s4_2d (17)", tables::s4_2d(), Some(1e-4)),
    ];
    for (source, cases, tolerance) in computed {
        for case in cases {
            suite.add(source, case.to_string(), move || {
                let solver = Solver::new(&case.screen());
                let result = case.mu.map_or_else(|| Ok(solver.s4()), |mu| solver.spectrum(mu))?;
                met(
                    case.value,
                    result,
                    tolerance.unwrap_or(1e-6 + case.precision()),
                    case.precision(),
                )
            });
        }
    }
    anisotropic(suite);
    for case in tables::published() {
        suite.add_several("Carrano & Rino 2016", case.to_string(), move || {
            let solver = Solver::new(&case.screen());
            Ok(vec![
                ("S4".into(), Comparison::absolute(case.value, solver.s4().value, 0.0015)),
                (
                    "ξc".into(),
                    Comparison::absolute(
                        case.xi_c.context("no xi_c")?,
                        solver.correlation()?.length().value,
                        0.0015,
                    ),
                ),
            ])
        });
    }
    // S4 is computed without the spectrum, so each is a witness of the other.
    for dimension in [Dimension::One, Dimension::Two] {
        suite.add(
            "(18)",
            format!("{dimension} U=40 p=2.5/6.5 S4² is the integral of I"),
            move || {
                integral_of_spectrum(&Screen::new(
                    PowerLaw::two_component(40.0, 2.5, 6.5, 1.5)?,
                    dimension,
                )?)
            },
        );
        suite.add("(18)", format!("{dimension} U=40 p=5 von Kármán, likewise"), move || {
            integral_of_spectrum(&Screen::new(VonKarman::new(40.0, 5.0, 0.5)?, dimension)?)
        });
    }
}

/// A result that must be `ok`, and [covered](Comparison::covered).
fn met(expected: f64, result: Computed, tolerance: f64, precision: f64) -> Result<Comparison> {
    ensure!(result.is_converged(), "{} is {}", result.value, result.quality);
    Ok(Comparison::covered(expected, result, tolerance, precision))
}

/// Each is held to the precision of its table plus the tolerance, and to its own error.
fn anisotropic(suite: &mut Suite) {
    for case in tables::spectrum_2d_general() {
        suite.add_several("spectrum_2d_general", case.to_string(), move || {
            let mu = Vector::polar(case.mu.context("no mu")?, case.direction());
            let alone = Solver::new(&case.screen()).spectrum(mu)?;
            let listed = Solver::new(&case.screen()).spectra(&[mu; 8])?[0];
            let tabulated =
                solver(&case.screen(), 1e-4)?.tabulated(&[mu], Tolerance::new(1e-4)?)?[0];
            Ok(vec![
                (String::new(), met(case.value, alone, 1e-6 + 1e-6, 1e-6)?),
                ("in a list".into(), met(case.value, listed, 1e-6 + 1e-6, 1e-6)?),
                ("table".into(), Comparison::covered(case.value, tabulated, 1e-4 + 1e-6, 1e-6)),
            ])
        });
    }
    let scans = [
        ("scan_2d", tables::scan_2d(), 3e-5),
        ("scan_2d_nearly_round", tables::scan_2d_nearly_round(), 5e-5),
    ];
    for (source, cases, precision) in scans {
        for case in cases {
            suite.add(source, case.to_string(), move || {
                let scan = Solver::new(&case.screen()).scan(case.direction());
                met(
                    case.value,
                    scan.spectrum(&[case.mu.context("no mu")?])?[0],
                    1e-4 + precision,
                    precision,
                )
            });
        }
    }
    for case in tables::lengths_2d() {
        suite.add_several("lengths_2d", case.to_string(), move || {
            let solver = solver(&case.screen(), 1e-4)?;
            let correlation = solver.correlation_along(case.direction())?;
            let found = [
                ("S4", case.value, solver.s4()),
                ("ξc", case.xi_c.context("no xi_c")?, correlation.length()),
                ("ξe", case.xi_e.context("no xi_e")?, correlation.e_folding_length()),
            ];
            let row = |(name, expected, result): (&str, _, _)| {
                Ok((name.into(), met(expected, result, 1e-4 + 1e-3, 1e-3)?))
            };
            found.into_iter().map(row).collect()
        });
    }
}

fn integral_of_spectrum(screen: &Screen) -> Result<Comparison> {
    let solver = Solver::new(screen);
    let measure =
        |mu: f64| if screen.dimension() == Dimension::One { PI.recip() } else { mu / TAU };
    let density =
        |mu: f64| solver.spectrum(mu).map_or(f64::NAN, |density| density.value) * measure(mu);
    let integral = direct::integrate_over_log(1e-3, 0.5, density)
        + direct::integrate(0.5, 5.5, 5, density)
        + direct::integrate_over_log(5.5, 1e3, density);
    Ok(Comparison::relative(integral, solver.s4().value.powi(2), 3e-6))
}
