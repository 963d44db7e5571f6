//! `phasescreen propagate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use npyz::WriterBuilder;
use phasescreen_propagator::{Complex64, Dimension, Moment, Propagator, Solution};

use crate::model::MediumArguments;
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Row, Scale, Sink, Stroke, progress, tell};

#[derive(Args)]
pub struct Arguments {
    /// Points along each axis: a multiple of 8, from 16 [default: chosen]
    #[arg(long, value_name = "N")]
    grid: Option<usize>,
    /// Give S4 along the path
    #[arg(long, group = "view")]
    path: bool,
    /// Give the spectrum along x, over the band that the grid resolves
    #[arg(long, group = "view")]
    spectrum: bool,
    /// Give the intensity correlation ⟨I·I′⟩ along x, as it is on the grid
    #[arg(long, group = "view")]
    correlation: bool,
    /// Save Γ₂₂ as a complex NumPy array, with zero separation in the middle of each axis
    #[arg(long, value_name = "FILE.npy")]
    moment: Option<PathBuf>,
    #[command(flatten)]
    medium: MediumArguments,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let (medium, model) = self.medium.medium(options)?;
        let mut propagator =
            Propagator::new(&medium).with_memory_limit(self.medium.memory_limit()?);
        propagator = self.grid.into_iter().fold(propagator, Propagator::with_grid);
        propagator = self.medium.steps.into_iter().fold(propagator, Propagator::with_steps);
        propagator = options.rtol.into_iter().fold(propagator, Propagator::with_tolerance);
        if self.path {
            propagator = propagator.along_path();
        }
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let array = self.moment.as_deref().map(Sink::create).transpose()?;

        let bar = progress(Some(1));
        let solution = propagator.solve_with_progress(|run| {
            bar.set_message(format!("grid of {}", run.points));
            bar.set_length(run.total as u64);
            bar.set_position(run.done as u64);
        })?;
        drop(bar);
        solution.warnings.iter().for_each(|warning| tell("warning", warning));
        array.map_or(Ok(()), |sink| save(sink, &solution.moment))?;

        if self.path {
            let mut rows = solution.path.iter().map(|point| {
                Row::default().with("distance", point.distance).with_estimate(
                    "s4",
                    point.s4.value,
                    point.s4.error,
                )
            });
            rows.try_for_each(|row| report.row(&row))?;
        } else if self.spectrum {
            let mut rows = solution.spectrum.iter().map(|point| {
                Row::default().with("mu", point.mu).with_estimate(
                    "sdf",
                    point.density.value,
                    point.density.error,
                )
            });
            rows.try_for_each(|row| report.row(&row))?;
        } else if self.correlation {
            correlation(&solution.moment).try_for_each(|[xi, value]| {
                report.row(&Row::default().with("xi", xi).with("correlation", value))
            })?;
        } else {
            let grid = solution.moment.grid();
            let row = Row::default()
                .with_estimate("s4", solution.s4.value, solution.s4.error)
                .with("grid", grid.points())
                .with("steps", solution.steps)
                .with("spacing", grid.spacing())
                .with(
                    "status",
                    if solution.warnings.is_empty() { "ok" } else { "inexact" }.to_string(),
                );
            report.record(&row.and(model.derived()))?;
        }
        report.finish()?;

        plot.map_or(Ok(()), |plot| {
            plot.draw(&self.chart(&self.medium.title(&medium, &model), &solution))
        })
    }

    fn chart(&self, title: &str, solution: &Solution) -> Chart {
        let (labels, scale, points): (_, _, Vec<[f64; 2]>) = if self.path {
            (
                ["Distance to the receiver", "S4"],
                Scale::Linear,
                solution.path.iter().map(|point| [point.distance, point.s4.value]).collect(),
            )
        } else if self.correlation || solution.spectrum.len() < 2 {
            (
                ["Separation ξ, in Fresnel scales", "⟨I·I′⟩"],
                Scale::Linear,
                correlation(&solution.moment).collect(),
            )
        } else {
            (
                ["Normalised wavenumber μ", "Intensity spectrum I(μ)"],
                Scale::Log,
                solution.spectrum.iter().map(|point| [point.mu, point.density.value]).collect(),
            )
        };
        Chart::new(title, labels, [scale; 2], vec![Curve::new("", Stroke::Solid, points)])
    }
}

fn correlation(moment: &Moment) -> impl Iterator<Item = [f64; 2]> {
    let grid = *moment.grid();
    let values = moment.intensity_correlation().into_iter().take(grid.points() / 2);
    values.enumerate().map(move |(index, value)| [grid.separation(index).x, value])
}

/// Writes Γ₂₂[α₁, α₂], or in 2-D Γ₂₂[α₁y, α₁x, α₂y, α₂x].
fn save(mut sink: Sink, moment: &Moment) -> Result<()> {
    let (n, size) = (moment.grid().points(), moment.grid().size());
    let plane = moment.grid().dimension() == Dimension::Two;
    let centred =
        |index: usize| (index + n / 2) % n + if plane { n * ((index / n + n / 2) % n) } else { 0 };
    sink.put(|out| {
        let shape = vec![n as u64; if plane { 4 } else { 2 }];
        let mut writer = npyz::WriteOptions::<Complex64>::new()
            .default_dtype()
            .shape(&shape)
            .writer(out)
            .begin_nd()?;
        writer.extend(
            (0..size * size).map(|index| moment.at(centred(index / size), centred(index % size))),
        )?;
        writer.finish()
    })?;
    sink.finish()
}
