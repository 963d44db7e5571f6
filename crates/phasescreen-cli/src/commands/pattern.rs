//! `phasescreen pattern`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use phasescreen::{Layers, MediumOptions, Parameters, PatternOptions, Picture};

use super::simulate::decibels;
use crate::flags::{Bare, Flags, Thick};
use crate::options::{Options, Outputs};
use crate::output::{
    Chart, Curve, Format, Image, PlotFile, Report, Scale, Sink, model_title, save_array, tell,
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<PatternOptions>,
    /// Save the phase screens in radians as a NumPy array, indexed by screen, x and y
    #[arg(long, value_name = "FILE.npy")]
    screens: Option<PathBuf>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    parameters: Flags<Parameters, Bare>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let layers = Layers::new(&options.parameters(&self.parameters), &self.medium, &context)?;
        let Outputs { mut report, plot } = options.open_for_record(Format::Table)?;
        let screens = self.screens.as_deref().map(Sink::for_array).transpose()?;
        let picture = phasescreen::pattern(&layers, &self.job, &context)?;
        let shape: Vec<u64> = picture.shape.iter().map(|&points| points as u64).collect();
        if let Some(sink) = screens {
            let all = &picture.pattern.screens;
            save_array(
                sink,
                &[&[all.len() as u64], &shape[..]].concat(),
                all.iter().flatten().copied(),
            )?;
        }
        if let Some(plot) = plot {
            draw(plot, &model_title(layers.whole()), &picture)?;
        }
        if options.wants_array() {
            save_array(report.into_sink(), &shape, picture.pattern.field.iter().copied())?;
            report = Report::summary();
        } else if report.is_table() {
            tell(
                "note",
                "to keep the field, give --output FILE.npy, or FILE.csv for a row a point",
            );
        }
        if report.is_table() {
            report.record(&picture.row())
        } else {
            report.rows(picture.rows())
        }?;
        report.finish()
    }
}

/// The sum of the screens, and the intensity.
fn draw(plot: PlotFile, title: &str, picture: &Picture) -> Result<()> {
    let (screens, intensity) = (&picture.pattern.screens, picture.intensity().collect::<Vec<_>>());
    let mut phase: Vec<f64> = (0..intensity.len())
        .map(|point| screens.iter().map(|screen| screen[point]).sum())
        .collect();
    let mean = phase.iter().sum::<f64>() / phase.len() as f64;
    phase.iter_mut().for_each(|own| *own -= mean);
    let of_phase =
        if screens.len() > 1 { "Sum of the screens (rad)" } else { "Phase of the screen (rad)" };
    let (unit, step) =
        picture.spacing_m.map_or(("Fresnel scales", picture.spacing), |own| ("m", own.0));
    if let [points, _] = picture.shape[..] {
        let images = [(of_phase, phase), ("Intensity", intensity)].map(|(name, values)| Image {
            name,
            values,
            points,
        });
        return plot.draw_images(title, (unit, step), images);
    }
    let chart = |title: &str, label: &str, values: &[f64]| {
        let curve = Curve::series("", values, |point| point as f64 * step);
        Chart::new(title, [&format!("x ({unit})"), label], [Scale::Linear; 2], vec![curve])
    };
    plot.draw_stacked([
        chart(title, of_phase, &phase),
        chart("", "Intensity (dB)", &decibels(&intensity)),
    ])
}
