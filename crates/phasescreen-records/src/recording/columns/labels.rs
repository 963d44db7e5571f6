//! The columns that tell interleaved series apart: by their names, or else by what they do.

use std::collections::HashMap;

use phasescreen_gnss::System;

use super::names::{CHANNEL, MEASURED, SATELLITE, SIGNAL, SYSTEM, describe};
use super::preview::Preview;
use crate::column::Column;
use crate::fields::Fields;
use crate::number::Decimal;
use crate::recording::series::SeriesName;
use crate::time::is_stamp;

/// The first rows of a table, as the search for labels needs them.
pub struct Evidence<'a> {
    pub columns: &'a [Column],
    pub preview: &'a Preview,
    /// The columns of time. There are none if the rows are only counted.
    pub times: Vec<usize>,
    /// The columns that have some other use.
    pub taken: Vec<usize>,
    /// The logarithm of the power in each row, or NaN.
    pub levels: Vec<f64>,
}

#[derive(Debug, Default)]
pub struct Labels {
    pub system: Option<usize>,
    pub satellite: Vec<usize>,
    pub signal: Vec<usize>,
    /// Columns that were constant at first, and may yet name a series that starts later.
    latent: Vec<usize>,
}

impl Labels {
    /// Those that their headings name. The columns of the `satellite` and the `signal` are given if the caller
    /// chose them.
    pub fn named(evidence: &Evidence, satellite: Option<usize>, signal: Option<usize>) -> Self {
        let named = |test: &dyn Fn(&Column) -> bool| {
            (0..evidence.columns.len()).find(|&index| {
                test(&evidence.columns[index])
                    && !evidence.taken.contains(&index)
                    && ![satellite, signal].contains(&Some(index))
                    && evidence.preview.is_whole(index)
            })
        };
        let only = |column: &Column, words: &[&str]| {
            let filler = ["", "id", "number", "no", "gps", "type"];
            column.says(words)
                && column.words().all(|word| words.contains(&word) || filler.contains(&word))
        };
        Self {
            system: named(&|column| SYSTEM.contains(&column.key.as_str())),
            satellite: satellite.or(named(&|column| only(column, SATELLITE))).into_iter().collect(),
            signal: signal
                .or(named(&|column| SIGNAL.contains(&column.key.as_str())))
                .into_iter()
                .collect(),
            latent: Vec::new(),
        }
    }

    /// The same, and any others that part the rows.
    pub fn find(evidence: &Evidence, satellite: Option<usize>, signal: Option<usize>) -> Self {
        let mut labels = Self::named(evidence, satellite, signal);
        for index in evidence.parting(labels.all()) {
            labels.add(index, evidence.columns);
        }
        labels.system = labels.system.filter(|&index| {
            !(labels.satellite.is_empty() && labels.signal.is_empty())
                || evidence.preview.variety(index) > 1
        });
        if evidence.clashes(&labels.all()) == 0 {
            labels.latent = evidence
                .candidates(&labels.all())
                .filter(|&index| evidence.preview.variety(index) == 1)
                .collect();
        }
        labels
    }

    pub fn all(&self) -> Vec<usize> {
        self.system.iter().chain(&self.satellite).chain(&self.signal).copied().collect()
    }

    fn add(&mut self, index: usize, columns: &[Column]) {
        let is_signal = columns[index].says(CHANNEL) || !self.satellite.is_empty();
        if is_signal { &mut self.signal } else { &mut self.satellite }.push(index);
    }

    pub fn has_latent(&self) -> bool {
        !self.latent.is_empty()
    }

    /// Takes on a latent column that parts two rows, the second of which is no later. It gives that
    /// column, and the labels that have it alone.
    pub fn promote(&mut self, rows: [&Fields; 2], columns: &[Column]) -> Option<(usize, Self)> {
        let differs = |index: &usize| rows[0][*index] != rows[1][*index];
        let place =
            self.latent.iter().position(differs).filter(|_| !self.all().iter().any(differs))?;
        let (index, mut alone) = (self.latent.remove(place), Self::default());
        self.add(index, columns);
        if self.signal.contains(&index) { &mut alone.signal } else { &mut alone.satellite }
            .push(index);
        Some((index, alone))
    }

    pub fn name(&self, fields: &Fields, decimal: Decimal) -> SeriesName {
        // 7 and 7.0 name the same satellite.
        let label = |&index: &usize| match decimal.number(&fields[index]) {
            Ok(value) => value.to_string(),
            Err(_) => fields[index].to_uppercase(),
        };
        let joined = |columns: &[usize]| columns.iter().map(label).collect::<Vec<_>>().join(" ");
        let mut satellite = joined(&self.satellite);
        if let Some(system) = self.system.as_ref().map(label) {
            satellite = match System::named(&system).map(System::letter) {
                Some(letter) if satellite.parse::<u16>().is_ok() => {
                    format!("{letter}{satellite:0>2}")
                }
                Some(letter) if satellite.starts_with(letter) => satellite,
                _ => format!("{system} {satellite}").trim().into(),
            };
        }
        SeriesName { satellite, signal: joined(&self.signal), ..SeriesName::default() }
    }

