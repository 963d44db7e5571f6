//! Parameters from the rows of a table.

use phasescreen_records::{Column, Decimal, Measure, Scale, Table};
use phasescreen_spectra::physical::Degrees;

use super::inferred::Wanted;
use super::parameters::Parameters;
use crate::context::Context;
use crate::error::{Error, Result, ensure};
use crate::options::{Declaration, Declared, Fields, Group, Kind, first_given};

/// The parameters that may be columns of a layer file, and of a table of cases.
pub(super) const LAYER_GROUPS: &[Group] = &[Group::Spectrum, Group::Shape, Group::Physical];
pub(crate) const CASE_GROUPS: &[Group] = &[
    Group::Spectrum,
    Group::Shape,
    Group::Physical,
    Group::Timing,
    Group::Averaging,
    Group::Heading,
];
/// Strengths that tables often list beside the one that they were worked out from, which then counts.
const RESTATEMENTS: [&str; 3] = ["target_s4", "r0", "rytov"];
const STRENGTHS: [&str; 5] = ["u", "cp", "cs", "ckl", "cn2"];

/// The parameter that a `heading` names, and any unit that it ends in, as `distance_km` does.
fn named(heading: &str) -> Option<(&'static Declaration, &str)> {
    let declared = |text: &str| Parameters::declaration(&Column::new(text).key);
    let bare = heading.split(['(', '[']).next()?.trim();
    let with_suffix = |(at, mark): (usize, &str)| {
        let (declaration, suffix) = (declared(&bare[..at])?, bare[at + mark.len()..].trim());
        declaration.measure?.suffix(suffix).map(|_| (declaration, suffix))
    };
    // A unit has two words at most.
    let mut marks = bare.rmatch_indices(|c: char| !c.is_alphanumeric()).take(2);
    declared(bare).map(|declaration| (declaration, "")).or_else(|| marks.find_map(with_suffix))
}

/// Whether a `heading` only restates a plainer one of the `table`, as tau0_ms does beside tau0.
fn gives_way(heading: &str, table: &Table) -> bool {
    let form = |heading: &str| {
        let (own, suffix) = named(heading)?;
        Some((own.name, own.measure?.suffix(suffix).is_none_or(Scale::is_plain)))
    };
    let has_plain =
        |name| table.columns().iter().any(|other| form(&other.name) == Some((name, true)));
    form(heading).is_some_and(|(name, is_plain)| !is_plain && has_plain(name))
}

/// The parameter among these `groups` that a column's key names.
pub(crate) fn parameter_of(key: &str, groups: &[Group]) -> Option<&'static Declaration> {
    Some(named(key)?.0).filter(|declaration| groups.contains(&declaration.group))
}

