//! Results under the names of the command's columns.

use std::borrow::Cow;

use phasescreen_sdf::{Computed, Estimate};

/// A value in a row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// There is no value.
    Empty,
    /// A finite number.
    Number(f64),
    /// The error of another column's number.
    Error(f64),
    /// Text, which may come from an input.
    Text(String),
}

impl Cell {
    /// The number or the error, if it is one.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(value) | Self::Error(value) => Some(value),
            _ => None,
        }
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Number(value) } else { Self::Empty }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// Named cells. Every row of a result has the same names, in the same order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row(Vec<(Cow<'static, str>, Cell)>);

impl Row {
    /// Each name and its cell, in order.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (&str, &Cell)> + Clone {
        self.0.iter().map(|(name, cell)| (&**name, cell))
    }

    /// The names of its columns, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.cells().map(|(name, _)| name)
    }

    /// The number in the column `name`, if there is one.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.number()
    }

    /// The cell in the column `name`.
    pub fn get(&self, name: &str) -> Option<&Cell> {
        self.cells().find(|&(own, _)| own == name).map(|(_, cell)| cell)
    }

    /// Those of these columns that it has, in this order.
    #[doc(hidden)]
    pub fn select<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Self {
        let find = |name: &str| self.0.iter().find(|(own, _)| own == name).cloned();
        Self(names.into_iter().filter_map(find).collect())
    }

    /// The same with this `wording` of the text in some columns.
    #[doc(hidden)]
    pub fn reworded(mut self, names: &[&str], wording: fn(&str) -> String) -> Self {
        for (_, cell) in self.0.iter_mut().filter(|(name, _)| names.contains(&&**name)) {
            if let Cell::Text(text) = cell {
                *text = wording(text);
            }
        }
        self
    }

    pub(crate) fn with(
        mut self,
        name: impl Into<Cow<'static, str>>,
        cell: impl Into<Cell>,
    ) -> Self {
        self.0.push((name.into(), cell.into()));
        self
    }

    /// Adds the column `name` plus `_error`.
    pub(crate) fn with_error(self, name: &str, error: Option<f64>) -> Self {
        let error = error.filter(|error| error.is_finite());
        self.with(format!("{name}_error"), error.map_or(Cell::Empty, Cell::Error))
    }

    pub(crate) fn with_estimate(self, name: &'static str, estimate: Estimate) -> Self {
        self.with(name, estimate.value).with_error(name, Some(estimate.error))
    }

    /// Each value and its error, or two empty cells.
    pub(crate) fn of_estimates(
        all: impl IntoIterator<Item = (&'static str, Option<Estimate>)>,
    ) -> Self {
        all.into_iter().fold(Self::default(), |row, (name, found)| {
            row.with(name, found.map(|found| found.value))
                .with_error(name, found.map(|found| found.error))
        })
    }

    pub(crate) fn with_computed(
        self,
        name: &'static str,
        computed: impl Into<Option<Computed>>,
    ) -> Self {
        let computed = computed.into();
        self.with(name, computed.map(|computed| computed.value))
            .with_error(name, computed.map(|computed| computed.error))
    }

    /// Adds `status`: ok, or the worst quality among the `results`.
    pub(crate) fn with_status(self, results: impl IntoIterator<Item = Computed>) -> Self {
        let worst = results.into_iter().map(|result| result.quality).max();
        self.with("status", worst.map(|quality| quality.to_string()))
    }

    /// Puts new numbers under the same names.
    pub(crate) fn refill(&mut self, values: impl Iterator<Item = f64>) {
        self.0.iter_mut().zip(values).for_each(|((_, cell), value)| *cell = value.into());
    }

    pub(crate) fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}
