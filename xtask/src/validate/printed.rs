//! The forms that are wrong as printed in our copy of the note. The library's form must meet a direct
//! evaluation, and the note's must differ from the library's.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use libm::tgamma;
use phasescreen_sdf::Dimension::{One, Two};
use phasescreen_sdf::limits::{Saturation, Unbounded};
use phasescreen_sdf::{Dimension, PowerIndex, Solver};
use phasescreen_special::{VonKarmanCovariance, bessel};
use phasescreen_tests::direct::{self, Mixture, bessel_k};

use super::bessel::slope;
use super::gamma::{arguments, from_structure};
use super::strong::high_part;
use super::weak::weak_coefficient;
use super::{Comparison, Suite, unbounded};

/// The tolerance of a form that is exact.
const EXACT: f64 = 1e-7;

/// One quantity, three ways.
struct Forms {
    measured: f64,
    library: f64,
    printed: f64,
}

fn check(
    suite: &mut Suite,
    source: &'static str,
    case: &str,
    tolerance: f64,
    forms: impl Fn() -> Result<Forms> + Send + Sync + 'static,
) {
    suite.add_several(source, case, move || {
        let Forms { measured, library, printed } = forms()?;
        Ok(vec![
            ("as corrected".into(), Comparison::relative(measured, library, tolerance)),
            ("as printed".into(), Comparison::gap(library, printed)),
        ])
    });
}

pub fn add(suite: &mut Suite) {
    structure(suite);
    limits(suite);
}

fn structure(suite: &mut Suite) {
    let vanishing = |p: f64| Mixture { dimension: Two, p, q0: 1e-22 };
    let printed_46 =
        |p: f64| tgamma(0.5 * p - 1.0) / (TAU * tgamma(0.5 * p) * (p - 2.0) * (p - 3.0).exp2());
    check(suite, "(34)", "ν=0.75 x=0.8, with ∓ in the power", EXACT, || {
        Ok(Forms {
            measured: slope(|x| x.powf(0.75) * bessel_k(0.75, x), 0.8),
            library: bessel::weighted_k_derivative(0.75, 0.8)?,
            printed: -0.8 * 0.8f64.powf(-0.75 - 1.0) * bessel_k(0.25, 0.8),
        })
    });
    check(suite, "(41) (43) (44)", "p=5 coefficient of y³", EXACT, move || {
        Ok(Forms {
            measured: vanishing(5.0).reduced_structure(1.0),
            library: PowerIndex::new(Two, 5.0)?.structure_limit(1.0)?,
            printed: -printed_46(5.0),
        })
    });
    check(suite, "(46)", "p=4.5 C(p)", EXACT, move || {
        let gamma = from_structure(arguments(Two), |y| vanishing(4.5).reduced_structure(y));
        Ok(Forms {
            measured: gamma / from_structure(arguments(Two), |y| 2.0 * y.powf(2.5)),
            library: PowerIndex::new(Two, 4.5)?.coefficient()?,
            printed: printed_46(4.5),
        })
    });
    check(suite, "(48)", "p=3 y=0.7", EXACT, move || {
        let (last, integrand) =
            (3000.0, |kappa: f64| (1.0 - libm::j0(0.7 * kappa)) / (kappa * kappa));
        Ok(Forms {
            measured: vanishing(3.0).structure(0.7),
            library: PowerIndex::new(Two, 3.0)?.structure_limit(0.7)?,
            printed: (direct::integrate(0.0, last, 1000, integrand) + 1.0 / last) / TAU,
        })
    });
    let (p, q0, y) = (2.5, 0.5, 0.7);
    let (order, x, factor) = (0.5 * (p - 1.0), q0 * y, (PI.sqrt() * tgamma(0.5 * p)).recip());
    let measured = move |q0: f64| Mixture { dimension: One, p, q0 }.structure(y);
    check(suite, "(58)", "p=2.5 q0=0.5 y=0.7", EXACT, move || {
        Ok(Forms {
            measured: measured(q0),
            library: VonKarmanCovariance::new(One, p, q0)?.structure(y)?,
            printed: factor * (tgamma(order) - (0.5 * x).powf(order) * bessel_k(order, x))
                / q0.powf(p - 1.0),
        })
    });
    // With (58) as printed, (59) is half of the true ratio of derivatives, and (60) is all of it.
    check(suite, "(59) (60)", "p=2.5 q0=0.5 y=0.7, first step", EXACT, move || {
        Ok(Forms {
            measured: slope(|q0| q0.powf(p - 1.0) * measured(q0), q0)
                / ((p - 1.0) * q0.powf(p - 2.0)),
            library: VonKarmanCovariance::new(One, p, q0)?.first_lhopital(y)?,
            printed: factor * y * (0.5 * x).powf(order) * bessel_k(order - 1.0, x)
                / ((p - 1.0) * q0.powf(p - 2.0)),
        })
    });
}

