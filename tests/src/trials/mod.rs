//! Each route of the solver on seeded models, beside a witness. Does its `ok` hold?
//!
//! ```
//! use phasescreen_tests::trials::TRIALS;
//!
//! let tally = TRIALS[0].run(0..4)?;
//! assert!(tally.covered() == 1.0 && tally.failures() == 0);
//! # Ok::<(), String>(())
//! ```

mod limits;
mod media;
mod model;
mod routes;
mod tighter;

use std::ops::Range;

use phasescreen_sdf::{Computed, Error, Estimate, Quality, Screen, Solver, Tolerance};
use rayon::prelude::*;

use model::Draw;

/// One quantity by one route, and what it is held to.
#[derive(Clone, Copy)]
pub struct Trial {
    /// The quantity and its route.
    pub name: &'static str,
    /// What gives the expected values.
    pub witness: &'static str,
    /// Whether that is a different method.
    pub is_independent: bool,
    /// The models of a quick run, which leaves the trial out if there are none.
    pub quick: u64,
    /// The models of a full one.
    pub full: u64,
    /// The least share of values that must lie within their error.
    pub least_covered: f64,
    /// The greatest share that may be `inexact`.
    pub most_inexact: f64,
    /// The greatest share that may be `unresolved`.
    pub most_unresolved: f64,
    pairs: fn(&mut Draw) -> Pairs,
}

/// The trials against a different method.
pub const TRIALS: &[Trial] = routes::TRIALS;
/// Those against the simpler model that one at an edge tends to.
pub const LIMITS: &[Trial] = limits::TRIALS;
/// Those against the same route at a tighter tolerance, on extreme models.
pub const TIGHTER: &[Trial] = tighter::TRIALS;
/// Those of thick media, against a large simulation.
pub const MEDIA: &[Trial] = media::TRIALS;

type Pairs = Result<Vec<Pair>, Error>;

/// A result and its witness.
#[derive(Clone, Debug)]
pub struct Pair {
    /// The model and the request, mostly as flags of the command.
    pub case: String,
    /// The result.
    pub computed: Computed,
    /// What it should be.
    pub witness: Estimate,
    /// The relative tolerance that was asked for.
    pub tolerance: f64,
}

impl Pair {
    /// The distance between the two, over the sum of their errors.
    pub fn errors_off(&self) -> f64 {
        let distance = (self.computed.value - self.witness.value).abs();
        distance / (self.computed.error + self.witness.error).max(f64::MIN_POSITIVE)
    }
}

/// The pairs of a trial.
#[derive(Clone, Debug)]
pub struct Tally(pub Vec<Pair>);

impl Trial {
    /// Runs the models of these `seeds`.
    ///
    /// # Errors
    /// If the solver refuses one.
    pub fn run(&self, seeds: Range<u64>) -> Result<Tally, String> {
        let one = |seed: u64| {
            let pairs = (self.pairs)(&mut Draw::new(seed));
            let name =
                move |pair: Pair| Pair { case: format!("seed {seed}: {}", pair.case), ..pair };
            Ok(pairs.map_err(|error| format!("seed {seed}: {error}"))?.into_iter().map(name))
        };
        let seeds: Vec<u64> = seeds.collect();
        let all: Result<Vec<_>, String> = seeds.into_par_iter().with_max_len(1).map(one).collect();
        Ok(Tally(all?.into_iter().flatten().collect()))
    }
}

impl Tally {
    /// The share of the values that have this `quality`.
    pub fn share(&self, quality: Quality) -> f64 {
        share(self.0.iter(), |pair| pair.computed.quality == quality)
    }

    /// The share of all values that lie within their error of the witness.
    pub fn covered(&self) -> f64 {
        share(self.0.iter(), |pair| pair.errors_off() <= 1.0)
    }

    /// The same for those that are `ok`.
    pub fn ok_covered(&self) -> f64 {
        share(self.ok(), |pair| pair.errors_off() <= 1.0)
    }

    /// The share of `ok` values whose witness is itself within the tolerance.
    pub fn witnessed(&self) -> f64 {
        share(self.ok(), |pair| pair.witness.error <= pair.tolerance * pair.computed.value.abs())
    }

    /// The `ok` value that lies the most errors off.
    pub fn worst(&self) -> Option<&Pair> {
        self.ok().max_by(|a, b| a.errors_off().total_cmp(&b.errors_off()))
    }

    /// How many values or witnesses are a NaN, or have no bound on their error.
    pub fn failures(&self) -> usize {
        let has_failed =
            |pair: &&Pair| pair.computed.error == f64::MAX || pair.errors_off().is_nan();
        self.0.iter().filter(has_failed).count()
    }

    fn ok(&self) -> impl Iterator<Item = &Pair> + Clone {
        self.0.iter().filter(|pair| pair.computed.is_converged())
    }
}

fn share<'a>(pairs: impl Iterator<Item = &'a Pair> + Clone, test: impl Fn(&Pair) -> bool) -> f64 {
    pairs.clone().filter(|pair| test(pair)).count() as f64 / pairs.count().max(1) as f64
}

fn solver(screen: &Screen, tolerance: f64) -> Result<Solver, Error> {
    Ok(Solver::new(screen).with_tolerance(Tolerance::new(tolerance)?))
}

fn pair(
    case: impl std::fmt::Display,
    tolerance: f64,
    computed: Computed,
    witness: Estimate,
) -> Pair {
    Pair { case: format!("{case} --rtol {tolerance:e}"), computed, witness, tolerance }
}
