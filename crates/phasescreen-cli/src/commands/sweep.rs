//! `phasescreen sweep`.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use phasescreen::records::{Reading, Table};
use phasescreen::{Cell, Context, MediumOptions, Parameters, Row, SweepOptions, SweepSummary};

use crate::flags::{Directed, Flags, Thick};
use crate::options::{Options, Outputs};
use crate::output::{
    Chart, Curve, Format, Scale, Stroke, brief, distinct, progress, shaping, symbol, tell,
};

/// The rows that a plot takes.
const PLOTTED: usize = 20_000;
/// More curves than this cannot be told apart, and are drawn as one cloud of dots.
const MOST_CURVES: usize = 12;
/// Failed rows past this many are only counted.
const MOST_MESSAGES: usize = 10;

#[derive(Args)]
pub struct Arguments {
    /// A table with a column for each parameter, or a monitor's S4 as an ISMR file or a table, or - for standard input.
    /// Flags fill in the rest
    #[arg(value_name = "CASES")]
    cases: PathBuf,
    #[command(flatten)]
    job: Flags<SweepOptions>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    defaults: Flags<Parameters, Directed>,
}

impl Arguments {
    /// Gives the exit status.
    pub fn run(self, options: &Options) -> Result<u8> {
        let (context, defaults) = (options.quiet_context(), options.parameters(&self.defaults));
        let cases = context.open(&self.cases)?;
        let Outputs { mut report, plot } = options.open(Format::Csv)?;
        let (bar, mut told, mut plotted) = (progress(self.count(&context)), 0, Vec::new());
        let summary = phasescreen::sweep_layers(
            cases,
            &defaults,
            &self.medium,
            &self.job,
            &context,
            |case| {
                if let (Err(failure), ..MOST_MESSAGES) = (&case.results, told) {
                    told += 1;
                    tell("error", failure);
                }
                report.row(&case.row)?;
                plotted
                    .extend((plot.is_some() && plotted.len() < PLOTTED).then(|| case.plain_row()));
                bar.inc(1);
                report.flush()
            },
        )?;
        drop(bar);
        report.finish()?;
        let SweepSummary { cases, failures, .. } = summary;
        if failures > 0 {
            tell(
                "error",
                format_args!("{failures} of {cases} rows failed: the column status says why"),
            );
        }
        if let Some(plot) = plot {
            plot.draw(&chart(&summary, &plotted, shaping(&defaults, &self.medium)))?;
        }
        Ok(u8::from(failures > 0))
    }

    /// About how many cases there are, if anyone is watching and the file can be read twice.
    fn count(&self, context: &Context) -> Option<u64> {
        let input =
            (io::stderr().is_terminal() && self.cases.is_file()).then(|| context.open(&self.cases));
        let table = Table::new(input?.ok()?, &Reading::default(), |_| true).ok()?;
        Some(table.map_while(Result::ok).count() as u64)
    }
}

/// The values that the column `name` takes in the `rows`, in the order in which they come.
fn values<'a>(rows: &'a [Row], name: &str) -> Vec<&'a Cell> {
    let mut seen = HashSet::new();
    rows.iter()
        .filter_map(|row| row.get(name))
        .filter(|cell| seen.insert(format!("{cell:?}")))
        .collect()
}

/// The first quantity against the parameter that takes the most values, with a curve for each value of any others that vary.
fn chart(summary: &SweepSummary, rows: &[Row], flags: Vec<String>) -> Chart {
    let variety =
        |name: &&String| values(rows, name).iter().filter(|cell| cell.number().is_some()).count();
    let across = summary.parameters.iter().rev().max_by_key(variety).map_or("", String::as_str);
    let up = summary.quantities[0].name();
    let others =
        summary.parameters.iter().filter(|name| *name != across && values(rows, name).len() > 1);
    let others: Vec<&String> = others.collect();
    let label = |row: &Row| {
        let part = |name: &&String| match row.get(name)? {
            Cell::Text(text) => Some(format!("{} = {text}", symbol(name))),
            cell => Some(format!("{} = {}", symbol(name), distinct(cell.number()?))),
        };
        others.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    };
    let point =
        |row: &Row| Some([row.number(across)?, row.number(up).filter(|&value| value > 0.0)?]);
    let points: Vec<[f64; 2]> = rows.iter().filter_map(point).collect();

    let mut curves: Vec<Curve> = Vec::new();
    for (label, point) in rows.iter().filter_map(|row| Some((label(row), point(row)?))) {
        match curves.iter().position(|curve| curve.label == label) {
            Some(own) => curves[own].points.push(point),
            None if curves.len() > MOST_CURVES => break,
            None => curves.push(Curve::new(&label, Stroke::Solid, [point])),
        }
    }
    curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
    if curves.len() > MOST_CURVES {
        tell(
            "note",
            format_args!(
                "the other columns make over {MOST_CURVES} curves, so the plot has only dots"
            ),
        );
    }
    if curves.len() > MOST_CURVES || curves.iter().all(|curve| curve.points.len() < 2) {
        curves = vec![Curve::new(up, Stroke::Dots, points.iter().copied())];
    }
    let scale = |axis: usize| {
        let (low, high) = points.iter().fold((f64::MAX, 0.0), |(low, high), point| {
            (point[axis].min(low), point[axis].max(high))
        });
        if low > 0.0 && high > 50.0 * low { Scale::Log } else { Scale::Linear }
    };
    // What is the same in every case shapes them all.
    let constant = summary.parameters.iter().filter_map(|name| match values(rows, name)[..] {
        [cell] => Some(format!("{} = {}", symbol(name), brief(cell.number()?))),
        _ => None,
    });
    let title: Vec<String> =
        [format!("{} case{}", points.len(), if points.len() == 1 { "" } else { "s" })]
            .into_iter()
            .chain(constant)
            .chain(flags)
            .collect();
    Chart::new(&title.join(", "), [&symbol(across), &symbol(up)], [0, 1].map(scale), curves)
        .with_legend_outside()
}