    /// Each column and its role, for a note.
    pub fn roles(&self, columns: &[Column]) -> impl Iterator<Item = String> {
        let roles = [
            (self.system.as_slice(), "system"),
            (&self.satellite, "satellite"),
            (&self.signal, "signal"),
        ];
        roles.into_iter().flat_map(move |(indices, role)| {
            indices.iter().map(move |&index| format!("{} as the {role}", describe(columns, index)))
        })
    }
}

impl Evidence<'_> {
    /// More clashes than this share of the rows are no accident.
    const ACCIDENTS: f64 = 0.02;
    /// Rows are one series if their steps are under this share of those between other neighbours.
    const SMOOTHER: f64 = 0.7;

    fn cells<'a>(&self, row: &'a [String], columns: &[usize]) -> Vec<&'a str> {
        columns.iter().map(|&index| row[index].as_str()).collect()
    }

    /// The columns that could be labels: unused, not named as measurements, and with values that recur.
    fn candidates(&self, labels: &[usize]) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(move |index| {
            ![&self.times, &self.taken, labels].iter().any(|used| used.contains(index))
                && !self.columns[*index].says(MEASURED)
                && !is_stamp(&self.preview.rows[0][*index])
                && self.preview.recurs(*index)
        })
    }

    /// The rows that have the time and the `labels` of an earlier one, but another power.
    fn clashes(&self, labels: &[usize]) -> usize {
        if self.times.is_empty() {
            return 0;
        }
        let (columns, mut seen) = ([&self.times, labels].concat(), HashMap::new());
        let levels = self.preview.rows.iter().zip(self.levels.iter().map(|level| level.to_bits()));
        levels
            .filter(|&(row, level)| {
                *seen.entry(self.cells(row, &columns)).or_insert(level) != level
            })
            .count()
    }

    /// The further columns that part the series which the `labels` leave mixed.
    fn parting(&self, mut labels: Vec<usize>) -> Vec<usize> {
        let (known, mut clashes) = (labels.len(), self.clashes(&labels));
        let tolerated = (Self::ACCIDENTS * self.preview.rows.len() as f64) as usize;
        if clashes <= tolerated {
            return self
                .candidates(&labels)
                .find(|&index| known == 0 && self.takes_turns(index))
                .into_iter()
                .collect();
        }
        if known == 0 && self.has_coarse_stamps() {
            return Vec::new();
        }
        while clashes > tolerated {
            let score = |index: usize| {
                (
                    self.clashes(&[&labels[..], &[index]].concat()),
                    self.preview.variety(index),
                    index,
                )
            };
            match self.candidates(&labels).map(score).min() {
                Some((left, _, index)) if left < clashes && labels.len() < known + 3 => {
                    labels.push(index);
                    clashes = left;
                }
                _ => return Vec::new(),
            }
        }
        labels.split_off(known)
    }

    /// The mean size of the steps in level between these pairs of rows.
    fn roughness(&self, pairs: impl Iterator<Item = [usize; 2]>) -> f64 {
        let steps = pairs
            .map(|[from, to]| (self.levels[to] - self.levels[from]).abs())
            .filter(|step| step.is_finite());
        let (sum, count) = steps.fold((0.0, 0.0), |(sum, count), step| (sum + step, count + 1.0));
        sum / count
    }

    /// Whether each stamp's first row goes on from the row before it, and not from the last first row.
    fn has_coarse_stamps(&self) -> bool {
        let time = |row: usize| self.cells(&self.preview.rows[row], &self.times);
        let firsts: Vec<usize> =
            (1..self.preview.rows.len()).filter(|&row| time(row) != time(row - 1)).collect();
        self.roughness(firsts.iter().map(|&row| [row - 1, row]))
            < Self::SMOOTHER * self.roughness(firsts.windows(2).map(|pair| [pair[0], pair[1]]))
    }

    /// Whether the values of a column come round in turn, and each has a smoother series than all do.
    fn takes_turns(&self, index: usize) -> bool {
        let (variety, mut latest) = (self.preview.variety(index), HashMap::new());
        let pairs: Vec<[usize; 2]> = (self.preview.rows.iter().enumerate())
            .filter_map(|(row, cells)| Some([latest.insert(&cells[index], row)?, row]))
            .collect();
        let in_turn = pairs.iter().filter(|[from, to]| to - from == variety).count();
        variety > 1
            && 5 * in_turn > 4 * pairs.len()
            && self.roughness(pairs.into_iter())
                < Self::SMOOTHER
                    * self.roughness((1..self.preview.rows.len()).map(|row| [row - 1, row]))
    }
}
