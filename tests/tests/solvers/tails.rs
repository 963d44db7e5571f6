//! The far tail of a steep spectrum, which shows the least jump in γ.

use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver, Tolerance};

/// U, p1, p2, μ0 and μ. Then I(μ) and its relative precision, from fast Fourier transforms of the definitions
/// of γ and I, in extended precision on two grids. Each μ lies just past the onset of the ripple's series.
const CASES: [([f64; 5], f64, f64); 6] = [
    ([0.3, 2.0, 8.0, 0.4, 75.0], 7.07e-16, 1e-2),
    ([0.3, 2.0, 7.0, 0.4, 83.670_340_238_210_94], 2.170e-14, 1e-3),
    ([0.87, 2.0, 7.0, 0.403, 74.4], 1.584e-13, 1e-3),
    ([3.0, 2.0, 6.0, 0.4, 68.6], 6.967e-11, 1e-4),
    ([1.1, 1.0, 6.0, 0.863, 34.8], 1.258_556_0e-9, 1e-7),
    ([0.1, 2.0, 5.0, 0.5, 64.0], 1.865_251_8e-10, 1e-7),
];
/// A jump of 1e-11 in γ would give about this much.
const NOISE: f64 = 1e-13;

#[test]
fn a_steep_tail_lies_within_a_small_error_of_its_transform() {
    for ([u, p1, p2, mu0, mu], expected, precision) in CASES {
        let law = PowerLaw::two_component(u, p1, p2, mu0).unwrap();
        let screen = Screen::new(law, Dimension::One).unwrap();
        for tolerance in [1e-3, 1e-6] {
            let solver = Solver::new(&screen).with_tolerance(Tolerance::new(tolerance).unwrap());
            let found = solver.spectrum(mu).unwrap();
            let miss = (found.value - expected).abs();
            assert!(miss <= found.error + precision * expected, "{found:?} at {mu}");
            assert!(found.error <= tolerance * expected + NOISE, "{found:?} at {mu}");
        }
    }
}
