//! Which columns hold the signal: those that the user chose, or else those that plainly do.

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};

use super::names::{describe, find, listing, unit_of};
use crate::input::Column;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Unit {
    /// Linear power or intensity
    #[value(alias = "power")]
    Linear,
    /// Decibels, such as C/N0 in dB-Hz
    Db,
    /// Amplitude, whose square is power
    Amplitude,
}

/// The user's choice of columns, each by its name or its number from 1.
#[derive(Args)]
#[command(next_help_heading = "Columns, by name or by number from 1")]
pub struct Selection {
    /// Time: seconds, hh:mm:ss or ISO 8601
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// GPS week, if the time is that of the week
    #[arg(long, value_name = "COLUMN")]
    pub week: Option<String>,
    /// Power. Several columns give one series each
    #[arg(long, value_name = "COLUMN", value_delimiter = ',', conflicts_with = "iq")]
    power: Vec<String>,
    /// What the power column holds
    #[arg(long, ignore_case = true, conflicts_with = "iq")]
    unit: Option<Unit>,
    /// In-phase and quadrature samples
    #[arg(long, value_name = "I,Q", value_delimiter = ',')]
    iq: Vec<String>,
    /// Satellite, where several are interleaved
    #[arg(long, value_name = "COLUMN")]
    pub satellite: Option<String>,
    /// Signal type, where several are interleaved
    #[arg(long, value_name = "COLUMN")]
    pub signal: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Single(usize, Unit),
    Quadrature(usize, usize),
}

impl Selection {
    /// The sources that were chosen, or that their names make plain.
    pub fn sources(&self, columns: &[Column]) -> Result<Vec<Source>> {
        match &self.iq[..] {
            [] => {}
            [i, q] => return Ok(vec![Source::Quadrature(find(columns, i)?, find(columns, q)?)]),
            _ => bail!("--iq takes two columns, such as --iq 5,6"),
        }
        if !self.power.is_empty() {
            return self
                .power
                .iter()
                .map(|choice| self.single(columns, find(columns, choice)?))
                .collect();
        }
        let named: Vec<usize> =
            (0..columns.len()).filter(|&index| unit_of(&columns[index]).is_some()).collect();
        let part = |words: &[&str]| {
            let mut matches = (0..columns.len()).filter(|&index| {
                columns[index].says(words) || words.contains(&columns[index].key.as_str())
            });
            matches.next().filter(|_| matches.next().is_none())
        };
        let quadrature = part(&["i", "in_phase", "inphase", "icorr", "real", "re"]).zip(part(&[
            "q",
            "quadrature",
            "qcorr",
            "imag",
            "im",
        ]));
        match (quadrature, &named[..]) {
            (Some((i, q)), []) if self.unit.is_none() => Ok(vec![Source::Quadrature(i, q)]),
            (None, _) | (_, [])
                if named
                    .iter()
                    .all(|&index| unit_of(&columns[index]) == unit_of(&columns[named[0]])) =>
            {
                named.iter().map(|&index| self.single(columns, index)).collect()
            }
            _ => bail!(
                "several columns could be the signal: choose with --power or --iq{}",
                listing(columns)
            ),
        }
    }

    /// The only column that is not time.
    pub fn sole_source(&self, columns: &[Column], time: Option<usize>) -> Result<Vec<Source>> {
        match (0..columns.len()).filter(|&index| Some(index) != time).collect::<Vec<_>>()[..] {
            [index] => Ok(vec![self.single(columns, index)?]),
            _ => bail!(
                "no column is clearly the signal: choose with --power and --unit, or --iq{}",
                listing(columns)
            ),
        }
    }

    fn single(&self, columns: &[Column], index: usize) -> Result<Source> {
        let doubt = || {
            format!(
                "{} could be linear power, decibels or amplitude: say which with --unit linear, db or amplitude",
                describe(columns, index)
            )
        };
        Ok(Source::Single(index, self.unit.or(unit_of(&columns[index])).with_context(doubt)?))
    }
}
