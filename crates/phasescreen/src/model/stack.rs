//! The layers of a file, as one medium.

use std::path::Path;

use phasescreen_records::{Record, Table};
use phasescreen_spectra::physical::Metres;
use phasescreen_spectra::{DomainError, Layer, Medium, Monitor};

use super::columns::{LAYER_GROUPS, ModelColumns, parameter_of};
use super::files::Files;
use super::parameters::Parameters;
use super::shape::missing_strength;
use super::thin::{FULL, Model, ROUNDING};
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::options::first_given;

/// The medium, and the model of its first layer. The `defaults` fill in each row.
pub(super) fn read_stack(
    path: &Path,
    defaults: &Parameters,
    files: &Files,
    context: &Context,
) -> Result<(Medium, Model)> {
    if let Some(name) = defaults.of_site() {
        return Err(usage!("{name} places a single layer, so a layer file cannot take it"));
    }
    let entries = read(path, &Parameters { source_distance: None, ..defaults.clone() }, context)?;
    stack(path, &entries, defaults.source_distance, files)
}

/// From the source to the centre of the layer that is the `farthest`, if the rows or the caller say.
fn source_distance(
    entries: &[Entry],
    farthest: f64,
    given: Option<Metres>,
) -> Result<Option<Metres>> {
    /// The share of the path by which distances that were rounded may disagree.
    const AGREED: f64 = 1e-3;
    let stated = entries
        .iter()
        .filter_map(|entry| Some((entry, entry.source?.0 + (entry.distance - farthest))));
    let Some(beyond) = given
        .map(|distance| distance.0)
        .or(stated.clone().max_by(|a, b| a.0.distance.total_cmp(&b.0.distance)).map(|own| own.1))
    else {
        return Ok(None);
    };
    for (Entry { line, .. }, own) in stated {
        let agrees = own == beyond
            || beyond.is_finite() && (own - beyond).abs() <= AGREED * (farthest + beyond);
        ensure!(
            agrees,
            "line {line} puts the source {:.4e} m from the receiver, but it is {:.4e} m away: source_distance runs from the source to each layer's own centre",
            farthest + own,
            farthest + beyond
        );
    }
    Ok(Some(Metres(beyond)).filter(|distance| distance.0 != f64::INFINITY))
}

/// A row of a layer file. Lengths are in metres along the ray, or in units of x.
struct Entry {
    line: u64,
    parameters: Parameters,
    is_physical: bool,
    distance: f64,
    thickness: f64,
    source: Option<Metres>,
}

impl Entry {
    fn new(line: u64, fields: &[String], columns: &ModelColumns) -> Result<Self> {
        let (mut parameters, thickness) =
            (columns.parameters(fields)?, columns.number(fields, "thickness")?);
        if let Some(name) = first_given!(parameters; target_s4, tau0) {
            return Err(usage!("{name} describes a single screen, so layers cannot take it"));
        }
        let source = parameters.source_distance.take();
        let is_physical = parameters.u.is_none() && parameters.spectrum_file.is_none();
        let (distance, thickness) = if is_physical {
            parameters.physical_strength().ok_or_else(missing_strength)?;
            ensure!(
                thickness.is_none(),
                "a layer in physical units takes layer_thickness in metres, not thickness"
            );
            // A Rytov variance depends on the layer's own distance, which the medium will replace.
            if let Some(variance) = parameters.rytov.take_if(|_| parameters.r0.is_none()) {
                let thickness = parameters.layer_thickness.unwrap_or_default();
                parameters.r0 = Some(
                    parameters.link(parameters.carrier()?)?.fried_parameter(variance, thickness)?,
                );
            }
            (parameters.range()?.0, parameters.slant_thickness()?.0)
        } else {
            let Metres(distance) = parameters.distance.take().ok_or_else(|| {
                usage!("distance is missing: each layer needs that from its centre to the receiver")
            })?;
            DomainError::check("distance", distance, distance >= 0.0, "zero or more, and finite")?;
            let thickness = thickness.unwrap_or(0.0);
            (if distance == 0.0 { 0.5 * thickness } else { distance }, thickness)
        };
        let (name, most) =
            (if is_physical { "layer_thickness" } else { "thickness" }, FULL * distance);
        let allowed = format_args!(
            "from 0 to {most} along the ray, to end at the receiver; a distance or height of 0 rests a layer on the ground"
        );
        let fits = (0.0..=most * (1.0 + ROUNDING)).contains(&thickness);
        DomainError::check(name, thickness, fits, allowed)?;
        Ok(Self { line, parameters, is_physical, distance, thickness, source })
    }
}

fn read(path: &Path, defaults: &Parameters, context: &Context) -> Result<Vec<Entry>> {
    let known = |key: &str| parameter_of(key, LAYER_GROUPS).is_some() || key == "thickness";
    let table = Table::new(context.open(path)?, &context.reading, known)?;
    let columns = ModelColumns::new(&table, defaults, LAYER_GROUPS, &["thickness"], context)?;
    // One more than a medium may have is enough to refuse the file.
    let entries = table.take(Medium::MOST_LAYERS + 1).map(|record| {
        let Record { line, fields, .. } = record?;
        let entry = fields.map_err(Error::from).and_then(|row| Entry::new(line, &row, &columns));
        entry.map_err(|error| error.at(format_args!("{}, line {line}", path.display())))
    });
    entries.collect()
}

fn stack(
    path: &Path,
    entries: &[Entry],
    source: Option<Metres>,
    files: &Files,
) -> Result<(Medium, Model)> {
    let name = path.display();
    let is_physical = entries.first().ok_or_else(|| usage!("{name} has no layers"))?.is_physical;
    ensure!(
        entries.iter().all(|entry| entry.is_physical == is_physical),
        "{name} mixes layers in Fresnel units with physical ones"
    );
    ensure!(
        entries.iter().any(|entry| entry.distance != 0.0),
        "every layer in {name} is a thin screen at the receiver, which leaves the intensity as it is"
    );
    // Every layer shares one Fresnel scale, which for physical ones is that of the farthest.
    let farthest = entries.iter().map(|entry| entry.distance).fold(0.0, f64::max);
    let unit = if is_physical { farthest } else { 1.0 };
    let source = source_distance(entries, farthest, source).map_err(|error| error.at(&name))?;
    ensure!(
        is_physical || source.is_none(),
        "source_distance needs layers in physical units, but those in {name} are in Fresnel units"
    );
    let build = |entry: &Entry| -> Result<(Layer, Model)> {
        let mut parameters = entry.parameters.clone();
        if is_physical {
            (parameters.distance, parameters.height) = (Some(Metres(unit)), None);
            parameters.source_distance = source;
        }
        let (model, distance) =
            (Model::read(&parameters, files, &Monitor::default())?, entry.distance / unit);
        let thickness = (entry.thickness / unit).min(FULL * distance);
        Ok((Layer::new(model.screen().clone(), distance, thickness)?, model))
    };
    let built = entries.iter().map(|entry| {
        build(entry).map_err(|error| error.at(format_args!("{name}, line {}", entry.line)))
    });
    let (layers, mut models): (Vec<Layer>, Vec<Model>) = built.collect::<Result<_>>()?;
    ensure!(
        models.iter().all(|model| model.carrier == models[0].carrier),
        "the layers in {name} must share one carrier"
    );
    Ok((Medium::new(layers)?.with_source(models[0].source)?, models.swap_remove(0)))
}
