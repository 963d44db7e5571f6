//! Thick media, against closed forms, the thin solver, a plain grid and a plain simulation.

use std::ops::ControlFlow;

use phasescreen_propagator::Propagator;
use phasescreen_sdf::physical::{Degrees, Hertz, Seconds};
use phasescreen_sdf::{self as sdf, Disc};
use phasescreen_simulate::{Sampling, Simulation};
use phasescreen_tests::direct;
use phasescreen_thick::{
    Anisotropy, Aperture, Bytes, Computed, Dimension, Error, Layer, Medium, Method, Monitor,
    PowerLaw, Screen, Solver, Tolerance, Vector, VonKarman,
};

fn line(u: f64, p: f64) -> Screen {
    Screen::new(PowerLaw::new(u, p).unwrap(), Dimension::One).unwrap()
}

fn plane(u: f64, ratio: f64) -> Screen {
    let shape = Anisotropy::new(ratio, Degrees(20.0)).unwrap();
    Screen::anisotropic(PowerLaw::new(u, 11.0 / 3.0).unwrap(), shape).unwrap()
}

fn filled(screen: Screen) -> Medium {
    Medium::slab(screen, 2.0).unwrap()
}

#[track_caller]
fn assert_meets(found: Computed, expected: f64, precision: f64) {
    assert!((found.value - expected).abs() <= found.error + precision, "{found:?}, not {expected}");
}

#[test]
fn a_slab_tends_to_its_thin_screen() {
    let ring = Aperture::disc(2.0).unwrap().with_obscuration(0.4).unwrap();
    for (screen, aperture) in
        [(line(2.0, 3.3), ring), (plane(1.0, 1.0), Aperture::default()), (plane(1.0, 4.0), ring)]
    {
        let direction = Degrees(if screen.dimension() == Dimension::One { 0.0 } else { 70.0 });
        let thin = sdf::Solver::new(&screen)
            .with_aperture(aperture)
            .with_tolerance(Tolerance::new(1e-4).unwrap());
        let rho = thin.correlation_along(direction).unwrap();
        let slab = Solver::new(&Medium::slab(screen, 1e-4).unwrap())
            .with_aperture(aperture)
            .along(direction)
            .unwrap();
        let mu = [0.01, 0.7, 2.0, 40.0];
        let pairs = [
            (vec![slab.s4().unwrap().s4], vec![thin.s4()]),
            (slab.lengths().unwrap().values, vec![rho.length(), rho.e_folding_length()]),
            (
                slab.correlation(&[0.3, 50.0]).unwrap().values,
                [0.3, 50.0].map(|xi| rho.at(xi).unwrap()).into(),
            ),
            (slab.scan(&mu).unwrap().values, thin.scan(direction).spectrum(&mu).unwrap()),
            (
                slab.spectrum(&mu).unwrap().values,
                thin.spectra(&mu.map(|mu| Vector::polar(mu, direction))).unwrap(),
            ),
        ];
        for (found, expected) in
            pairs.into_iter().flat_map(|(found, expected)| found.into_iter().zip(expected))
        {
            assert_meets(found, expected.value, expected.error + 1e-4 * expected.value.abs());
            assert!(found.error < 0.15 * expected.value.abs().max(0.2), "{found:?}");
        }
    }
}

#[test]
fn a_filled_path_in_weak_scatter_has_the_closed_forms() {
    // The mean of 2 − 2·cos(μ²x) from 0 to 2.
    let weak =
        |p: f64, mu: f64| 2e-5 * mu.powf(-p) * (1.0 - (2.0 * mu * mu).sin() / (2.0 * mu * mu));
    let (solver, mu) = (Solver::new(&filled(line(1e-5, 3.0))), [0.05, 1.0, 3.3, 100.0]);
    for (found, mu) in solver.spectrum(&mu).unwrap().values.into_iter().zip(mu) {
        assert!(
            found.is_converged() && (found.value / weak(3.0, mu) - 1.0).abs() < 1e-3,
            "{mu}: {found:?}"
        );
    }
    let covariance =
        |xi: f64| direct::integrate(1e-3, 60.0, 4000, |mu| weak(3.0, mu) * (mu * xi).cos());
    let half = solver.lengths().unwrap().values[0];
    assert!((covariance(half.value) / covariance(0.0) - 0.5).abs() < 1e-3, "{half:?}");

    let scan = Solver::new(&filled(plane(1e-5, 1.0))).scan(&[1.5]).unwrap().values[0];
    let across = direct::integrate(0.0, 100.0, 4000, |t| weak(11.0 / 3.0, t.hypot(1.5)))
        / std::f64::consts::PI;
    assert!(
        scan.is_converged() && (scan.value / across - 1.0).abs() < 1e-3,
        "{scan:?}, not {across}"
    );
}

