//! `phasescreen propagate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use phasescreen::{Layers, MediumOptions, Parameters, PropagateOptions, Propagation};

use crate::flags::{Flags, Still};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Sink, Stroke, medium_title, save_array};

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
    medium: Flags<MediumOptions>,
    #[command(flatten)]
    parameters: Flags<Parameters, Still>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let parameters = options.parameters(&self.parameters);
        let layers = Layers::new(&parameters, &self.medium, &options.quiet_context())?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let array = self.moment.as_deref().map(Sink::for_array).transpose()?;
        let result = phasescreen::propagate(&layers, &self.job, &options.context())?;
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
        plot.map_or(Ok(()), |plot| plot.draw(&self.chart(&medium_title(&layers), &result)))
    }

    fn chart(&self, title: &str, result: &Propagation) -> Chart {
        let (labels, scale, curve) = if self.job.path {
            let curve = Curve::of_rows(Stroke::Solid, result.path_rows());
            (["Distance to the receiver", "S4"], Scale::Linear, curve)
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
