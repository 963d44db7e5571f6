//! `phasescreen stats`.

use anyhow::Result;
use clap::Args;
use phasescreen_sdf::limits::{Saturation, weak_s4};
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Computed, Solver};

use super::{correlation, warn_of_shortfalls};
use crate::model::{Heading, Model, Parameters};
use crate::options::{Options, Outputs};
use crate::output::{Format, Row};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    parameters: Parameters,
}

/// S4, and the lengths ξc and ξe along `direction`.
pub fn headline(solver: &Solver, direction: Degrees) -> Result<[Computed; 3]> {
    let (s4, correlation) = (solver.s4(), solver.correlation_along(direction)?);
    Ok([s4, correlation.length(), correlation.e_folding_length()])
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let model = self.parameters.model()?;
        let direction = self.heading.on(&model)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let (screen, law, solver) = (&model.screen, &model.law, options.solver(&model.screen)?);
        let results @ [s4, xi_c, xi_e] = headline(&solver, direction)?;
        drop(solver);
        // Stretching the screen only changes how soon a shallow spectrum saturates.
        let isotropic = screen.anisotropy().ratio() == 1.0;
        let saturation = screen
            .power_index()
            .filter(|index| isotropic || index.exponent() <= 2.0)
            .map(Saturation::of);
        let note_u = law.u1().powf((law.p1 - screen.dimension().count()).recip());
        let in_metres = |name: &'static str, length: Computed| {
            let metres = |xi: f64| model.fresnel_scale.map(|scale| xi * scale.0);
            Row::default().with(name, metres(length.value)).with_error(name, metres(length.error))
        };
        // A reader sees ξe beside ξc. A program finds it last, where it moves no other column.
        let mut later = Row::default().with_computed("xi_e", xi_e);
        let beside = if report.is_table() { std::mem::take(&mut later) } else { Row::default() };
        let row = Row::default()
            .with_computed("s4", s4)
            .with_computed("xi_c", xi_c)
            .and(beside)
            .with_computed("s4_weak", weak_s4(screen))
            .with("s4_saturated", saturation.map(|limit| limit.total.sqrt()))
            .with("s4_saturated_high", saturation.map(|limit| limit.high_wavenumber.sqrt()))
            .and(Model::derived_row(Some(&model)))
            .with("u1", law.u1())
            .with("note_u", Some(note_u).filter(|&u| u > 0.0))
            .and(in_metres("xi_c_m", xi_c))
            .with("screen_ratio", (!isotropic).then(|| screen.anisotropy().ratio()))
            .with("screen_angle", (!isotropic).then(|| screen.anisotropy().angle().0))
            .and(later)
            .and(in_metres("xi_e_m", xi_e));
        report.record(&row.with_status(results))?;
        report.finish()?;
        warn_of_shortfalls(&results);
        plot.map_or(Ok(()), |plot| plot.draw(&correlation::chart(&model, direction)?))
    }
}
