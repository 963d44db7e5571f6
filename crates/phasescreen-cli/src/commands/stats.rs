//! `phasescreen stats`.

use anyhow::Result;
use clap::Args;
use phasescreen::{CarrierOptions, CarrierStats, MediumOptions, Model, Parameters, Row};

use super::correlation;
use crate::flags::{Flags, Phased, Thick};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Stroke, model_title};

/// What a table shows first.
pub const HEADLINE: [&str; 6] = ["s4", "s4_error", "xi_c", "xi_c_error", "xi_e", "xi_e_error"];

const LACKED: [&str; 4] = ["mu0", "mu_outer", "mu_inner", "fresnel_scale_m"];

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<CarrierOptions>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    parameters: Flags<Parameters, Phased>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = self.medium.model(&options.parameters(&self.parameters), &context)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        if !self.job.carriers.is_empty() {
            let carriers = phasescreen::carriers(&model, &self.job, &context)?;
            let is_table = report.is_table();
            // A table has no room for what the model lacks.
            let brief = |row: Row| {
                let lacks =
                    |name: &&str| is_table && LACKED.contains(name) && row.number(name).is_none();
                row.select(row.names().filter(|name| !lacks(name)))
            };
            report.rows(carriers.iter().map(CarrierStats::row).map(brief))?;
            report.finish()?;
            return plot.map_or(Ok(()), |plot| plot.draw(&chart(&model, &carriers)));
        }
        let mut row = phasescreen::stats(&model, &context)?.row();
        // A reader sees ξe beside ξc. A program finds it last, where it moves no other column.
        if report.is_table() {
            let rest = row.names().filter(|name| !HEADLINE.contains(name) && *name != "status");
            row = row.select(HEADLINE.into_iter().chain(rest).chain(["status"]));
        }
        report.record(&row)?;
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw(&correlation::chart(&model, false, &context)?))
    }
}

fn chart(model: &Model, carriers: &[CarrierStats]) -> Chart {
    let curve = |label: &str, value: fn(&CarrierStats) -> f64| {
        let points =
            carriers.iter().map(|one| [one.carrier.carrier.frequency().0 / 1e6, value(one)]);
        Curve::new(label, Stroke::Dots, points)
    };
    let curves = vec![
        curve("S4", |one| one.s4.value),
        curve("correlation with the first", |one| one.correlation.value),
    ];
    Chart::new(
        &model_title(model),
        ["Carrier (MHz)", "S4, and correlation"],
        [Scale::Linear; 2],
        curves,
    )
}