/// A column of a table, and how it is read.
pub(crate) struct Field {
    /// What a sweep calls it.
    pub name: String,
    /// The parameter or the extra column that it is, unless it is a mere label.
    pub role: Option<(&'static str, Kind)>,
    scale: Scale,
    /// The unit that its numbers have once they are scaled, where that must be said.
    unit: &'static str,
    /// What takes its numbers to the unit that its `name` has.
    pub shown: Scale,
}

impl Field {
    fn new(
        column: &Column,
        role: (&'static str, Kind),
        measure: Option<Measure>,
        suffix: &str,
        context: &Context,
    ) -> Result<Self> {
        let scale = measure.map(|measure| column.scale(measure, suffix, &context.reading.notes));
        let (key, scale) = (role.0, scale.transpose()?.unwrap_or(Scale::PLAIN));
        // A name keeps its unit if that still says the same in lower case.
        let word = if suffix.is_empty() {
            column.unit.clone()
        } else {
            Column::new(&format!("({suffix})")).unit
        };
        let is_named =
            matches!(measure, Some(Measure::Length | Measure::Frequency | Measure::Radians));
        let keeps_unit = (is_named || !suffix.is_empty() && !scale.is_plain())
            && measure.and_then(|measure| measure.suffix(&word)) == Some(scale);
        let (name, shown) =
            if keeps_unit { (format!("{key}_{word}"), Scale::PLAIN) } else { (key.into(), scale) };
        let unit = if scale.has_symbol && measure == Some(Measure::Length) { "m" } else { "" };
        Ok(Self { name, role: Some(role), scale, unit, shown })
    }

    fn label(column: &Column) -> Self {
        Self {
            name: column.name.clone(),
            role: None,
            scale: Scale::PLAIN,
            unit: "",
            shown: Scale::PLAIN,
        }
    }

    fn is(&self, key: &str) -> bool {
        self.role.is_some_and(|role| role.0 == key)
    }
}

/// How the columns of one table set parameters, over those that the caller gave.
pub(crate) struct ModelColumns {
    pub defaults: Parameters,
    pub fields: Vec<Field>,
    pub decimal: Decimal,
    has_site: bool,
}

impl ModelColumns {
    /// Checks the header. The caller reads the `extra` columns itself, unless they are parameters.
    pub fn new(
        table: &Table,
        defaults: &Parameters,
        groups: &[Group],
        extra: &[(&'static str, Measure)],
        context: &Context,
    ) -> Result<Self> {
        // Names such as site and elevation are often mere labels, so they count only where a site is meant.
        let names = |key: &str| table.columns().iter().any(|column| column.key == key);
        let is_flat = extra.iter().any(|own| own.0 == "elevation");
        let has_site = defaults.of_site().is_some() && !is_flat
            || groups == CASE_GROUPS && names("site") && names("orbits");
        let (file, mut fields, mut labels) = (table.name(), Vec::<Field>::new(), Vec::new());
        let unused = |heading: &str, reason: &str| {
            context.warn(format_args!("the column {heading} is not used: {reason}"));
        };
        for column in table.columns() {
            let declared = named(&column.name);
            let key = declared.map_or(column.key.as_str(), |(own, _)| own.name);
            let field = match (declared, extra.iter().find(|own| own.0 == key)) {
                (Some((own, suffix)), _)
                    if groups.contains(&own.group) || has_site && own.group == Group::Site =>
                {
                    if gives_way(&column.name, table) {
                        unused(&column.name, "another gives the same parameter");
                        Ok(Field::label(column))
                    } else {
                        Field::new(column, (own.name, own.kind), own.measure, suffix, context)
                    }
                }
                // Such a name may be a mere label, with any unit.
                (Some((own, suffix)), Some(_)) => {
                    Field::new(column, (own.name, own.kind), own.measure, suffix, context).or_else(
                        |error| {
                            unused(&column.name, &error.to_string());
                            Ok(Field::label(column))
                        },
                    )
                }
                (_, Some(&(key, measure))) => {
                    Field::new(column, (key, Kind::Number), Some(measure), "", context)
                }
                (Some(_), _) => {
                    unused(&column.name, "this table cannot set that parameter");
                    Ok(Field::label(column))
                }
                _ => {
                    labels.push(format!("'{}'", column.name));
                    Ok(Field::label(column))
                }
            };
            let field = field.map_err(|error| error.at(file))?;
            if let Some((key, _)) = field.role {
                ensure!(
                    !fields.iter().any(|other| other.is(key)),
                    "{file}: two columns give {key}"
                );
            }
            fields.push(field);
        }
        ensure!(
            fields.iter().any(|field| field.role.is_some()),
            "{file} has no header that names a parameter, such as u,p or u,p1,p2,mu0"
        );
        labels.retain(|label| label != "''");
        if !labels.is_empty() {
            context.note(format_args!("not parameters, so not used: {}", labels.join(", ")));
        }
        let this = Self { defaults: defaults.clone(), fields, decimal: table.decimal(), has_site };
        for label in this.fields.iter().filter(|field| field.role.is_none()) {
            if let Some(meant) = this.likely_meaning(&label.name, groups) {
                unused(&label.name, &format!("if it is a parameter, call it {meant}"));
            }
        }
        let strength = STRENGTHS.into_iter().find(|key| this.has(key));
        if let Some(strength) = strength.or(first_given!(defaults; u, cp, cs, ckl, cn2)) {
            for other in RESTATEMENTS.into_iter().filter(|key| this.has(key)) {
                context.warn(format_args!(
                    "the column {other} is not used in a row that has {strength}"
                ));
            }
        }
        Ok(this)
    }

    /// The parameter that nothing gives, and whose name stands in a `label`, as in "zenith angle".
    fn likely_meaning(&self, label: &str, groups: &[Group]) -> Option<&'static str> {
        let words = format!("_{}_", Column::new(&label.replace(['(', '['], " ")).key);
        let declared = Parameters::DECLARATIONS.iter().filter(|own| groups.contains(&own.group));
        let within = declared
            .map(|own| own.name)
            .filter(|name| name.len() > 2 && words.contains(&format!("_{name}_")));
        let is_given = |name: &str| self.has(name) || self.defaults.given().any(|own| own == name);
        within
            .rev()
            .max_by_key(|name| name.len())
            .filter(|name| !is_given(name) && named(label).is_none() && !words.ends_with("_error_"))
    }

    pub fn has(&self, key: &str) -> bool {
        self.fields.iter().any(|field| field.is(key))
    }

    /// The column `key` and its cell in a row, unless that is blank.
    pub fn cell<'a>(&'a self, cells: &'a [String], key: &str) -> Option<(&'a Field, &'a String)> {
        self.fields.iter().zip(cells).find(|(field, text)| field.is(key) && !is_blank(text))
    }

