//! The rows of a text table.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::Args;
use encoding_rs::Encoding;

use super::dialect::{Dialect, is_filler};
use super::fields::Separator;
use super::lines::{LONGEST, Line, Lines};
use super::{Column, Decimal};

/// The lines that the dialect is judged from, not counting comments and blanks.
const HEAD: usize = 200;
/// The most lines that one quoted field may span.
const QUOTED_LINES: usize = 8;

/// What a file cannot always show about itself.
#[derive(Args, Clone, Default)]
pub struct Reading {
    /// Encoding of the input, such as windows-1251 [default: UTF-8 or UTF-16, else windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// Decimal mark of the input, for numbers such as 1,250 [default: as the other numbers show]
    #[arg(long, value_name = "MARK", ignore_case = true)]
    decimal: Option<Decimal>,
}

fn encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label(label.as_bytes())
        .context("it must be a WHATWG label, such as utf-16le or windows-1250")
}

/// A row, or why it cannot be read.
pub struct Record {
    pub line: u64,
    /// One field for each column.
    pub fields: Result<Vec<String>>,
}

/// An iterator over rows. It fails only if the file does.
pub struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    pub decimal: Decimal,
    separator: Separator,
    lines: Lines,
    /// Lines that were read ahead.
    waiting: VecDeque<Line>,
}

impl Table {
    /// Opens a file, or standard input for `-`. `known` tells the names of columns from titles.
    pub fn open(path: &Path, reading: &Reading, known: impl Fn(&str) -> bool) -> Result<Self> {
        Self::new(Self::source(path)?, &path.display().to_string(), reading, known)
    }

    pub fn source(path: &Path) -> Result<Box<dyn Read>> {
        if path == Path::new("-") {
            return Ok(Box::new(io::stdin()));
        }
        Ok(Box::new(File::open(path).with_context(|| format!("cannot read {}", path.display()))?))
    }

    pub fn new(
        source: impl Read + 'static,
        name: &str,
        reading: &Reading,
        known: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let failure = || format!("cannot read {name}");
        let mut lines = Lines::new(source, reading.encoding).with_context(failure)?;
        let (mut head, mut filled): (Vec<Line>, usize) = (Vec::new(), 0);
        while filled < HEAD
            && let Some(line) = lines.read().with_context(failure)?
        {
            filled += usize::from(!is_filler(&line.text));
            // Of a long run of comments, only the last can be the header.
            if head.len() == 2 * HEAD
                && let Some(at) = head.iter().position(|line| is_filler(&line.text))
            {
                head.remove(at);
            }
            head.push(line);
        }
        let binary = head.iter().filter(|line| line.text.contains('\0')).count();
        ensure!(4 * binary <= head.len(), "{name} is not a text table: save it as CSV");
        ensure!(filled > 0, "{name} is empty");
        let Dialect { separator, decimal, columns, start } = Dialect::of(&head, &known);
        ensure!(!columns.is_empty(), "{name} holds no table: it has no header and no numbers");
        let decimal = reading.decimal.unwrap_or(decimal);
        Ok(Self {
            name: name.into(),
            columns,
            decimal,
            separator,
            lines,
            waiting: head.split_off(start).into(),
        })
    }

    pub fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.name.is_empty())
    }

    /// The first rows that can be read, without consuming them.
    pub fn preview(&self) -> Vec<Vec<String>> {
        let lines = self.waiting.iter().filter(|line| !is_filler(&line.text));
        lines.filter_map(|line| self.fit(self.separator.split_anyhow(&line.text)).ok()).collect()
    }

    fn read(&mut self) -> io::Result<Option<Record>> {
        loop {
            let Some(line) = self
                .waiting
                .pop_front()
                .map_or_else(|| self.lines.read(), |line| Ok(Some(line)))?
            else {
                return Ok(None);
            };
            if is_filler(&line.text) {
                continue;
            }
            if line.too_long {
                let fields = Err(anyhow::anyhow!("the line is longer than {LONGEST} bytes"));
                return Ok(Some(Record { line: line.number, fields }));
            }
            let fields = match self.separator.split(&line.text) {
                Some(fields) => fields,
                None => self.continued(&line.text)?,
            };
            // Files that were joined repeat their header.
            if !self.has_header()
                || !self.columns.iter().zip(&fields).all(|(column, field)| column.name == *field)
            {
                return Ok(Some(Record { line: line.number, fields: self.fit(fields) }));
            }
        }
    }

    /// The fields of a row whose quotation runs on. If it never closes, the row ends with its line.
    fn continued(&mut self, first: &str) -> io::Result<Vec<String>> {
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

impl Iterator for Table {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().with_context(|| format!("cannot read {}", self.name)).transpose()
    }
}

#[cfg(test)]
mod tests;
