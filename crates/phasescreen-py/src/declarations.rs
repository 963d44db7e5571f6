//! The library's parameters, in the sets that Python's functions take as keywords.

use std::collections::HashMap;

use phasescreen::records::Measure;
use phasescreen::{
    CorrelationOptions, Declaration, Declared, FadeOptions, FitOptions, GeometryOptions, Group,
    IndicesOptions, Kind, MediumOptions, Parameters, PatternOptions, PropagateOptions,
    SimulateOptions, SpectrumOptions, SweepOptions, TextOptions,
};
use phasescreen_cli::Scope;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub struct Keyword {
    name: &'static str,
    help: &'static str,
    placeholder: &'static str,
    kind: &'static str,
    choices: Vec<&'static str>,
    is_list: bool,
}

impl From<&Declaration> for Keyword {
    fn from(&Declaration { name, help, placeholder, kind, is_list, .. }: &Declaration) -> Self {
        let (kind, choices) = match kind {
            Kind::Number => ("number", Vec::new()),
            Kind::Measure => ("measure", Vec::new()),
            Kind::Choice(choices) => ("choice", choices.iter().map(|choice| choice.name).collect()),
            Kind::Switch => ("switch", Vec::new()),
            Kind::Path => ("path", Vec::new()),
            _ => ("text", Vec::new()),
        };
        Self { name, help, placeholder, kind, choices, is_list }
    }
}

fn those<T: Declared>(is_taken: impl Fn(&Declaration) -> bool) -> Vec<Keyword> {
    T::DECLARATIONS.iter().filter(|declaration| is_taken(declaration)).map(Keyword::from).collect()
}

fn all<T: Declared>() -> Vec<Keyword> {
    those::<T>(|_| true)
}

/// What one of a `unit` is as a plain number, for a wavenumber, a separation or a frequency of this `name`.
#[pyfunction]
pub fn size_of(name: &str, unit: &str) -> PyResult<f64> {
    let measure = if name == "hz" { Measure::Frequency } else { Measure::Number };
    let refusal = |error| PyValueError::new_err(format!("{name} cannot be in {unit}: {error}"));
    measure.read(&format!("1 {unit}")).map_err(refusal)
}

#[pyfunction]
pub fn declarations() -> HashMap<&'static str, Vec<Keyword>> {
    let within = |scope: Scope| those::<Parameters>(|declaration| scope.has(declaration));
    HashMap::from([
        ("model", all::<Parameters>()),
        ("directed", within(Scope::DIRECTED)),
        ("sited", within(Scope::SITED)),
        ("fitted", within(Scope::FITTED)),
        ("recorded", within(Scope::RECORDED)),
        ("accuracy", within(Scope::ACCURACY)),
        ("text", all::<TextOptions>()),
        ("spectrum", all::<SpectrumOptions>()),
        ("correlation", all::<CorrelationOptions>()),
        ("medium", all::<MediumOptions>()),
        ("propagate", all::<PropagateOptions>()),
        ("simulate", those::<SimulateOptions>(|own| own.name != "ensemble")),
        ("ensemble", those::<SimulateOptions>(|own| ["ensemble", "seed"].contains(&own.name))),
        ("fades", all::<FadeOptions>()),
        ("pattern", all::<PatternOptions>()),
        ("sweep", all::<SweepOptions>()),
        ("fit", all::<FitOptions>()),
        ("indices", all::<IndicesOptions>()),
        (
            "columns",
            those::<IndicesOptions>(|own| own.group == Group::Columns || own.name == "rate"),
        ),
        ("geometry", all::<GeometryOptions>()),
    ])
}
