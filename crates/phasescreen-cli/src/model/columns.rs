//! Models from the rows of a table.

use anyhow::{Result, bail, ensure};

use super::Parameters;
use crate::input::{Column, Decimal, Table};
use crate::output::tell;

/// The parameter that a column names, and the unit that its name ends in: `distance_km`.
fn split(key: &str) -> Option<(&str, &str)> {
    let mut parameters = Parameters::default();
    if parameters.slot(key).is_some() {
        return Some((key, ""));
    }
    let (name, unit) = key.rsplit_once('_')?;
    let is_unit =
        ["m", "km", "cm", "mm", "um", "nm", "hz", "khz", "mhz", "ghz", "thz"].contains(&unit);
    (if parameters.slot(name)?.takes_unit() { is_unit } else { unit == "deg" })
        .then_some((name, unit))
}

pub fn is_model_column(key: &str) -> bool {
    split(key).is_some()
}

/// How the columns of one table set parameters, over those from flags.
pub struct ModelColumns {
    defaults: Parameters,
    pub columns: Vec<Column>,
    pub decimal: Decimal,
}

impl ModelColumns {
    /// Checks the header. The caller reads the columns named in `extra` itself.
    pub fn new(table: &Table, defaults: &Parameters, extra: &[&str]) -> Result<Self> {
        let mut this = Self {
            defaults: defaults.clone(),
            columns: table.columns.clone(),
            decimal: table.decimal,
        };
        let mut others = Vec::new();
        for index in 0..this.columns.len() {
            let Column { name, key, unit } = this.columns[index].clone();
            let (key, suffix) = split(&key).unwrap_or((&key, ""));
            if !is_model_column(key) && !extra.contains(&key) {
                others.push(format!("'{name}'"));
                continue;
            }
            ensure!(
                this.columns[..index].iter().all(|column| column.key != key),
                "{}: two columns give {key}",
                table.name
            );
            ensure!(
                !unit.starts_with("rad"),
                "{}: the column '{name}' must be in degrees or Fresnel units",
                table.name
            );
            let unit = if suffix.is_empty() { unit } else { suffix.into() };
            let measured = Parameters::default().slot(key).is_some_and(|slot| slot.takes_unit())
                && unit.chars().any(char::is_alphabetic);
            let name = if measured { format!("{key}_{unit}") } else { key.into() };
            this.columns[index] =
                Column { name, key: key.into(), unit: if measured { unit } else { String::new() } };
        }
        if others.len() == this.columns.len() {
            bail!(
                "{} has no header that names a parameter, such as u,p or u,p1,p2,mu0",
                table.name
            );
        }
        if !others.is_empty() {
            tell("note", format_args!("not parameters, so not used: {}", others.join(", ")));
        }
        Ok(this)
    }

    pub fn has(&self, key: &str) -> bool {
        self.columns.iter().any(|column| column.key == key)
    }

    /// The number in the column `key`, if there is such a column and the cell is not blank.
    pub fn number(&self, fields: &[String], key: &str) -> Result<Option<f64>> {
        let Some((_, text)) = self.columns.iter().zip(fields).find(|(column, _)| column.key == key)
        else {
            return Ok(None);
        };
        match self.decimal.number(text) {
            _ if is_blank(text) => Ok(None),
            Ok(value) => Ok(Some(value)),
            Err(error) => bail!("{key} = '{text}': {error}"),
        }
    }

    pub fn parameters(&self, fields: &[String]) -> Result<Parameters> {
        let mut parameters = self.defaults.clone();
        for (Column { key, unit, .. }, text) in self.columns.iter().zip(fields) {
            let Some(slot) = parameters.slot(key).filter(|_| !is_blank(text)) else { continue };
            let filled = match self.decimal.number(text) {
                Ok(value) => slot.fill(&format!("{value}{unit}")),
                Err(error) => {
                    slot.fill(text).map_err(|own| if text.contains(',') { error } else { own })
                }
            };
            if let Err(error) = filled {
                bail!("{key} = '{text}': {error}");
            }
        }
        Ok(parameters)
    }

    /// Whether any row may be in physical units, or scaled to another carrier.
    pub fn may_be_derived(&self) -> bool {
        let from_flags = self.defaults.physical().is_some() || self.defaults.to_frequency.is_some();
        from_flags || ["cp", "cs", "ckl", "cn2", "to_frequency"].iter().any(|key| self.has(key))
    }
}

/// Whether a cell leaves its parameter out, as an empty one or R's NA does.
fn is_blank(text: &str) -> bool {
    ["", "na", "n/a", "null", "none"].iter().any(|blank| text.eq_ignore_ascii_case(blank))
}
