//! Which columns hold the signal: those that the user chose, or else those that plainly do.

use super::names::{describe, find, listing, unit_of};
use crate::column::Column;
use crate::error::{Result, ensure, fault};
use crate::recording::selection::{Selection, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Single(usize, Unit),
    Quadrature(usize, usize),
}

impl Source {
    pub fn columns(self) -> [usize; 2] {
        match self {
            Self::Single(index, _) => [index; 2],
            Self::Quadrature(i, q) => [i, q],
        }
    }
}

impl Selection {
    /// The sources that were chosen, or that their names make plain.
    pub(crate) fn sources(&self, columns: &[Column]) -> Result<Vec<Source>> {
        match &self.iq[..] {
            [] => {}
            _ if !self.power.is_empty() || self.unit.is_some() => {
                return Err(fault!("`iq` cannot be used with `power` or `unit`"));
            }
            [i, q] => return Ok(vec![Source::Quadrature(find(columns, i)?, find(columns, q)?)]),
            _ => return Err(fault!("`iq` takes two columns, such as `iq` 5,6")),
        }
        if !self.power.is_empty() {
            return self
                .power
                .iter()
                .map(|choice| self.single(columns, find(columns, choice)?))
                .collect();
        }
        let mut named: Vec<usize> =
            (0..columns.len()).filter(|&index| unit_of(&columns[index]).is_some()).collect();
        // Beside a signal, a flux is the Sun's or a calibrator's.
        if named.iter().any(|&index| !columns[index].says(&["flux"])) {
            named.retain(|&index| !columns[index].says(&["flux"]));
        }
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
                "several columns could be the signal: choose with `power` or `iq`{}",
                listing(columns)
            )),
        }
    }

    /// The only column that is not `used`.
    pub(crate) fn sole_source(&self, columns: &[Column], used: &[usize]) -> Result<Vec<Source>> {
        match (0..columns.len()).filter(|index| !used.contains(index)).collect::<Vec<_>>()[..] {
            [index] => Ok(vec![self.single(columns, index)?]),
            _ => Err(fault!(
                "no column is clearly the signal: choose with `power` and `unit`, or `iq`{}",
                listing(columns)
            )),
        }
    }

    fn single(&self, columns: &[Column], index: usize) -> Result<Source> {
        let is_logarithm =
            ["log", "log10", "lg", "ln", "dex", "mag", "mmag"].contains(&&*columns[index].unit);
        ensure!(
            !is_logarithm || self.unit.is_some(),
            "{} is in '{}': give linear power, decibels or amplitude, and say which with `unit`",
            describe(columns, index),
            columns[index].unit
        );
        let doubt = || {
            fault!(
                "{} could be linear power, decibels or amplitude: say which with `unit` linear, db or amplitude",
                describe(columns, index)
            )
        };
        Ok(Source::Single(index, self.unit.or(unit_of(&columns[index])).ok_or_else(doubt)?))
    }
}
