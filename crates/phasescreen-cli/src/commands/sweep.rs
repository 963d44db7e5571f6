//! `phasescreen sweep`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Computed, Dimension, DomainError, Vector};

use crate::input::{Reading, Record, Table};
use crate::model::{Heading, Model, ModelColumns, Parameters, is_model_column};
use crate::options::{Options, Outputs};
use crate::ordered;
use crate::output::{Cell, Chart, Curve, Format, Row, Scale, Stroke, progress, tell};

/// The rows that a plot takes.
const PLOTTED: usize = 20_000;

#[derive(Args)]
pub struct Arguments {
    /// A table with a column for each parameter, or - for standard input. Flags fill in the rest
    #[arg(value_name = "CASES")]
    cases: PathBuf,
    /// What to compute. sdf needs the column mu. On a 2-D screen, all but s4 take the column direction
    #[arg(long, value_delimiter = ',', default_value = "s4", ignore_case = true)]
    compute: Vec<Quantity>,
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    defaults: Parameters,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Quantity {
    S4,
    #[value(name = "xi_c", alias = "xi-c")]
    XiC,
    #[value(name = "xi_e", alias = "xi-e")]
    XiE,
    Sdf,
}

impl Quantity {
    fn name(self) -> &'static str {
        match self {
            Self::S4 => "s4",
            Self::XiC => "xi_c",
            Self::XiE => "xi_e",
            Self::Sdf => "sdf",
        }
    }
}

struct Sweep<'a> {
    options: &'a Options,
    columns: ModelColumns,
    quantities: Vec<Quantity>,
    /// The direction of a row that has none.
    direction: f64,
    /// The names under which the input columns are written.
    names: Vec<String>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<ExitCode> {
        options.protect(&self.cases)?;
        let known = |key: &str| is_model_column(key) || key == "mu";
        let table = Table::open(&self.cases, &self.reading, known)?;
        let sweep = Sweep::new(
            options,
            ModelColumns::new(&table, &self.defaults, &["mu", "direction"])?,
            &self.compute,
            DomainError::within("direction", self.heading.direction, -360.0, 360.0)?,
        )?;
        let Outputs { mut report, plot } = options.open(Format::Csv)?;
        let countable = io::stderr().is_terminal() && self.cases.is_file();
        let count =
            countable.then(|| Table::open(&self.cases, &self.reading, known)).transpose()?;
        let bar = progress(count.map(|table| table.map_while(Result::ok).count() as u64));

        let (mut failures, mut plotted) = (0, Vec::new());
        let finished = ordered::map(
            table,
            256,
            |record| sweep.row(record),
            |(row, failure)| {
                if let Some(failure) = failure {
                    failures += 1;
                    if failures <= 10 {
                        tell("error", failure);
                    }
                }
                report.row(&row)?;
                plotted.extend((plot.is_some() && plotted.len() < PLOTTED).then_some(row));
                bar.inc(1);
                report.flush()
            },
        );
        let rows = bar.position();
        drop(bar);
        finished?;
        ensure!(rows > 0, "{} has a header but no cases", self.cases.display());
        report.finish()?;
        if failures > 0 {
            tell(
                "error",
                format_args!("{failures} of {rows} rows failed: the column status says why"),
            );
        }
        if let Some(plot) = plot {
            plot.draw(&sweep.chart(&plotted))?;
        }
        Ok(ExitCode::from(u8::from(failures > 0)))
    }
}

impl<'a> Sweep<'a> {
    fn new(
        options: &'a Options,
        columns: ModelColumns,
        asked: &[Quantity],
        direction: f64,
    ) -> Result<Self> {
        let once = asked
            .iter()
            .enumerate()
            .filter(|&(index, quantity)| !asked[..index].contains(quantity));
        let quantities: Vec<Quantity> = once.map(|(_, &quantity)| quantity).collect();
        ensure!(
            columns.has("mu") || !quantities.contains(&Quantity::Sdf),
            "--compute sdf needs a column mu"
        );
        let mut sweep = Self { options, columns, quantities, direction, names: Vec::new() };
        // A column keeps its name unless that is taken, so that every name is one column's.
        let results = sweep.results(None, &[]).with("status", Cell::Empty);
        for column in &sweep.columns.columns {
            let mut name = column.name.clone();
            while results.get(&name.to_lowercase()).is_some() || sweep.names.contains(&name) {
                name = format!("input_{name}");
            }
            sweep.names.push(name);
        }
        Ok(sweep)
    }

