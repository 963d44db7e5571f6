//! The rows of a text table.

use super::record::Step;
use crate::column::Column;
use crate::dialect::{Dialect, as_header, comment, first_part, is_filler, is_value};
use crate::error::{Result, ensure, fault};
use crate::fields::{Fields, Separator};
use crate::input::Reading;
use crate::lines::{LONGEST, Line, Lines};
use crate::notes::Level;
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
/// The lines above a header that are kept as its titles.
const TITLES: usize = 64;

pub(super) struct TextRows<'a> {
    pub columns: Vec<Column>,
    pub decimal: Decimal,
    /// The latest lines that were no rows. Once a header has been read, they are its titles.
    pub titles: Vec<String>,
    separator: Separator,
    lines: Lines<'a>,
    line: Line,
    /// How many comments could be rows, and the line of the first.
    doubtful: Option<(u64, u64)>,
    reading: Reading,
}

impl<'a> TextRows<'a> {
    pub fn new(lines: Lines<'a>, reading: &Reading, known: impl Fn(&str) -> bool) -> Result<Self> {
        let mut rows = Self {
            columns: Vec::new(),
            decimal: Decimal::Unknown,
            titles: Vec::new(),
            separator: Separator::Blanks,
            lines,
            line: Line::default(),
            doubtful: None,
            reading: reading.clone(),
        };
        rows.find_dialect(&known).map(|()| rows)
    }

    fn find_dialect(&mut self, known: &dyn Fn(&str) -> bool) -> Result<()> {
        let name = self.lines.name().to_string();
        let (mut head, mut filled, mut bytes): (Vec<Line>, usize, usize) = (Vec::new(), 0, 0);
        while filled < HEAD
            && bytes < HEAD_BYTES
            && let Some(line) = self.lines.read()?
        {
            bytes += line.text.len();
            ensure!(
                line.number < self.line.number + MOST_FILLER,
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
        let Dialect { separator, decimal, columns, start } =
            Dialect::of(first_part(&head, known), known);
        ensure!(!columns.is_empty(), "{name} holds no table: it has no header and no numbers");
        (self.columns, self.separator) = (columns, separator);
        self.decimal = self.reading.decimal.unwrap_or(decimal);
        self.lines.unread(head.split_off(start));
        self.titles.extend(head.into_iter().map(|line| line.text));
        Ok(())
    }

    /// If the last line was a header, takes it and what follows as the table. Otherwise it may be the title of one.
    pub fn renew(&mut self, known: &dyn Fn(&str) -> bool) -> Result<bool> {
        if as_header(&self.line.text, known).is_none() {
            self.keep_as_title();
            return Ok(false);
        }
        self.lines.unread(vec![self.line.clone()]);
        self.find_dialect(known)?;
        // What only looked like a header must not be met for ever.
        let is_again =
            self.lines.peek(1, PREVIEW_BYTES)?.any(|next| next.number == self.line.number);
        if is_again {
            self.lines.read()?;
        }
        Ok(!is_again)
    }

    fn keep_as_title(&mut self) {
        self.titles.drain(..self.titles.len().saturating_sub(TITLES));
        self.titles.push(self.line.text.clone());
    }

    pub fn preview(&mut self, count: usize) -> Result<Vec<Vec<String>>> {
        let lines = self.lines.peek(count, PREVIEW_BYTES)?.filter(|line| !is_filler(&line.text));
        let mut rows: Vec<_> = lines.map(|line| self.separator.split_anyhow(&line.text)).collect();
        rows.retain_mut(|fields| self.fit(fields).is_ok());
        Ok(rows)
    }

    pub fn advance(&mut self, fields: &mut Fields) -> Result<Option<Step>> {
        while self.lines.read_into(&mut self.line)? {
            let Line { number: line, too_long, .. } = self.line;
            if is_filler(&self.line.text) {
                if self.could_be_row(&self.line.text) {
                    self.doubtful.get_or_insert((0, line)).0 += 1;
                }
                self.keep_as_title();
                continue;
            }
            if too_long {
                return Ok(Some(Step::Row(
                    line,
                    Err(fault!("the line is longer than {LONGEST} bytes")),
                )));
            }
            let is_plain = self.separator.split_plain(&self.line.text, fields)
                && fields.len() == self.columns.len();
            if is_plain && fields[0] != *self.columns[0].name {
                return Ok(Some(Step::Row(line, Ok(()))));
            }
            let mut cells = match self.separator.split(&self.line.text) {
                Some(cells) => cells,
                None => self.continued()?,
            };
            let is_repeated =
                self.columns.iter().zip(&cells).all(|(column, cell)| column.name == *cell)
                    && self.columns.iter().any(|column| !column.name.is_empty())
                    && cells.iter().skip(self.columns.len()).all(String::is_empty);
            let fit = self.fit(&mut cells);
            *fields = cells[..].into();
            return Ok(Some(if is_repeated { Step::Header } else { Step::Row(line, fit) }));
        }
        self.tell_of_comments();
        Ok(None)
    }

    /// Whether a comment has the table's fields, as a row does whose label starts with `#`.
    fn could_be_row(&self, line: &str) -> bool {
        let fits = |text: &str| {
            let mut fields = self.separator.split_anyhow(text);
            let values = fields.iter().filter(|field| is_value(field)).count();
            // Between blanks, any remark of the right length would have them.
            let least = if self.separator == Separator::Blanks { fields.len() / 2 + 1 } else { 1 };
            values >= least && self.fit(&mut fields).is_ok()
        };
        comment(line).is_some_and(|text| fits(text) || fits(line))
    }

    fn tell_of_comments(&mut self) {
        if let Some((count, first)) = self.doubtful.take() {
            let (name, rows) = (self.lines.name(), if count == 1 { "line" } else { "lines" });
            let text = format_args!(
                "{name}: left out {count} {rows} with the table's fields but a comment's mark, from line {first} on: to keep such a row, quote its first field"
            );
            self.reading.notes.tell(Level::Warning, text);
        }
    }

    /// The fields of a row whose quotation runs on. If it never closes, the row ends with its line.
    fn continued(&mut self) -> Result<Vec<String>> {
        let mut text = self.line.text.clone();
        let closed =
            self.lines.peek(QUOTED_LINES, PREVIEW_BYTES)?.zip(1..).find_map(|(line, count)| {
                text = format!("{text}\n{}", line.text);
                let fields = self.separator.split(&text)?;
                (fields.len() == self.columns.len()).then_some((fields, count))
            });
        let Some((fields, count)) = closed else {
            return Ok(self.separator.split_anyhow(&self.line.text));
        };
        (0..count).try_for_each(|_| self.lines.read().map(drop))?;
        Ok(fields)
    }

    /// Makes one field for each column, if the row has them.
    fn fit(&self, fields: &mut Vec<String>) -> Result<()> {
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
        Ok(())
    }
}
