//! What the two grid solvers promise besides their values.

use phasescreen_propagator::{Propagator, Warning};
use phasescreen_simulate::physical::{Carrier, Dispersion, Hertz, Scaling, Seconds};
use phasescreen_simulate::{
    Bytes, Dimension, Error, Medium, PowerLaw, Sampling, Screen, Simulation,
};

fn slab(u: f64, p: f64, thickness: f64) -> Medium {
    Medium::slab(Screen::new(PowerLaw::new(u, p).unwrap(), Dimension::One).unwrap(), thickness)
        .unwrap()
}

fn sampling() -> Sampling {
    Sampling::new(Seconds(1.0), Hertz(20.0), Seconds(600.0)).unwrap()
}

#[test]
fn one_seed_gives_one_result_on_any_number_of_threads() {
    let run = |threads: usize, seed: u64| {
        let simulation = Simulation::new(&slab(1.0, 2.5, 0.5), seed).with_steps(3);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (simulation.record(&sampling()).unwrap(), simulation.ensemble(5).unwrap()))
    };
    assert!(run(1, 7) == run(3, 7));
    assert!(run(1, 7) != run(1, 8));
}

#[test]
fn carriers_cross_the_same_screen() {
    let lower = Scaling::between(Carrier::GPS_L1, Carrier::GPS_L5, Dispersion::Plasma);
    let records = Simulation::new(&slab(0.01, 3.0, 0.0), 1)
        .records(&sampling(), &[Scaling::NONE, lower])
        .unwrap();
    // Over long lags the phase is the screen's, in proportion to the wavelength.
    let change = |index: usize| {
        records[index].phase.windows(2001).map(|span| span[2000] - span[0]).collect::<Vec<f64>>()
    };
    let (first, second) = (change(0), change(1));
    let slope = first.iter().zip(&second).map(|(a, b)| a * b).sum::<f64>()
        / first.iter().map(|a| a * a).sum::<f64>();
    assert!((slope - 1575.42 / 1176.45).abs() < 1e-3, "{slope}");
}

#[test]
fn a_grid_that_cannot_hold_the_problem_says_so() {
    let warnings =
        |medium: Medium| Propagator::new(&medium).with_grid(256).solve().unwrap().warnings;
    assert!(warnings(slab(1000.0, 2.5, 0.0)).contains(&Warning::FineStructure));
    assert!(warnings(slab(1.0, 4.5, 0.0)).contains(&Warning::LargeScales));
}

#[test]
fn a_grid_over_the_memory_limit_is_refused() {
    let (medium, limit) = (slab(1.0, 2.5, 0.0), Bytes(1_000_000));
    let refusal =
        Propagator::new(&medium).with_grid(65536).with_memory_limit(limit).solve().unwrap_err();
    assert!(matches!(refusal, Error::TooLarge { needed, .. } if needed.0 > 8 * 65536 * 65536));
    assert!(matches!(
        Simulation::new(&medium, 1).with_memory_limit(limit).record(&sampling()),
        Err(Error::TooLarge { .. })
    ));
}
