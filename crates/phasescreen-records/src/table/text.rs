//! The rows of a text table.

use std::collections::VecDeque;

use super::record::Record;
use crate::column::Column;
use crate::dialect::{Dialect, comment, is_filler, is_value};
use crate::error::{Result, ensure, fault};
use crate::fields::Separator;
use crate::input::Reading;
use crate::lines::{LONGEST, Line, Lines};
use crate::notes::{Level, Notes};
use crate::number::Decimal;

/// The lines that the dialect is judged from, not counting comments and blanks.
const HEAD: usize = 200;
/// They are fewer if they are wide, since each is split in several ways. A preview may take more.
const HEAD_BYTES: usize = 1 << 19;
const PREVIEW_BYTES: usize = 1 << 21;
/// So many blank lines and comments may have no end.
const MOST_FILLER: u64 = 10_000_000;
/// The most lines that one quoted field may span.
const QUOTED_LINES: usize = 8;

pub(super) struct TextRows<'a> {
    pub columns: Vec<Column>,
    pub decimal: Decimal,
    separator: Separator,
    lines: Lines<'a>,
    /// Lines that were read ahead.
    waiting: VecDeque<Line>,
    /// How many comments could be rows, and the line of the first.
    doubtful: Option<(u64, u64)>,
    notes: Notes,
}

impl<'a> TextRows<'a> {
    pub fn new(
        mut lines: Lines<'a>,
        reading: &Reading,
        known: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let name = lines.name().to_string();
        let (mut head, mut filled, mut bytes): (Vec<Line>, usize, usize) = (Vec::new(), 0, 0);
        while filled < HEAD
            && bytes < HEAD_BYTES
            && let Some(line) = lines.read()?
        {
            bytes += line.text.len();
            ensure!(
                line.number < MOST_FILLER,
                "{name} has no table in its first {MOST_FILLER} lines"
            );
            filled += usize::from(!is_filler(&line.text));
            // Of a long run of comments, only the last can be the header.
            if head.len() == 2 * HEAD
                && let Some(at) = head.iter().position(|line| is_filler(&line.text))
            {
                bytes -= head.remove(at).text.len();
            }
            head.push(line);
        }
        let binary = head.iter().filter(|line| line.text.contains('\0')).count();
        ensure!(4 * binary <= head.len(), "{name} is not a text table: save it as CSV");
        ensure!(filled > 0, "{name} is empty");
        let Dialect { separator, decimal, columns, start } = Dialect::of(&head, &known);
        ensure!(!columns.is_empty(), "{name} holds no table: it has no header and no numbers");
        let decimal = reading.decimal.unwrap_or(decimal);
        let (waiting, notes) = (head.split_off(start).into(), reading.notes.clone());
        Ok(Self { columns, decimal, separator, lines, waiting, doubtful: None, notes })
    }

    pub fn preview(&mut self, count: usize) -> Result<Vec<Vec<String>>> {
        let size = |line: &Line| line.text.len() + 1;
        let mut bytes: usize = self.waiting.iter().map(size).sum();
        while self.waiting.len() < count
            && bytes < PREVIEW_BYTES
            && let Some(line) = self.lines.read()?
        {
            bytes += size(&line);
            self.waiting.push_back(line);
        }
        let lines = self.waiting.iter().filter(|line| !is_filler(&line.text));
        Ok(lines
            .filter_map(|line| self.fit(self.separator.split_anyhow(&line.text)).ok())
            .collect())
    }

    pub fn read(&mut self) -> Result<Option<Record>> {
        loop {
            let Some(line) = self
                .waiting
                .pop_front()
                .map_or_else(|| self.lines.read(), |line| Ok(Some(line)))?
            else {
                self.tell_of_comments();
                return Ok(None);
            };
            if is_filler(&line.text) {
                if self.could_be_row(&line.text) {
                    self.doubtful.get_or_insert((0, line.number)).0 += 1;
                }
                continue;
            }
            if line.too_long {
                let fields = Err(fault!("the line is longer than {LONGEST} bytes"));
                return Ok(Some(Record { line: line.number, fields }));
            }
            let fields = match self.separator.split(&line.text) {
                Some(fields) => fields,
                None => self.continued(&line.text)?,
            };
            // Files that were joined repeat their header.
            if self.columns.iter().all(|column| column.name.is_empty())
                || !self.columns.iter().zip(&fields).all(|(column, field)| column.name == *field)
            {
                return Ok(Some(Record { line: line.number, fields: self.fit(fields) }));
            }
        }
    }

    /// Whether a comment has the table's fields, as a row does whose label starts with `#`.
    fn could_be_row(&self, line: &str) -> bool {
        let fits = |text: &str| {
            let fields = self.separator.split_anyhow(text);
            let values = fields.iter().filter(|field| is_value(field)).count();
            // Between blanks, any remark of the right length would have them.
            let least = if self.separator == Separator::Blanks { fields.len() / 2 + 1 } else { 1 };
            values >= least && self.fit(fields).is_ok()
        };
        comment(line).is_some_and(|text| fits(text) || fits(line))
    }

    fn tell_of_comments(&mut self) {
        if let Some((count, first)) = self.doubtful.take() {
            let (name, rows) = (self.lines.name(), if count == 1 { "line" } else { "lines" });
            let text = format_args!(
                "{name}: left out {count} {rows} with the table's fields but a comment's mark, from line {first} on: to keep such a row, quote its first field"
            );
            self.notes.tell(Level::Warning, text);
        }
    }

    /// The fields of a row whose quotation runs on. If it never closes, the row ends with its line.
    fn continued(&mut self, first: &str) -> Result<Vec<String>> {
        while self.waiting.len() < QUOTED_LINES
            && let Some(line) = self.lines.read()?
        {
            self.waiting.push_back(line);
        }
        let mut text = first.to_string();
        for count in 1..=self.waiting.len().min(QUOTED_LINES) {
            text = format!("{text}\n{}", self.waiting[count - 1].text);
            if let Some(fields) =
                self.separator.split(&text).filter(|fields| fields.len() == self.columns.len())
            {
                self.waiting.drain(..count);
                return Ok(fields);
            }
        }
        Ok(self.separator.split_anyhow(first))
    }

    fn fit(&self, mut fields: Vec<String>) -> Result<Vec<String>> {
        let width = self.columns.len();
        // A comment may follow the last number.
        if let Some((before, _)) = fields.get(width - 1).and_then(|last| last.split_once('#'))
            && before.ends_with([' ', '\t'])
            && self.decimal.number(before.trim()).is_ok()
        {
            fields[width - 1] = before.trim().into();
            fields.truncate(width);
        }
        let spare = fields
            .iter()
            .skip(width)
            .find(|field| !field.is_empty())
            .is_some_and(|field| !field.starts_with('#'));
        ensure!(
            fields.len() >= width && !spare,
            "the row has {} fields, but the table has {width} columns",
            fields.len()
        );
        fields.truncate(width);
        Ok(fields)
    }
}
