//! Many models, one for each row of a table.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use phasescreen_records::{Cases, Input, Measure, Note, Notes, Record, System, Table};
use phasescreen_sdf::{Computed, Dimension, Monitor, Quality};
use phasescreen_spectra::Tally;
use phasescreen_spectra::physical::Degrees;
use phasescreen_thick::Method;

use super::prediction::Predictor;
use super::response::Point;
use super::spectrum::check_wavenumber;
use super::summaries::{self, Mask};
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{
    Aspects, CASE_GROUPS, Effects, Field, Files, Inferred, Intensity, MediumOptions, Model,
    ModelColumns, Normalised, Parameters, Parts, UNLIKE_SLAB, Wavenumber, heading, parameter_of,
};
use crate::options::{Declared, Kind, choices, declare, first_given};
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
        /// Of a monitor's summaries, leave out those that are not at this elevation or above
        min_elevation: Option<Degrees> = "DEG",
        /// The system of satellites that a table of S4 gives only a number [default: gps]
        system: Option<System> = "SYSTEM",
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
    /// The worst quality of its results, and of what they follow from, if it has any.
    pub quality: Option<Quality>,
}

impl Case {
    /// Its row, with a number for each parameter that has a unit there, such as 350km.
    #[doc(hidden)]
    pub fn plain_row(&self) -> Row {
        self.row.cells().fold(Row::default(), |all, (name, cell)| {
            let number = match cell {
                Cell::Text(text) => {
                    Parameters::declaration(name).and_then(|own| own.measure?.read(text).ok())
                }
                _ => None,
            };
            all.with(name.to_string(), number.map_or_else(|| cell.clone(), Cell::from))
        })
    }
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
/// The cases may be a monitor's summaries instead: a Septentrio ISMR file, or a table that has S4 in place of a
/// strength. Each line's S4 at `frequency` is then its `target_s4`, and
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
    consume: impl FnMut(Case) -> Result<(), E>,
) -> Result<SweepSummary, E> {
    sweep_layers(cases, defaults, &MediumOptions::default(), options, context, consume)
}

/// The same [`sweep`], with the thick `medium` that these options name in place of each thin screen.
///
/// With `slab` or `thickness`, the cases may have a column thickness. With `layers` or `profile`, they may have
/// elevation.
///
/// # Errors
/// As `sweep`. An ISMR file takes no thick medium.
pub fn sweep_layers<E: From<Error>>(
    cases: Input,
    defaults: &Parameters,
    medium: &MediumOptions,
    options: &SweepOptions,
    context: &Context,
    consume: impl FnMut(Case) -> Result<(), E>,
) -> Result<SweepSummary, E> {
    if !medium.is_thick() {
        medium.review_thin(context);
    }
    let known = |key: &str| {
        parameter_of(key, CASE_GROUPS).is_some() || extra(medium).iter().any(|own| own.0 == key)
    };
    let (mut quantities, tally) = (Vec::new(), context.monitor.tally("cases"));
    for &quantity in
        options.compute.iter().chain(options.compute.is_empty().then_some(&Quantity::S4))
    {
        quantities.extend(Some(quantity).filter(|quantity| !quantities.contains(quantity)));
    }
    let cases = Cases::new(cases, &context.reading, known).map_err(Error::from)?;
    let (count, parameters) = match summaries::recognise(
        cases,
        (defaults, medium),
        options.system,
        context,
    )? {
        Cases::Table(table) => {
            if options.min_elevation.is_some() {
                context.warn("`min_elevation` is not used: it is for a monitor's summaries, and these are cases");
            }
            let sweep =
                Sweep::new(&table, (defaults, medium), &quantities, context, tally.monitor())?;
            let name = table.name().to_string();
            let count = each(table, |record| sweep.case(record), &tally, consume)?;
            ensure!(count.cases > 0, "{name} has a header but no cases");
            let effects = sweep.effects.into_inner().unwrap_or_else(PoisonError::into_inner);
            effects.report(sweep.aspects, context);
            if let unlike @ 1.. = sweep.unlike.into_inner() {
                context.warn(format_args!("in {unlike} of {} rows, {UNLIKE_SLAB}", count.cases));
            }
            let used = sweep.columns.fields.into_iter().filter(|field| field.role.is_some());
            (count, used.map(|field| field.name).collect())
        }
        Cases::Ismr(lines) => {
            ensure!(quantities == [Quantity::S4], "a sweep of an ISMR file computes only s4");
            ensure!(!medium.is_thick(), "a sweep of an ISMR file takes a thin screen");
            let predictor = Predictor::new(defaults, context, tally.monitor())?;
            let mut mask = Mask::new(&lines, options.min_elevation, defaults, context)?;
            let lines = lines.filter(|line| mask.passes(line));
            let case = |(line, summary)| {
                let (found, row) = predictor.row(line, summary);
                let quality = found.as_ref().ok().and_then(|point| Some(point.as_ref()?.quality()));
                let s4 = |point: Option<Point>| point.map(|point| (Quantity::S4, point.s4));
                Case { results: found.map(s4).map(Vec::from_iter), row, quality }
            };
            let count = each(lines, case, &tally, consume)?;
            mask.tell(count.cases, context)?;
            (count, vec!["target_s4".into()])
        }
    };
    let Count { cases, failures, doubts, blanks } = count;
    if doubts > 0 {
        context.warn(format_args!(
            "{doubts} of {cases} rows missed the tolerance: their errors say by how much"
        ));
    }
    if blanks > 0 {
        context.note(format_args!(
            "{blanks} of {cases} lines give no prediction: the column status says why"
        ));
    }
    Ok(SweepSummary { cases, failures, quantities, parameters })
}

