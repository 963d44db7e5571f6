//! Many models, one for each row of a table.

use phasescreen_records::{Cases, Input, Ismr, Record, Table};
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Computed, Dimension, Vector};
use phasescreen_spectra::Tally;

use super::prediction::Predictor;
use super::spectrum::check_wavenumber;
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{
    CASE_GROUPS, Files, Inferred, Model, ModelColumns, Normalised, Parameters, parameter_of,
};
use crate::options::{Kind, choices, declare, first_given};
use crate::ordered;
use crate::row::{Cell, Row};

/// The rows for each thread that may be in hand, so that one slow row holds up no thread.
const LEAD: usize = 256;

/// What a sweep can compute for a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The scintillation index.
    S4,
    /// The separation at which ρ falls to ½.
    XiC,
    /// The separation at which ρ falls to 1/e.
    XiE,
    /// The spectrum at the row's `mu`.
    Sdf,
}

choices!(Quantity {
    S4 = "s4",
    XiC = "xi_c" | "xi-c",
    XiE = "xi_e" | "xi-e",
    Sdf = "sdf",
});

impl Quantity {
    /// The name of its column.
    pub fn name(self) -> &'static str {
        match self {
            Self::S4 => "s4",
            Self::XiC => "xi_c",
            Self::XiE => "xi_e",
            Self::Sdf => "sdf",
        }
    }
}

declare! {
    /// What a sweep gives.
    pub struct SweepOptions {
        [Job]
        /// What to compute. sdf needs the column mu. On a 2-D screen, all but s4 take the column
        /// direction [default: s4]
        compute: Vec<Quantity> = "COMPUTE",
    }
}

/// What one row of a [`sweep`] gave.
#[derive(Debug)]
#[non_exhaustive]
pub struct Case {
    /// Each quantity and its value, or why the row has none.
    pub results: Result<Vec<(Quantity, Computed)>>,
    /// The row of `phasescreen sweep`: the input's own cells, and then the results.
    pub row: Row,
}

/// What a whole [`sweep`] came to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepSummary {
    /// The number of rows.
    pub cases: u64,
    /// How many of them failed.
    pub failures: u64,
    /// What was computed.
    pub quantities: Vec<Quantity>,
    /// The columns that hold parameters, under their names in the rows.
    pub parameters: Vec<String>,
}

/// Computes a model for each row of the table `cases`, on rayon's pool, and passes the results to
/// `consume` in order. The `defaults` fill in what a row lacks. A row that fails does not end the sweep.
///
/// The cases may be a Septentrio ISMR file instead. Each line's S4 at `frequency` is then its `target_s4`, and
/// a line that has none has no results.
///
/// ```
/// use phasescreen::{Context, Error, Input, Parameters, SweepOptions};
///
/// let (cases, mut s4) = (Input::new("cases", "u\n1\n100\n".as_bytes()), Vec::new());
/// let (defaults, options) = (Parameters::default().p(3), SweepOptions::default());
/// phasescreen::sweep(cases, &defaults, &options, &Context::default(), |case| {
///     s4.push(case.results?[0].1.value);
///     Ok::<(), Error>(())
/// })?;
/// assert!((s4[0] - 0.679_500).abs() < 1e-5 && (s4[1] - 1.084_46).abs() < 1e-4);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If the table cannot be read, names no parameter or has no rows; if the work is cancelled; or the
/// first that `consume` returns.
pub fn sweep<E: From<Error>>(
    cases: Input,
    defaults: &Parameters,
    options: &SweepOptions,
    context: &Context,
    mut consume: impl FnMut(Case) -> Result<(), E>,
) -> Result<SweepSummary, E> {
    let known = |key: &str| parameter_of(key, CASE_GROUPS).is_some() || key == "mu";
    let table = match Cases::new(cases, &context.reading, known).map_err(Error::from)? {
        Cases::Table(table) => table,
        Cases::Ismr(lines) => return monitor(lines, defaults, options, context, consume),
    };
    let (name, tally) = (table.name().to_string(), context.monitor.tally("cases"));
    let sweep = Sweep::new(&table, defaults, options, context, &tally)?;
    let mut count = Count::default();
    let records = table.map(|record| Ok(record.map_err(Error::from)?));
    ordered::map(
        records,
        LEAD,
        |record| sweep.case(record),
        |case: Case| {
            tally.count().map_err(Error::from)?;
            count.add(&case);
            consume(case)
        },
    )?;
    let Count { cases, failures, .. } = count.review(context);
    ensure!(cases > 0, "{name} has a header but no cases");
    let parameters = (0..sweep.names.len()).filter(|&index| sweep.kind(index).is_some());
    let parameters = parameters.map(|index| sweep.names[index].clone()).collect();
    Ok(SweepSummary { cases, failures, quantities: sweep.quantities, parameters })
}

