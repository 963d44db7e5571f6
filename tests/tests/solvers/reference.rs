//! The reference tables, at default settings.

use phasescreen_sdf::{Computed, Dimension, PowerLaw, Screen, Solver, Vector};
use phasescreen_tests::tables::{self, Case, StretchedCase};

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

#[track_caller]
fn assert_covers(case: &StretchedCase, result: Computed, expected: f64, precision: f64) {
    let covered = (result.value - expected).abs() <= result.error + precision * expected;
    assert!(result.is_converged() && covered, "{case}: {result:?}, not {expected}");
}

#[test]
fn anisotropic_spectra_alone_and_in_a_list() {
    for case in tables::spectrum_2d_general() {
        let solver = Solver::new(&case.screen());
        let mu = Vector::polar(case.mu.unwrap(), case.direction());
        assert_covers(&case, solver.spectrum(mu).unwrap(), case.value, 1e-6);
        assert_covers(&case, solver.spectra(&[mu; 8]).unwrap()[0], case.value, 1e-6);
    }
}

#[test]
fn scans() {
    for case in tables::scan_2d() {
        let scan = Solver::new(&case.screen()).scan(case.direction());
        assert_covers(&case, scan.spectrum(&[case.mu.unwrap()]).unwrap()[0], case.value, 3e-5);
    }
}

#[test]
fn lengths_in_any_direction() {
    for case in tables::lengths_2d() {
        let correlation = Solver::new(&case.screen()).correlation_along(case.direction()).unwrap();
        assert_covers(&case, correlation.length(), case.xi_c.unwrap(), 1e-3);
        assert_covers(&case, correlation.e_folding_length(), case.xi_e.unwrap(), 1e-3);
    }
}

/// The values are from Gauss–Legendre panels in NumPy over the whole plane, with D as a power series.
#[test]
fn the_flank_of_a_steep_gaussian_peak_is_summed_across_its_whole_breadth() {
    let law = PowerLaw::two_component(0.0104, 5.714, 7.704, 0.205).unwrap();
    let solver = Solver::new(&Screen::new(law, Dimension::Two).unwrap());
    for (mu, expected) in [(5.0, 1.610222093e-5), (7.0, 4.613423605e-6)] {
        let density = solver.spectrum(mu).unwrap();
        assert!(density.is_converged() && (density.value - expected).abs() <= density.error);
    }
}