/// The columns that a sweep of this `medium` has, besides those of any model.
fn extra(medium: &MediumOptions) -> Vec<(&'static str, Measure)> {
    let own = if medium.is_flat() {
        ("elevation", Measure::Degrees)
    } else {
        ("thickness", Measure::Number)
    };
    [("mu", Measure::Number)].into_iter().chain(medium.is_thick().then_some(own)).collect()
}

/// The same `context`, which passes on each note only once.
fn without_repeats(context: &Context) -> Context {
    let (told, notes) = (Mutex::new(HashSet::new()), context.reading.notes.clone());
    context.clone().with_notes(Notes::new(move |Note { level, text, .. }| {
        if told.lock().unwrap_or_else(PoisonError::into_inner).insert(text.clone()) {
            notes.tell(level, text);
        }
    }))
}

#[derive(Default)]
struct Count {
    cases: u64,
    failures: u64,
    /// The cases that have results but not to the tolerance, and those that have none but did not fail.
    doubts: u64,
    blanks: u64,
}

/// Makes a `case` of each of the `rows`, and passes those on in order.
fn each<T: Send, E: From<Error>>(
    rows: impl Iterator<Item = Result<T, phasescreen_records::Error>>,
    case: impl Fn(T) -> Case + Sync,
    tally: &Tally,
    mut consume: impl FnMut(Case) -> Result<(), E>,
) -> Result<Count, E> {
    let (rows, mut count) = (rows.map(|row| Ok(row.map_err(Error::from)?)), Count::default());
    ordered::map(rows, LEAD, case, |case: Case| {
        tally.count().map_err(Error::from)?;
        count.cases += 1;
        count.failures += u64::from(case.results.is_err());
        count.doubts += u64::from(case.quality > Some(Quality::Converged));
        count.blanks += u64::from(case.results.is_ok() && case.quality.is_none());
        consume(case)
    })?;
    Ok(count)
}

struct Solved {
    model: Model,
    results: Vec<Computed>,
    method: Option<Method>,
}

struct Sweep<'a> {
    /// Each has a name that no result has.
    columns: ModelColumns,
    files: Files<'a>,
    /// For the solvers, which may be cancelled but have no progress of their own to show.
    quiet: Context,
    quantities: &'a [Quantity],
    medium: &'a MediumOptions,
    /// The rows whose thin screen is likely to differ from their layer.
    unlike: AtomicU64,
    /// What the results depend on, and what each parameter has changed so far.
    aspects: Aspects,
    effects: Mutex<Effects>,
}

