//! Results as dictionaries: of arrays for a table, and of plain values for one row.

use std::convert::Infallible;

use numpy::PyArray1;
use phasescreen::{Cell, Computed, Quality, Row};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyString};

/// A table, or one row, or a mixture in which a single value stands for every row.
#[derive(Default)]
pub struct Columns(Vec<(String, Column)>);

pub enum Column {
    /// NaN stands for an empty cell, as in pandas.
    Numbers(Vec<f64>),
    Cells(Vec<Cell>),
    Statuses(Vec<Quality>),
    Single(Cell),
}

impl Default for Column {
    fn default() -> Self {
        Self::Numbers(Vec::new())
    }
}

impl Column {
    fn push(&mut self, cell: &Cell) {
        match (&mut *self, cell) {
            (Self::Numbers(numbers), Cell::Text(_)) => {
                *self = Self::Cells(
                    numbers.iter().map(|&number| number.into()).chain([cell.clone()]).collect(),
                );
            }
            (Self::Numbers(numbers), _) => numbers.push(cell.number().unwrap_or(f64::NAN)),
            (Self::Cells(cells), _) => cells.push(cell.clone()),
            (Self::Statuses(_) | Self::Single(_), _) => {}
        }
    }
}

impl Columns {
    /// Adds a row. The first gives the names.
    pub fn push<'a>(&mut self, cells: impl Iterator<Item = (&'a str, &'a Cell)>) {
        for (index, (name, cell)) in cells.enumerate() {
            if index == self.0.len() {
                self.0.push((name.into(), Column::default()));
            }
            self.0[index].1.push(cell);
        }
    }

    fn with(mut self, name: &str, column: Column) -> Self {
        self.0.push((name.into(), column));
        self
    }

    pub fn with_numbers(self, name: &str, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.with(name, Column::Numbers(numbers.into_iter().collect()))
    }

    pub fn with_single(self, name: &str, cell: impl Into<Cell>) -> Self {
        self.with(name, Column::Single(cell.into()))
    }

    /// Adds the columns `name` and `name_error`.
    pub fn with_computed(self, name: &str, results: &[Computed]) -> Self {
        self.with_numbers(name, results.iter().map(|result| result.value))
            .with_numbers(&format!("{name}_error"), results.iter().map(|result| result.error))
    }

    pub fn with_statuses(self, results: &[Computed]) -> Self {
        self.with("status", Column::Statuses(results.iter().map(|result| result.quality).collect()))
    }

    /// Adds each cell of the `row` as a single value.
    pub fn and(self, row: &Row) -> Self {
        row.cells().fold(self, |columns, (name, cell)| columns.with_single(name, cell.clone()))
    }
}

impl From<Row> for Columns {
    fn from(row: Row) -> Self {
        Self::default().and(&row)
    }
}

impl FromIterator<Row> for Columns {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let mut columns = Self::default();
        rows.into_iter().for_each(|row| columns.push(row.cells()));
        columns
    }
}

fn value(py: Python, cell: &Cell) -> Py<PyAny> {
    match cell {
        Cell::Text(text) => PyString::new(py, text).into_any().unbind(),
        _ => cell
            .number()
            .map_or_else(|| py.None(), |number| PyFloat::new(py, number).into_any().unbind()),
    }
}

/// An array in which a run of equal `items` shares one object.
fn objects<'py, T: PartialEq>(
    py: Python<'py>,
    items: &[T],
    object: impl Fn(&T) -> Py<PyAny>,
) -> Bound<'py, PyAny> {
    let runs = items.chunk_by(|a, b| a == b).flat_map(|run| {
        let shared = object(&run[0]);
        run.iter().map(move |_| shared.clone_ref(py))
    });
    PyArray1::from_iter(py, runs).into_any()
}

impl<'py> IntoPyObject<'py> for Column {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Infallible> {
        Ok(match self {
            Self::Numbers(numbers) => PyArray1::from_vec(py, numbers).into_any(),
            Self::Cells(cells) => objects(py, &cells, |cell| value(py, cell)),
            Self::Statuses(statuses) => {
                objects(py, &statuses, |status| value(py, &status.to_string().into()))
            }
            Self::Single(cell) => value(py, &cell).into_bound(py),
        })
    }
}

impl<'py> IntoPyObject<'py> for Columns {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let dictionary = PyDict::new(py);
        self.0.into_iter().try_for_each(|(name, column)| dictionary.set_item(name, column))?;
        Ok(dictionary)
    }
}
