//! The first rows of a table, from which its layout is judged.

use std::collections::HashSet;

use super::time_unit;
use crate::error::{Result, ensure};
use crate::number::Decimal;
use crate::table::Table;

/// The rows that are taken at first. More are taken while they leave a doubt.
const FIRST_ROWS: usize = 200;
/// The times that show whether rows which share one are several series.
const ENOUGH_TIMES: usize = 16;

pub struct Preview {
    /// There is at least one.
    pub rows: Vec<Vec<String>>,
    pub decimal: Decimal,
}

impl Preview {
    pub fn of(table: &mut Table) -> Result<Self> {
        let rows = table.preview(FIRST_ROWS)?;
        ensure!(!rows.is_empty(), "{} has no samples", table.name());
        Ok(Self { rows, decimal: table.decimal() })
    }

    pub fn numbers(&self, index: usize) -> Vec<f64> {
        let numbers = self.rows.iter().filter_map(|row| self.decimal.number(&row[index]).ok());
        numbers.filter(|value| value.is_finite()).collect()
    }

    pub fn is_whole(&self, index: usize) -> bool {
        self.numbers(index).iter().all(|value| value.fract() == 0.0)
    }

    pub fn changes(&self, index: usize) -> usize {
        self.rows.windows(2).filter(|rows| rows[0][index] != rows[1][index]).count()
    }

    pub fn variety(&self, index: usize) -> usize {
        self.rows.iter().map(|row| &row[index]).collect::<HashSet<_>>().len()
    }

    /// Whether the values of a column come again, as labels do.
    pub fn recurs(&self, index: usize) -> bool {
        2 * self.variety(index) <= self.rows.len().max(2)
    }

    /// Takes more rows, until they show the unit of the `time` and whether it repeats.
    pub fn extend(&mut self, table: &mut Table, time: usize) -> Result<()> {
        while self.changes(time) < ENOUGH_TIMES || time_unit::needs_a_minute(&self.numbers(time)) {
            let more = table.preview(2 * self.rows.len())?;
            if more.len() <= self.rows.len() {
                break;
            }
            self.rows = more;
        }
        Ok(())
    }
}
