//! Each public function, at the ends of its domain, inside it and far outside: it refuses, or gives
//! finite numbers.

use std::fmt::Debug;
use std::ops::ControlFlow;

use phasescreen_fit::{Components, Detrend, Fitter, Sample, Series, Windower};
use phasescreen_propagator::{self as propagator, Complex64, Interaction, Moment, Propagator};
use phasescreen_sdf::limits::{self, Saturation, Unbounded};
use phasescreen_sdf::physical::{
    Carrier, Degrees, Dispersion, Hertz, Link, Metres, Scaling, Seconds, Strength,
};
use phasescreen_sdf::{
    Anisotropy, Aperture, Dimension, Direction, Error, InnerScale, InnerShape, Irregularities,
    Monitor, PowerIndex, PowerLaw, Screen, Solver, Spectrum, Tabulated, Tolerance, Vector,
    VonKarman,
};
use phasescreen_simulate::{
    Axis, Bytes, Grid, Layer, Medium, Sampling, ScreenGenerator, Simulation,
};
use phasescreen_special::{VonKarmanCovariance, bessel};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// The arguments of one case, which it keeps for the message if it fails.
struct Case {
    random: ChaCha8Rng,
    drawn: Vec<f64>,
    accepted: usize,
    faults: Vec<String>,
}

impl Case {
    fn pick<T: Copy>(&mut self, values: &[T]) -> T {
        values[self.random.random_range(0..values.len())]
    }

    fn draw(&mut self, [low, high]: [f64; 2], inside: f64) -> f64 {
        let wild = [0.0, -1.0, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324];
        let value = match self.random.random_range(0..40) {
            0 => self.pick(&wild),
            1..12 => self.pick(&[low, high, low, high, low.next_up(), high.next_down()]),
            _ => inside,
        };
        self.drawn.push(value);
        value
    }

    /// From `low` to `high`, often whole or nearly so.
    fn even(&mut self, low: f64, high: f64) -> f64 {
        let value = self.random.random_range(low..high);
        let inside = self.pick(&[value, value, value, value.round(), value.round() + 1e-12]);
        self.draw([low, high], inside)
    }

    /// From 10^`low` to 10^`high`.
    fn log(&mut self, low: i32, high: i32) -> f64 {
        let inside = 10f64.powf(self.random.random_range(f64::from(low)..f64::from(high)));
        self.draw([low, high].map(|power| format!("1e{power}").parse().unwrap()), inside)
    }

    fn positive(&mut self) -> f64 {
        let reach = self.pick(&[3, 30, 308]);
        self.log(-reach, reach)
    }

    fn angle(&mut self) -> Degrees {
        Degrees(self.even(-360.0, 360.0))
    }

    fn dimension(&mut self) -> Dimension {
        self.pick(&[Dimension::One, Dimension::Two])
    }

    fn vector(&mut self, dimension: Dimension) -> Vector {
        let angle = if dimension == Dimension::Two { self.angle() } else { Degrees(0.0) };
        Vector::polar(self.log(-20, 20), angle)
    }

    /// Passes on a value, unless it shows a NaN or an infinity, or a result that one has spoilt.
    #[track_caller]
    fn finite<T: Debug>(&mut self, value: T) -> T {
        let text = format!("{value:?}");
        if text
            .split(|c: char| !c.is_alphabetic())
            .any(|word| ["NaN", "inf", "Failed"].contains(&word))
        {
            let place = std::panic::Location::caller().line();
            self.faults.push(format!("line {place}: {text:.200} from {:?}", self.drawn));
        }
        self.accepted += 1;
        value
    }

    #[track_caller]
    fn check<T: Debug, E>(&mut self, result: Result<T, E>) -> Option<T> {
        Some(self.finite(result.ok()?))
    }

    fn spectrum(&mut self) -> Result<Box<dyn Spectrum>, Error> {
        let (u, p1, p2) = (self.log(-30, 30), self.even(0.0, 6.0), self.even(1.0, 12.0));
        let mut scales = [(); 3].map(|()| self.log(-9, 9));
        scales.sort_by(f64::total_cmp);
        let [outer, mu0, inner] = scales;
        Ok(match self.random.random_range(0..6) {
            0 => Box::new(PowerLaw::new(u, p1)?),
            1 => Box::new(PowerLaw::two_component(u, p1, p2, mu0)?),
            2 => Box::new(VonKarman::new(u, p2, mu0)?),
            3 => {
                let law = PowerLaw::from_u1(u, self.even(0.0, 12.0), p2, mu0)?;
                Box::new(law.with_outer_scale(outer)?.with_inner_scale(inner)?)
            }
            4 => {
                let shape = self.pick(&[InnerShape::Gaussian, InnerShape::Hill]);
                Box::new(InnerScale::new(PowerLaw::new(u, p1)?, shape, inner)?)
            }
            _ => {
                let law = PowerLaw::two_component(u, p1, p2, mu0)?;
                Box::new(Tabulated::new(&scales, &scales.map(|mu| law.density(mu)))?)
            }
        })
    }

