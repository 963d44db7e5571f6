//! `phasescreen correlation`.

use anyhow::Result;
use clap::Args;
use phasescreen::{Context, CorrelationOptions, Model, Parameters, curves};

use crate::flags::{Directed, Flags};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Stroke, model_title};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<CorrelationOptions>,
    #[command(flatten)]
    parameters: Flags<Parameters, Directed>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = Model::new(&options.parameters(&self.parameters), &context)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        report.rows(phasescreen::correlation(&model, &self.job, &context)?.rows())?;
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw(&chart(&model, &context)?))
    }
}

pub fn chart(model: &Model, context: &Context) -> Result<Chart> {
    let curve = Curve::new("ρ", Stroke::Solid, curves::correlation(model, context)?);
    let labels = ["Separation ξ, in Fresnel scales", "Intensity correlation ρ(ξ)"];
    Ok(Chart::new(&model_title(model), labels, [Scale::Linear; 2], vec![curve]))
}
