//! The rows of a table that is already in memory.

use std::collections::VecDeque;

use super::record::Step;
use crate::error::fault;
use crate::fields::Fields;
use crate::input::Cells;

pub(super) struct GivenRows<'a> {
    width: usize,
    cells: Cells<'a>,
    /// Rows that were taken ahead.
    waiting: VecDeque<Vec<String>>,
    taken: u64,
}

impl<'a> GivenRows<'a> {
    pub fn new(width: usize, cells: Cells<'a>) -> Self {
        Self { width, cells, waiting: VecDeque::new(), taken: 0 }
    }

    pub fn preview(&mut self, count: usize) -> Vec<Vec<String>> {
        self.waiting.extend(self.cells.by_ref().take(count.saturating_sub(self.waiting.len())));
        self.waiting.iter().filter(|row| row.len() == self.width).cloned().collect()
    }

    pub fn advance(&mut self, fields: &mut Fields) -> Option<Step> {
        *fields = self.waiting.pop_front().or_else(|| self.cells.next())?[..].into();
        self.taken += 1;
        let (count, width) = (fields.len(), self.width);
        let misfit = || fault!("the row has {count} fields, but the table has {width} columns");
        Some(Step::Row(self.taken, (count == width).then_some(()).ok_or_else(misfit)))
    }
}
