//! Measured spectra, from tables of `mu,density`.

use std::path::Path;

use phasescreen_records::{Column, Record, Table};
use phasescreen_spectra::{Spectrum, Tabulated, Tails};

use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};

/// The names of the two columns.
const NAMES: [&[&str]; 2] = [&["mu"], &["density", "p"]];

pub(super) fn read(path: &Path, context: &Context) -> Result<Tabulated> {
    let known = |key: &str| NAMES.iter().any(|names| names.contains(&key));
    let table = Table::new(context.open(path)?, &context.reading, known)?;
    let (name, decimal, places) = (path.display(), table.decimal(), places(&table)?);
    let pair = |fields: Vec<String>| -> Result<[f64; 2]> {
        let number = |column: usize| {
            let text = &fields[places[column]];
            decimal.number(text).map_err(|error| usage!("{} = '{text}': {error}", NAMES[column][0]))
        };
        Ok([number(0)?, number(1)?])
    };
    let (mut wavenumbers, mut densities) = (Vec::new(), Vec::new());
    // One more than a table may have is enough to refuse it.
    for record in table.take(Tabulated::MOST_ROWS + 1) {
        let Record { line, fields, .. } = record?;
        let read = fields.map_err(Error::from).and_then(pair);
        let [mu, density] = read.map_err(|error| error.at(format_args!("{name}, line {line}")))?;
        wavenumbers.push(mu);
        densities.push(density);
    }
    let spectrum =
        Tabulated::new(&wavenumbers, &densities).map_err(|error| Error::from(error).at(&name))?;
    let positive = wavenumbers.iter().copied().filter(|&mu| mu > 0.0);
    let (first, last) = (positive.clone().fold(f64::MAX, f64::min), positive.fold(0.0, f64::max));
    let Tails { low, high } = spectrum.tails();
    let origin = if wavenumbers.contains(&0.0) { "; its row at mu = 0 is not used" } else { "" };
    context.note(format_args!(
        "{name} is carried on as a power law of index {low:.3} below mu = {first:.3e}, and of index {high:.3} above mu = {last:.3e}{origin}"
    ));
    Ok(spectrum)
}

/// Where μ and the density stand: under their names, or in the only two columns.
fn places(table: &Table) -> Result<[usize; 2]> {
    let (name, columns) = (table.name(), table.columns());
    if !table.has_header() && columns.len() == 2 {
        return Ok([0, 1]);
    }
    let place = |names: &[&str]| {
        let named = |name: &&str| {
            (0..columns.len()).filter(|&index| columns[index].key == *name).collect::<Vec<_>>()
        };
        let found = names.iter().map(named).find(|found| !found.is_empty()).unwrap_or_default();
        let [index] = found[..] else {
            return Err(usage!("{name} must have one column mu, and one column density"));
        };
        // P(mu) has its argument where a unit would stand.
        let Column { name: heading, unit, .. } = &columns[index];
        ensure!(
            ["", "mu", "u", "1", "rad2", "rad_2", "linear"].contains(&unit.as_str())
                || unit.contains("fresnel")
                || unit.starts_with("normali"),
            "{name}: the column '{heading}' must be linear, and in Fresnel units"
        );
        Ok(index)
    };
    Ok([place(NAMES[0])?, place(NAMES[1])?])
}