/// The same for the `lines` of a scintillation monitor.
fn monitor<E: From<Error>>(
    lines: Ismr,
    defaults: &Parameters,
    options: &SweepOptions,
    context: &Context,
    mut consume: impl FnMut(Case) -> Result<(), E>,
) -> Result<SweepSummary, E> {
    ensure!(
        options.compute.iter().all(|&quantity| quantity == Quantity::S4),
        "a sweep of an ISMR file computes only s4"
    );
    let tally = context.monitor.tally("cases");
    let predictor = Predictor::new(defaults, context, tally.monitor())?;
    let (mut count, mut without) = (Count::default(), 0);
    let lines = lines.map(|line| Ok(line.map_err(Error::from)?));
    ordered::map(
        lines,
        LEAD,
        |(line, summary)| predictor.row(line, summary),
        |(found, row)| {
            tally.count().map_err(Error::from)?;
            without += u64::from(matches!(found, Ok(None)));
            let results = found.map(|s4| s4.map(|s4| (Quantity::S4, s4)).into_iter().collect());
            let case = Case { results, row };
            count.add(&case);
            consume(case)
        },
    )?;
    let Count { cases, failures, .. } = count.review(context);
    if without > 0 {
        context.note(format_args!(
            "{without} of {cases} lines give no prediction: the column status says why"
        ));
    }
    Ok(SweepSummary {
        cases,
        failures,
        quantities: vec![Quantity::S4],
        parameters: vec!["target_s4".into()],
    })
}

#[derive(Default)]
struct Count {
    cases: u64,
    failures: u64,
    /// The cases that have results, but not to the tolerance.
    doubts: u64,
}

impl Count {
    fn add(&mut self, Case { results, row }: &Case) {
        let has_results = results.as_ref().is_ok_and(|results| !results.is_empty());
        let is_ok = matches!(row.get("status"), Some(Cell::Text(status)) if status == "ok");
        self.cases += 1;
        self.failures += u64::from(results.is_err());
        self.doubts += u64::from(has_results && !is_ok);
    }

    fn review(self, context: &Context) -> Self {
        if let Self { cases, doubts: doubts @ 1.., .. } = self {
            context.warn(format_args!(
                "{doubts} of {cases} rows missed the tolerance: their errors say by how much"
            ));
        }
        self
    }
}

struct Sweep<'a> {
    columns: ModelColumns,
    files: Files<'a>,
    /// For the solvers, which may be cancelled but have no progress of their own to show.
    quiet: Context,
    quantities: Vec<Quantity>,
    /// The direction of a row that has none.
    direction: Option<Degrees>,
    /// The names under which the input columns are written.
    names: Vec<String>,
}

