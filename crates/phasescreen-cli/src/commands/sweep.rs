//! `phasescreen sweep`.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use phasescreen::records::{Reading, Table};
use phasescreen::{Context, MediumOptions, Parameters, Row, SweepOptions, SweepSummary};

use crate::flags::{Directed, Flags, Thick};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Stroke, progress, tell};

/// The rows that a plot takes.
const PLOTTED: usize = 20_000;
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
                plotted.extend((plot.is_some() && plotted.len() < PLOTTED).then_some(case.row));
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
            plot.draw(&chart(&summary, &plotted))?;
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

/// The first quantity against the parameter that takes the most values.
fn chart(summary: &SweepSummary, rows: &[Row]) -> Chart {
    let variety = |name: &&String| {
        let values = rows.iter().filter_map(|row| row.number(name).map(f64::to_bits));
        values.collect::<HashSet<u64>>().len()
    };
    let across = summary.parameters.iter().rev().max_by_key(variety).map_or("", String::as_str);
    let up = summary.quantities[0].name();
    let point =
        |row: &Row| Some([row.number(across)?, row.number(up).filter(|&value| value > 0.0)?]);
    let points: Vec<[f64; 2]> = rows.iter().filter_map(point).collect();
    let scale = |axis: usize| {
        let (low, high) = points.iter().fold((f64::MAX, 0.0), |(low, high), point| {
            (point[axis].min(low), point[axis].max(high))
        });
        if low > 0.0 && high > 50.0 * low { Scale::Log } else { Scale::Linear }
    };
    Chart::new(
        &format!("{} cases", points.len()),
        [across, up],
        [0, 1].map(scale),
        vec![Curve::new(up, Stroke::Dots, points.iter().copied())],
    )
}
