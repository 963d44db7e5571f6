//! What γ must obey for any spectrum.

use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Dimension, PowerLaw, Screen, Vector};
use phasescreen_tests::direct;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A dimension, and two arguments of any ratio that lie in a screen of that dimension.
fn arguments() -> impl Strategy<Value = (Dimension, Vector, Vector)> {
    (any::<bool>(), -12.0..12.0, -12.0..12.0, 0.0..180.0).prop_map(|(plane, eta, mu, angle)| {
        let (dimension, angle) =
            if plane { (Dimension::Two, angle) } else { (Dimension::One, 0.0) };
        (dimension, 10f64.powf(eta).into(), Vector::polar(10f64.powf(mu), Degrees(angle)))
    })
}

fn screen(dimension: Dimension, [low, high]: [f64; 2], mu0: f64) -> Screen {
    let d = dimension.count();
    Screen::new(PowerLaw::two_component(1.0, low + d, high + d, mu0).unwrap(), dimension).unwrap()
}

fn close(a: f64, b: f64, tolerance: f64) -> bool {
    (a / b - 1.0).abs() < tolerance
}

fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(22), failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn it_is_positive_and_symmetric(
        (dimension, eta, mu) in arguments(),
        low in -1.0..3.9,
        high in 0.1..6.0,
    ) {
        let screen = screen(dimension, [low, high], 0.7);
        let (forward, backward) = (screen.gamma(eta, mu)?, screen.gamma(mu, eta)?);
        prop_assert!(forward > 0.0 && close(forward, backward, 1e-8), "{forward} and {backward}");
        prop_assert!(close(forward, screen.gamma([-eta.x, -eta.y], mu)?, 1e-8));
    }

    #[test]
    fn it_is_homogeneous_for_an_unbounded_law(
        (dimension, eta, mu) in arguments(),
        a in 0.05..3.95,
        scale in 1e-3..1e3f64,
    ) {
        let screen = screen(dimension, [a; 2], 1.0);
        let scaled = screen.gamma([scale * eta.x, scale * eta.y], [scale * mu.x, scale * mu.y])?;
        prop_assert!(close(scaled, scale.powf(a) * screen.gamma(eta, mu)?, 1e-12));
    }

    #[test]
    fn it_is_continuous_at_every_integer_index(
        (dimension, eta, mu) in arguments(),
        a in 1..4u8,
        step in -1e-9..1e-9,
        high in prop::option::of(0.5..5.0),
    ) {
        let gamma = |a: f64| screen(dimension, [a, high.unwrap_or(a)], 1.0).gamma(eta, mu);
        prop_assert!(close(gamma(f64::from(a) + step)?, gamma(a.into())?, 1e-7));
    }

    #[test]
    fn a_faint_break_leaves_the_closed_form((dimension, eta, mu) in arguments(), a in 0.1..3.9) {
        let (broken, whole) =
            (screen(dimension, [a, a + 1e-11], 1.0), screen(dimension, [a; 2], 1.0));
        prop_assert!(close(broken.gamma(eta, mu)?, whole.gamma(eta, mu)?, 1e-8));
    }

    #[test]
    fn it_is_the_integral_that_defines_it(
        indices in [0.0..4.0, 0.0..7.0, 0.0..7.0],
        eta in 1e-6..8.0f64,
        mu in 0.1..8.0f64,
    ) {
        let law = PowerLaw::piecewise(2.0, &indices, &[0.3, 4.0])?.with_inner_scale(30.0)?;
        let expected = direct::gamma(&law, Dimension::One, eta.into(), mu.into());
        prop_assert!(close(Screen::new(law, Dimension::One)?.gamma(eta, mu)?, expected, 1e-8));
    }
}
