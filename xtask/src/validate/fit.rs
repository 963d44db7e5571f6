//! The fit, on simulated records and on measured ones.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};
use phasescreen_fit::{Components, Detrend, Fit, Fitted, Fitter, Hertz, Seconds, Series, State};
use phasescreen_simulate::{Dimension, Medium, PowerLaw, Sampling, Screen, Simulation};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::check::Labelled;
use super::{Comparison, Suite};

/// A screen to simulate, with ρF/v = 1 s.
#[derive(Clone, Copy)]
struct Truth {
    u: f64,
    p1: f64,
    p2: f64,
    mu0: f64,
}

const SINGLE: [(&str, Truth); 3] = [
    ("weak U=0.1 p=3", Truth { u: 0.1, p1: 3.0, p2: 3.0, mu0: 1.0 }),
    ("moderate U=1 p=2.5", Truth { u: 1.0, p1: 2.5, p2: 2.5, mu0: 1.0 }),
    ("strong U=5 p=3", Truth { u: 5.0, p1: 3.0, p2: 3.0, mu0: 1.0 }),
];
const DOUBLE: (&str, Truth) =
    ("two components U=0.5 p=2/4 μ0=4", Truth { u: 0.5, p1: 2.0, p2: 4.0, mu0: 4.0 });
const STEEP: Truth = Truth { u: 3.0, p1: 3.6, p2: 3.6, mu0: 1.0 };
/// The deviation of noise that takes a quarter of the samples of a moderate record below zero.
const LOUD: f64 = 1.5;

