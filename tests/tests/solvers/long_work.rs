//! Long work reports its progress, can be cancelled, and does not depend on its threads.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use phasescreen_fit::{Detrend, Fitter, Hertz, Seconds, Series};
use phasescreen_propagator::Propagator;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Anisotropy, Dimension, Error, Monitor, PowerLaw, Quality, Screen, Solver, Tolerance,
};
use phasescreen_simulate::{Medium, Sampling, Simulation};

const WAVENUMBERS: [f64; 5] = [0.05, 0.7, 2.0, 6.0, 40.0];

fn rods() -> Solver {
    let law = PowerLaw::two_component(5.0, 3.2, 4.7, 0.7).unwrap();
    let screen = Screen::anisotropic(law, Anisotropy::new(3.0, Degrees(20.0)).unwrap()).unwrap();
    Solver::new(&screen).with_tolerance(Tolerance::new(1e-3).unwrap())
}

fn stop_at_first_step() -> Monitor {
    Monitor::new(|progress| match progress.done {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    })
}

#[test]
fn a_scan_counts_its_wavenumbers() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let monitor = Monitor::new(move |progress| {
        log.lock().unwrap().push((progress.done, progress.total));
        ControlFlow::Continue(())
    });
    rods().with_monitor(monitor).scan(Degrees(80.0)).spectrum(&WAVENUMBERS).unwrap();
    let mut seen = seen.lock().unwrap().clone();
    seen.sort();
    seen.dedup();
    assert_eq!(seen, [0, 1, 2, 3, 4, 5].map(|done| (done, Some(5))));
}

#[test]
fn a_cancelled_call_gives_no_number_and_spoils_no_later_one() {
    let solver = rods();
    let stopping = || solver.clone().with_monitor(stop_at_first_step());
    assert_eq!(stopping().s4().quality, Quality::Cancelled);
    assert_eq!(stopping().spectra(&WAVENUMBERS), Err(Error::Cancelled));
    assert_eq!(stopping().scan(Degrees(80.0)).spectrum(&WAVENUMBERS), Err(Error::Cancelled));
    assert_eq!(stopping().correlation_along(Degrees(80.0)).unwrap_err(), Error::Cancelled);
    assert_eq!(solver.s4(), rods().s4());
}

#[test]
fn the_other_solvers_can_be_cancelled() {
    let screen = Screen::new(PowerLaw::new(1.0, 3.0).unwrap(), Dimension::One).unwrap();
    let medium = Medium::slab(screen, 0.5).unwrap();
    let propagator = Propagator::new(&medium).with_monitor(stop_at_first_step());
    assert_eq!(propagator.solve().unwrap_err(), Error::Cancelled);

    let sampling = Sampling::new(Seconds(1.0), Hertz(20.0), Seconds(200.0)).unwrap();
    let simulation = Simulation::new(&medium, 1);
    let series = Series::new(simulation.record(&sampling).unwrap().intensity, Hertz(20.0)).unwrap();
    let stopping = || simulation.clone().with_monitor(stop_at_first_step());
    assert_eq!(stopping().record(&sampling), Err(Error::Cancelled));
    assert_eq!(stopping().ensemble(4), Err(Error::Cancelled));

    let fitter = Fitter::default().with_monitor(stop_at_first_step());
    let refusal = fitter.fit(&series.measure(Detrend::default()).unwrap()).unwrap_err();
    assert_eq!(refusal.to_string(), Error::Cancelled.to_string());
}

#[test]
fn a_table_gives_one_result_on_any_threads_and_in_any_order() {
    let on = |threads: usize| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let scan = |solver: &Solver| solver.scan(Degrees(80.0)).spectrum(&WAVENUMBERS).unwrap();
    let length = |solver: &Solver| solver.correlation_along(Degrees(5.0)).unwrap().length();
    let (first, second) = (rods(), rods());
    let forwards = on(1).install(|| (first.s4(), scan(&first), length(&first)));
    let (length, scan, s4) = on(3).install(|| (length(&second), scan(&second), second.s4()));
    assert_eq!(forwards, (s4, scan, length));
}
