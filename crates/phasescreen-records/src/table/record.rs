//! One row of a table.

use crate::error::Result;

/// A row, or why it cannot be read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Record {
    /// The line on which it starts, from 1.
    pub line: u64,
    /// One field for each column.
    pub fields: Result<Vec<String>>,
}
