//! The names of columns, however they are spelt.

use phasescreen_gnss::{Band, System};

use crate::error::Result;
use crate::measure::{Measure, Scale};
use crate::notes::{Level, Notes};

/// The heading of a column. It is empty if the table has no header.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// As it was written.
    pub name: String,
    /// In lower case, without its unit, and with `_` between its words.
    pub key: String,
    /// What stood in brackets or in a row of units, likewise.
    pub unit: String,
    /// What stood in the row of units, as it was written.
    below: String,
}

impl Column {
    /// The column that has this heading.
    #[doc(hidden)]
    pub fn new(name: &str) -> Self {
        let (bare, unit) = split(name);
        let key = simplify(&bare.replace(['μ', 'µ'], "mu").replace('κ', "kappa"));
        // p_1 and mu_0 are p1 and mu0.
        let key = match key.rsplit_once('_') {
            Some((stem @ ("p" | "mu" | "cn"), digit @ ("0" | "1" | "2"))) => {
                format!("{stem}{digit}")
            }
            _ => key,
        };
        Self { name: name.into(), key, unit: simplify_unit(unit), below: String::new() }
    }

    /// What its numbers mean as a `measure`: by the `suffix` of its name, its brackets and the row of units.
    /// The `notes` hear of a remark that stands in place of a unit.
    ///
    /// # Errors
    /// If a unit is not known, does not fit, or is at odds with another.
    #[doc(hidden)]
    pub fn scale(&self, measure: Measure, suffix: &str, notes: &Notes) -> Result<Scale> {
        let (suffix, mut units) = (suffix.replace('_', "/"), Vec::<(&str, Scale)>::new());
        let refuse = |unit: &str, error: crate::Error| {
            error.about(format_args!("the column '{}' cannot be in '{unit}'", self.name))
        };
        for unit in [&suffix, split(&self.name).1, &self.below] {
            match measure.scale(unit).map_err(|error| refuse(unit, error))? {
                Some(Scale::PLAIN) => {}
                Some(scale) if units.iter().any(|other| other.1 == scale) => {}
                Some(scale) => units.push((unit, scale)),
                None => notes.tell(
                    Level::Warning,
                    format_args!(
                        "'{unit}' is no unit, so the column '{}' is read without it",
                        self.name
                    ),
                ),
            }
        }
        // A factor may stand in the heading, and its unit in the row below.
        let whole = units.iter().map(|unit| unit.0).collect::<Vec<_>>().join(" ");
        Ok(measure.scale(&whole).map_err(|error| refuse(&whole, error))?.unwrap_or(Scale::PLAIN))
    }

    /// Gives it the `unit` that stands apart from its heading.
    pub(crate) fn set_below(&mut self, unit: &str) {
        self.below = unit.into();
        if self.unit.is_empty() {
            self.unit = simplify_unit(unit);
        }
    }

    /// What stood in its brackets and in the row of units, as it was written.
    pub(crate) fn written_units(&self) -> [&str; 2] {
        [split(&self.name).1, &self.below]
    }

    /// The same, with a word for each hump of a name such as `TimeNanos`.
    pub(crate) fn with_humps_apart(&self) -> Self {
        let (mut spaced, mut last) = (String::new(), ' ');
        for letter in self.name.chars() {
            spaced.extend(
                (letter.is_uppercase() && (last.is_lowercase() || last.is_numeric()))
                    .then_some(' '),
            );
            spaced.push(letter);
            last = letter;
        }
        Self { key: Self::new(&spaced).key, ..self.clone() }
    }

    /// The words of its key and its unit.
    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        self.key.split('_').chain(self.unit.split('_'))
    }

    /// The carrier that its heading names: by a frequency, as in `flux_327MHz`, or by a band of this `system`.
    pub(crate) fn carrier(&self, system: Option<System>) -> Option<Band> {
        /// A lower frequency in a heading is a rate of sampling.
        const LOWEST: f64 = 1e6;
        let words: Vec<&str> =
            self.name.split(|c: char| !c.is_alphanumeric() && c != '.').collect();
        let pairs = words.windows(2).map(|pair| pair.concat());
        let stated = pairs.chain(words.iter().map(|&word| word.into())).find_map(|text: String| {
            let is_whole = text.ends_with(['z', 'Z']) || words.contains(&text.as_str());
            Measure::Frequency
                .read(&text.to_lowercase())
                .ok()
                .filter(|&hertz| is_whole && hertz >= LOWEST)
        });
        // S4 is an index, and S1 or 1C could be anything.
        let is_band = |word: &&&str| {
            word.starts_with(char::is_alphabetic)
                && (word.len() > 2 || !word.starts_with(['s', 'S']))
        };
        stated
            .and_then(Band::from_hertz)
            .or_else(|| words.iter().filter(is_band).find_map(|word| Band::named(word, system)))
    }

    pub(crate) fn says(&self, any_of: &[&str]) -> bool {
        self.words().any(|word| any_of.contains(&word))
    }
}

/// A heading, and what stands in its brackets. In `P(mu)` that is an argument, and no unit.
fn split(name: &str) -> (&str, &str) {
    let (bare, rest) = name.split_once(['(', '[']).unwrap_or((name, ""));
    let rest = ["mu)", "μ)", "µ)", "kappa)", "κ)"]
        .iter()
        .find_map(|argument| rest.strip_prefix(argument))
        .map_or(rest, |after| after.trim_start_matches([' ', '(', '[']));
    (bare, rest.trim_end().strip_suffix([')', ']']).unwrap_or(rest))
}

pub fn simplify_unit(unit: &str) -> String {
    simplify(&unit.replace(['μ', 'µ'], "u"))
}

fn simplify(text: &str) -> String {
    let lower = text.to_lowercase().replace('₀', "0").replace('₁', "1").replace(['₂', '²'], "2");
    let words: Vec<&str> =
        lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_")
}
