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

/// What a table met next.
pub(crate) enum Step {
    /// A row, with its line. The fields are in the caller's own list, unless it cannot be read.
    Row(u64, Result<()>),
    /// The same header again, as files that were joined have it.
    Header,
}