impl<'a> Sweep<'a> {
    fn new(
        table: &Table,
        defaults: &Parameters,
        options: &SweepOptions,
        context: &'a Context,
        tally: &Tally,
    ) -> Result<Self> {
        if let Some(name) = first_given!(defaults; fresnel_time, speed) {
            return Err(usage!("a sweep takes no {name}: its results do not depend on the drift"));
        }
        let direction = defaults.direction.map(|_| defaults.heading(Dimension::Two)).transpose()?;
        let defaults = Parameters { direction: None, ..defaults.clone() };
        let columns =
            ModelColumns::new(table, &defaults, CASE_GROUPS, &["mu", "direction"], context)?;
        let mut quantities = Vec::new();
        for &quantity in
            options.compute.iter().chain(options.compute.is_empty().then_some(&Quantity::S4))
        {
            quantities.extend(Some(quantity).filter(|quantity| !quantities.contains(quantity)));
        }
        ensure!(
            columns.has("mu") || !quantities.contains(&Quantity::Sdf),
            "--compute sdf needs a column mu"
        );
        // A file that every row needs fails the sweep once, and not each row.
        let files = Files::new(context);
        defaults.spectrum_file.as_deref().map(|path| files.spectrum(path)).transpose()?;
        files.orbits(&defaults.orbits)?;
        let quiet = Context::default().with_monitor(tally.monitor());
        let mut sweep = Self { columns, files, quiet, quantities, direction, names: Vec::new() };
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

    /// What the column at `index` holds, if it is a parameter.
    fn kind(&self, index: usize) -> Option<Kind> {
        self.columns.kinds[index]
            .or((self.columns.columns[index].key == "mu").then_some(Kind::Number))
    }

    fn case(&self, Record { line, fields, .. }: Record) -> Case {
        let mut row = Row::default();
        for (index, name) in self.names.iter().enumerate() {
            let text = fields.as_ref().map_or("", |fields| &fields[index]);
            row = row.with(name.clone(), self.copy(text, self.kind(index)));
        }
        match fields.map_err(Error::from).and_then(|fields| self.compute(&fields)) {
            Ok((model, results)) => Case {
                row: row
                    .and(self.results(Some(&model), &results))
                    .with_status(results.iter().copied().chain(model.inferred.results())),
                results: Ok(self.quantities.iter().copied().zip(results).collect()),
            },
            Err(error) => {
                let error = error.at(format_args!("line {line}"));
                let row = row.and(self.results(None, &[])).with("status", error.to_string());
                Case { row, results: Err(error) }
            }
        }
    }

    /// A cell of the input. Numbers get a decimal point, but labels such as 007 stay as they are.
    fn copy(&self, text: &str, kind: Option<Kind>) -> Cell {
        let is_number = |value: f64| match kind {
            Some(kind) => !matches!(kind, Kind::Path | Kind::Text),
            None => text.contains(',') || value.to_string() == text,
        };
        match (self.columns.decimal.number(text), kind) {
            (Ok(value), _) if value.is_finite() && is_number(value) => value.into(),
            (_, Some(Kind::Choice(_))) => text.to_lowercase().into(),
            _ => text.to_string().into(),
        }
    }

    fn compute(&self, fields: &[String]) -> Result<(Model, Vec<Computed>)> {
        let mut parameters = self.columns.parameters(fields)?;
        let is_stretched =
            first_given!(parameters; axial_ratio, dip).is_some() && parameters.screen.is_none();
        let is_used = parameters.tau0.is_some() || self.quantities != [Quantity::S4];
        if is_used && parameters.dimension(is_stretched)? == Dimension::Two {
            parameters.direction =
                self.columns.number(fields, "direction")?.map(Degrees).or(self.direction);
        }
        let model = Model::read(&parameters, &self.files, &self.quiet.monitor)?;
        let (solver, direction) = (model.solver(&self.quiet), model.direction);
        let lengths =
            [Quantity::XiC, Quantity::XiE].iter().any(|own| self.quantities.contains(own));
        let correlation = if lengths { Some(solver.correlation_along(direction)?) } else { None };
        let one = |quantity: &Quantity| match (quantity, &correlation) {
            (Quantity::XiC, Some(correlation)) => Ok(correlation.length()),
            (Quantity::XiE, Some(correlation)) => Ok(correlation.e_folding_length()),
            (Quantity::Sdf, _) => {
                let mu =
                    self.columns.number(fields, "mu")?.ok_or_else(|| usage!("mu is missing"))?;
                Ok(solver.spectrum(Vector::polar(check_wavenumber(mu)?, direction))?)
            }
            _ => Ok(solver.s4()),
        };
        Ok((model, self.quantities.iter().map(one).collect::<Result<_>>()?))
    }

    fn results(&self, model: Option<&Model>, results: &[Computed]) -> Row {
        let add = |row: Row, (index, quantity): (usize, &Quantity)| {
            row.with_computed(quantity.name(), results.get(index).copied())
        };
        let row = self.quantities.iter().enumerate().fold(Row::default(), add);
        let normalised = Normalised::row(model.map(Model::normalised));
        let row = if self.columns.may_be_derived() { row.and(normalised) } else { row };
        row.and(
            model
                .map_or_else(Inferred::default, |model| model.inferred)
                .columns(self.columns.may_infer()),
        )
    }
}
