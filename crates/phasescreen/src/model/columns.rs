//! Parameters from the rows of a table.

use phasescreen_records::{Column, Decimal, Table};

use super::inferred::Wanted;
use super::parameters::Parameters;
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::options::{Declaration, Declared, Group, Kind, first_given, is_unit};

/// The parameters that may be columns of a layer file, and of a table of cases.
pub(super) const LAYER_GROUPS: &[Group] = &[Group::Spectrum, Group::Shape, Group::Physical];
pub(crate) const CASE_GROUPS: &[Group] =
    &[Group::Spectrum, Group::Shape, Group::Physical, Group::Timing, Group::Averaging];
/// Strengths that tables often list beside the one that they were worked out from, which then counts.
const RESTATEMENTS: [&str; 3] = ["target_s4", "r0", "rytov"];
const STRENGTHS: [&str; 5] = ["u", "cp", "cs", "ckl", "cn2"];

/// The parameter among these `groups` that a column's key names, and the unit that it ends in: `distance_km`.
pub(crate) fn parameter_of<'a>(
    key: &'a str,
    groups: &[Group],
) -> Option<(&'static Declaration, &'a str)> {
    let column = |name: &str| {
        Parameters::declaration(name).filter(|declaration| groups.contains(&declaration.group))
    };
    column(key).map(|declaration| (declaration, "")).or_else(|| {
        let (name, unit) = key.rsplit_once('_')?;
        let declaration = column(name)?;
        let fits = if declaration.kind == Kind::Measure {
            is_unit(name, unit)
        } else {
            unit == if name == "tau0" { "s" } else { "deg" }
        };
        fits.then_some((declaration, unit))
    })
}

/// How the columns of one table set parameters, over those that the caller gave.
pub(crate) struct ModelColumns {
    defaults: Parameters,
    /// Those that are used have the key of their parameter, and a unit only if it takes one.
    pub columns: Vec<Column>,
    /// What each column that sets a parameter holds.
    pub kinds: Vec<Option<Kind>>,
    pub decimal: Decimal,
    has_site: bool,
}

impl ModelColumns {
    /// Checks the header. The caller reads the columns named in `extra` itself.
    pub fn new(
        table: &Table,
        defaults: &Parameters,
        groups: &[Group],
        extra: &[&str],
        context: &Context,
    ) -> Result<Self> {
        let (file, mut columns, mut kinds) = (table.name(), Vec::<Column>::new(), Vec::new());
        // Names such as site and elevation are often mere labels, so they count only where a site is meant.
        let names = |key: &str| table.columns().iter().any(|column| column.key == key);
        let has_site = defaults.of_site().is_some()
            || groups == CASE_GROUPS && names("site") && names("orbits");
        let (groups, mut others) =
            ([groups, if has_site { &[Group::Site] } else { &[] }].concat(), Vec::new());
        for mut column in table.columns().iter().cloned() {
            let parameter = parameter_of(&column.key, &groups);
            let kind = parameter.map(|(declaration, _)| declaration.kind);
            let (key, suffix) = parameter
                .map_or((&*column.key, ""), |(declaration, unit)| (declaration.name, unit));
            if parameter.is_some() || extra.contains(&key) {
                ensure!(
                    columns.iter().all(|other| other.key != key),
                    "{file}: two columns give {key}"
                );
                ensure!(
                    key == "source_size" || !column.unit.starts_with("rad"),
                    "{file}: the column '{}' must be in degrees or Fresnel units",
                    column.name
                );
                let unit = if suffix.is_empty() { &column.unit } else { suffix };
                let measured = kind == Some(Kind::Measure) && unit.chars().any(char::is_alphabetic);
                (column.name, column.key, column.unit) = match measured {
                    true => (format!("{key}_{unit}"), key.into(), unit.into()),
                    false => (key.into(), key.into(), String::new()),
                };
            } else {
                others.push(format!("'{}'", column.name));
            }
            columns.push(column);
            kinds.push(kind);
        }
        if others.len() == columns.len() {
            return Err(usage!(
                "{file} has no header that names a parameter, such as u,p or u,p1,p2,mu0"
            ));
        }
        if !others.is_empty() {
            context.note(format_args!("not parameters, so not used: {}", others.join(", ")));
        }
        let this =
            Self { defaults: defaults.clone(), columns, kinds, decimal: table.decimal(), has_site };
        let strength = STRENGTHS
            .into_iter()
            .find(|key| this.has(key))
            .or(first_given!(defaults; u, cp, cs, ckl, cn2));
        if let Some((strength, other)) =
            strength.zip(RESTATEMENTS.into_iter().find(|key| this.has(key)))
        {
            context.note(format_args!("{other} is not used in a row that has {strength}"));
        }
        Ok(this)
    }

