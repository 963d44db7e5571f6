//! `phasescreen stats`.

use anyhow::Result;
use clap::Args;
use phasescreen::{Model, Parameters};

use super::correlation;
use crate::flags::{Directed, Flags};
use crate::options::{Options, Outputs};
use crate::output::Format;

/// What a table shows first.
pub const HEADLINE: [&str; 6] = ["s4", "s4_error", "xi_c", "xi_c_error", "xi_e", "xi_e_error"];

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    parameters: Flags<Parameters, Directed>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = Model::new(&options.parameters(&self.parameters), &context)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let mut row = phasescreen::stats(&model, &context)?.row();
        // A reader sees ξe beside ξc. A program finds it last, where it moves no other column.
        if report.is_table() {
            let rest = row.names().filter(|name| !HEADLINE.contains(name));
            row = row.select(HEADLINE.into_iter().chain(rest));
        }
        report.record(&row)?;
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw(&correlation::chart(&model, &context)?))
    }
}
