//! Rows as an aligned table, CSV or JSON.

use std::io::{self, Write};

use anyhow::Result;
use phasescreen::{Cell, Row};

use super::array::begin_array;
use super::messages::printable;
use super::names::Format;
use super::sink::Sink;

/// Writes rows as they come.
pub struct Report {
    sink: Sink,
    format: Format,
    /// The significant figures in a table.
    digits: usize,
    /// Whether the header is written.
    started: bool,
}

impl Report {
    pub fn new(sink: Sink, format: Format, digits: usize) -> Self {
        Self { sink, format, digits, started: false }
    }

    /// A table on standard output, beside results that went to a file.
    pub fn summary() -> Self {
        Self::new(Sink::stdout(), Format::Table, 7)
    }

    /// Its output, for an array that is written whole.
    pub fn into_sink(self) -> Sink {
        self.sink
    }

    pub fn is_table(&self) -> bool {
        self.format == Format::Table
    }

    pub fn row(&mut self, row: &Row) -> Result<()> {
        let (first, digits) = (!std::mem::replace(&mut self.started, true), self.digits);
        self.sink.put(|out| match self.format {
            Format::Table => table_row(out, row, first, digits),
            Format::Csv => csv_row(out, row, first),
            Format::Json => json_row(out, row, first),
        })
    }

    pub fn rows(&mut self, mut rows: impl Iterator<Item = Row>) -> Result<()> {
        rows.try_for_each(|row| self.row(&row))
    }

    /// Adds a row of numbers to an array that will have so many `rows`, whatever the format.
    pub fn array_row(&mut self, row: &Row, rows: usize) -> Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        self.sink.put(|out| {
            if first {
                begin_array(out, &[rows as u64, row.cells().len() as u64])?;
            }
            row.cells().try_for_each(|(_, cell)| {
                out.write_all(&cell.number().unwrap_or(0.0).to_ne_bytes())
            })
        })
    }

    /// As [`rows`](Self::rows), but a table gives the `shared` columns once, first, and not in each row.
    pub fn rows_with_shared(
        &mut self,
        shared: &Row,
        rows: impl Iterator<Item = Row>,
    ) -> Result<()> {
        if !self.is_table() || shared.cells().len() == 0 {
            return self.rows(rows);
        }
        self.record(shared)?;
        self.rows(rows.map(|row| row.select(row.names().filter(|name| shared.get(name).is_none()))))
    }

    /// As [`row`](Self::row), but a table gives each value a line, and leaves out the empty ones.
    pub fn record(&mut self, row: &Row) -> Result<()> {
        if !self.is_table() {
            return self.row(row);
        }
        let width = row.cells().map(|(name, _)| name.len()).max().unwrap_or(0);
        let shown = row.cells().filter(|(_, cell)| !matches!(cell, Cell::Empty | Cell::Error(_)));
        self.sink.put(|out| {
            for (name, cell) in shown {
                write!(out, "{name:width$}  {}", rounded(cell, self.digits))?;
                match row.get(&format!("{name}_error")) {
                    Some(error @ Cell::Error(_)) => {
                        writeln!(out, " ± {}", rounded(error, self.digits))?
                    }
                    _ => writeln!(out)?,
                }
            }
            writeln!(out)
        })
    }

    /// Passes on what has been written, for a reader who is waiting.
    pub fn flush(&mut self) -> Result<()> {
        self.sink.put(|out| out.flush())
    }

    pub fn finish(mut self) -> Result<()> {
        if self.format == Format::Json {
            self.sink.put(|out| writeln!(out, "{}", if self.started { "\n]" } else { "[]" }))?;
        }
        self.sink.finish()
    }
}

fn table_row(out: &mut dyn Write, row: &Row, first: bool, digits: usize) -> io::Result<()> {
    /// The longest of the usual statuses.
    const WORD: usize = "unresolved".len();
    let mut line = |text: &dyn Fn(&str, &Cell) -> String| {
        let cells = row.cells().map(|(name, cell)| {
            let least = if name.ends_with("_error") { 8 } else { digits + 5 };
            match name {
                "status" | "method" => format!("{:WORD$}", text(name, cell)),
                _ => format!("{:>1$}", text(name, cell), least.max(name.chars().count())),
            }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    if first {
        line(&|name, _| printable(name))?;
    }
    line(&|_, cell| rounded(cell, digits))
}

fn csv_row(out: &mut dyn Write, row: &Row, first: bool) -> io::Result<()> {
    if first {
        let names: Vec<String> = row.cells().map(|(name, _)| csv_text(name)).collect();
        writeln!(out, "{}", names.join(","))?;
    }
    for (index, (_, cell)) in row.cells().enumerate() {
        out.write_all(if index == 0 { b"" } else { b"," })?;
        match cell {
            Cell::Number(value) | Cell::Error(value) => write_exact(out, *value)?,
            Cell::Text(text) => out.write_all(csv_text(text).as_bytes())?,
            _ => {}
        }
    }
    writeln!(out)
}

/// A field that a spreadsheet shows, and does not run as a formula.
fn csv_text(text: &str) -> String {
    let formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let guard = if formula { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) || text.starts_with(['#', '%']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

fn json_row(out: &mut dyn Write, row: &Row, first: bool) -> io::Result<()> {
    write!(out, "{}\n{{", if first { '[' } else { ',' })?;
    for (index, (name, cell)) in row.cells().enumerate() {
        write!(out, "{}{}:", if index == 0 { "" } else { "," }, serde_json::json!(name))?;
        match cell {
            Cell::Number(value) | Cell::Error(value) => write_exact(out, *value)?,
            Cell::Text(text) => write!(out, "{}", serde_json::json!(text))?,
            _ => write!(out, "null")?,
        }
    }
    write!(out, "}}")
}

/// The shortest text that reads back as `value`.
fn write_exact(out: &mut dyn Write, value: f64) -> io::Result<()> {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        write!(out, "{value}")
    } else {
        write!(out, "{value:e}")
    }
}

fn rounded(cell: &Cell, digits: usize) -> String {
    match *cell {
        Cell::Text(ref text) => printable(text),
        // Scaled so that the two figures are never less than the error.
        Cell::Error(error) if error > 0.0 => format!("{:.1e}", (1.05 * error).min(f64::MAX)),
        Cell::Number(value) | Cell::Error(value) => {
            let short = format!("{value:.*e}", digits - 1);
            match short.parse::<f64>() {
                _ if value.abs() >= 1e4 && value.abs() < 1e12 => {
                    ((value * 1e3).round() / 1e3).to_string()
                }
                Ok(value) if value == 0.0 || (1e-3..=1e4).contains(&value.abs()) => {
                    value.to_string()
                }
                _ => short,
            }
        }
        _ => "-".into(),
    }
}
