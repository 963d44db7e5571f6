//! A medium: one slab, or the layers of a file.

use std::path::{Path, PathBuf};

use phasescreen_records::{Record, Table};
use phasescreen_spectra::physical::Metres;
use phasescreen_spectra::{Bytes, DomainError, Layer, Medium, Monitor};

use super::columns::{LAYER_GROUPS, ModelColumns, parameter_of};
use super::parameters::Parameters;
use super::shape::missing_strength;
use super::spectrum_file::SpectrumFiles;
use super::thin::Model;
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::options::{at_most_one, declare, first_given};

/// The thickness of a slab that reaches the receiver, over the distance of its centre.
const FULL: f64 = 2.0;
/// A slab that overshoots the receiver by this share does so only by rounding.
const ROUNDING: f64 = 1e-9;

declare! {
    /// How a medium lies along the path, and what its grid may take.
    pub struct MediumOptions {
        [Job]
        /// Thickness of the slab over the distance from its centre to the receiver: 0 is a thin
        /// screen, and 2 fills the path [default: as `layer_thickness` gives, or 0]
        thickness: Option<f64> = "F",
        /// A table of layers, with the columns distance, thickness and those of a model
        layers: Option<PathBuf> = "FILE",
        /// Steps through each thick layer, from 1 to 4096 [default: chosen]
        steps: Option<usize> = "N",
        /// Refuse a grid that needs more megabytes than this [default: 2000]
        memory_limit: Option<f64> = "MB",
    }
}

/// A thick or layered medium, as [`propagate`](crate::propagate) and [`simulate`](crate::simulate())
/// take it.
#[derive(Clone, Debug)]
pub struct Layers {
    medium: Medium,
    model: Model,
    pub(crate) steps: Option<usize>,
    pub(crate) memory_limit: Bytes,
}

impl Layers {
    /// One slab with these `parameters`, or the `layers` of a file, whose rows they fill in.
    ///
    /// # Errors
    /// As [`Model::new`], or if the file cannot be read, or a layer does not fit on the path.
    pub fn new(
        parameters: &Parameters,
        options: &MediumOptions,
        context: &Context,
    ) -> Result<Self> {
        at_most_one([first_given!(options; thickness), first_given!(options; layers)])?;
        let files = SpectrumFiles::new(context);
        let (medium, model) = match &options.layers {
            Some(path) => stack(path, &read(path, parameters, context)?, &files)?,
            None => {
                let model =
                    Model::read(&with_slab(parameters, options)?, &files, &context.monitor)?;
                model.inferred.review(context);
                let thickness = options.thickness.map_or_else(|| slab(parameters, context), Ok)?;
                (Medium::slab(model.screen().clone(), thickness)?, model)
            }
        };
        model.check_point("a medium")?;
        if let Some(name) = first_given!(parameters; target_s4, tau0).filter(|_| !medium.is_thin())
        {
            context.note(format_args!("{name} is met by a thin screen at the slab's centre: the slab's own value differs a little"));
        }
        if options.steps.is_some() && medium.is_thin() {
            context.note("steps is not used: no layer is thick");
        }
        let megabytes = |limit| DomainError::within("memory_limit", limit, 0.0, 1e9);
        let limit = options.memory_limit.map(megabytes).transpose()?;
        let memory_limit = limit.map_or(Bytes::DEFAULT_LIMIT, |limit| Bytes((1e6 * limit) as u64));
        Ok(Self { medium, model, steps: options.steps, memory_limit })
    }

    /// A `model` spread over a slab of this `thickness`, as in [`MediumOptions`].
    ///
    /// # Errors
    /// Unless the thickness is from 0 to 2, or if the model has an aperture.
    pub fn slab(model: &Model, thickness: f64) -> Result<Self> {
        model.check_point("a medium")?;
        let medium = Medium::slab(model.screen().clone(), thickness)?;
        Ok(Self { medium, model: model.clone(), steps: None, memory_limit: Bytes::DEFAULT_LIMIT })
    }

    /// The medium, in Fresnel units.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The model of its first layer, with the Fresnel scale of the whole.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

/// The `parameters`, with the thickness that a Rytov variance refers to if the `options` set it.
fn with_slab(parameters: &Parameters, options: &MediumOptions) -> Result<Parameters> {
    let mut parameters = parameters.clone();
    if let Some(thickness) = options.thickness.filter(|_| parameters.rytov.is_some()) {
        let slant = DomainError::within("thickness", thickness, 0.0, FULL)? * parameters.range()?.0;
        (parameters.distance, parameters.height) = (Some(parameters.range()?), None);
        parameters.layer_thickness = Some(Metres(slant / parameters.ray()?.secant()));
    }
    Ok(parameters)
}

/// The thickness of the slab that `layer_thickness` makes, cut down if it does not fit.
fn slab(parameters: &Parameters, context: &Context) -> Result<f64> {
    if parameters.layer_thickness.is_none() {
        return Ok(0.0);
    }
    let (Metres(thickness), Metres(range)) = (parameters.slant_thickness()?, parameters.range()?);
    if thickness > FULL * range * (1.0 + ROUNDING) {
        context.warn(format_args!(
            "a slab {thickness:.4e} m thick cannot fit with its centre {range:.4e} m from the receiver: it keeps its strength, but is cut to twice that distance"
        ));
    }
    Ok((thickness / range).min(FULL))
}

/// A row of a layer file. Lengths are in metres along the ray, or in units of x.
struct Entry {
    line: u64,
    parameters: Parameters,
    is_physical: bool,
    distance: f64,
    thickness: f64,
}

impl Entry {
    fn new(line: u64, fields: &[String], columns: &ModelColumns) -> Result<Self> {
        let (mut parameters, thickness) =
            (columns.parameters(fields)?, columns.number(fields, "thickness")?);
        if let Some(name) = first_given!(parameters; target_s4, tau0) {
            return Err(usage!("{name} describes a single screen, so layers cannot take it"));
        }
        let source = parameters.source_distance.take();
        ensure!(
            source.is_none_or(|distance| distance.0 == f64::INFINITY),
            "layers take a plane wave, so no source_distance but inf"
        );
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
        Ok(Self { line, parameters, is_physical, distance, thickness })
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

/// The medium, and the model of its first layer.
fn stack(path: &Path, entries: &[Entry], files: &SpectrumFiles) -> Result<(Medium, Model)> {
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
    let build = |entry: &Entry| -> Result<(Layer, Model)> {
        let mut parameters = entry.parameters.clone();
        if is_physical {
            (parameters.distance, parameters.height) = (Some(Metres(unit)), None);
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
    Ok((Medium::new(layers)?, models.swap_remove(0)))
}
