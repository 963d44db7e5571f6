//! Which columns hold the signal: those that the user chose, or else those that plainly do.

use super::names::{IN_PHASE, QUADRATURE, describe, find, is_observation, listing, tag, unit_of};
use super::preview::Preview;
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

/// The columns of I and Q: the only two, or each two whose headings have one tag.
fn quadratures(columns: &[Column]) -> Vec<Source> {
    let [first, second] = [IN_PHASE, QUADRATURE].map(|words| {
        let says = |index: &usize| {
            columns[*index].says(words) || words.contains(&columns[*index].key.as_str())
        };
        (0..columns.len()).filter(says).collect::<Vec<_>>()
    });
    let is_pair = |i: usize, q: usize| {
        first.len() + second.len() == 2 || tag(&columns[i]) == tag(&columns[q])
    };
    let pair = |&i: &usize| Some(Source::Quadrature(i, *second.iter().find(|&&q| is_pair(i, q))?));
    first.iter().filter_map(pair).collect()
}

impl Selection {
    /// The sources that were chosen, or that their names make plain.
    pub(crate) fn sources(&self, columns: &[Column], preview: &Preview) -> Result<Vec<Source>> {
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
        // These headings name a signal only if nothing else does.
        if named.iter().any(|&index| !is_observation(&columns[index], 's')) {
            named.retain(|&index| !is_observation(&columns[index], 's'));
        }
        // A table that was saved from another may have C/N0 empty, or the same as its power.
        if let [power, other] = named[..]
            && unit_of(&columns[other]) == Some(Unit::Db)
        {
            let is_same = |(power, decibels): (&f64, f64)| {
                (Unit::Db.power(decibels) / power - 1.0).abs() < 1e-9
            };
            let repeats = preview.numbers(power).iter().zip(preview.numbers(other)).all(is_same);
            named.truncate(if repeats && unit_of(&columns[power]) == Some(Unit::Linear) {
                1
            } else {
                2
            });
        }
        let pairs = quadratures(columns);
        let repeats_pair = |(&index, pair): (&usize, &Source)| {
            let ([i, q], power) =
                (pair.columns().map(|part| preview.numbers(part)), preview.numbers(index));
            i.iter()
                .zip(q)
                .zip(power)
                .all(|((i, q), power)| (i * i + q * q - power).abs() <= 1e-3 * power)
        };
        // A table may have the power beside I and Q.
        let is_apart =
            pairs.len() == 1 && !(named.len() == 1 && named.iter().zip(&pairs).all(repeats_pair));
        match (is_apart, &named[..]) {
            (_, []) if self.unit.is_none() => Ok(pairs),
            (false, _) | (_, [])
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