impl<'a> Sweep<'a> {
    fn new(
        table: &Table,
        (defaults, medium): (&Parameters, &'a MediumOptions),
        quantities: &'a [Quantity],
        context: &'a Context,
        monitor: Monitor,
    ) -> Result<Self> {
        if let Some(name) = first_given!(defaults; fresnel_time, speed, wind) {
            return Err(usage!(
                "a sweep takes no `{name}`: its results do not depend on the drift"
            ));
        }
        heading(defaults.direction, Dimension::Two)?;
        let mut columns = ModelColumns::new(table, defaults, CASE_GROUPS, &extra(medium), context)?;
        match (columns.has("mu"), quantities.contains(&Quantity::Sdf)) {
            (false, true) => return Err(usage!("`compute` sdf needs a column mu")),
            (true, false) => context.warn("the column mu is not used: `compute` has no sdf"),
            _ => {}
        }
        // A file that every row needs fails the sweep once, and not each row.
        let files = Files::new(context);
        let is_open = files.own(defaults)?.is_some_and(|own| own.of.is_none());
        // One spectrum has one meaning, also in a row that lacks its distance.
        if is_open
            && defaults.of_site().is_none()
            && (columns.has("distance") || columns.has("height"))
        {
            columns.defaults.spectrum_of = Some(Wavenumber::Kappa);
        }
        files.orbits(&defaults.orbits)?;
        medium.layers.iter().try_for_each(|path| context.open(path).map(drop))?;
        let aspects = Aspects::ROW | Aspects::LINE.only_if(quantities != [Quantity::S4]);
        let (quiet, effects) = (without_repeats(context).with_monitor(monitor), Mutex::default());
        let mut sweep = Self {
            columns,
            files,
            quiet,
            quantities,
            medium,
            unlike: AtomicU64::new(0),
            aspects,
            effects,
        };
        // A column keeps its name unless that is taken, so that every name is one column's.
        let (results, mut names) = (sweep.results(None).with("status", Cell::Empty), vec![]);
        for Field { name, .. } in &mut sweep.columns.fields {
            while results.get(&name.to_lowercase()).is_some() || names.contains(name) {
                *name = format!("input_{name}");
            }
            names.push(name.clone());
        }
        Ok(sweep)
    }

    fn case(&self, Record { line, fields: cells, .. }: Record) -> Case {
        let mut row = Row::default();
        for (index, field) in self.columns.fields.iter().enumerate() {
            let text = cells.as_ref().map_or("", |cells| &cells[index]);
            row = row.with(field.name.clone(), self.copy(text, field));
        }
        match cells.map_err(Error::from).and_then(|cells| self.compute(&cells)) {
            Ok(solved) => {
                let all = solved.results.iter().copied().chain(solved.model.inferred.results());
                let quality = all.map(|result| result.quality).max();
                let row = row.and(self.results(Some(&solved)));
                let row = row.with("status", quality.map(|quality| quality.to_string()));
                Case {
                    row,
                    results: Ok(self.quantities.iter().copied().zip(solved.results).collect()),
                    quality,
                }
            }
            Err(error) => {
                let error = error.at(format_args!("line {line}"));
                let row = row.and(self.results(None)).with("status", error.status());
                Case { row, results: Err(error), quality: None }
            }
        }
    }

    /// A cell of the input. Numbers get a decimal point, but labels such as 007 stay as they are.
    fn copy(&self, text: &str, field: &Field) -> Cell {
        let is_plain = |value: &f64| text.contains(',') || value.to_string() == text;
        let number = match field.role {
            Some((_, Kind::Path | Kind::Text)) => None,
            Some(_) => self.columns.decimal.fraction(text).ok().map(|own| field.shown.apply(own)),
            None => self.columns.decimal.number(text).ok().filter(is_plain),
        };
        match (number, field.role) {
            (Some(value), _) if value.is_finite() => value.into(),
            (_, Some((_, Kind::Choice(_)))) => text.to_lowercase().into(),
            _ => text.to_string().into(),
        }
    }

    fn model(&self, cells: &[String]) -> Result<Model> {
        let given = self.columns.parameters(cells)?;
        let review = |moved: &dyn Fn(&Parameters) -> Result<Aspects>| {
            let mut effects = self.effects.lock().unwrap_or_else(PoisonError::into_inner);
            effects.add(
                &given,
                |key| self.columns.fills(cells, key),
                &self.columns.defaults,
                self.aspects,
                moved,
            );
        };
        if self.medium.is_thick() {
            // The medium of each row reviews its own parameters, but cannot tell a column from a flag.
            review(&|_| Ok(Aspects::all()));
            let thickness = self.columns.number(cells, "thickness")?.or(self.medium.thickness);
            let slab = self.medium.slab && (thickness.is_none() || self.medium.thickness.is_some());
            let model = MediumOptions { thickness, slab, ..self.medium.clone() }
                .model(&given, &self.quiet)?;
            model.uses(self.aspects, &self.quiet);
            return Ok(model);
        }
        let parts = Parts::new(&given, &self.files)?;
        review(&|other| Ok(parts.differences(&Parts::new(other, &self.files)?)));
        let model = Model::solve(parts, &self.quiet.monitor)?;
        self.unlike.fetch_add(model.is_unlike_its_slab().into(), Ordering::Relaxed);
        Ok(model)
    }

    fn compute(&self, cells: &[String]) -> Result<Solved> {
        let model = self.model(cells)?;
        let intensity = Intensity::new(&model, &self.quiet);
        let one = |quantity: &Quantity| match quantity {
            Quantity::S4 => intensity.s4(),
            Quantity::XiC => intensity.xi_c(),
            Quantity::XiE => intensity.xi_e(),
            Quantity::Sdf => {
                let mu =
                    self.columns.number(cells, "mu")?.ok_or_else(|| usage!("mu is missing"))?;
                heading(Some(model.direction()), Dimension::Two)?;
                intensity.density(check_wavenumber(mu)?)
            }
        };
        let results = self.quantities.iter().map(one).collect::<Result<_>>()?;
        let method = intensity.method();
        Ok(Solved { model, results, method })
    }

    fn results(&self, solved: Option<&Solved>) -> Row {
        let (model, results) =
            (solved.map(|own| &own.model), solved.map_or(&[][..], |own| &own.results));
        let add = |row: Row, (index, quantity): (usize, &Quantity)| {
            row.with_computed(quantity.name(), results.get(index).copied())
        };
        let row = self.quantities.iter().enumerate().fold(Row::default(), add);
        let normalised = Normalised::row(model.map(Model::normalised));
        let row = if self.columns.may_be_derived() { row.and(normalised) } else { row };
        let inferred = model.map_or_else(Inferred::default, |model| model.inferred);
        let row = row.and(inferred.columns(self.columns.may_infer()));
        let method = solved.and_then(|own| Some(own.method?.to_string()));
        if self.medium.is_thick() { row.with("method", method) } else { row }
    }
}
