//! Which columns hold the signal: those that the user chose, or else those that plainly do.

use super::names::{Unit, describe, find, listing, unit_of};
use crate::column::Column;
use crate::error::{Result, fault};

/// The caller's choice of columns, each by its name or its number from 1. What is left out is judged
/// from the names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Time: seconds, hh:mm:ss or ISO 8601.
    pub time: Option<String>,
    /// The GPS week, if the time is that of the week.
    pub week: Option<String>,
    /// Power. Several columns give one series each.
    pub power: Vec<String>,
    /// What those columns hold.
    pub unit: Option<Unit>,
    /// In place of power, the two columns of in-phase and quadrature samples.
    pub iq: Vec<String>,
    /// The satellite, where several are interleaved.
    pub satellite: Option<String>,
    /// The type of signal, where several are interleaved.
    pub signal: Option<String>,
    /// Samples per second, for a table without time.
    pub rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Single(usize, Unit),
    Quadrature(usize, usize),
}

impl Selection {
    /// The sources that were chosen, or that their names make plain.
    pub(crate) fn sources(&self, columns: &[Column]) -> Result<Vec<Source>> {
        match &self.iq[..] {
            [] => {}
            _ if !self.power.is_empty() || self.unit.is_some() => {
                return Err(fault!("--iq cannot be used with --power or --unit"));
            }
            [i, q] => return Ok(vec![Source::Quadrature(find(columns, i)?, find(columns, q)?)]),
            _ => return Err(fault!("--iq takes two columns, such as --iq 5,6")),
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
            _ => Err(fault!(
                "several columns could be the signal: choose with --power or --iq{}",
                listing(columns)
            )),
        }
    }

    /// The only column that is not time.
    pub(crate) fn sole_source(
        &self,
        columns: &[Column],
        time: Option<usize>,
    ) -> Result<Vec<Source>> {
        match (0..columns.len()).filter(|&index| Some(index) != time).collect::<Vec<_>>()[..] {
            [index] => Ok(vec![self.single(columns, index)?]),
            _ => Err(fault!(
                "no column is clearly the signal: choose with --power and --unit, or --iq{}",
                listing(columns)
            )),
        }
    }

    fn single(&self, columns: &[Column], index: usize) -> Result<Source> {
        let doubt = || {
            fault!(
                "{} could be linear power, decibels or amplitude: say which with --unit linear, db or amplitude",
                describe(columns, index)
            )
        };
        Ok(Source::Single(index, self.unit.or(unit_of(&columns[index])).ok_or_else(doubt)?))
    }
}
