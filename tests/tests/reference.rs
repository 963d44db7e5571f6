//! The reference tables, at default settings.

use phasescreen_sdf::Solver;
use phasescreen_tests::tables::{self, Case};

fn meets(cases: Vec<Case>) {
    assert!(!cases.is_empty());
    for case in cases {
        let solver = Solver::new(&case.screen());
        let result = case.mu.map_or_else(|| solver.s4(), |mu| solver.spectrum(mu).unwrap());
        let covered =
            (result.value - case.value).abs() <= result.error + case.precision() * case.value;
        assert!(result.is_converged() && covered, "{case}: {result:?}, not {}", case.value);
    }
}

#[test]
fn one_dimensional_screens() {
    meets(tables::spectrum_1d());
    meets(tables::s4_1d());
}

#[test]
fn two_dimensional_screens() {
    meets(tables::spectrum_2d());
    meets(tables::s4_2d());
}

#[test]
fn published_values() {
    for case in tables::published() {
        let solver = Solver::new(&case.screen());
        assert!((solver.s4().value - case.value).abs() <= 0.0015, "{case}");
        assert!(
            (solver.correlation().unwrap().length().value - case.xi_c.unwrap()).abs() <= 0.0015,
            "{case}"
        );
    }
}