    fn screen(&mut self, dimension: Dimension) -> Option<Screen> {
        let spectrum = self.spectrum().ok()?;
        if dimension == Dimension::Two && self.random.random() {
            let anisotropy = Anisotropy::new(self.log(-4, 4), self.angle()).ok()?;
            return Screen::anisotropic(spectrum, anisotropy).ok();
        }
        Screen::new(spectrum, dimension).ok()
    }
}

/// Runs so many cases. One may end early, when its arguments are refused.
fn run(cases: u64, test: impl Fn(&mut Case) -> Option<()> + Sync) {
    let one = |seed: u64| {
        let random = ChaCha8Rng::seed_from_u64(seed);
        let mut case = Case { random, drawn: Vec::new(), accepted: 0, faults: Vec::new() };
        test(&mut case);
        case
    };
    let done: Vec<Case> = (0..cases).into_par_iter().map(one).collect();
    let mut faults: Vec<&String> = done.iter().flat_map(|case| &case.faults).collect();
    faults.sort();
    faults.dedup_by_key(|fault| fault.split(':').next());
    assert!(faults.is_empty(), "{faults:#?}");
    let reached = done.iter().filter(|case| case.accepted > 0).count();
    assert!(5 * reached > done.len(), "only {reached} cases were accepted");
}

#[test]
fn bessel_functions() {
    run(20_000, |case| {
        let (order, x) = (case.even(-10.0, 11.0), case.log(-25, 100));
        let tiny = case.log(-320, 0);
        let order = case.pick(&[order, order, order, tiny]);
        case.check(bessel::k(order, x));
        case.check(bessel::k_small_argument(order, x));
        case.check(bessel::weighted_k_small_argument(order, x));
        case.check(bessel::weighted_k_derivative(order, x)).map(drop)
    });
}

#[test]
fn von_karman_covariances() {
    run(20_000, |case| {
        let (dimension, q0) = (case.dimension(), case.log(-30, 30));
        let p = dimension.count() + case.even(0.0, 8.0);
        let covariance = case.check(VonKarmanCovariance::new(dimension, p, q0))?;
        let y = case.log(-25, 50) / q0;
        case.finite(covariance.variance());
        case.check(covariance.covariance(y));
        case.check(covariance.structure(y));
        case.check(covariance.reduced_structure(y));
        case.check(covariance.first_lhopital(y));
        case.check(covariance.second_lhopital(y));
        case.check(covariance.reduced_second_lhopital(y)).map(drop)
    });
}

#[test]
fn unbounded_laws_and_their_limits() {
    run(5000, |case| {
        let dimension = case.dimension();
        let p = dimension.count() + case.even(0.0, 4.0);
        let index = case.check(PowerIndex::new(dimension, p))?;
        let (y, eta, mu) = (case.log(-50, 50), case.vector(dimension), case.vector(dimension));
        case.finite((index.regular_coefficient(), index.weak_coefficient(), Saturation::of(index)));
        case.check(index.coefficient());
        case.check(index.structure_limit(y));
        case.check(limits::h(index, eta, mu));
        case.check(limits::h_expansion(index, eta, mu));
        let (u, other) = (case.log(-30, 30), case.positive());
        case.check(Unbounded::from_note_u(other, index));
        case.check(Unbounded::from_u_bar(other, index));
        let law = case.check(Unbounded::new(u, index))?;
        case.check(law.u_bar());
        case.check(law.strong_spectrum(mu.length())).map(drop)
    });
}