#[test]
fn far_apart_the_correlation_of_weak_scatter_holds_its_error() {
    // The cosine and Hankel transforms of the filled path's spectrum, in SciPy. The fringes keep step at μ = ξ/4.
    let cases = [
        (line(1e-4, 8.0 / 3.0), [(5.0, 0.036_08), (20.0, -0.000_94), (30.0, -0.000_32)]),
        (plane(1e-4, 1.0), [(10.0, -0.001_84), (35.0, -0.000_07), (71.0, -0.000_013)]),
    ];
    for (screen, points) in cases {
        let found =
            Solver::new(&filled(screen)).correlation(&points.map(|point| point.0)).unwrap().values;
        for (found, (_, expected)) in found.into_iter().zip(points) {
            assert_meets(found, expected, 2e-5);
            assert!(found.error < 2e-3, "{found:?}");
        }
    }
}

#[test]
fn a_small_mended_grid_meets_a_large_plain_one() {
    let screen = Screen::new(VonKarman::new(4.0, 3.6, 0.5).unwrap(), Dimension::One).unwrap();
    let layers =
        vec![Layer::new(screen.clone(), 1.0, 2.0).unwrap(), Layer::new(screen, 0.3, 0.0).unwrap()];
    let medium = Medium::new(layers).unwrap();
    for medium in [medium.clone(), medium.with_source(1.5).unwrap()] {
        let (solver, plain) = (
            Solver::new(&medium),
            Propagator::new(&medium).with_grid(768).with_steps(32).solve().unwrap(),
        );
        let index = solver.s4().unwrap();
        assert!(
            index.s4.is_converged() && index.method == Method::SplitStep && plain.s4.error < 5e-3,
            "{plain:?}"
        );
        assert_meets(index.s4, plain.s4.value, plain.s4.error);
        let points: Vec<_> = plain.spectrum.iter().step_by(9).collect();
        let mu: Vec<f64> = points.iter().map(|point| point.mu).collect();
        for (found, point) in solver.spectrum(&mu).unwrap().values.into_iter().zip(points) {
            assert_meets(found, point.density.value, point.density.error);
        }
    }
}

#[test]
fn beyond_an_outer_scale_the_error_holds_the_wander_of_the_wave() {
    // The near screen deflects what the far one has lit unevenly, which adds c·μ² to weak scatter's μ⁴.
    let law = VonKarman::new(0.02, 3.0, 0.5).unwrap();
    let screen = Screen::new(law, Dimension::One).unwrap();
    let layers = [1.0, 0.4].map(|distance| Layer::new(screen.clone(), distance, 0.0).unwrap());
    let density = |mu: f64| screen.density([mu, 0.0]);
    let lit = |mu: f64| (2.0 * mu * density(mu) * (0.3 * mu * mu).sin()).powi(2);
    let c = 0.16 * direct::integrate(0.0, 60.0, 4000, lit) / std::f64::consts::PI;
    let mu: f64 = 1e-3;
    let found =
        Solver::new(&Medium::new(layers.into()).unwrap()).spectrum(&[mu]).unwrap().values[0];
    let weak = 1.16 * mu.powi(4) * density(mu);
    assert!(c * mu * mu > 10.0 * weak && !found.is_converged(), "{found:?}");
    assert!((found.error / (c * mu * mu) - 1.0).abs() < 0.25, "{found:?}, with c = {c}");
}