    /// The row for a case, and what went wrong with it.
    fn row(&self, Record { line, fields }: Record) -> (Row, Option<String>) {
        let mut row = Row::default();
        for (index, name) in self.names.iter().enumerate() {
            let text = fields.as_ref().map_or("", |fields| &fields[index]);
            row = row.with(name.clone(), self.copy(text, &self.columns.columns[index].key));
        }
        match fields.and_then(|fields| self.compute(&fields)) {
            Ok((model, results)) => {
                (row.and(self.results(Some(&model), &results)).with_status(results), None)
            }
            Err(error) => {
                let reason = format!("line {line}: {error:#}");
                (row.and(self.results(None, &[])).with("status", reason.clone()), Some(reason))
            }
        }
    }

    /// A cell of the input. Numbers get a decimal point, but labels such as 007 stay as they are.
    fn copy(&self, text: &str, key: &str) -> Cell {
        let parameter = is_model_column(key) || key == "mu";
        match self.columns.decimal.number(text) {
            Ok(value)
                if value.is_finite()
                    && (parameter || text.contains(',') || value.to_string() == text) =>
            {
                value.into()
            }
            _ if ["screen", "law", "dispersion", "inner_shape"].contains(&key) => {
                text.to_lowercase().into()
            }
            _ => text.to_string().into(),
        }
    }

    fn compute(&self, fields: &[String]) -> Result<(Model, Vec<Computed>)> {
        let model = self.columns.parameters(fields)?.model()?;
        let solver = self.options.quiet_solver(&model.screen)?;
        let direction = || {
            let given = self.columns.number(fields, "direction")?.unwrap_or(self.direction);
            let given = if model.screen.dimension() == Dimension::Two { given } else { 0.0 };
            anyhow::Ok(Degrees(DomainError::within("direction", given, -360.0, 360.0)?))
        };
        let lengths = self
            .quantities
            .iter()
            .any(|quantity| matches!(quantity, Quantity::XiC | Quantity::XiE));
        let correlation =
            lengths.then(|| anyhow::Ok(solver.correlation_along(direction()?)?)).transpose()?;
        let one = |quantity: &Quantity| match (quantity, &correlation) {
            (Quantity::XiC, Some(correlation)) => Ok(correlation.length()),
            (Quantity::XiE, Some(correlation)) => Ok(correlation.e_folding_length()),
            (Quantity::Sdf, _) => {
                let mu = self.columns.number(fields, "mu")?.context("mu is missing")?;
                let mu = DomainError::within("mu", mu, 1e-20, 1e20)?;
                Ok(solver.spectrum(Vector::polar(mu, direction()?))?)
            }
            _ => Ok(solver.s4()),
        };
        let results = self.quantities.iter().map(one).collect::<Result<_>>()?;
        Ok((model, results))
    }

    fn results(&self, model: Option<&Model>, results: &[Computed]) -> Row {
        let derived =
            if self.columns.may_be_derived() { Model::derived_row(model) } else { Row::default() };
        let add = |row: Row, (index, quantity): (usize, &Quantity)| {
            row.with_computed(quantity.name(), results.get(index).copied())
        };
        self.quantities.iter().enumerate().fold(Row::default(), add).and(derived)
    }

    /// The first quantity against the parameter that takes the most values.
    fn chart(&self, rows: &[Row]) -> Chart {
        let number = |row: &Row, name: &str| match row.get(name) {
            Some(&Cell::Number(value)) => Some(value),
            _ => None,
        };
        let variety = |name: &&String| {
            rows.iter()
                .filter_map(|row| number(row, name).map(f64::to_bits))
                .collect::<std::collections::HashSet<u64>>()
                .len()
        };
        let parameters = self
            .names
            .iter()
            .zip(&self.columns.columns)
            .filter(|(_, column)| is_model_column(&column.key) || column.key == "mu");
        let across =
            parameters.map(|(name, _)| name).rev().max_by_key(variety).map_or("", String::as_str);
        let up = self.quantities[0].name();
        let points: Vec<[f64; 2]> = rows
            .iter()
            .filter_map(|row| {
                Some([number(row, across)?, number(row, up).filter(|&value| value > 0.0)?])
            })
            .collect();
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
}
