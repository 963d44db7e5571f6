//! The rows of a table that is already in memory.

use std::collections::VecDeque;

use super::record::Record;
use crate::error::fault;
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

    pub fn read(&mut self) -> Option<Record> {
        let (fields, width) = (self.waiting.pop_front().or_else(|| self.cells.next())?, self.width);
        self.taken += 1;
        let fields = match fields.len() {
            count if count == width => Ok(fields),
            count => Err(fault!("the row has {count} fields, but the table has {width} columns")),
        };
        Some(Record { line: self.taken, fields })
    }
}
