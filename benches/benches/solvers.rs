//! Times each solver. Every iteration builds its model, as a new call would.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use phasescreen_fit::{Components, Detrend, Fitter, Hertz, Seconds, Series};
use phasescreen_propagator::{Bytes, Grid, Interaction, Medium, Moment, Propagator};
use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Scaling};
use phasescreen_sdf::{Anisotropy, Aperture, Dimension, PowerLaw, Screen, Solver, Tolerance};
use phasescreen_simulate::{Sampling, Simulation};

const SHAPES: [(&str, [f64; 2]); 2] =
    [("one component", [2.2, 2.2]), ("two components", [1.2, 2.8])];

/// The law fitted at Ascension Island by Carrano and Rino (2016), with these exponents p − d.
fn law(dimension: Dimension, [low, high]: [f64; 2]) -> PowerLaw {
    PowerLaw::two_component(4.9, low + dimension.count(), high + dimension.count(), 0.7).unwrap()
}

fn screen(dimension: Dimension, exponents: [f64; 2]) -> Screen {
    Screen::new(law(dimension, exponents), dimension).unwrap()
}

fn time<T>(criterion: &mut Criterion, group: &str, name: &str, mut job: impl FnMut() -> T) {
    let mut group = criterion.benchmark_group(group);
    group.sampling_mode(SamplingMode::Flat).bench_function(name, |bencher| bencher.iter(&mut job));
}

fn wavenumbers() -> Vec<f64> {
    (0..200).map(|k| 10f64.powf(-3.0 + 6.0 * f64::from(k) / 199.0)).collect()
}

fn thin_screens(criterion: &mut Criterion) {
    let wavenumbers = wavenumbers();
    for (name, exponents) in SHAPES {
        let ready = screen(Dimension::One, exponents);
        time(criterion, "gamma", name, || ready.gamma(black_box(0.7), black_box(1.9)));
        for dimension in [Dimension::One, Dimension::Two] {
            let solver = || Solver::new(&screen(dimension, exponents));
            time(criterion, &format!("{dimension} S4"), name, || solver().s4());
            time(criterion, &format!("{dimension} spectrum of 200 points"), name, || {
                solver().spectra(&wavenumbers)
            });
            time(criterion, &format!("{dimension} correlation length"), name, || {
                solver().correlation().unwrap().length()
            });
        }
        time(criterion, "anisotropic S4 to 1e-4", name, || {
            let screen = Screen::anisotropic(
                law(Dimension::Two, exponents),
                Anisotropy::new(10.0, Degrees(30.0)).unwrap(),
            );
            Solver::new(&screen.unwrap()).with_tolerance(Tolerance::new(1e-4).unwrap()).s4()
        });
    }
}

/// Each beside the S4 and the spectrum of the same model, which are its units. D must converge.
fn field_and_carriers(criterion: &mut Criterion) {
    let wavenumbers = wavenumbers();
    let to_l5 = Scaling::between(Carrier::GPS_L1, Carrier::GPS_L5, Dispersion::Plasma);
    for (name, exponents) in [("one component", [5.0 / 3.0; 2]), SHAPES[1]] {
        for dimension in [Dimension::One, Dimension::Two] {
            let solver = || Solver::new(&screen(dimension, exponents));
            let group = format!("beside S4, {dimension}, {name}");
            time(criterion, &group, "S4", || solver().s4());
            time(criterion, &group, "spectrum", || solver().spectra(&wavenumbers));
            time(criterion, &group, "Doppler", || solver().field().unwrap().spectra(&wavenumbers));
            time(criterion, &group, "two carriers", || solver().second_carrier(to_l5));
            time(criterion, &group, "target", || solver().gain_for_s4(0.7));
            time(criterion, &group, "aperture", || {
                solver().with_aperture(Aperture::disc(5.0).unwrap()).s4()
            });
        }
    }
}

fn propagator(criterion: &mut Criterion) {
    for (name, dimension, points) in
        [("2048^2", Dimension::One, 2048), ("64^4", Dimension::Two, 64)]
    {
        let grid = Grid::balanced(dimension, points, 1.0).unwrap();
        let interaction = Interaction::new(&screen(dimension, SHAPES[1].1), &grid).unwrap();
        let mut moment = Moment::uniform(&grid, Bytes::DEFAULT_LIMIT).unwrap();
        time(criterion, "propagator step", name, || {
            moment.structure_step(&interaction, 1e-3).and(moment.diffraction_step(1e-3))
        });
    }
    let screen =
        Screen::new(PowerLaw::two_component(4.20448, 2.5, 3.5, 0.40052).unwrap(), Dimension::One);
    let medium = Medium::slab(screen.unwrap(), 2.0).unwrap();
    time(criterion, "propagator", "medium that fills the path", || {
        Propagator::new(&medium).solve().unwrap()
    });
}

fn records(criterion: &mut Criterion) {
    let record = |exponents: [f64; 2], rate: f64, duration: f64| {
        let sampling = Sampling::new(Seconds(1.0), Hertz(rate), Seconds(duration)).unwrap();
        Simulation::new(&Medium::slab(screen(Dimension::One, exponents), 0.0).unwrap(), 1)
            .record(&sampling)
            .unwrap()
    };
    time(criterion, "simulation", "an hour at 100 Hz", || record(SHAPES[1].1, 100.0, 3600.0));
    for ((name, exponents), components) in
        SHAPES.into_iter().zip([Components::One, Components::Two])
    {
        let series = Series::new(record(exponents, 50.0, 300.0).intensity, Hertz(50.0)).unwrap();
        let fitter = Fitter::default().with_components(components);
        time(criterion, "fit of five minutes at 50 Hz", name, || {
            fitter.fit(&series.measure(Detrend::default()).unwrap()).unwrap()
        });
    }
}

fn main() {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
    let mut criterion = criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    thin_screens(&mut criterion);
    field_and_carriers(&mut criterion);
    propagator(&mut criterion);
    records(&mut criterion);
    criterion.final_summary();
}
