//! Measured spectra, from tables of `mu,density` or of `kappa,density`.

use std::path::Path;
use std::sync::Arc;

use phasescreen_records::{Measure, Record, Scale, Table};
use phasescreen_spectra::{Dimension, Spectrum, Tabulated, Tails};

use super::parameters::Wavenumber;
use crate::context::Context;
use crate::error::{Error, Result, usage};

/// A spectrum of the caller's own.
#[derive(Clone)]
pub(crate) struct Own {
    pub spectrum: Arc<dyn Spectrum>,
    /// What it is a function of, and the dimension of its screen, if it says.
    pub of: Option<Wavenumber>,
    pub dimension: Option<Dimension>,
}

/// The names that each of the two columns may have, the preferred one first.
const NAMES: [[&str; 2]; 2] = [["mu", "kappa"], ["density", "p"]];

/// Where one of them stands, and how it is read.
struct Field {
    index: usize,
    name: &'static str,
    measure: Measure,
    scale: Scale,
}

pub(super) fn read(path: &Path, context: &Context) -> Result<Own> {
    let known = |key: &str| NAMES.as_flattened().contains(&key);
    let table = Table::new(context.open(path)?, &context.reading, known)?;
    let (name, decimal, has_header) = (path.display(), table.decimal(), table.has_header());
    let columns = [field(&table, 0, context)?, field(&table, 1, context)?];
    let pair = |cells: Vec<String>| -> Result<[f64; 2]> {
        let number = |Field { index, name, measure, scale }: &Field| {
            let text = &cells[*index];
            let plain = decimal.number(text).map(|value| scale.apply(value));
            let read = plain.or_else(|error| measure.read(text).map_err(|_| error));
            read.map_err(|error| usage!("{name} = '{text}': {error}"))
        };
        Ok([number(&columns[0])?, number(&columns[1])?])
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
    let is_kappa = columns[0].measure == Measure::Wavenumber;
    let spectrum = Tabulated::new(&wavenumbers, &densities).map_err(|error| match is_kappa {
        true => usage!("{name}: {}", error.to_string().replace("mu ", "kappa ")),
        false => Error::from(error).at(&name),
    })?;
    let positive = wavenumbers.iter().copied().filter(|&mu| mu > 0.0);
    let (first, last) = (positive.clone().fold(f64::MAX, f64::min), positive.fold(0.0, f64::max));
    let (Tails { low, high }, symbol) =
        (spectrum.tails(), if has_header { columns[0].name } else { "the wavenumber" });
    let origin = if wavenumbers.contains(&0.0) { "; its row at 0 is not used" } else { "" };
    context.note(format_args!(
        "{name} is carried on as a power law of index {low:.3} below {symbol} = {first:.3e}, and of index {high:.3} above {symbol} = {last:.3e}{origin}"
    ));
    let is_stated = |own: &Dimension| is_kappa && own.count() == columns[1].scale.lengths;
    Ok(Own {
        spectrum: Arc::new(spectrum),
        of: has_header.then_some(if is_kappa { Wavenumber::Kappa } else { Wavenumber::Mu }),
        dimension: [Dimension::One, Dimension::Two].into_iter().find(is_stated),
    })
}

/// The wavenumber or the density, by its `place` in [`NAMES`]: under its name, or in the only two columns.
fn field(table: &Table, place: usize, context: &Context) -> Result<Field> {
    let (file, columns) = (table.name(), table.columns());
    let named = |name| (0..columns.len()).filter(move |&index| columns[index].key == name);
    let name = NAMES[place].into_iter().find(|&name| named(name).count() > 0);
    let (index, name) = match name.map(|name| (named(name).collect::<Vec<_>>(), name)) {
        Some((found, name)) if found.len() == 1 => (found[0], name),
        _ if !table.has_header() && columns.len() == 2 => (place, NAMES[place][0]),
        _ => return Err(usage!("{file} must have one column mu or kappa, and one column density")),
    };
    let measure = match name {
        "mu" => Measure::Number,
        "kappa" => Measure::Wavenumber,
        _ => Measure::Density,
    };
    let scale = columns[index].scale(measure, "", &context.reading.notes);
    let scale = scale.map_err(|error| Error::from(error).at(file))?;
    Ok(Field { index, name, measure, scale })
}
