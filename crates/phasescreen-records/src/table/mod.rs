//! The rows of a table.

mod given;
mod record;
mod text;

use std::fmt;

use crate::column::Column;
use crate::error::{Result, ensure};
use crate::fields::Fields;
use crate::input::{Content, Input, Reading};
use crate::lines::Lines;
use crate::number::Decimal;
use given::GivenRows;
pub use record::Record;
pub(crate) use record::Step;
use text::TextRows;

/// The most cells in a preview, which take some 60 bytes each however short they are. A row costs two more.
const PREVIEW_CELLS: usize = 600_000;

/// An iterator over the rows of a table. It fails only if its reader does.
///
/// Fields may be separated by commas, semicolons, tabs, bars or blanks. Titles, comments and a row
/// of units are skipped, with a warning if comments could be rows. A line may have 65536 bytes. The input may be packed by gzip.
pub struct Table<'a> {
    name: String,
    columns: Vec<Column>,
    decimal: Decimal,
    rows: Rows<'a>,
}

enum Rows<'a> {
    Text(Box<TextRows<'a>>),
    Given(GivenRows<'a>),
}

impl<'a> Table<'a> {
    /// Reads far enough to find the header. `known` says whether the caller has a use for a column
    /// with some [key](Column::key), which tells the header from a title.
    ///
    /// # Errors
    /// If the reader fails, or gives no text, which the message names if it can, or text without a table.
    pub fn new(input: Input<'a>, reading: &Reading, known: impl Fn(&str) -> bool) -> Result<Self> {
        let Input { name, content: Content::Rows(header, cells) } = input else {
            return Self::of_lines(Lines::new(input, reading)?, reading, known);
        };
        ensure!(!header.is_empty(), "{name} has no columns");
        Ok(Self {
            name,
            columns: header.iter().map(|name| Column::new(name)).collect(),
            decimal: reading.decimal.unwrap_or(Decimal::Point),
            rows: Rows::Given(GivenRows::new(header.len(), cells)),
        })
    }

    pub(crate) fn of_lines(
        lines: Lines<'a>,
        reading: &Reading,
        known: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let (name, rows) = (lines.name().to_string(), TextRows::new(lines, reading, known)?);
        Ok(Self {
            name,
            columns: rows.columns.clone(),
            decimal: rows.decimal,
            rows: Rows::Text(Box::new(rows)),
        })
    }

    /// The name of its input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The decimal mark that was given, or that its first rows show.
    pub fn decimal(&self) -> Decimal {
        self.decimal
    }

    /// Whether its columns have names.
    pub fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.name.is_empty())
    }

    /// Of about so many first rows, those that can be read. They are not consumed.
    pub(crate) fn preview(&mut self, count: usize) -> Result<Vec<Vec<String>>> {
        let count = count.min(PREVIEW_CELLS / (self.columns.len() + 2));
        match &mut self.rows {
            Rows::Text(rows) => rows.preview(count),
            Rows::Given(rows) => Ok(rows.preview(count)),
        }
    }

    /// Reads on, into `fields`, whose memory it uses again.
    pub(crate) fn advance(&mut self, fields: &mut Fields) -> Result<Option<Step>> {
        match &mut self.rows {
            Rows::Text(rows) => rows.advance(fields),
            Rows::Given(rows) => Ok(rows.advance(fields)),
        }
    }

    /// Takes the line that was just read as a new header, if it is one. All that the last one said then ends.
    pub(crate) fn renew(&mut self, known: impl Fn(&str) -> bool) -> Result<bool> {
        let Rows::Text(rows) = &mut self.rows else { return Ok(false) };
        let is_new = rows.renew(&known)?;
        (self.columns, self.decimal) = (rows.columns.clone(), rows.decimal);
        Ok(is_new)
    }

    /// Says that the line just read was a row, so that no line before it is a title.
    pub(crate) fn forget_titles(&mut self) {
        if let Rows::Text(rows) = &mut self.rows {
            rows.titles.clear();
        }
    }

    /// The lines above the latest header. Each is given once.
    pub(crate) fn take_titles(&mut self) -> Vec<String> {
        match &mut self.rows {
            Rows::Text(rows) => std::mem::take(&mut rows.titles),
            Rows::Given(_) => Vec::new(),
        }
    }
}

impl Iterator for Table<'_> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut fields = Fields::default();
        loop {
            match self.advance(&mut fields).transpose()? {
                Ok(Step::Header) => {}
                Ok(Step::Row(line, fit)) => {
                    return Some(Ok(Record { line, fields: fit.map(|()| fields.to_vec()) }));
                }
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Table")
            .field("name", &self.name)
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
