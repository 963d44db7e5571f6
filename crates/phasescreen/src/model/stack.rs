//! The layers of a file, as one medium.

use std::path::Path;
use std::sync::Arc;

use phasescreen_records::{Level, Measure, Record, Table};
use phasescreen_spectra::physical::Metres;
use phasescreen_spectra::{DomainError, Layer, Medium, Monitor};

use super::columns::{LAYER_GROUPS, ModelColumns, parameter_of};
use super::effects::{Aspects, Effects};
use super::files::Files;
use super::motion::heading;
use super::parameters::{Parameters, Wavenumber};
use super::parts::{Parts, is_physical};
use super::path::{self, FULL, ROUNDING};
use super::thin::Model;
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::options::first_given;

pub(super) struct Stack {
    pub medium: Medium,
    /// That of the first layer, at the fastest wind.
    pub model: Model,
    /// The wind of each layer, over that one.
    pub winds: Option<Vec<f64>>,
    pub has_one_dispersion: bool,
}

impl Stack {
    /// That of a `medium` with one layer.
    pub fn of(medium: Medium, model: Model) -> Self {
        let winds = model.parts.motion.is_wind.then(|| vec![1.0]);
        Self { medium, model, winds, has_one_dispersion: true }
    }
}

/// The layers in a `file`. The `defaults` fill in each row.
pub(super) fn read_stack(file: &Path, defaults: &Parameters, context: &Context) -> Result<Stack> {
    let (has_elevation, defaults) = (defaults.elevation.is_some(), defaults.without_site()?);
    let (name, files, source) = (file.display(), Files::new(context), defaults.source_distance);
    let at =
        |line: u64| move |error: Error| error.at(format_args!("{}, line {line}", file.display()));
    let known = |key: &str| parameter_of(key, LAYER_GROUPS).is_some() || key == "thickness";
    let table = Table::new(context.open(file)?, &context.reading, known)?;
    let defaults = Parameters { source_distance: None, ..defaults };
    let extra = [("thickness", Measure::Length), ("wind", Measure::Speed)];
    let columns = ModelColumns::new(&table, &defaults, LAYER_GROUPS, &extra, context)?;
    // One more than a medium may have is enough to refuse the file.
    let entries = table.take(Medium::MOST_LAYERS + 1).map(|record| {
        let Record { line, fields, .. } = record?;
        let entry =
            fields.map_err(Error::from).and_then(|row| Entry::new(line, row, &columns, &files));
        entry.map_err(at(line))
    });
    let mut entries: Vec<Entry> = entries.collect::<Result<_>>()?;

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
    let source = source_distance(&entries, farthest, source).map_err(|error| error.at(&name))?;
    ensure!(
        is_physical || source.is_none(),
        "`source_distance` needs layers in physical units, but those in {name} are in Fresnel units"
    );
    if let calm @ 1.. = entries.iter().filter(|entry| entry.is_calm()).count() {
        ensure!(calm < entries.len(), "no layer in {name} has any strength");
        context.note(format_args!(
            "{calm} of the layers in {name} have no strength, and change nothing"
        ));
        entries.retain(|entry| !entry.is_calm());
    }
    let winds = winds(&mut entries, &defaults, context)?;
    let resolve = |given: &Parameters| {
        Parts::placed(given, &files, |mut path| {
            if let Some(span) = &mut path.span {
                (span.reference, span.beyond) = (Metres(unit), source.unwrap_or(span.beyond));
            }
            path
        })
    };
    // A layer in Fresnel units has had its distance taken out, and so used.
    let is_used = !is_physical && entries.iter().any(|own| !columns.fills(&own.fields, "distance"));
    let defaults = Parameters { distance: defaults.distance.filter(|_| !is_used), ..defaults };
    let mut effects = Effects::default();
    let mut build = |Entry { given, fields, distance, thickness, .. }: &Entry| {
        let (parts, distance) = (resolve(given)?, distance / unit);
        heading(given.direction, parts.medium.dimension)?;
        let moved = |other: &Parameters| Ok(parts.differences(&resolve(other)?));
        effects.add(given, |key| columns.fills(fields, key), &defaults, Aspects::ANY, moved);
        let model = Model::solve(parts, &Monitor::default())?;
        let thickness = (thickness / unit).min(FULL * distance);
        Ok((Layer::new(model.screen().clone(), distance, thickness)?, model))
    };
    let built = entries.iter().map(|entry| build(entry).map_err(at(entry.line)));
    let (layers, mut models): (Vec<Layer>, Vec<Model>) = built.collect::<Result<_>>()?;
    let mut first = models.swap_remove(0);
    let (Parts { medium, path, receiver, .. }, others) =
        (&first.parts, models.iter().map(|own| &own.parts));
    ensure!(
        others.clone().all(|other| other.receiver.carrier == receiver.carrier),
        "the layers in {name} must share one carrier"
    );
    let has_one_dispersion =
        others.clone().all(|other| other.medium.dispersion == medium.dispersion);
    let medium = Medium::new(layers)?.with_source(path.source())?;
    if has_elevation {
        effects.rename("zenith", "elevation");
    }
    first.effects = Arc::new(effects.report(Aspects::all(), context).into());
    Ok(Stack { medium, model: first, winds, has_one_dispersion })
}

