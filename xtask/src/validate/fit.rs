//! The fit, on simulated records and on measured ones.

use std::path::Path;

use anyhow::{Context, Result};
use phasescreen_fit::{
    Components, Detrend, Error, Fit, Fitted, Fitter, Hertz, Sample, Seconds, Series, State,
    Windower,
};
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
/// The rates and durations that clean records take in turn.
const SAMPLINGS: [(Hertz, Seconds); 4] = [
    (Hertz(50.0), Seconds(300.0)),
    (Hertz(10.0), Seconds(240.0)),
    (Hertz(20.0), Seconds(120.0)),
    (Hertz(50.0), Seconds(60.0)),
];

impl Truth {
    fn record(self, seed: u64, rate: Hertz, duration: Seconds) -> Result<Series> {
        let law = PowerLaw::two_component(self.u, self.p1, self.p2, self.mu0)?;
        let medium = Medium::slab(Screen::new(law, Dimension::One)?, 0.0)?;
        let sampling = Sampling::new(Seconds(1.0), rate, duration)?;
        Ok(Series::new(Simulation::new(&medium, seed).record(&sampling)?.intensity, rate)?)
    }

    /// The fit of five minutes at 50 Hz.
    fn fit(self, seed: u64, components: Components) -> Result<Fit> {
        let series = self.record(seed, Hertz(50.0), Seconds(300.0))?;
        let measurement = series.measure(Detrend::default())?;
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
            let fit = truth.fit(1, Components::Auto)?;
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
                statistics(truth, Components::One)
            });
        }
        suite.add_several("simulation", format!("100 records, {}:", DOUBLE.0), || {
            statistics(DOUBLE.1, Components::Two)
        });
        suite.add_several("simulation", "100 records, steep U=3 p=3.6:", steep_coverage);
        suite.add_several("simulation", "1000 clean records:", false_alarms);
    }
}

/// The bias, held to half the scatter, and the coverage of 95% intervals, held to 85%.
fn statistics(truth: Truth, components: Components) -> Result<Labelled> {
    let fits = (0..100)
        .into_par_iter()
        .map(|seed| Ok(truth.beside(&truth.fit(seed, components)?)))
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
        let index = STEEP.fit(seed, Components::One)?.p1;
        Ok(f64::from((index.value - STEEP.p1).abs() <= 1.96 * index.standard_error) / 100.0)
    };
    let coverage = (0..100).into_par_iter().map(covers).sum::<Result<f64>>()?;
    Ok(vec![("coverage of p1".into(), Comparison::absolute(1.0, coverage, 0.12 + 1e-9))])
}

/// How often a record with nothing wrong is doubted, and how far cleaning moves its S4.
fn false_alarms() -> Result<Labelled> {
    const RECORDS: u64 = 1000;
    let judge = |seed: u64| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (u, p) = (10f64.powf(random.random_range(-1.7..1.7)), random.random_range(2.0..4.3));
        let (rate, duration) = SAMPLINGS[seed as usize % SAMPLINGS.len()];
        let raw = Truth { u, p1: p, p2: p, mu0: 1.0 }.record(seed, rate, duration)?;
        let mut windower = Windower::default();
        for (&power, k) in raw.power().iter().zip(0..) {
            windower.push(Sample { time: Seconds(f64::from(k) / rate.0), power });
        }
        let cleaned = windower.finish().context("no window")?.series?.measure(Detrend::default())?;
        let is_doubted = match Fitter::default().with_components(Components::One).fit(&cleaned) {
            Err(Error::Undersampled) => true,
            fit => fit?.doubt.is_some(),
        };
        Ok((is_doubted, (cleaned.s4() / raw.measure(Detrend::default())?.s4() - 1.0).abs()))
    };
    let judged = (0..RECORDS).into_par_iter().map(judge).collect::<Result<Vec<_>>>()?;
    let doubted = judged.iter().filter(|(is_doubted, _)| *is_doubted).count();
    let moved = judged.iter().map(|&(_, moved)| moved).fold(0.0, f64::max);
    Ok(vec![
        ("share doubted".into(), Comparison::absolute(0.0, doubted as f64 / RECORDS as f64, 0.03)),
        ("largest change of S4 by cleaning".into(), Comparison::absolute(0.0, moved, 0.005)),
    ])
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
