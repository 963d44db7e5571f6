//! Files as columns, with no job done on them.

use phasescreen::records::{Band, Ismr, Record, Recording, Sample, SeriesName, Summary, Table};
use phasescreen::{Cell, Epoch, IndicesOptions};
use pyo3::prelude::*;

use crate::columns::{Column, Columns};
use crate::failure::Result;
use crate::request::Request;
use crate::source::Source;

/// The lines that could not be read, and why the first could not.
#[derive(Default, IntoPyObject)]
pub struct Skipped {
    count: u64,
    first: Option<String>,
}

impl Skipped {
    /// What a `line` holds, unless it must be counted here.
    fn sift<T>(
        &mut self,
        line: u64,
        read: std::result::Result<T, phasescreen::records::Error>,
    ) -> Option<T> {
        read.inspect_err(|error| {
            self.count += 1;
            self.first.get_or_insert_with(|| format!("line {line}: {error}"));
        })
        .ok()
    }
}

/// The samples, each with the number of its series; the names of those; and what holds for them all.
#[derive(IntoPyObject)]
pub struct Samples {
    samples: Columns,
    names: Vec<(String, String, String)>,
    carriers: Vec<f64>,
    origin: Option<String>,
    position: Option<[f64; 3]>,
}

#[pyfunction]
pub fn read_recording(py: Python, request: &Request, source: Source) -> Result<Samples> {
    let selection = request.options::<IndicesOptions>()?.selection();
    request.run(py, move |task| {
        let mut recording =
            Recording::new(source.open(&task.context)?, task.context.reading(), &selection)?;
        let mut numbers: [Vec<f64>; 5] = Default::default();
        for sample in recording.by_ref() {
            task.check()?;
            let Sample { seconds, power, series, phase, cn0, .. } = sample?;
            let decibels = cn0.map_or(f64::NAN, |cn0| 10.0 * cn0.log10());
            let values = [seconds, power, series as f64, phase.unwrap_or(f64::NAN), decibels];
            numbers.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        }
        let columns =
            ["time_s", "power", "series", "phase_rad", "cn0_dbhz"].into_iter().zip(numbers);
        let labels = |name: &SeriesName| {
            (
                name.satellite.clone(),
                name.signal.clone(),
                name.sv.map_or(String::new(), |sv| sv.to_string()),
            )
        };
        Ok(Samples {
            samples: columns
                .fold(Columns::default(), |all, (name, own)| all.with_numbers(name, own)),
            names: recording.series().iter().map(labels).collect(),
            carriers: recording
                .series()
                .iter()
                .map(|name| name.carrier.map_or(f64::NAN, Band::hertz))
                .collect(),
            origin: recording.date(0.0),
            position: recording.position(),
        })
    })
}

/// Each column's name, and its cells. It holds numbers only if every cell is a number, or is missing.
#[pyfunction]
pub fn read_table(
    py: Python,
    request: &Request,
    source: Source,
) -> Result<(Vec<(String, Column)>, Skipped)> {
    request.run(py, move |task| {
        let table = Table::new(source.open(&task.context)?, task.context.reading(), |_| false)?;
        let names: Vec<String> = table.columns().iter().map(|column| column.name.clone()).collect();
        let (decimal, mut texts, mut skipped) =
            (table.decimal(), vec![Vec::new(); names.len()], Skipped::default());
        for record in table {
            task.check()?;
            let Record { line, fields, .. } = record?;
            let fields = skipped.sift(line, fields).into_iter().flatten();
            texts.iter_mut().zip(fields).for_each(|(column, field)| column.push(field));
        }
        let number = |text: &String| match phasescreen::records::is_missing(text) {
            true => Some(f64::NAN),
            false => decimal.number(text).ok().filter(|_| !is_label(text)),
        };
        let column = |texts: Vec<String>| match texts.iter().map(number).collect() {
            Some(numbers) => Column::Numbers(numbers),
            None => Column::Cells(texts.into_iter().map(Cell::from).collect()),
        };
        Ok((names.into_iter().zip(texts.into_iter().map(column)).collect(), skipped))
    })
}

/// Whether it is like 007, whose zeros a number would lose.
fn is_label(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A row for each line and each of its signals that the receiver tracked.
#[pyfunction]
pub fn read_ismr(py: Python, request: &Request, source: Source) -> Result<(Columns, Skipped)> {
    request.run(py, move |task| {
        let (mut columns, mut skipped) = (Columns::default(), Skipped::default());
        for line in Ismr::new(source.open(&task.context)?, task.context.reading())? {
            task.check()?;
            let (line, summary) = line?;
            let Some(Summary {
                week,
                time_of_week,
                satellite,
                azimuth,
                elevation,
                signals,
                instant,
                ..
            }) = skipped.sift(line, summary)
            else {
                continue;
            };
            for signal in signals.iter().filter(|signal| signal.cn0.or(signal.s4).is_some()) {
                let row: [(&str, Cell); 12] = [
                    ("week", instant.map(|_| f64::from(week)).into()),
                    ("time_of_week_s", time_of_week.into()),
                    ("epoch", instant.map(|own| Epoch::from(own).to_string()).into()),
                    ("sv", satellite.clone().into()),
                    ("azimuth_deg", azimuth.into()),
                    ("elevation_deg", elevation.into()),
                    ("frequency_hz", signal.frequency.into()),
                    ("cn0_dbhz", signal.cn0.into()),
                    ("s4", signal.s4.into()),
                    ("s4_total", signal.s4_total.into()),
                    ("sigma_phi_rad", signal.sigma_phi.into()),
                    ("carrier_hz", signal.frequency.into()),
                ];
                columns.push(row.iter().map(|(name, cell)| (*name, cell)));
            }
        }
        Ok((columns, skipped))
    })
}
