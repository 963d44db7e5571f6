//! A spectrum from a table, beside the law that filled the table.

use phasescreen_sdf::{Dimension, Screen, Solver, Spectrum, Tabulated, VonKarman};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn s4(spectrum: impl Spectrum + 'static, dimension: Dimension) -> f64 {
    let s4 = Solver::new(&Screen::new(spectrum, dimension).unwrap()).s4();
    assert!(s4.is_converged(), "{s4:?}");
    s4.value
}

#[test]
fn twenty_rows_a_decade_give_s4_and_noise_hardly_moves_it() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mu: Vec<f64> = (-40..=40).map(|k| 10f64.powf(f64::from(k) / 20.0)).collect();
    for (dimension, u, p, mu0) in [
        (Dimension::One, 0.01, 2.0, 1.0),
        (Dimension::One, 3.0, 3.0, 0.2),
        (Dimension::One, 300.0, 4.5, 2.0),
        (Dimension::Two, 3.0, 11.0 / 3.0, 0.5),
    ] {
        let law = VonKarman::new(u, p, mu0).unwrap();
        let expected = s4(law, dimension);
        // Even noise within ±√3% has a deviation of 1%.
        for (noise, tolerance) in [(0.0, 1e-4), (0.0173, 1e-2)] {
            let noisy =
                |&mu: &f64| law.density(mu) * (1.0 + noise * random.random_range(-1.0..1.0));
            let table = Tabulated::new(&mu, &mu.iter().map(noisy).collect::<Vec<_>>()).unwrap();
            assert!((s4(table, dimension) / expected - 1.0).abs() < tolerance);
        }
    }
}
