//! Correlation lengths in very strong scatter.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use libm::tgamma;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Anisotropy, Dimension, InnerScale, InnerShape, PowerLaw, Route, Screen, Solver, Tolerance,
};
use phasescreen_tests::witness;

/// D(1) of the law μ^−(d + `a`).
fn unit_structure(dimension: Dimension, a: f64) -> f64 {
    match dimension {
        Dimension::One => (tgamma(1.0 + a) * (FRAC_PI_2 * a).sin()).recip(),
        Dimension::Two => tgamma(1.0 - a / 2.0) / (PI * a * a.exp2() * tgamma(1.0 + a / 2.0)),
    }
}

/// In saturation ρ = exp(−D), which gives the lengths in closed form.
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

#[test]
fn the_peak_of_strong_scatter_is_followed_far_past_an_inner_scale() {
    let law = InnerScale::new(PowerLaw::new(700.0, 5.42).unwrap(), InnerShape::Gaussian, 38.0);
    let rods = Anisotropy::new(17.0, Degrees(46.0)).unwrap();
    let (screen, direction) = (Screen::anisotropic(law.unwrap(), rods).unwrap(), Degrees(12.0));
    let solver = || Solver::new(&screen).with_tolerance(Tolerance::new(1e-2).unwrap());
    let rho = solver().correlation_along(direction).unwrap();
    assert!(rho.length().is_converged() && rho.e_folding_length().is_converged());
    let (mu, points) = (3e5, solver().by(Route::PolarRule));
    let skirt = solver().scan(direction).spectrum(&[mu]).unwrap()[0];
    let sum = witness::scan(&screen, direction, mu, 1e-3, |mu| points.spectra(mu)).unwrap();
    assert!(
        skirt.is_converged() && (skirt.value - sum.value).abs() <= skirt.error + sum.error,
        "{skirt:?} is not {sum:?}"
    );
}
