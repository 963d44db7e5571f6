//! A check, and its verdict.

use anyhow::Result;
use phasescreen_sdf::Computed;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    Relative,
    Absolute,
    /// The relative gap of a printed form, which must exceed the tolerance.
    Gap,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Comparison {
    pub expected: f64,
    pub computed: f64,
    pub error: f64,
    pub tolerance: f64,
    pub measure: Measure,
}

impl Comparison {
    pub fn relative(expected: f64, computed: f64, tolerance: f64) -> Self {
        Self {
            expected,
            computed,
            error: (computed / expected - 1.0).abs(),
            tolerance,
            measure: Measure::Relative,
        }
    }

    pub fn absolute(expected: f64, computed: f64, tolerance: f64) -> Self {
        Self {
            expected,
            computed,
            error: (computed - expected).abs(),
            tolerance,
            measure: Measure::Absolute,
        }
    }

    /// Holds a result both to `tolerance` and to its own error, given the `precision` of `expected`.
    pub fn covered(expected: f64, computed: Computed, tolerance: f64, precision: f64) -> Self {
        Self::relative(
            expected,
            computed.value,
            tolerance.min(computed.error / expected + precision),
        )
    }

    /// Shows that a `printed` form is off by over 5%.
    pub fn gap(measured: f64, printed: f64) -> Self {
        Self { measure: Measure::Gap, ..Self::relative(measured, printed, 0.05) }
    }

    pub fn holds(&self) -> bool {
        if self.measure == Measure::Gap {
            self.error > self.tolerance
        } else {
            self.error <= self.tolerance
        }
    }
}

/// A row of the results.
#[derive(Debug, Serialize)]
pub struct Finding {
    pub group: &'static str,
    pub source: &'static str,
    pub case: String,
    #[serde(flatten)]
    pub comparison: Option<Comparison>,
    /// ok, or differs for a printed form, or MISS and any error.
    pub verdict: String,
}

impl Finding {
    pub fn passed(&self) -> bool {
        self.comparison.is_some_and(|comparison| comparison.holds())
    }

    pub const HEADINGS: [&str; 8] =
        ["group", "source", "case", "expected", "computed", "error", "tolerance", "verdict"];

    pub fn cells(&self) -> [String; 8] {
        let [expected, computed, error, tolerance] =
            self.comparison.map_or_else(Default::default, |c| {
                let mark = match c.measure {
                    Measure::Relative => "",
                    Measure::Absolute => "±",
                    Measure::Gap => ">",
                };
                [
                    format!("{:.7e}", c.expected),
                    format!("{:.7e}", c.computed),
                    format!("{:.1e}", c.error),
                    format!("{mark}{:.1e}", c.tolerance),
                ]
            });
        [
            self.group.into(),
            self.source.into(),
            self.case.clone(),
            expected,
            computed,
            error,
            tolerance,
            self.verdict.clone(),
        ]
    }
}

/// Comparisons from one computation, each with the words to add to its case.
pub type Labelled = Vec<(String, Comparison)>;

pub struct Check {
    pub group: &'static str,
    /// The equations of the note, or the table or paper.
    pub source: &'static str,
    pub case: String,
    compute: Box<dyn Fn() -> Result<Labelled> + Send + Sync>,
}

impl Check {
    pub fn run(&self) -> Vec<Finding> {
        let finding = |label: &str, comparison: Option<Comparison>, verdict: String| Finding {
            group: self.group,
            source: self.source,
            case: format!("{} {label}", self.case).trim().into(),
            comparison,
            verdict,
        };
        let judge = |(label, comparison): (String, Comparison)| {
            let verdict = match comparison.measure {
                _ if !comparison.holds() => "MISS",
                Measure::Gap => "differs",
                _ => "ok",
            };
            finding(&label, Some(comparison), verdict.into())
        };
        match (self.compute)() {
            Ok(comparisons) => comparisons.into_iter().map(judge).collect(),
            Err(error) => vec![finding("", None, format!("MISS: {error:#}"))],
        }
    }
}

/// Checks that have not been run yet, so that a filter costs nothing.
#[derive(Default)]
pub struct Suite {
    /// The group of the checks being added.
    pub group: &'static str,
    pub checks: Vec<Check>,
}

impl Suite {
    pub fn add(
        &mut self,
        source: &'static str,
        case: impl Into<String>,
        compute: impl Fn() -> Result<Comparison> + Send + Sync + 'static,
    ) {
        self.add_several(source, case, move || Ok(vec![(String::new(), compute()?)]));
    }

    pub fn add_several(
        &mut self,
        source: &'static str,
        case: impl Into<String>,
        compute: impl Fn() -> Result<Labelled> + Send + Sync + 'static,
    ) {
        self.checks.push(Check {
            group: self.group,
            source,
            case: case.into(),
            compute: Box::new(compute),
        });
    }
}
