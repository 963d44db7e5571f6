//! Arrays, tables and files that come from Python. They are copied, so that Python may change them meanwhile.

use std::io::Cursor;
use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use phasescreen::{Context, Input};
use pyo3::prelude::*;

use crate::failure::Result;

/// An array of `float64` that has one axis.
pub struct Numbers(pub Vec<f64>);

impl FromPyObject<'_, '_> for Numbers {
    type Error = PyErr;

    fn extract(array: Borrowed<PyAny>) -> PyResult<Self> {
        Ok(Self(array.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec()))
    }
}

#[derive(FromPyObject)]
pub enum Column {
    Numbers(Numbers),
    Texts(Vec<String>),
}

impl Column {
    /// A NaN is an empty cell. There is none past the end.
    fn cell(&self, row: usize) -> Option<String> {
        let text = |number: &f64| if number.is_nan() { String::new() } else { number.to_string() };
        match self {
            Self::Numbers(numbers) => numbers.0.get(row).map(text),
            Self::Texts(texts) => texts.get(row).cloned(),
        }
    }
}

/// What a job reads. All but a path start with the name by which messages call them.
#[derive(FromPyObject)]
pub enum Source {
    Table(String, Vec<String>, Vec<Column>),
    Bytes(String, Vec<u8>),
    Path(PathBuf),
}

impl Source {
    pub fn open(self, context: &Context) -> Result<Input<'static>> {
        Ok(match self {
            Self::Table(name, header, columns) => {
                let rows = (0..)
                    .map_while(move |row| columns.iter().map(|column| column.cell(row)).collect());
                Input::from_rows(name, header, rows)
            }
            Self::Bytes(name, bytes) => Input::new(name, Cursor::new(bytes)),
            Self::Path(path) => context.open(&path)?,
        })
    }
}