/// The wind of each entry over the fastest, which then stands for all in their parameters.
///
/// A column of that name may be a mere label, so one that cannot serve is only warned of.
fn winds(
    entries: &mut [Entry],
    defaults: &Parameters,
    context: &Context,
) -> Result<Option<Vec<f64>>> {
    defaults
        .wind
        .map(|wind| DomainError::check("wind", wind, wind >= 0.0, "zero or more"))
        .transpose()?;
    let is_speed = |wind: &f64| (0.0..f64::INFINITY).contains(wind);
    let winds: Option<Vec<f64>> =
        entries.iter().map(|entry| entry.given.wind.filter(is_speed)).collect();
    let fastest = winds.iter().flatten().copied().fold(0.0, f64::max);
    let fault = match first_given!(defaults; fresnel_time, speed) {
        _ if entries.iter().all(|entry| entry.given.wind == defaults.wind) => None,
        Some(name) => Some(format!("`{name}` overrules it")),
        _ if !entries[0].is_physical => Some("the layers are in Fresnel units".into()),
        _ => match entries.iter().find(|entry| entry.given.wind.filter(is_speed).is_none()) {
            Some(Entry { line, .. }) => Some(format!("line {line} has no speed of zero or more")),
            None => (fastest == 0.0).then(|| "no layer moves".into()),
        },
    };
    let is_used = fault
        .inspect(|fault| context.warn(format_args!("the column wind is not used: {fault}")))
        .is_none();
    let wind = if is_used { winds.is_some().then_some(fastest) } else { defaults.wind };
    entries.iter_mut().for_each(|entry| entry.given.wind = wind);
    let relative = |own: f64| if is_used { own / fastest } else { 1.0 };
    Ok(wind.map(|_| {
        (0..entries.len()).map(|k| relative(winds.as_ref().map_or(0.0, |all| all[k]))).collect()
    }))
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
            "line {line} puts the source {:.4e} m from the receiver, but it is {:.4e} m away: `source_distance` runs from the source to each layer's own centre",
            farthest + own,
            farthest + beyond
        );
    }
    Ok(Some(Metres(beyond)).filter(|distance| distance.0 != f64::INFINITY))
}

/// A row of a layer file. Lengths are in metres along the ray, or in units of x.
struct Entry {
    line: u64,
    fields: Vec<String>,
    given: Parameters,
    is_physical: bool,
    distance: f64,
    thickness: f64,
    source: Option<Metres>,
}

impl Entry {
    /// Whether its strength is zero, as it often is in a measured profile.
    fn is_calm(&self) -> bool {
        let Parameters { u, cp, cs, ckl, cn2, .. } = self.given;
        [u, cp, cs, ckl, cn2].contains(&Some(0.0))
    }

    fn new(line: u64, fields: Vec<String>, columns: &ModelColumns, files: &Files) -> Result<Self> {
        let (mut given, thickness) =
            (columns.parameters(&fields)?, columns.number(&fields, "thickness")?);
        if let Some(name) = first_given!(given; target_s4, tau0) {
            return Err(usage!("`{name}` describes a single screen, so layers cannot take it"));
        }
        let (source, own) = (given.source_distance.take(), files.own(&given)?);
        // A plain distance serves a layer in either units.
        let is_length = ["distance", "thickness"].iter().any(|key| columns.has_unit(&fields, key));
        let mut is_physical =
            is_physical(&Parameters { distance: None, ..given.clone() }, own.as_ref())?;
        if !is_physical && own.is_some_and(|own| own.of.is_none()) && given.normalised().is_none() {
            let has_carrier = given.carrier()?.is_some();
            is_physical = is_length || has_carrier && given.to_frequency.is_none();
            given.spectrum_of = is_physical.then_some(Wavenumber::Kappa);
            if has_carrier && !is_length {
                files.tell_once(Level::Warning, match is_physical {
                    true => "the spectrum is taken to be a function of κ, and each distance to be in metres: say mu or kappa with `spectrum_of`",
                    false => "the spectrum is taken to be a function of μ, and each distance to be in Fresnel units: say mu or kappa with `spectrum_of`",
                });
            }
        }
        ensure!(
            is_physical || !is_length,
            "a layer in Fresnel units takes a plain number for its distance and its thickness, and no length"
        );
        let (distance, thickness) = if is_physical {
            ensure!(
                thickness.is_none(),
                "a layer in physical units takes `layer_thickness` in metres, not thickness"
            );
            let span = path::Span::new(&given, path::direction(&given)?, None)?;
            (span.range.0, span.thickness.0)
        } else {
            let Metres(distance) = given.distance.take().ok_or_else(|| {
                usage!(
                    "`distance` is missing: each layer needs that from its centre to the receiver"
                )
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
        Ok(Self { line, fields, given, is_physical, distance, thickness, source })
    }
}
