//! `phasescreen stats`.

use anyhow::Result;
use clap::Args;
use phasescreen_sdf::limits::{Saturation, weak_s4};
use phasescreen_sdf::{Computed, Solver};

use super::{correlation, warn_of_shortfalls};
use crate::model::{Model, Parameters};
use crate::options::{Options, Outputs};
use crate::output::{Format, Row};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    parameters: Parameters,
}

/// S4 and ξc, as a row and as results. An anisotropic screen has no one ξc.
pub fn headline(model: &Model, solver: &Solver) -> Result<(Row, Vec<Computed>)> {
    let isotropic = model.screen.anisotropy().ratio() == 1.0;
    let (s4, length) = (
        solver.s4(),
        isotropic
            .then(|| solver.correlation())
            .transpose()?
            .map(|correlation| correlation.length()),
    );
    let row = Row::default().with_computed("s4", s4).with_computed("xi_c", length);
    Ok((row, [s4].into_iter().chain(length).collect()))
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let model = self.parameters.model()?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let chart = plot.is_some().then(|| correlation::chart(&model)).transpose()?;
        let (screen, law) = (&model.screen, &model.law);
        let (headline, results) = headline(&model, &options.solver(screen)?)?;
        // Stretching the screen only changes how soon a shallow spectrum saturates.
        let isotropic = screen.anisotropy().ratio() == 1.0;
        let saturation = screen
            .power_index()
            .filter(|index| isotropic || index.exponent() <= 2.0)
            .map(Saturation::of);
        let note_u = law.u1().powf((law.p1 - screen.dimension().count()).recip());
        let in_metres = results
            .get(1)
            .zip(model.fresnel_scale)
            .map(|(length, scale)| [length.value, length.error].map(|xi| xi * scale.0));
        let row = headline
            .with_computed("s4_weak", weak_s4(screen))
            .with("s4_saturated", saturation.map(|limit| limit.total.sqrt()))
            .with("s4_saturated_high", saturation.map(|limit| limit.high_wavenumber.sqrt()))
            .and(Model::derived_row(Some(&model)))
            .with("u1", law.u1())
            .with("note_u", Some(note_u).filter(|&u| u > 0.0))
            .with("xi_c_m", in_metres.map(|[length, _]| length))
            .with_error("xi_c_m", in_metres.map(|[_, error]| error))
            .with("screen_ratio", (!isotropic).then(|| screen.anisotropy().ratio()))
            .with("screen_angle", (!isotropic).then(|| screen.anisotropy().angle().0));
        report.record(&row.with_status(results.iter().copied()))?;
        report.finish()?;
        warn_of_shortfalls(&results);
        plot.zip(chart).map_or(Ok(()), |(plot, chart)| plot.draw(&chart))
    }
}
