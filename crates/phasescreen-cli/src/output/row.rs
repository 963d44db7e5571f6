//! One row of results.

use std::borrow::Cow;

use phasescreen_sdf::Computed;

/// A value in a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Number(f64),
    /// The error of the number before it, which people need only two figures of.
    Error(f64),
    Text(String),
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

/// Named cells. Every row of a report has the same names, in the same order.
#[derive(Clone, Debug, Default)]
pub struct Row(pub Vec<(Cow<'static, str>, Cell)>);

impl Row {
    pub fn with(mut self, name: impl Into<Cow<'static, str>>, cell: impl Into<Cell>) -> Self {
        self.0.push((name.into(), cell.into()));
        self
    }

    /// Adds the column `name` plus `_error`.
    pub fn with_error(self, name: &str, error: Option<f64>) -> Self {
        let error = error.filter(|error| error.is_finite());
        self.with(format!("{name}_error"), error.map_or(Cell::Empty, Cell::Error))
    }

    pub fn with_estimate(self, name: &'static str, value: f64, error: f64) -> Self {
        self.with(name, value).with_error(name, Some(error))
    }

    pub fn with_computed(self, name: &'static str, computed: impl Into<Option<Computed>>) -> Self {
        let computed = computed.into();
        self.with(name, computed.map(|computed| computed.value))
            .with_error(name, computed.map(|computed| computed.error))
    }

    /// Adds `status`: ok, or the worst quality among the `results`.
    pub fn with_status(self, results: impl IntoIterator<Item = Computed>) -> Self {
        let worst = results.into_iter().map(|result| result.quality).max();
        self.with("status", worst.map(|quality| quality.to_string()))
    }

    /// Puts new numbers under the same names.
    pub fn refill(&mut self, values: impl Iterator<Item = f64>) {
        self.0.iter_mut().zip(values).for_each(|((_, cell), value)| *cell = value.into());
    }

    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn get(&self, name: &str) -> Option<&Cell> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, cell)| cell)
    }
}
