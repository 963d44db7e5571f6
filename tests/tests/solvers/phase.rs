//! σφ in weak scatter, against a plain sum over wavenumbers.

use std::f64::consts::{PI, TAU};

use phasescreen_sdf::limits::weak_sigma_phi;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Anisotropy, Dimension, Layer, Medium, PowerLaw, Screen, Tolerance, Vector};

const CUTOFF: f64 = 0.6;

/// The midpoint rule, for a thin `screen` at a `distance` whose spectrum ends by μ = 8.
fn summed(screen: &Screen, distance: f64, direction: Degrees, cutoff: f64) -> f64 {
    let (along, step) = (Vector::polar(1.0, direction), 0.004);
    let term = |mu: Vector| {
        screen.density(mu) * (0.5 * distance * mu.dot(mu)).cos().powi(2)
            / (1.0 + (cutoff / mu.dot(along)).powi(12))
    };
    let radii = (0..2000).map(|k| step * (f64::from(k) + 0.5));
    let ring = |radius: f64| {
        let angles = (0..360).map(|k| Degrees(0.5 * f64::from(k) + 0.25));
        angles.map(|angle| term(Vector::polar(radius, angle))).sum::<f64>() * radius / (360.0 * TAU)
    };
    step * radii
        .map(
            |mu| if screen.dimension() == Dimension::One { term(mu.into()) / PI } else { ring(mu) },
        )
        .sum::<f64>()
}

#[track_caller]
fn assert_meets(medium: &Medium, direction: Degrees, winds: Option<&[f64]>, variance: f64) {
    let found =
        weak_sigma_phi(medium, direction, winds, CUTOFF, Tolerance::new(1e-4).unwrap()).unwrap();
    assert!(
        found.is_converged() && (found.value / variance.sqrt() - 1.0).abs() < 1e-4,
        "{found:?} {}",
        variance.sqrt()
    );
}

fn law(p: f64) -> PowerLaw {
    PowerLaw::two_component(0.1, p, 9.0, 2.0).unwrap()
}

#[test]
fn a_round_or_a_stretched_screen_meets_the_sum_in_any_direction() {
    for (ratio, direction) in [(1.0, 0.0), (3.0, 20.0), (3.0, 75.0), (3.0, -70.0)] {
        let screen =
            Screen::anisotropic(law(3.5), Anisotropy::new(ratio, Degrees(20.0)).unwrap()).unwrap();
        let variance = summed(&screen, 1.0, Degrees(direction), CUTOFF);
        assert_meets(&Medium::slab(screen, 0.0).unwrap(), Degrees(direction), None, variance);
    }
}

#[test]
fn layers_add_each_at_its_own_distance_and_speed() {
    let (screen, along) = (Screen::new(law(2.5), Dimension::One).unwrap(), Degrees(0.0));
    let layers = [1.0, 0.2].map(|distance| Layer::new(screen.clone(), distance, 0.0).unwrap());
    let variance = summed(&screen, 1.0, along, CUTOFF) + summed(&screen, 0.2, along, 2.0 * CUTOFF);
    assert_meets(&Medium::new(layers.into()).unwrap(), along, Some(&[1.0, 0.5]), variance);

    // With the source at 3, a screen at z is enlarged 2/(3 − z) times, and is as if at z(3 − z)/2.
    let places = (0..100).map(|k| 0.005 + 0.01 * f64::from(k) + 0.5);
    let variance = places
        .map(|z| summed(&screen, z * (3.0 - z) / 2.0, along, CUTOFF * 2.0 / (3.0 - z)))
        .sum::<f64>()
        / 100.0;
    assert_meets(
        &Medium::slab(screen, 1.0).unwrap().with_source(2.0).unwrap(),
        along,
        None,
        variance,
    );
}
