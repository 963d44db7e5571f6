//! `phasescreen correlation`.

use anyhow::Result;
use clap::Args;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Computed, Correlation, DomainError, Solver, Tolerance};
use rayon::prelude::*;

use super::warn_of_shortfalls;
use crate::model::{Heading, Model, Parameters};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Row, Scale, Stroke, monitor, progress};
use crate::points::LogRange;

#[derive(Args)]
pub struct Arguments {
    /// Separations ξ, in units of ρF [default: 0 to 5ξc]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    xi: Vec<f64>,
    /// Separations spaced evenly in their logarithm
    #[arg(long, value_name = "LOW:HIGH:COUNT", conflicts_with = "xi")]
    xi_range: Option<LogRange>,
    #[command(flatten)]
    heading: Heading,
    #[command(flatten)]
    parameters: Parameters,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let model = self.parameters.model()?;
        let direction = self.heading.on(&model)?;
        let chosen = self.xi_range.map_or(self.xi, LogRange::points);
        chosen.iter().try_for_each(|&xi| DomainError::within("xi", xi, -1e9, 1e9).map(drop))?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let correlation = options.solver(&model.screen)?.correlation_along(direction)?;
        let separations = if chosen.is_empty() { multiples(&correlation, 5.0, 20) } else { chosen };
        let results = at(&correlation, &separations)?;
        for (&xi, &rho) in separations.iter().zip(&results) {
            report.row(
                &Row::default()
                    .with("xi", xi)
                    .with_computed("rho", rho)
                    .with_status([rho])
                    .and(model.derived()),
            )?;
        }
        report.finish()?;
        warn_of_shortfalls(&results);
        plot.map_or(Ok(()), |plot| plot.draw(&chart(&model, direction)?))
    }
}

pub fn chart(model: &Model, direction: Degrees) -> Result<Chart> {
    let solver = Solver::new(&model.screen).with_tolerance(Tolerance::new(1e-3)?);
    let correlation = solver.with_monitor(monitor()).correlation_along(direction)?;
    let separations = multiples(&correlation, 8.0, 160);
    let points =
        separations.iter().zip(at(&correlation, &separations)?).map(|(&xi, rho)| [xi, rho.value]);
    let labels = ["Separation ξ, in Fresnel scales", "Intensity correlation ρ(ξ)"];
    Ok(Chart::new(
        &model.title(),
        labels,
        [Scale::Linear; 2],
        vec![Curve::new("ρ", Stroke::Solid, points)],
    ))
}

fn at(correlation: &Correlation, separations: &[f64]) -> Result<Vec<Computed>> {
    /// Fewer values than this take no time to speak of.
    const MANY: usize = 2000;
    let bar = (separations.len() > MANY).then(|| progress(Some(separations.len() as u64)));
    let one = |&xi: &f64| correlation.at(xi).inspect(|_| bar.iter().for_each(|bar| bar.inc(1)));
    Ok(separations.par_iter().map(one).collect::<Result<_, _>>()?)
}

/// Even `steps` from zero to `reach` times the correlation length.
fn multiples(correlation: &Correlation, reach: f64, steps: u32) -> Vec<f64> {
    let last = (reach * correlation.length().value).min(1e9);
    (0..=steps).map(|k| last * f64::from(k) / f64::from(steps)).collect()
}
