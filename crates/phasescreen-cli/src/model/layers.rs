//! A medium, from flags or from a layer file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use phasescreen_propagator::{Bytes, Layer, Medium};
use phasescreen_sdf::DomainError;
use phasescreen_sdf::physical::Metres;

use super::{Length, Model, ModelColumns, Parameters, is_model_column};
use crate::input::{Reading, Table};
use crate::options::Options;

#[derive(Args)]
pub struct MediumArguments {
    /// Thickness of the slab over the distance from its centre to the receiver: 0 is a thin
    /// screen, and 2 fills the path
    #[arg(long, value_name = "F", default_value_t = 0.0, conflicts_with = "layers")]
    thickness: f64,
    /// A table of layers, with the columns distance, thickness and those of a model
    #[arg(long, value_name = "FILE")]
    layers: Option<PathBuf>,
    /// Steps through each thick layer, from 1 to 4096 [default: chosen]
    #[arg(long, value_name = "N")]
    pub steps: Option<usize>,
    /// Refuse a grid that needs more megabytes than this
    #[arg(long, value_name = "MB", default_value_t = Bytes::DEFAULT_LIMIT.0 as f64 / 1e6)]
    memory_limit: f64,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    parameters: Parameters,
}

/// A row of a layer file. Lengths are in metres along the ray, or in units of x.
struct Entry {
    line: u64,
    parameters: Parameters,
    physical: bool,
    distance: f64,
    thickness: f64,
}

impl MediumArguments {
    pub fn memory_limit(&self) -> Result<Bytes> {
        Ok(Bytes((1e6 * DomainError::within("memory_limit", self.memory_limit, 0.0, 1e9)?) as u64))
    }

    /// The medium, and the model of its first layer.
    pub fn medium(&self, options: &Options) -> Result<(Medium, Model)> {
        let Some(path) = &self.layers else {
            let model = self.parameters.model()?;
            return Ok((Medium::slab(model.screen.clone(), self.thickness)?, model));
        };
        options.protect(path)?;
        let entries = self.read(path)?;
        let physical =
            entries.first().with_context(|| format!("{} has no layers", path.display()))?.physical;
        ensure!(
            entries.iter().all(|entry| entry.physical == physical),
            "{} mixes layers in Fresnel units with physical ones",
            path.display()
        );
        // Every layer shares one Fresnel scale, which for physical ones is that of the farthest.
        let unit = if physical {
            entries.iter().map(|entry| entry.distance).fold(0.0, f64::max)
        } else {
            1.0
        };
        let build = |entry: &Entry| -> Result<(Layer, Model)> {
            let distance = physical.then_some(Length(Metres(unit)));
            let model =
                Parameters { distance, height: None, ..entry.parameters.clone() }.model()?;
            Ok((
                Layer::new(model.screen.clone(), entry.distance / unit, entry.thickness / unit)?,
                model,
            ))
        };
        let built = entries.iter().map(|entry| {
            build(entry).with_context(|| format!("{}, line {}", path.display(), entry.line))
        });
        let (layers, mut models): (Vec<Layer>, Vec<Model>) = built.collect::<Result<_>>()?;
        ensure!(
            models.iter().all(|model| model.carrier == models[0].carrier),
            "the layers in {} must share one carrier",
            path.display()
        );
        Ok((Medium::new(layers)?, models.swap_remove(0)))
    }

    /// What a plot calls the medium.
    pub fn title(&self, medium: &Medium, model: &Model) -> String {
        match medium.layers().len() {
            1 if medium.is_thin() => model.title(),
            1 => format!(
                "{}, thickness {}",
                model.title(),
                crate::output::brief(medium.layers()[0].thickness())
            ),
            count => format!("{count} layers"),
        }
    }

    fn read(&self, path: &Path) -> Result<Vec<Entry>> {
        let table =
            Table::open(path, &self.reading, |key| is_model_column(key) || key == "thickness")?;
        let columns = ModelColumns::new(&table, &self.parameters, &["thickness"])?;
        let entry = |line: u64, fields: &[String]| -> Result<Entry> {
            let (mut parameters, thickness) =
                (columns.parameters(fields)?, columns.number(fields, "thickness")?);
            ensure!(
                parameters.source_distance.is_none(),
                "layers take a plane wave, so no source_distance"
            );
            let physical = parameters.u.is_none();
            let (distance, thickness) = if physical {
                ensure!(
                    parameters.cp.or(parameters.cs).or(parameters.ckl).or(parameters.cn2).is_some(),
                    "the strength is missing: give u, or one of cp, cs, ckl and cn2"
                );
                ensure!(
                    thickness.is_none(),
                    "a layer in physical units takes layer_thickness in metres, not thickness"
                );
                let vertical = parameters.layer_thickness.map_or(0.0, |length| length.0.0);
                (parameters.range()?.0, vertical * parameters.ray()?.secant())
            } else {
                let distance = parameters.distance.take().context(
                    "distance is missing: each layer needs that from its centre to the receiver",
                )?;
                (distance.0.0, thickness.unwrap_or(0.0))
            };
            Ok(Entry { line, parameters, physical, distance, thickness })
        };
        // One more than a medium may have is enough to refuse the file.
        let entries = table.take(1001).map(|record| {
            let record = record?;
            let read = record.fields.and_then(|fields| entry(record.line, &fields));
            read.with_context(|| format!("{}, line {}", path.display(), record.line))
        });
        entries.collect()
    }
}