/// A normal deviate, by Box and Muller's method.
pub fn normal(random: &mut ChaCha8Rng) -> f64 {
    (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (TAU * random.random::<f64>()).cos()
}

impl Truth {
    /// The fit of five minutes at 50 Hz, with so much white `noise`.
    fn fit(self, seed: u64, noise: f64, components: Components) -> Result<Fit> {
        let law = PowerLaw::two_component(self.u, self.p1, self.p2, self.mu0)?;
        let medium = Medium::slab(Screen::new(law, Dimension::One)?, 0.0)?;
        let sampling = Sampling::new(Seconds(1.0), Hertz(50.0), Seconds(300.0))?;
        let mut power = Simulation::new(&medium, seed).record(&sampling)?.intensity;
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        power.iter_mut().for_each(|value| *value += noise * normal(random));
        let measurement = Series::new(power, Hertz(50.0))?.measure(Detrend::default())?;
        Ok(Fitter::default().with_components(components).fit(&measurement)?)
    }

    /// Each parameter's name, true value and fit.
    fn beside(self, fit: &Fit) -> Vec<(&'static str, f64, Fitted)> {
        let second =
            fit.mu0.into_iter().flat_map(|mu0| [("p2", self.p2, fit.p2), ("μ0", self.mu0, mu0)]);
        [("U", self.u, fit.u), ("p1", self.p1, fit.p1), ("ρF/v", 1.0, fit.fresnel_time)]
            .into_iter()
            .chain(second)
            .collect()
    }
}

pub fn add(suite: &mut Suite, full: bool) {
    for (name, truth) in [SINGLE[1], DOUBLE] {
        suite.add_several("simulation", format!("one record, {name}:"), move || {
            let fit = truth.fit(1, 0.0, Components::Auto)?;
            let count = Comparison::absolute(
                if truth.p1 == truth.p2 { 1.0 } else { 2.0 },
                1.0 + f64::from(fit.mu0.is_some()),
                0.0,
            );
            let each = truth.beside(&fit).into_iter().map(|(name, value, fitted)| {
                (
                    name.into(),
                    Comparison::absolute(value, fitted.value, 3.0 * fitted.standard_error),
                )
            });
            Ok(each.chain([("components".into(), count)]).collect())
        });
    }
    if full {
        for (name, truth) in SINGLE {
            suite.add_several("simulation", format!("100 records, {name}:"), move || {
                statistics(truth, 0.0, Components::One)
            });
        }
        suite.add_several("simulation", format!("100 records, {}:", DOUBLE.0), || {
            statistics(DOUBLE.1, 0.0, Components::Two)
        });
        suite.add_several("simulation", "100 records, steep U=3 p=3.6:", steep_coverage);
        suite.add_several("simulation", "100 records, moderate, with negative flux:", || {
            statistics(SINGLE[1].1, LOUD, Components::One)
        });
    }
}

/// The bias, held to half the scatter, and the coverage of 95% intervals, held to 85%.
fn statistics(truth: Truth, noise: f64, components: Components) -> Result<Labelled> {
    let fits = (0..100)
        .into_par_iter()
        .map(|seed| Ok(truth.beside(&truth.fit(seed, noise, components)?)))
        .collect::<Result<Vec<_>>>()?;
    let mut found = Labelled::new();
    for (index, &(name, value, _)) in fits[0].iter().enumerate() {
        let determined: Vec<Fitted> = fits
            .iter()
            .map(|fit| fit[index].2)
            .filter(|fitted| fitted.state == State::Determined)
            .collect();
        let mean_of = |f: &dyn Fn(&Fitted) -> f64| {
            determined.iter().map(f).sum::<f64>() / determined.len() as f64
        };
        let mean = mean_of(&|fitted| fitted.value);
        let scatter = mean_of(&|fitted| (fitted.value - mean).powi(2)).sqrt();
        let coverage = mean_of(&|fitted| {
            f64::from((fitted.value - value).abs() <= 1.96 * fitted.standard_error)
        });
        found.push((
            format!("mean {name} of {}", determined.len()),
            Comparison::absolute(value, mean, 0.5 * scatter),
        ));
        found.push((
            format!("coverage of {name}"),
            Comparison::absolute(1.0, coverage, 0.15 + 1e-9),
        ));
    }
    Ok(found)
}

/// Focusing biases the index, so only its interval is held to the truth: in 88% of the records.
fn steep_coverage() -> Result<Labelled> {
    let covers = |seed: u64| {
        let index = STEEP.fit(seed, 0.0, Components::One)?.p1;
        Ok(f64::from((index.value - STEEP.p1).abs() <= 1.96 * index.standard_error) / 100.0)
    };
    let coverage = (0..100).into_par_iter().map(covers).sum::<Result<f64>>()?;
    Ok(vec![("coverage of p1".into(), Comparison::absolute(1.0, coverage, 0.12 + 1e-9))])
}

/// GPS L1 at 10 Hz, from Figure 3 of Carrano et al. (2012), doi:10.1155/2012/103963.
pub fn add_recordings(suite: &mut Suite, folder: &Path) {
    for (name, s4, decorrelation, p) in
        [("copex-prn08-weak.csv", 0.34, 1.2, 3.26), ("copex-prn02-strong.csv", 0.93, 0.46, 3.39)]
    {
        let path = folder.join(name);
        suite.add_several("Carrano et al. 2012", name, move || {
            let mut reader = csv::Reader::from_path(&path)
                .with_context(|| format!("cannot read {}", path.display()))?;
            let power = reader
                .deserialize()
                .map(|row| row.map(|(_, db, _): (f64, f64, u8)| 10f64.powf(0.1 * db)));
            let measurement = Series::new(power.collect::<Result<_, _>>()?, Hertz(10.0))?
                .measure(Detrend::default())?;
            let fit = Fitter::default().with_components(Components::One).fit(&measurement)?;
            Ok(vec![
                ("doubts".into(), Comparison::absolute(0.0, f64::from(fit.doubt.is_some()), 0.0)),
                ("S4".into(), Comparison::absolute(s4, measurement.s4(), 0.02)),
                (
                    "decorrelation time".into(),
                    Comparison::relative(
                        decorrelation,
                        measurement.decorrelation_time().context("steady")?.0,
                        0.1,
                    ),
                ),
                ("p".into(), Comparison::absolute(p, fit.p1.value, 0.25)),
                ("model S4".into(), Comparison::absolute(measurement.s4(), fit.s4.value, 0.06)),
            ])
        });
    }
}
