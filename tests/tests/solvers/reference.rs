//! Single values from other programs. The tables run in xtask's tests.

use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver};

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
