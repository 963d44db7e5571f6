//! A table that holds the spectrum of a record, in place of its samples.

use super::columns::names::find;
use crate::column::Column;
use crate::error::{Result, ensure, fault};
use crate::measure::Measure;
use crate::notes::Notes;
use crate::table::{Record, Table};

/// As many as the periodogram of the longest record that is fitted has.
const MOST_ROWS: usize = 1 << 23;

/// The rows of a table of `frequency_hz` and `psd`.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Psd {
    /// Each frequency in hertz, and its density per hertz.
    pub points: Vec<[f64; 2]>,
    /// Whether it is one-sided, if its headings show that.
    pub is_one_sided: Option<bool>,
}

/// The words that name a density.
pub const DENSITY: &[&str] = &["psd", "pxx"];
/// The units of one that is per hertz and of a pure number, without their spaces, carets and brackets.
const PER_HERTZ: [&str; 11] =
    ["", "1/hz", "/hz", "perhz", "hz-1", "hz**-1", "hz⁻¹", "s", "db", "db/hz", "db1/hz"];

/// The places of the frequency and of the density, if the `columns` are those of a spectrum. The `power` may choose
/// the density.
pub fn places(columns: &[Column], power: &[String]) -> Result<Option<[usize; 2]>> {
    let is_frequency = |own: &Column| {
        own.says(&["frequency", "freq", "hz"]) && !own.says(DENSITY) || own.key == "f"
    };
    let is_density = |&index: &usize| {
        columns[index].says(DENSITY) && !columns[index].says(&["error", "err", "weak", "model"])
    };
    let is_timed = columns.iter().any(|own| own.says(&["time", "t", "utc", "mjd", "tow"]));
    let Some(frequency) = columns.iter().position(is_frequency).filter(|_| !is_timed) else {
        return Ok(None);
    };
    let chosen = |index: &usize| {
        power.is_empty()
            || power.iter().any(|own| find(columns, own).is_ok_and(|own| own == *index))
    };
    match (0..columns.len()).filter(is_density).filter(chosen).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [density] => Ok(Some([frequency, density])),
        [first, second, ..] => Err(fault!(
            "the columns '{}' and '{}' are both spectra: choose one with `power`",
            columns[first].name,
            columns[second].name
        )),
    }
}

/// Refuses a `density` whose heading gives it another unit.
fn check_unit(density: &Column) -> Result<()> {
    for unit in density.written_units() {
        let mut bare = unit.to_lowercase();
        for word in ["one", "two", "single", "double", "sided", "re "] {
            bare = bare.replace(word, "");
        }
        bare.retain(|letter| !" ^(){},_".contains(letter));
        ensure!(
            PER_HERTZ.contains(&bare.trim_start_matches('-')),
            "the column '{}' cannot be in '{unit}': it must be the power spectrum of the intensity over its mean, per hertz",
            density.name
        );
    }
    Ok(())
}

impl Psd {
    pub(super) fn read(
        table: Table,
        [frequency, density]: [usize; 2],
        notes: &Notes,
    ) -> Result<Self> {
        let (columns, decimal, name) =
            (table.columns().to_vec(), table.decimal(), table.name().to_string());
        check_unit(&columns[density])?;
        let suffix = columns[frequency].key.rsplit('_').next().filter(|word| word.ends_with("hz"));
        let scale = columns[frequency].scale(Measure::Frequency, suffix.unwrap_or(""), notes)?;
        let (is_decibels, mut points) = (columns[density].says(&["db", "dbhz"]), Vec::new());
        for record in table {
            let Record { line, fields, .. } = record?;
            let at_line = |error: crate::Error| error.about(format_args!("{name}, line {line}"));
            let fields = fields.map_err(at_line)?;
            let number = |index: usize| {
                let about = format!("'{}' is '{}'", columns[index].name, fields[index]);
                decimal.number_or_nan(&fields[index]).map_err(|error| at_line(error.about(about)))
            };
            let (hertz, value) = (scale.apply(number(frequency)?), number(density)?);
            points.push([hertz, if is_decibels { 10f64.powf(0.1 * value) } else { value }]);
            ensure!(points.len() <= MOST_ROWS, "{name} has over {MOST_ROWS} rows");
        }
        let heading = columns[density].name.to_lowercase().replace(['-', '_', ' '], "");
        let says = |words: [&str; 3]| words.iter().any(|word| heading.contains(word));
        let is_ours =
            columns.iter().any(|own| ["psd_error", "sdf", "bins"].contains(&own.key.as_str()));
        let is_one_sided = says(["onesided", "1sided", "singlesided"]);
        let is_stated = is_one_sided || is_ours || says(["twosided", "2sided", "doublesided"]);
        Ok(Self { points, is_one_sided: is_stated.then_some(is_one_sided) })
    }
}
