//! Oscillations that can pass between the nodes of a rule, and so hide from its estimate of the error.

use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Aperture, Computed, Dimension, PowerLaw, Route, Screen, Solver, Tolerance, VonKarman,
};
use phasescreen_tests::witness;

fn solver(screen: &Screen, tolerance: f64) -> Solver {
    Solver::new(screen).with_tolerance(Tolerance::new(tolerance).unwrap())
}

fn assert_within_error(found: Computed, expected: f64, precision: f64) {
    assert!((found.value - expected).abs() <= found.error + precision, "{found:?}, not {expected}");
}

#[test]
fn a_harmonic_of_a_ripple_that_keeps_step_is_followed_or_counted() {
    // U, p1, p2, μ0, the outer and the inner scale, μ, and the tolerance.
    for [u, p1, p2, mu0, outer, inner, mu, tolerance] in [
        [0.0467, 2.49, 7.0, 0.264, 0.182, 0.375, 1.45, 1e-4],
        [0.327, 2.0, 6.06, 0.102, 0.0, 0.0, 0.204, 1e-4],
        [0.608, 0.9999, 1.25, 0.233, 0.0, 3.15, 6.3, 1e-3],
        [0.11886, 3.18106, 2.8674, 0.48206, 0.20841, 8.44819, 17.08287, 1e-3],
        [4.0933, 0.8574, 5.7299, 1.14144, 0.15202, 0.0, 0.65356, 1e-6],
        [8.0767, 2.0402, 1.4483, 0.003892, 0.0, 1.83133, 1.86047, 1e-6],
    ] {
        let law = PowerLaw::two_component(u, p1, p2, mu0).unwrap();
        let law = law.with_outer_scale(outer).unwrap().with_inner_scale(inner).unwrap();
        let screen = Screen::new(law, Dimension::One).unwrap();
        let (found, expected) =
            (solver(&screen, tolerance).spectrum(mu).unwrap(), witness::spectrum(&screen, mu));
        assert_within_error(found, expected.value, expected.error);
        assert!(found.error < 5.0 * tolerance * expected.value, "{found:?} at {mu}");
    }
}

#[test]
fn a_cusp_whose_ripple_passes_through_zero_is_not_taken_for_a_faint_one() {
    for [p2, outer, mu] in [[4.0, 2.25, 32.23], [4.5, 1.75, 38.22]] {
        let law = PowerLaw::two_component(20.0, 1.5, p2, 2.5).unwrap();
        let screen = Screen::new(law.with_outer_scale(outer).unwrap(), Dimension::One).unwrap();
        let (found, expected) =
            (solver(&screen, 1e-6).spectrum(mu).unwrap(), witness::spectrum(&screen, mu));
        assert_within_error(found, expected.value, expected.error);
        assert!(found.error < 1e-5 * expected.value, "{found:?} at {mu}");
    }
}

#[test]
fn a_tail_that_cannot_meet_its_goal_stops_short_of_a_ripple_s_onset() {
    let law = PowerLaw::two_component(1.56e-8, 3.95, 6.08, 1.49).unwrap();
    let screen = Screen::new(law.with_outer_scale(1.08).unwrap(), Dimension::One).unwrap();
    for tolerance in [1e-3, 1e-6] {
        // Near a Fresnel null, by the series of weak scatter to second order.
        let found = solver(&screen, tolerance).spectrum(336.000_408_91).unwrap();
        assert_within_error(found, 2.296_06e-29, 1e-34);
        assert!(found.error < 1e-30, "{found:?}");
    }
}

#[test]
fn the_polar_rule_counts_the_wave_from_a_cusp_that_crosses_the_origin_in_step() {
    let law = PowerLaw::two_component(4e-3, 4.0, 6.75, 200.0).unwrap();
    let screen = Screen::new(law, Dimension::Two).unwrap();
    let found = solver(&screen, 1e-6).by(Route::PolarRule).spectra(&[200.0]).unwrap()[0];
    let expected = solver(&screen, 1e-8).spectrum(200.0).unwrap();
    assert_within_error(found, expected.value, expected.error);
}

#[test]
fn a_loose_scan_counts_the_worst_sample_where_a_peak_turns_into_a_tail() {
    let law = PowerLaw::two_component(0.61, 2.1, 5.8, 0.11).unwrap();
    let scan = solver(&Screen::new(law, Dimension::Two).unwrap(), 1e-2).scan(Degrees(0.0));
    // The line integral of single values of I.
    assert_within_error(scan.spectrum(&[7.755_97]).unwrap()[0], 5.299_55e-5, 1e-9);
}

#[test]
fn a_wide_band_of_the_table_allows_for_the_shoulder_of_a_peak() {
    let screen = Screen::new(VonKarman::new(947.0, 5.36, 0.014).unwrap(), Dimension::Two).unwrap();
    let found = solver(&screen, 1e-3).by(Route::Table).spectra(&[0.019_781_5]).unwrap()[0];
    let expected = solver(&screen, 1e-6).by(Route::Quadrature).spectrum(0.019_781_5).unwrap();
    assert_within_error(found, expected.value, expected.error);
}

#[test]
fn a_loose_scan_of_a_round_screen_sees_the_fringes_between_its_nodes() {
    let screen = Screen::new(PowerLaw::new(1.0, 4.5).unwrap(), Dimension::Two).unwrap();
    for tolerance in [1e-2, 1e-3] {
        let found = solver(&screen, tolerance).scan(Degrees(0.0)).spectrum(&[3.75]).unwrap()[0];
        // The line integral of single values of I.
        assert_within_error(found, 6.802_278e-3, 1e-8);
        assert!(found.is_converged());
    }
}

#[test]
fn a_sum_past_a_jump_restores_the_side_waves_of_its_linear_term() {
    // exp(−γ) is next to nothing at the cusps, but they are not yet apart.
    let law =
        PowerLaw::two_component(0.821, 2.0, 3.77, 7.9).unwrap().with_inner_scale(15.3).unwrap();
    let at_point = solver(&Screen::new(law, Dimension::One).unwrap(), 1e-6);
    let (expected, pinhole) = (at_point.s4(), Aperture::disc(1e-7).unwrap());
    assert_within_error(at_point.with_aperture(pinhole).s4(), expected.value, expected.error);
}