    pub fn has(&self, key: &str) -> bool {
        self.columns.iter().any(|column| column.key == key)
    }

    /// The number in the column `key`, if there is such a column and the cell is not blank.
    pub fn number(&self, fields: &[String], key: &str) -> Result<Option<f64>> {
        let cell = self.columns.iter().zip(fields).find(|(column, _)| column.key == key);
        let text = cell.map(|(_, text)| text).filter(|text| !is_blank(text));
        text.map(|text| self.decimal.number(text).map_err(|error| unreadable(key, text, &error)))
            .transpose()
    }

    pub fn parameters(&self, fields: &[String]) -> Result<Parameters> {
        let mut parameters = self.defaults.clone();
        let states = |(column, text): (&Column, &String)| {
            STRENGTHS.contains(&&*column.key) && !is_blank(text)
        };
        let has_strength = first_given!(parameters; u, cp, cs, ckl, cn2).is_some()
            || self.columns.iter().zip(fields).any(states);
        for ((Column { key, unit, .. }, kind), text) in
            self.columns.iter().zip(&self.kinds).zip(fields)
        {
            match (kind, self.decimal.number(text)) {
                _ if kind.is_none() || is_blank(text) => {}
                _ if has_strength && RESTATEMENTS.contains(&&**key) => {}
                (Some(Kind::Path | Kind::Text), _) => parameters.set(key, text)?,
                (_, Ok(value)) => parameters.set(key, format!("{value}{unit}"))?,
                (_, Err(error)) if text.contains(',') => return Err(unreadable(key, text, &error)),
                (_, Err(_)) => parameters.set(key, text)?,
            }
        }
        Ok(parameters)
    }

    /// Whether any row may have Fresnel-unit parameters that are worked out.
    pub fn may_be_derived(&self) -> bool {
        let by_default = self.defaults.physical().is_some() || self.defaults.to_frequency.is_some();
        let keys = ["cp", "cs", "ckl", "cn2", "r0", "rytov", "to_frequency"];
        by_default || keys.iter().any(|key| self.has(key)) || self.may_infer().u
    }

    /// The columns for what any row may leave to be inferred.
    pub fn may_infer(&self) -> Wanted {
        let has = |given: Option<&str>, keys: &[&str]| {
            given.is_some() || keys.iter().any(|key| self.has(key))
        };
        let (u, angles) =
            (has(first_given!(self.defaults; target_s4), &["target_s4"]), self.has_site);
        let has_path =
            angles || has(first_given!(self.defaults; distance, height), &["distance", "height"]);
        Wanted {
            u,
            fresnel_time: angles || has(first_given!(self.defaults; tau0), &["tau0"]),
            ckl: u && has_path,
            angles,
        }
    }
}

fn unreadable(key: &str, text: &str, reason: &phasescreen_records::Error) -> Error {
    Error::Text { name: key.into(), text: text.into(), reason: reason.to_string() }
}

/// Whether a cell leaves its parameter out, as an empty one or R's NA does.
fn is_blank(text: &str) -> bool {
    ["", "na", "n/a", "null", "none"].iter().any(|blank| text.eq_ignore_ascii_case(blank))
}