#[test]
fn physical_units() {
    run(20_000, |case| {
        let (frequency, wavelength) = (Hertz(case.log(0, 20)), Metres(case.log(-11, 8)));
        let carrier = case.check(Carrier::from_frequency(frequency))?;
        let other = case.check(Carrier::from_wavelength(wavelength))?;
        let (dimension, p) = (case.dimension(), case.even(0.0, 12.0));
        let dispersion = case.pick(&[Dispersion::Plasma, Dispersion::Neutral]);
        case.finite(Scaling::between(carrier, other, dispersion));
        let (zenith, azimuth) = (Degrees(case.even(0.0, 89.0)), case.angle());
        let ray = case.check(Direction::new(zenith, azimuth))?;
        let irregularities = Irregularities {
            along_field: case.log(-4, 4),
            across_field: case.log(-4, 4),
            dip: Degrees(case.even(-90.0, 90.0)),
            declination: case.angle(),
        };
        case.check(
            Anisotropy::field_aligned(irregularities, ray).map(|shape| (shape, shape.ratio())),
        );
        let link = Link::new(carrier, Metres(case.positive())).ok()?.with_ray(ray);
        let link = link.with_source_distance(Metres(case.positive())).unwrap_or(link);
        case.finite((link.effective_distance(), link.fresnel_scale()));
        let (value, thickness) = (case.positive(), Metres(case.positive()));
        let strength = case.pick(&[
            Strength::Phase(value),
            Strength::CkL(value),
            Strength::ElectronDensity { cs: value, thickness },
            Strength::RefractiveIndex { cn2: value, thickness },
        ]);
        case.check(strength.phase_strength(&link, dimension, p)).map(drop)
    });
}

#[test]
fn power_laws() {
    run(20_000, |case| {
        let mut breaks: Vec<f64> = (0..case.pick(&[0, 1, 2, 9])).map(|_| case.log(-9, 9)).collect();
        breaks.sort_by(f64::total_cmp);
        let indices: Vec<f64> = (0..=breaks.len()).map(|_| case.even(0.0, 12.0)).collect();
        let u = case.log(-30, 30);
        let law = case.check(PowerLaw::piecewise(u, &indices, &breaks))?;
        let (order, dimension) = (case.even(-20.0, 20.0), case.dimension());
        case.finite((law.u1(), law.u2(), law.moment(order)));
        case.check(law.note_u(dimension)).map(drop)
    });
}

#[test]
fn screens() {
    run(600, |case| {
        let dimension = case.dimension();
        let screen = case.screen(dimension)?;
        for _ in 0..8 {
            let (eta, mu) = (case.vector(dimension), case.vector(dimension));
            case.check(screen.gamma(eta, mu));
            case.check(screen.structure_function(eta));
            case.check(limits::weak_spectrum(&screen, mu));
        }
        case.finite(limits::weak_s4(&screen));
        Some(())
    });
}

