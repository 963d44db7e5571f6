//! The forms that are wrong as printed in our copy of the note, beside a direct evaluation.

use std::f64::consts::{PI, TAU};

use libm::tgamma;
use phasescreen_sdf::{Dimension, PowerIndex, Solver};
use phasescreen_tests::direct::{self, Mixture, bessel_k};

use super::bessel::slope;
use super::gamma::{arguments, from_structure};
use super::strong::high_part;
use super::weak::weak_coefficient;
use super::{Comparison, Suite, unbounded};

pub fn add(suite: &mut Suite) {
    structure(suite);
    limits(suite);
}

fn structure(suite: &mut Suite) {
    let vanishing = |p: f64| Mixture { dimension: Dimension::Two, p, q0: 1e-22 };
    let printed_46 =
        |p: f64| tgamma(0.5 * p - 1.0) / (TAU * tgamma(0.5 * p) * (p - 2.0) * (p - 3.0).exp2());
    suite.add("(34)", "ν=0.75 x=0.8, with ∓ in the power", || {
        Ok(Comparison::gap(
            slope(|x| x.powf(0.75) * bessel_k(0.75, x), 0.8),
            -0.8 * 0.8f64.powf(-0.75 - 1.0) * bessel_k(0.25, 0.8),
        ))
    });
    suite.add("(41) (43) (44)", "p=5 coefficient of y³", move || {
        Ok(Comparison::gap(vanishing(5.0).reduced_structure(1.0), -printed_46(5.0)))
    });
    suite.add("(46)", "p=4.5 C(p)", move || {
        let vectors = arguments(Dimension::Two);
        let measured = from_structure(vectors, |y| vanishing(4.5).reduced_structure(y))
            / from_structure(vectors, |y| 2.0 * y.powf(2.5));
        Ok(Comparison::gap(measured, printed_46(4.5)))
    });
    suite.add("(48)", "p=3 y=0.7", move || {
        let last = 3000.0;
        let printed = direct::integrate(0.0, last, 1000, |kappa| {
            (1.0 - libm::j0(0.7 * kappa)) / (kappa * kappa)
        }) + 1.0 / last;
        Ok(Comparison::gap(vanishing(3.0).structure(0.7), printed / TAU))
    });
    let (p, q0, y) = (2.5, 0.5, 0.7);
    let (order, x, line) = (0.5 * (p - 1.0), q0 * y, Mixture { dimension: Dimension::One, p, q0 });
    let factor = (PI.sqrt() * tgamma(0.5 * p)).recip();
    suite.add("(58)", "p=2.5 q0=0.5 y=0.7", move || {
        let printed = factor * (tgamma(order) - (0.5 * x).powf(order) * bessel_k(order, x))
            / q0.powf(p - 1.0);
        Ok(Comparison::gap(line.structure(y), printed))
    });
    suite.add("(60)", "p=2.5 q0=0.5 y=0.7, against (59)", move || {
        let common = factor * y * bessel_k(order - 1.0, x) / ((p - 1.0) * q0.powf(p - 2.0));
        Ok(Comparison::gap(
            common * (0.5 * x).powf(order),
            common * x * (0.5 * x).powf(order - 1.0),
        ))
    });
}

fn limits(suite: &mut Suite) {
    suite.add("§4.1.1", "p=2.5 S4²/U", || {
        let p = 2.5;
        let printed = tgamma(5.0 - p)
            / (PI.sqrt() * (0.5 * (p - 1.0)).exp2() * tgamma(0.25 * (p + 1.0)) * (p - 1.0));
        Ok(Comparison::gap(weak_coefficient(Dimension::One, p), printed))
    });
    let doubled = |dimension: Dimension, u: f64, p: f64| {
        PowerIndex::new(dimension, p)?.coefficient().map(|c| 2.0 * u * c.abs())
    };
    suite.add("(78) (79) (80) (81) (82)", "p=5 U=1e4 μ=3000, with the 2", move || {
        let (p, q, strength) = (5.0, 3000f64, doubled(Dimension::Two, 1e4, 5.0)?);
        let printed = PI * q.powf(4.0 - p) / (f64::sqrt(p - 3.0) * (p - 2.0) * strength)
            * (-q.powf(6.0 - p) / (4.0 * (p - 2.0) * (p - 3.0) * strength)).exp();
        Ok(Comparison::gap(
            Solver::new(&unbounded(Dimension::Two, 1e4, p)?).spectrum(q)?.value,
            printed,
        ))
    });
    suite.add("(83)", "p=5 U=1e4 S4", || {
        Ok(Comparison::gap(
            Solver::new(&unbounded(Dimension::Two, 1e4, 5.0)?).s4().value,
            (2.0 * 2f64.sqrt()).sqrt(),
        ))
    });
    suite.add("(88)", "p=2.5 U=100 μ=10, with the power p−2", move || {
        let strength = doubled(Dimension::One, 100.0, 2.5)?;
        let printed = 2.0
            * direct::integrate_over_log(1e-20, 1.0, |eta| {
                (-strength * eta.sqrt()).exp() * (10.0 * eta).cos()
            });
        Ok(Comparison::gap(
            Solver::new(&unbounded(Dimension::One, 100.0, 2.5)?).spectrum(10.0)?.value,
            printed,
        ))
    });
    suite.add("(89)", "p=4 U=1e4 μ=3000, with the 2", move || {
        let (p, q) = (4.0, 3000f64);
        let curvature = (p - 1.0) * (p - 2.0) * doubled(Dimension::One, 1e4, p)?;
        let printed = (PI * q.powf(3.0 - p) / curvature).sqrt()
            * (-q.powf(5.0 - p) / (4.0 * curvature)).exp();
        Ok(Comparison::gap(
            Solver::new(&unbounded(Dimension::One, 1e4, p)?).spectrum(q)?.value,
            printed,
        ))
    });
    let printed_90 = |p: f64| 1.0 / (5.0 - p);
    suite.add("(90)", "p=4 integral of (89)", move || {
        Ok(Comparison::gap(high_part(PowerIndex::new(Dimension::One, 4.0)?)?, printed_90(4.0)))
    });
    suite.add("(90)", "p=4 U=1e4 S4²", move || {
        Ok(Comparison::gap(
            Solver::new(&unbounded(Dimension::One, 1e4, 4.0)?).s4().value.powi(2),
            printed_90(4.0),
        ))
    });
}