/// The solver, at a strength that leaves each limit within its tolerance, stands for the definition.
fn limits(suite: &mut Suite) {
    check(suite, "§4.1.1", "p=2.5 S4²/U", EXACT, || {
        let p = 2.5;
        Ok(Forms {
            measured: weak_coefficient(One, p),
            library: PowerIndex::new(One, p)?.weak_coefficient(),
            printed: tgamma(5.0 - p)
                / (PI.sqrt() * (0.5 * (p - 1.0)).exp2() * tgamma(0.25 * (p + 1.0)) * (p - 1.0)),
        })
    });
    // The printed form is given twice U·|C|.
    let spectrum = |dimension: Dimension, u: f64, p: f64, mu: f64, printed: &dyn Fn(f64) -> f64| {
        let index = PowerIndex::new(dimension, p)?;
        Ok(Forms {
            measured: Solver::new(&unbounded(dimension, u, p)?).spectrum(mu)?.value,
            library: Unbounded::new(u, index)?.strong_spectrum(mu)?.value,
            printed: printed(2.0 * u * index.coefficient()?.abs()),
        })
    };
    let variance = |dimension: Dimension, p: f64, printed: f64| {
        Ok(Forms {
            measured: Solver::new(&unbounded(dimension, 1e4, p)?).s4().value.powi(2),
            library: Saturation::of(PowerIndex::new(dimension, p)?).total,
            printed,
        })
    };
    check(suite, "(78) (79) (80) (81) (82)", "p=5 U=1e4 μ=3000, with the 2", 1e-5, move || {
        let (p, q) = (5.0, 3000f64);
        spectrum(Two, 1e4, p, q, &|strength| {
            PI * q.powf(4.0 - p) / (f64::sqrt(p - 3.0) * (p - 2.0) * strength)
                * (-q.powf(6.0 - p) / (4.0 * (p - 2.0) * (p - 3.0) * strength)).exp()
        })
    });
    check(suite, "(83)", "p=5 U=1e4 S4²", 1e-4, move || variance(Two, 5.0, 2.0 * 2f64.sqrt()));
    check(suite, "(88)", "p=2.5 U=1e4 μ=300, with the power p−2", 1e-2, move || {
        spectrum(One, 1e4, 2.5, 300.0, &|strength| {
            2.0 * direct::integrate_over_log(1e-20, 1e-2, |eta| {
                (-strength * eta.sqrt()).exp() * (300.0 * eta).cos()
            })
        })
    });
    check(suite, "(89)", "p=4 U=1e4 μ=3000, with the 2", 1e-5, move || {
        let (p, q) = (4.0, 3000f64);
        spectrum(One, 1e4, p, q, &|strength| {
            let curvature = (p - 1.0) * (p - 2.0) * strength;
            (PI * q.powf(3.0 - p) / curvature).sqrt() * (-q.powf(5.0 - p) / (4.0 * curvature)).exp()
        })
    });
    let printed_90 = |p: f64| 1.0 / (5.0 - p);
    check(suite, "(90)", "p=4 integral of (89)", 1e-6, move || {
        let index = PowerIndex::new(One, 4.0)?;
        Ok(Forms {
            measured: high_part(index)?,
            library: Saturation::of(index).high_wavenumber,
            printed: printed_90(4.0),
        })
    });
    check(suite, "(90)", "p=4 U=1e4 S4²", 3e-3, move || variance(One, 4.0, printed_90(4.0)));
}