#[test]
fn the_solver() {
    run(80, |case| {
        let screen = case.screen(Dimension::One)?;
        let solver = Solver::new(&screen).with_tolerance(Tolerance::new(1e-2).ok()?);
        let (mu, time, xi) = (case.log(-20, 20), Seconds(case.positive()), case.log(-30, 9));
        case.check(solver.spectrum(mu));
        case.check(solver.spectra(&[mu, 1.0]));
        case.check(solver.scan(Degrees(0.0)).temporal(&[Hertz::at_mu(mu, time)], time));
        // A table across a hundred thousand ripples takes all the 6000 points that it may, and half a minute.
        let brief = Monitor::new(|own| {
            if own.done < 640 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let table = solver.clone().with_monitor(brief).table(mu, 3.0 * mu);
        case.check(table.and_then(|table| table.mean(mu, 2.0 * mu)));
        case.finite(solver.s4());
        let correlation = solver.correlation().ok()?;
        case.finite((correlation.length(), correlation.e_folding_length()));
        case.check(correlation.at(xi)).map(drop)
    });
}

#[test]
fn the_field() {
    run(300, |case| {
        let dimension = case.dimension();
        let field = Solver::new(&case.screen(dimension)?).field().ok()?;
        let (xi, mu, direction) = (case.vector(dimension), case.vector(dimension), case.angle());
        case.check(field.coherence(xi));
        case.finite(field.coherent_power());
        case.check(field.coherence_length(direction));
        case.check(field.spectra(&[mu, 1.0.into()]));
        case.check(field.scan(direction, &[mu.length()])).map(drop)
    });
}

#[test]
fn apertures_carriers_and_targets() {
    run(40, |case| {
        let screen = case.screen(Dimension::One)?;
        let solver = Solver::new(&screen).with_tolerance(Tolerance::new(1e-2).ok()?);
        let second = Carrier::from_frequency(Hertz(1e9 * case.log(-3, 3))).ok()?;
        let dispersion = case.pick(&[Dispersion::Plasma, Dispersion::Neutral]);
        case.check(solver.second_carrier(Scaling::between(Carrier::GPS_L1, second, dispersion)));
        let target = case.log(-10, 0);
        case.check(solver.gain_for_s4(target));
        let aperture = Aperture::with_source(case.log(-9, 6), case.log(-9, 6)).ok()?;
        case.finite((
            limits::averaged_weak_s4(&screen, aperture),
            solver.with_aperture(aperture).s4(),
        ));
        Some(())
    });
}

#[test]
fn the_propagator() {
    run(600, |case| {
        let dimension =
            case.pick(&[Dimension::One, Dimension::One, Dimension::One, Dimension::Two]);
        let screen = case.screen(dimension)?;
        let grid = propagator::Grid::new(dimension, 8, case.log(-9, 9)).ok()?;
        let (start, share, distance) = (case.positive(), case.log(-30, 30), case.even(-1e9, 1e9));
        let mut moment =
            Moment::from_fn(&grid, Bytes::DEFAULT_LIMIT, |_, _| Complex64::from(start)).ok()?;
        let interaction = case.check(Interaction::new(&screen, &grid))?;
        moment.structure_step(&interaction, share).and(moment.diffraction_step(distance)).ok()?;
        case.finite((moment.s4(), moment.intensity_correlation(), moment.intensity_spectrum()));
        let distance = case.log(-6, 6);
        let layer = Layer::new(screen, distance, distance * case.even(0.0, 2.0)).ok()?;
        let propagator =
            Propagator::new(&Medium::new(vec![layer]).ok()?).with_grid(16).with_steps(2);
        case.check(
            if dimension == Dimension::One { propagator.along_path() } else { propagator }.solve(),
        )
        .map(drop)
    });
}

#[test]
fn random_screens() {
    run(600, |case| {
        let dimension = case.dimension();
        let screen = case.screen(dimension)?;
        let along = Axis { points: 4, spacing: case.log(-12, 9) };
        let across = Axis { points: 6, spacing: along.spacing * case.pick(&[1.0, 1.0, 1e-3]) };
        let grid = match dimension {
            Dimension::One => Grid::line(along),
            Dimension::Two => Grid::plane(along, across, case.angle()),
        };
        let generator = ScreenGenerator::new(&screen, &grid.ok()?, Bytes::DEFAULT_LIMIT);
        case.check(generator.map(|generator| generator.draw(0))).map(drop)
    });
}

#[test]
fn simulations() {
    run(300, |case| {
        let (screen, distance) = (case.screen(Dimension::One)?, case.log(-6, 6));
        let medium = Medium::new(vec![Layer::new(screen, distance, 0.0).ok()?]).ok()?;
        let simulation = Simulation::new(&medium, 0).with_memory_limit(Bytes(20_000_000));
        case.check(simulation.ensemble(2));
        let (time, per_time) = (case.positive(), case.log(-3, 5));
        let (rate, duration) = (Hertz(per_time / time), Seconds(8.0 * time / per_time));
        let sampling = case.check(Sampling::new(Seconds(time), rate, duration))?;
        case.finite(sampling.time(7));
        // Samples that are far apart can have millions of blocks between them.
        let few = Monitor::new(|progress| match progress.done {
            ..3 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        });
        case.check(simulation.with_monitor(few).record(&sampling)).map(drop)
    });
}

#[test]
fn fits() {
    run(150, |case| {
        let (level, rate, depth) = (case.log(-320, 200), Hertz(case.log(-9, 12)), case.log(-17, 2));
        let (memory, mut state) = (case.pick(&[0.0, 0.9, 1.0]), 0.0);
        let mut next = |_| {
            state = memory * state + case.random.random_range(-1.0..1.0);
            level * (depth * state).exp().min(1e9)
        };
        let power: Vec<f64> = (0..256).map(&mut next).collect();
        let mut windower = Windower::default();
        for (index, &power) in power.iter().enumerate() {
            case.finite(windower.push(Sample { time: Seconds(index as f64 / rate.0), power }));
        }
        case.finite(windower.finish().map(|window| (window.start, window.end, window.series.ok())));
        let series = Series::new(power, rate).ok()?;
        let cutoff = Hertz(rate.0 * case.log(-300, -1));
        let measured = case.check(series.measure(Detrend::Below(cutoff)))?;
        case.finite((measured.s4(), measured.decorrelation_time(), measured.spectrum()));
        case.check(Fitter::default().with_components(Components::One).fit(&measured)).map(drop)
    });
}
