//! The reference tables and the published values, at default settings.

use std::f64::consts::{PI, TAU};

use anyhow::Context;
use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver, VonKarman};
use phasescreen_tests::{direct, tables};

use super::{Comparison, Suite};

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
                Ok(Comparison::covered(
                    case.value,
                    result,
                    tolerance.unwrap_or(1e-6 + case.precision()),
                    case.precision(),
                ))
            });
        }
    }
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

fn integral_of_spectrum(screen: &Screen) -> anyhow::Result<Comparison> {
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
