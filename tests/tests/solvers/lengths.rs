//! Correlation lengths in saturation, where ρ = exp(−D) gives them in closed form.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use libm::tgamma;
use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver};

/// D(1) of the law μ^−(d + `a`).
fn unit_structure(dimension: Dimension, a: f64) -> f64 {
    match dimension {
        Dimension::One => (tgamma(1.0 + a) * (FRAC_PI_2 * a).sin()).recip(),
        Dimension::Two => tgamma(1.0 - a / 2.0) / (PI * a * a.exp2() * tgamma(1.0 + a / 2.0)),
    }
}

#[test]
fn a_shallow_law_keeps_its_lengths_however_far_its_spectrum_reaches() {
    for dimension in [Dimension::One, Dimension::Two] {
        for (u, a) in [(100.0, 0.02), (100.0, 0.1), (100.0, 0.2), (1e20, 0.5)] {
            let law = PowerLaw::new(u, dimension.count() + a).unwrap();
            let rho = Solver::new(&Screen::new(law, dimension).unwrap()).correlation().unwrap();
            for (length, structure) in [(rho.length(), LN_2), (rho.e_folding_length(), 1.0)] {
                let exact = (structure / (u * unit_structure(dimension, a))).powf(a.recip());
                assert!(
                    length.is_converged() && (length.value - exact).abs() <= length.error,
                    "{dimension}, U = {u}, a = {a}: {length:?} is not {exact}"
                );
            }
        }
    }
}
