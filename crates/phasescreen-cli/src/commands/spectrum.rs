//! `phasescreen spectrum`.

use anyhow::{Result, ensure};
use clap::Args;
use phasescreen::{Context, Dimension, LogRange, Model, Parameters, SpectrumOptions, curves};

use super::stats::HEADLINE;
use crate::flags::{Drifting, Flags};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, PlotFile, Scale, Stroke, model_title};

/// Contours go down to this share of the peak.
const FAINTEST_CONTOUR: f64 = 1e-4;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<SpectrumOptions>,
    /// Plot contours over the plane of μ, out to this wavenumber
    #[arg(long, value_name = "MU", num_args = 0..=1, default_missing_value = "3")]
    contour: Option<f64>,
    #[command(flatten)]
    parameters: Flags<Parameters, Drifting>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = Model::new(&options.parameters(&self.parameters), &context)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        if let Some(extent) = self.contour {
            let plane = model.screen().dimension() == Dimension::Two;
            ensure!(plane && plot.is_some(), "--contour needs a 2-D screen and --plot");
            curves::check_extent(extent)?;
        }
        let mut job = self.job.clone();
        if report.is_table() && !job.has_points() {
            job = job.mu_range(LogRange::new(1e-3, 1e3, 13)?);
        }
        let densities = phasescreen::spectrum(&model, &job, &context)?;
        // A table gives the parameters that were worked out once, and not in each row.
        let derived = report.is_table().then(|| model.derived());
        if let Some(derived) = &derived {
            let stats = phasescreen::stats(&model, &context)?.row();
            report.record(&stats.select(HEADLINE.into_iter().chain(derived.names())))?;
        }
        report.rows(densities.rows().map(|row| match &derived {
            Some(derived) => row.select(row.names().filter(|name| derived.get(name).is_none())),
            None => row,
        }))?;
        report.finish()?;
        match (plot, self.contour) {
            (Some(plot), Some(extent)) => draw_contours(plot, &model, extent, &context),
            (Some(plot), None) => plot.draw(&chart(&model, &self.job, &context)?),
            (None, _) => Ok(()),
        }
    }
}

fn chart(model: &Model, job: &SpectrumOptions, context: &Context) -> Result<Chart> {
    let found = curves::spectrum(model, job, context)?;
    let labels = match model.fresnel_time() {
        Some(_) => ["Frequency (Hz)", "Two-sided intensity spectrum (1/Hz)"],
        None if found.weak.is_empty() => {
            ["Normalised wavenumber μ along the scan", "Intensity spectrum along the scan"]
        }
        None => ["Normalised wavenumber μ", "Intensity spectrum I(μ)"],
    };
    let mut curves = vec![Curve::new("exact", Stroke::Solid, found.exact)];
    if !found.weak.is_empty() {
        curves.push(Curve::new("weak scatter", Stroke::Guide, found.weak));
    }
    Ok(Chart::new(&model_title(model), labels, [Scale::Log; 2], curves))
}

fn draw_contours(plot: PlotFile, model: &Model, extent: f64, context: &Context) -> Result<()> {
    let mut contours = curves::contours(model, extent, context)?;
    let floor = FAINTEST_CONTOUR * contours.rows.iter().flatten().copied().fold(0.0, f64::max);
    ensure!(floor > 0.0, "there is nothing to plot: no value was resolved");
    contours.rows.iter_mut().flatten().for_each(|value| *value = value.max(floor).log10());
    plot.draw_contours(&model_title(model), &contours.axis, contours.rows)
}
