//! `cargo xtask validate`.

mod aperture;
mod bessel;
mod carriers;
mod check;
mod fades;
mod field;
mod fit;
mod gamma;
mod geometry;
mod inner;
mod passes;
mod pattern;
mod printed;
mod propagator;
mod reference;
mod report;
mod signals;
mod simulation;
mod spherical;
mod strong;
mod thick;
mod trials;
mod verdicts;
mod weak;

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Args;
use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver, Tolerance};
use phasescreen_tests::trials::{LIMITS, MEDIA, TIGHTER, TRIALS};
use rayon::prelude::*;

use check::{Check, Comparison, Finding, Suite};

#[derive(Args)]
pub struct Arguments {
    /// Run only this group, such as weak, or else the checks whose source or case holds this text, such as '(44)'
    filter: Option<String>,
    /// Leave out this group
    #[arg(long, value_name = "GROUP")]
    except: Option<String>,
    /// Add the slow checks: thousands of random models, and the statistics of the fit
    #[arg(long)]
    full: bool,
    /// Write the results as JSON: to FILE, or in place of the table
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    /// Write index.html here, with figures and the results
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Add the checks on the two measured records in this folder
    #[arg(long, value_name = "DIR")]
    recordings: Option<PathBuf>,
}

impl Arguments {
    /// Whether every check held.
    pub fn run(self) -> Result<bool> {
        let (started, filter) =
            (Instant::now(), self.filter.clone().unwrap_or_default().to_lowercase());
        let all = self.suite().checks;
        let is_group = all.iter().any(|check| check.group == filter);
        let wanted = |check: &Check| {
            let texts: &[&str] =
                if is_group { &[check.group] } else { &[check.group, check.source, &check.case] };
            texts.iter().any(|text| text.to_lowercase().contains(&filter))
                && self.except.as_deref() != Some(check.group)
        };
        let checks: Vec<Check> = all.into_iter().filter(wanted).collect();
        ensure!(!checks.is_empty(), "no check matches '{filter}'");
        let json_only = self.json.as_ref().is_some_and(|path| path.as_os_str() == "-");
        // A reader who leaves early does not change the verdict.
        let print = |line: String| drop(writeln!(io::stdout(), "{line}"));
        let print_row =
            |[group, source, case, expected, computed, error, tolerance, verdict]: [String; 8]| {
                if !json_only {
                    let numbers =
                        format!("{expected:>14} {computed:>14} {error:>8} {tolerance:>9}");
                    print(format!("{group:10} {source:24} {case:60} {numbers}  {verdict}"));
                }
            };

        print_row(Finding::HEADINGS.map(String::from));
        let mut findings: Vec<Finding> = Vec::new();
        for group in checks.chunk_by(|a, b| a.group == b.group) {
            let begun = Instant::now();
            let found: Vec<Finding> =
                group.par_iter().with_max_len(1).flat_map_iter(Check::run).collect();
            found.iter().map(Finding::cells).for_each(print_row);
            eprintln!("{}: {:.1} s", group[0].group, begun.elapsed().as_secs_f64());
            findings.extend(found);
        }
        let misses = findings.iter().filter(|finding| !finding.passed()).count();
        eprintln!(
            "{} checks, {misses} missed, in {:.1} s",
            findings.len(),
            started.elapsed().as_secs_f64()
        );

        match &self.json {
            Some(_) if json_only => print(serde_json::to_string_pretty(&findings)?),
            Some(path) => fs::write(path, serde_json::to_string_pretty(&findings)?)
                .with_context(|| format!("cannot write {}", path.display()))?,
            None => {}
        }
        if let Some(folder) = &self.report {
            report::write(folder, &findings)
                .with_context(|| format!("cannot write to {}", folder.display()))?;
        }
        Ok(misses == 0)
    }

    fn suite(&self) -> Suite {
        type Group<'a> = (&'static str, &'a dyn Fn(&mut Suite));
        let groups: [Group; 25] = [
            ("bessel", &bessel::add),
            ("gamma", &gamma::add),
            ("weak", &weak::add),
            ("strong", &strong::add),
            ("printed", &printed::add),
            ("reference", &reference::add),
            ("geometry", &geometry::add),
            ("propagator", &propagator::add),
            ("simulation", &simulation::add),
            ("inner", &inner::add),
            ("field", &field::add),
            ("carriers", &carriers::add),
            ("aperture", &aperture::add),
            ("signals", &signals::add),
            ("fades", &fades::add),
            ("spherical", &spherical::add),
            ("thick", &thick::add),
            ("passes", &passes::add),
            ("fit", &|suite| fit::add(suite, self.full)),
            ("verdicts", &|suite| verdicts::add(suite, self.full)),
            ("recordings", &|suite| {
                self.recordings.iter().for_each(|folder| fit::add_recordings(suite, folder))
            }),
            ("routes", &|suite| trials::add(suite, TRIALS, self.full)),
            ("edges", &|suite| trials::add(suite, LIMITS, self.full)),
            ("media", &|suite| trials::add(suite, MEDIA, self.full)),
            ("trust", &|suite| trials::add(suite, TIGHTER, self.full)),
        ];
        let mut suite = Suite::default();
        for (group, add) in groups {
            suite.group = group;
            add(&mut suite);
        }
        suite
    }
}

fn unbounded(dimension: Dimension, u: f64, p: f64) -> Result<Screen> {
    Ok(Screen::new(PowerLaw::new(u, p)?, dimension)?)
}

fn solver(screen: &Screen, tolerance: f64) -> Result<Solver> {
    Ok(Solver::new(screen).with_tolerance(Tolerance::new(tolerance)?))
}

/// The source for a 1-D screen, or that for a 2-D one.
fn source(dimension: Dimension, [line, plane]: [&'static str; 2]) -> &'static str {
    if dimension == Dimension::One { line } else { plane }
}

/// Each exponent a = p − d, as an index p in both dimensions.
fn indices(exponents: &[f64]) -> impl Iterator<Item = (Dimension, f64)> {
    [Dimension::One, Dimension::Two]
        .into_iter()
        .flat_map(|dimension| exponents.iter().map(move |a| (dimension, a + dimension.count())))
}
