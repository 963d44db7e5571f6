//! Integrals with known values: each is met, and the error estimate covers the true error.

use std::f64::consts::PI;

use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Panel, Samples, Tolerance};

fn assert_meets(outcome: &Outcome, exact: f64, tolerance: f64) {
    assert!((outcome.value.re - exact).abs() <= outcome.error, "{outcome:?} against {exact}");
    assert!(outcome.error <= tolerance * exact.abs() && outcome.trouble.is_none(), "{outcome:?}");
}

#[test]
fn endpoint_singularities() {
    for power in [-0.7, -0.5, 0.05, 1.3] {
        for tolerance in [1e-4, 1e-10] {
            let integral = Integral::over(0.0, [Panel::singular(1.0)]);
            let outcome = integral.solve(Goal::relative(tolerance), |_, u| u.powf(power).into());
            assert_meets(&outcome, 1.0 / (power + 1.0), tolerance);
        }
    }
}

#[test]
fn cost_does_not_grow_with_frequency() {
    for frequency in [0.1, 3.0, 50.0, 1e4] {
        let mut calls = 0;
        let outcome = Integral::over(frequency, [Panel::linear(0.0, 60.0)]).solve(
            Goal::relative(1e-6),
            |_, u| {
                calls += 1;
                (-*u).exp().into()
            },
        );
        assert_meets(&outcome, 1.0 / (1.0 + frequency * frequency), 1e-6);
        assert!(calls < 20, "{calls} panels at frequency {frequency}");
    }
}

#[test]
fn a_growing_tail_gives_its_abel_sum() {
    // ∫₀^∞ √u cos u du = Γ(3/2) cos(3π/4)
    let panels = [Panel::singular(1.0), Panel::linear(1.0, 24.0), Panel::tail(24.0, f64::INFINITY)];
    let outcome = Integral::over(-1.0, panels).solve(Goal::relative(1e-11), |_, u| u.sqrt().into());
    assert_meets(&outcome, -(PI / 8.0).sqrt(), 1e-11);
}

#[test]
fn complex_integrands_and_branches() {
    // 2 ∫₀¹ exp(−iu) exp(iu) du + ∫₁^e du/u
    let mut integral = Integral::default();
    integral.add(2.0.into(), 1.0, [Panel::linear(0.0, 1.0)]);
    integral.add(1.0.into(), 0.0, [Panel::logarithmic(1.0, 1f64.exp())]);
    let outcome = integral.solve(Goal::relative(1e-12), |branch, u| match branch {
        0 => Samples::complex(u.map(f64::cos), -u.map(f64::sin)),
        _ => (1.0 / *u).into(),
    });
    assert_meets(&outcome, 3.0, 1e-12);
}

#[test]
fn a_missed_goal_names_its_interval() {
    let step = |_: usize, u: &Lanes| u.if_below(0.3, Lanes::ZERO, Lanes::splat(1.0)).into();
    let outcome = Integral::over(0.0, [Panel::linear(0.0, 1.0)])
        .solve(Goal::relative(1e-12).with_budget(5), step);
    assert!(outcome.trouble.is_some_and(|interval| interval.contains(&0.3)));
}

#[test]
fn impossible_tolerances_are_refused() {
    for bad in [0.0, -1e-6, 1e-16, 0.5, f64::NAN] {
        assert!(Tolerance::new(bad).unwrap_err().to_string().contains("1e-12 to 0.1"));
    }
}
