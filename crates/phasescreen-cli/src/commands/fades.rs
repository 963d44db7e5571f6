//! `phasescreen fades`.

use anyhow::Result;
use clap::Args;
use phasescreen::{FadeOptions, FadeStats, Layers, MediumOptions, Parameters};

use crate::flags::{Flags, Phased, Thick};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Stroke, brief, model_title};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<FadeOptions>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    parameters: Flags<Parameters, Phased>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let layers = Layers::new(&options.parameters(&self.parameters), &self.medium, &context)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let found = phasescreen::fades(&layers, &self.job, &context)?;
        report.rows_with_shared(&found.shared(), found.rows())?;
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw(&chart(&model_title(layers.whole()), &found)))
    }
}

fn chart(title: &str, found: &FadeStats) -> Chart {
    // Any higher, and the axis would run on to a probability of 10.
    let fades = found.distribution.iter().copied().filter(|[_, probability]| *probability < 0.75);
    let curves = vec![
        Curve::new("this medium", Stroke::Solid, fades),
        Curve::new(
            &format!("Nakagami, S4 = {}", brief(found.s4.value)),
            Stroke::Guide,
            found.nakagami(),
        ),
    ];
    let labels = ["Depth below the mean (dB)", "Probability of a deeper fade"];
    Chart::new(title, labels, [Scale::Linear, Scale::Log], curves)
}
