//! The names of columns, however they are spelt.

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
}

impl Column {
    pub(crate) fn new(name: &str) -> Self {
        let (bare, unit) = name.split_once(['(', '[']).unwrap_or((name, ""));
        let key = simplify(&bare.replace(['μ', 'µ'], "mu"));
        // p_1 and mu_0 are p1 and mu0.
        let key = match key.rsplit_once('_') {
            Some((stem @ ("p" | "mu" | "cn"), digit @ ("0" | "1" | "2"))) => {
                format!("{stem}{digit}")
            }
            _ => key,
        };
        Self { name: name.into(), key, unit: simplify_unit(unit) }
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

    pub(crate) fn says(&self, any_of: &[&str]) -> bool {
        self.words().any(|word| any_of.contains(&word))
    }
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
