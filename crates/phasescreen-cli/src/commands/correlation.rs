//! `phasescreen correlation`.

use anyhow::Result;
use clap::Args;
use phasescreen::{Context, CorrelationOptions, MediumOptions, Model, Parameters, curves};

use crate::flags::{Directed, Flags, Thick};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Stroke, model_title};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<CorrelationOptions>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    parameters: Flags<Parameters, Directed>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = self.medium.model(&options.parameters(&self.parameters), &context)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        report.rows(phasescreen::correlation(&model, &self.job, &context)?.rows())?;
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw(&chart(&model, self.job.field, &context)?))
    }
}

/// The correlation of intensity, or that of the `field`.
pub fn chart(model: &Model, field: bool, context: &Context) -> Result<Chart> {
    let (points, label) = match field {
        true => (curves::coherence(model, context)?, "Coherence of the field"),
        false => (curves::correlation(model, context)?, "Intensity correlation ρ(ξ)"),
    };
    let (labels, curve) =
        (["Separation ξ, in Fresnel scales", label], Curve::new("ρ", Stroke::Solid, points));
    Ok(Chart::new(&model_title(model), labels, [Scale::Linear; 2], vec![curve]))
}
