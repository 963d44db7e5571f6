//! The limits (38), (44) and (61), against evaluations at small q₀.

use phasescreen_sdf::{Dimension, PowerIndex, PowerLaw, Screen, VonKarman};
use phasescreen_special::VonKarmanCovariance;
use phasescreen_tests::direct::Mixture;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Asserts that `at`(q₀) tends to `limit`, with an error that falls as q₀ to the power `rate`.
///
/// q₀ starts where that power is 1e-2 or q₀y is 1e-3, so that the next term is small, and shrinks
/// until the power has fallen a hundredfold.
fn converges(at: impl Fn(f64) -> f64, limit: f64, y: f64, rate: f64) -> Result<(), TestCaseError> {
    let first = 1e-2f64.powf(rate.recip()).min(1e-3) / y;
    let second = first * 1e-2f64.powf(rate.recip());
    let [coarse, fine] = [first, second].map(|q0| (at(q0) / limit - 1.0).abs());
    prop_assert!(fine < 10.0 * (second * y).powf(rate), "the error is {fine} at q0 = {second}");
    let measured = (coarse / fine).ln() / (first / second).ln();
    prop_assert!((measured / rate - 1.0).abs() < 0.03, "the rate is {measured}, not {rate}");
    Ok(())
}

fn shallow_limit(dimension: Dimension, p: f64, y: f64) -> Result<(), TestCaseError> {
    let index = PowerIndex::new(dimension, p)?;
    let structure =
        |q0: f64| VonKarmanCovariance::new(dimension, p, q0).unwrap().structure(y).unwrap();
    converges(structure, index.structure_limit(y)?, y, 2.0 - index.exponent())
}

fn dimension() -> impl Strategy<Value = Dimension> {
    prop_oneof![Just(Dimension::One), Just(Dimension::Two)]
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(38),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn structure_tends_to_38(p in 2.5..3.8, y in 0.01..100.0) {
        shallow_limit(Dimension::Two, p, y)?;
    }

    #[test]
    fn structure_tends_to_61(p in 1.5..2.8, y in 0.01..100.0) {
        shallow_limit(Dimension::One, p, y)?;
    }

    #[test]
    fn structure_less_its_diverging_term_tends_to_44(p in 4.5..5.8, y in 0.01..100.0) {
        let reduced = |q0: f64| {
            VonKarmanCovariance::new(Dimension::Two, p, q0).unwrap().reduced_structure(y).unwrap()
        };
        converges(reduced, PowerIndex::new(Dimension::Two, p)?.structure_limit(y)?, y, 6.0 - p)?;
    }

    /// g comes from the spectrum by quadrature, so the diverging term is never formed.
    #[test]
    fn g_tends_to_the_combination_of_44(p in 4.9..5.5, y in 0.1..10.0f64, ratio in 0.2..0.9) {
        let limit =
            |y: f64| PowerIndex::new(Dimension::Two, p).unwrap().structure_limit(y).unwrap();
        let combination = limit(y) + limit(ratio * y) - limit(y.hypot(ratio * y));
        let g = |q0: f64| {
            Screen::new(VonKarman::new(1.0, p, q0).unwrap(), Dimension::Two)
                .unwrap()
                .gamma([y, 0.0], [0.0, ratio * y])
                .unwrap()
        };
        converges(g, combination, y, 6.0 - p)?;
    }

    /// Near the ends of the ranges the rate is too slow to see, but the limit is there.
    #[test]
    fn the_limits_hold_up_to_the_ends_of_their_ranges(
        dimension in dimension(),
        a in prop_oneof![0.1..1.9, 2.1..3.9],
        y in 0.01..100.0,
    ) {
        let (p, q0) = (a + dimension.count(), 1e-22);
        let screen = VonKarmanCovariance::new(dimension, p, q0)?;
        let (finite, rate) = if a < 2.0 {
            (screen.structure(y)?, 2.0 - a)
        } else {
            (screen.reduced_structure(y)?, 4.0 - a)
        };
        let error = finite / PowerIndex::new(dimension, p)?.structure_limit(y)? - 1.0;
        prop_assert!(error.abs() < 3.0 * (q0 * y).powf(rate) + 1e-12, "{error}");
    }

    #[test]
    fn structure_is_accurate_at_any_outer_scale(
        dimension in dimension(),
        a in prop_oneof![0.3..6.0, Just(2.0), Just(4.0)],
        decades in -12.0..1.5,
    ) {
        let (p, q0) = (a + dimension.count(), 10f64.powf(decades));
        let error = VonKarmanCovariance::new(dimension, p, q0)?.structure(1.0)?
            / Mixture { dimension, p, q0 }.structure(1.0)
            - 1.0;
        prop_assert!(error.abs() < 1e-11, "{error}");
    }

    #[test]
    fn gamma_of_an_unbounded_law_is_the_limit_of_a_von_karman_one(
        dimension in dimension(),
        a in 0.1..3.0,
        eta in 0.01..10.0,
    ) {
        let p = a + dimension.count();
        let bounded = Screen::new(VonKarman::new(1.0, p, 1e-9)?, dimension)?.gamma(eta, 1.0)?;
        let error =
            Screen::new(PowerLaw::new(1.0, p)?, dimension)?.gamma(eta, 1.0)? / bounded - 1.0;
        prop_assert!(error.abs() < 1e-7, "{error}");
    }
}