    /// Whether a row has a value in the column `key`.
    pub fn fills(&self, cells: &[String], key: &str) -> bool {
        self.cell(cells, key).is_some()
    }

    /// Whether that value has a unit, in its cell or in its heading.
    pub fn has_unit(&self, cells: &[String], key: &str) -> bool {
        let cell = self.cell(cells, key);
        cell.is_some_and(|(field, text)| {
            field.scale.has_symbol || self.decimal.fraction(text).is_err()
        })
    }

    /// The number that it has there.
    pub fn number(&self, cells: &[String], key: &str) -> Result<Option<f64>> {
        let read = |(field, text): (&Field, &String)| {
            let number = self.decimal.fraction(text).map_err(|error| unreadable(key, text, &error));
            Ok(field.scale.apply(number?))
        };
        self.cell(cells, key).map(read).transpose()
    }

    pub fn parameters(&self, cells: &[String]) -> Result<Parameters> {
        let mut parameters = self.defaults.clone();
        let has_strength = first_given!(parameters; u, cp, cs, ckl, cn2).is_some()
            || STRENGTHS.iter().any(|key| self.fills(cells, key));
        for (Field { role, scale, unit, .. }, text) in self.fields.iter().zip(cells) {
            let Some((key, kind)) = role.filter(|(key, _)| {
                let is_restated = has_strength && RESTATEMENTS.contains(key);
                !is_blank(text) && !is_restated && Parameters::declaration(key).is_some()
            }) else {
                continue;
            };
            let set = match (kind, self.decimal.fraction(text)) {
                (Kind::Path | Kind::Text, _) => parameters.set(key, text),
                (_, Ok(value)) => parameters.set(key, format!("{}{unit}", scale.apply(value))),
                (_, Err(error)) if text.contains(',') => Err(unreadable(key, text, &error)),
                // A cell that has a unit of its own keeps that.
                (_, Err(_)) => parameters.set(key, text),
            };
            match set {
                // A direction may be a mere label, such as N. That is a fault only where it is needed.
                Err(_) if key == "direction" => parameters.direction = Some(Degrees(f64::NAN)),
                Err(_) if key == "wind" => parameters.wind = Some(f64::NAN),
                set => set?,
            }
        }
        Ok(parameters)
    }

    /// Whether any row may have Fresnel-unit parameters that are worked out.
    pub fn may_be_derived(&self) -> bool {
        let of_path = first_given!(self.defaults; height, source_distance, to_frequency);
        let by_default = self.defaults.physical().or(of_path).is_some();
        let keys = ["cp", "cs", "ckl", "cn2", "r0", "rytov", "to_frequency"];
        let has_own = self.defaults.spectrum_file.is_some() || self.has("spectrum_file");
        by_default
            || has_own && (self.has("distance") || self.has("height"))
            || keys.iter().any(|key| self.has(key))
            || self.may_infer().u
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
