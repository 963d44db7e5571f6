//! `phasescreen propagate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use phasescreen::{Layers, MediumOptions, Parameters, PropagateOptions, Propagation};

use crate::flags::{Flags, Still, Thick};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Sink, Stroke, model_title, save_array};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<PropagateOptions>,
    /// Give the spectrum along x, over the band that the grid resolves
    #[arg(long, conflicts_with_all = ["path", "correlation"])]
    spectrum: bool,
    /// Give the intensity correlation ⟨I·I′⟩ along x, as it is on the grid
    #[arg(long, conflicts_with = "path")]
    correlation: bool,
    /// Save Γ₂₂ as a complex NumPy array, with zero separation in the middle of each axis
    #[arg(long, value_name = "FILE.npy")]
    moment: Option<PathBuf>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    parameters: Flags<Parameters, Still>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let parameters = options.parameters(&self.parameters);
        let layers = Layers::new(&parameters, &self.medium, &options.quiet_context())?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let array = self.moment.as_deref().map(Sink::for_array).transpose()?;
        let shows_grid = self.spectrum || self.correlation || array.is_some();
        let job = self.job.clone().plain(self.job.plain || shows_grid);
        let result = phasescreen::propagate(&layers, &job, &options.context())?;
        array.map_or(Ok(()), |sink| save(sink, &result))?;
        if self.job.path {
            report.rows(result.path_rows())?;
        } else if self.spectrum {
            report.rows(result.spectrum_rows())?;
        } else if self.correlation {
            report.rows(result.correlation_rows())?;
        } else {
            report.record(&result.row())?;
        }
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw(&self.chart(&model_title(layers.whole()), &result)))
    }

    fn chart(&self, title: &str, result: &Propagation) -> Chart {
        let (labels, scale, curve) = if self.job.path {
            let is_physical = result.path_rows().any(|row| row.get("distance_m").is_some());
            let (column, label) = match is_physical {
                true => ("distance_m", "Distance to the receiver (m)"),
                false => ("distance", "Distance to the receiver, over the one that defines ρF"),
            };
            let rows = result.path_rows().map(|row| row.select([column, "s4"]));
            let errors = result.solution.path.iter().map(|point| point.s4.error).collect();
            let curve = Curve { errors, ..Curve::of_rows(Stroke::Solid, rows) };
            ([label, "S4, and its error"], Scale::Linear, curve)
        } else if self.correlation || result.solution.spectrum.len() < 2 {
            let curve = Curve::of_rows(Stroke::Solid, result.correlation_rows());
            (["Separation ξ, in Fresnel scales", "⟨I·I′⟩"], Scale::Linear, curve)
        } else {
            let curve = Curve::of_rows(Stroke::Solid, result.spectrum_rows());
            (["Normalised wavenumber μ", "Intensity spectrum I(μ)"], Scale::Log, curve)
        };
        Chart::new(title, labels, [scale; 2], vec![curve])
    }
}

fn save(sink: Sink, result: &Propagation) -> Result<()> {
    let shape: Vec<u64> = result.moment_shape().into_iter().map(|length| length as u64).collect();
    save_array(sink, &shape, result.moment())
}