#[test]
fn a_simulation_is_the_same_on_any_threads_and_after_any_request() {
    let medium = filled(plane(1.0, 3.0));
    let on = |threads: usize, first: &(dyn Fn(&Solver) + Sync)| {
        let solver = Solver::new(&medium).with_tolerance(Tolerance::new(0.05).unwrap());
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            first(&solver);
            (solver.s4().unwrap(), solver.correlation(&[1.0]).unwrap())
        })
    };
    let alone = on(1, &|_| ());
    assert_eq!(alone.0.method, Method::Simulation);
    assert_eq!(alone, on(3, &|solver| drop(solver.lengths())));
}

#[test]
fn a_source_of_some_size_is_averaged_layer_by_layer() {
    // A layer at x sees a disc of x times the source's size, so the far one is quenched and the near one is not.
    let layers =
        [0.1, 1.0].map(|distance| Layer::new(line(2e-3 / distance, 3.0), distance, 0.0).unwrap());
    let (medium, size) = (Medium::new(layers.into()).unwrap(), 3.0);
    let own = |distance: f64| {
        let source = Aperture::with_source(0.0, size * distance.sqrt()).unwrap();
        sdf::limits::averaged_weak_s4(&line(2e-3, 3.0), source).value.powi(2)
    };
    let expected = (own(0.1) + own(1.0)).sqrt();
    let solver = Solver::new(&medium).with_aperture(Aperture::with_source(0.0, size).unwrap());
    assert_meets(solver.weak_s4().unwrap(), expected, 1e-7);
    let mean = Simulation::new(&medium, 1).with_source_size(size).unwrap().ensemble(4).unwrap().s4;
    assert!((mean.value / expected - 1.0).abs() < 0.05, "{mean:?}, not {expected}");

    // In strong scatter, layers that nearly touch are one screen.
    let (screen, source) = (line(3.0, 3.0), Aperture::with_source(0.0, 2.0).unwrap());
    let slab = Solver::new(&Medium::slab(screen.clone(), 1e-3).unwrap()).with_aperture(source);
    let found = slab.with_tolerance(Tolerance::new(0.05).unwrap()).s4().unwrap().s4;
    assert_meets(found, sdf::Solver::new(&screen).with_aperture(source).s4().value, 0.0);
}

#[test]
fn ensembles_and_records_through_a_ring_have_the_thin_solvers_s4() {
    let (screen, ring) = (line(3.0, 3.0), Disc::new(3.0).unwrap().with_obscuration(0.6).unwrap());
    let aperture = Aperture::with_source(3.0, 1.0).unwrap().with_obscuration(0.6).unwrap();
    let expected = sdf::Solver::new(&screen).with_aperture(aperture).s4().value;
    let simulation = Simulation::new(&Medium::slab(screen, 0.0).unwrap(), 3).with_aperture(ring);
    let simulation = simulation.with_source_size(1.0).unwrap();
    let mean = simulation.ensemble(100).unwrap().s4;
    assert!((mean.value - expected).abs() < 3.0 * mean.standard_error, "{mean:?}, not {expected}");
    // The first is made whole, and the second in blocks.
    for limit in [Bytes::DEFAULT_LIMIT, Bytes(20_000_000)] {
        let (sampling, mut values) =
            (Sampling::new(Seconds(1.0), Hertz(2.0), Seconds(4e4)).unwrap(), Vec::new());
        let consume = |mut parts: Vec<phasescreen_simulate::Record>| {
            values.append(&mut parts[0].intensity);
            Ok::<(), Error>(())
        };
        simulation
            .clone()
            .with_memory_limit(limit)
            .stream(&sampling, &[sdf::physical::Scaling::NONE], consume)
            .unwrap();
        let s4 = (values.iter().map(|value| (value - 1.0).powi(2)).sum::<f64>()
            / values.len() as f64)
            .sqrt();
        assert!((s4 / expected - 1.0).abs() < 0.03, "{s4}, not {expected}");
    }
}

#[test]
fn work_that_is_too_large_is_refused_and_any_can_be_cancelled() {
    let solver = Solver::new(&filled(plane(30.0, 1.0)));
    assert!(matches!(
        solver.clone().with_memory_limit(Bytes(1_000_000)).s4(),
        Err(Error::TooLarge { .. })
    ));
    let monitor = Monitor::new(|own| {
        if own.stage == "draws" { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(solver.with_monitor(monitor).s4(), Err(Error::Cancelled));
}
