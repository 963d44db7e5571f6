//! Thick media, profiles and winds, as the command takes them, against the reference tables.

use std::io::Cursor;

use anyhow::{Context as _, Result};
use phasescreen::{Context, Declared, MediumOptions, Model, Parameters, SpectrumOptions};
use phasescreen_tests::tables::{FILLED_PATHS, PROFILES, WIND_SPECTRA, WINDS};

use super::{Comparison, Suite};

/// A row of a table: the name of each column, and its text.
type Row = Vec<(&'static str, &'static str)>;

pub fn add(suite: &mut Suite) {
    for row in rows(FILLED_PATHS) {
        suite.add_several("thick_2d.csv", describe(&row), move || {
            let given =
                [&row[..], &[("height", "0"), ("inner_shape", "gaussian"), ("slab", "true")]]
                    .concat();
            let (model, context) = model(&given)?;
            let (stats, expected) = (phasescreen::stats(&model, &context)?, number(&row, "s4")?);
            let precision = (3.0 * number(&row, "s4_standard_error")? / expected).max(5e-3);
            let is_ok = [stats.s4, stats.xi_c, stats.xi_e].iter().all(|own| own.is_converged());
            Ok(vec![
                ("S4".into(), Comparison::covered(expected, stats.s4, 0.02, precision)),
                ("is ok".into(), Comparison::absolute(1.0, is_ok.into(), 0.0)),
            ])
        });
    }
    for row in rows(PROFILES) {
        suite.add("profile_weak.csv", describe(&row), move || {
            let (model, context) = model(&[&row[..], &[("profile", "hv57")]].concat())?;
            Ok(Comparison::relative(
                number(&row, "s4_weak")?,
                phasescreen::stats(&model, &context)?.s4_weak.value,
                3e-3,
            ))
        });
    }
    for row in rows(WIND_SPECTRA) {
        suite.add("winds_psd.csv", format!("{} Hz", row[2].1), move || {
            let (model, context) = model(&[&row[..], &[("layers", "winds.csv")]].concat())?;
            let options =
                SpectrumOptions::default().hz([phasescreen::Hertz(number(&row, "frequency_hz")?)]);
            let psd = phasescreen::spectrum(&model, &options, &context)?.psd[0];
            Ok(Comparison::covered(number(&row, "psd")?, psd, 0.01, 1e-3))
        });
    }
}

fn rows(table: &'static str) -> impl Iterator<Item = Row> {
    let header = table.lines().next().unwrap_or_default();
    table.lines().skip(1).map(move |line| header.split(',').zip(line.split(',')).collect())
}

fn describe(row: &Row) -> String {
    let given = row.iter().filter(|(name, _)| Parameters::declaration(name).is_some());
    given.map(|(_, text)| *text).collect::<Vec<_>>().join(" ")
}

fn number(row: &Row, column: &str) -> Result<f64> {
    Ok(row.iter().find(|(name, _)| *name == column).context("no such column")?.1.parse()?)
}

/// The model of those columns that are parameters.
fn model(given: &[(&str, &str)]) -> Result<(Model, Context)> {
    fn set<T: Declared>(given: &[(&str, &str)]) -> Result<T> {
        let (mut all, mut own) =
            (T::default(), given.iter().filter(|(name, _)| T::declaration(name).is_some()));
        Ok(own.try_for_each(|(name, text)| all.set(name, text)).map(|()| all)?)
    }
    let context = Context::default().with_opener(|_| Ok(Cursor::new(WINDS)));
    Ok((set::<MediumOptions>(given)?.model(&set(given)?, &context)?, context))
}
