//! Seeded models: does each result lie within its error of a witness, and is that error small?

use anyhow::{Error, Result};
use phasescreen_sdf::Quality;
use phasescreen_tests::trials::{Pair, Trial};

use super::check::Labelled;
use super::{Comparison, Suite};

/// No `ok` value may lie this many errors off.
const MOST_ERRORS: f64 = 10.0;
/// The least share of `ok` values whose witness is sharp enough to refute them.
const LEAST_WITNESSED: f64 = 0.9;

pub fn add(suite: &mut Suite, trials: &'static [Trial], full: bool) {
    for trial in trials.iter().filter(|trial| full || trial.quick > 0) {
        let models = if full { trial.full } else { trial.quick };
        let case = format!("{}, {models} models:", trial.name);
        suite.add_several(trial.witness, case, move || judge(trial, models));
    }
}

fn judge(trial: &Trial, models: u64) -> Result<Labelled> {
    let tally = trial.run(0..models).map_err(Error::msg)?;
    // A quick run may exceed the share of a full one by two standard deviations.
    let slack = |share: f64| match models < trial.full {
        true => 2.0 * (share * (1.0 - share) / models as f64).sqrt(),
        false => f64::EPSILON,
    };
    let at_most = |found: f64, most: f64| Comparison::absolute(0.0, found, most + slack(most));
    let at_least =
        |found: f64, least: f64| Comparison::absolute(1.0, found, 1.0 - least + slack(least));
    let (errors_off, worst) =
        tally.worst().map_or((0.0, ""), |pair| (Pair::errors_off(pair), &pair.case));
    let worst = if errors_off < MOST_ERRORS { String::new() } else { format!(" ({worst})") };
    let mut rows = vec![
        ("failed".into(), Comparison::absolute(0.0, tally.failures() as f64, 0.0)),
        ("within their error".into(), at_least(tally.covered(), trial.least_covered)),
        ("inexact".into(), at_most(tally.share(Quality::Inexact), trial.most_inexact)),
        ("unresolved".into(), at_most(tally.share(Quality::Unresolved), trial.most_unresolved)),
        ("ok, within their error".into(), at_least(tally.ok_covered(), trial.least_covered)),
        (format!("ok, most errors off{worst}"), Comparison::absolute(0.0, errors_off, MOST_ERRORS)),
    ];
    if trial.is_independent {
        rows.push(("ok, sharply witnessed".into(), at_least(tally.witnessed(), LEAST_WITNESSED)));
    }
    Ok(rows)
}
