//! `phasescreen spectrum` and `phasescreen doppler`.

use anyhow::{Result, ensure};
use clap::Args;
use phasescreen::curves::{self, Contours, SpectrumCurves};
use phasescreen::{Dimension, LogRange, MediumOptions, Model, Parameters, SpectrumOptions};

use super::stats::HEADLINE;
use crate::flags::{Drifting, Flags, Observed, Offer, Thick};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, PlotFile, Scale, Stroke, model_title};

/// Contours go down to this share of the peak.
const FAINTEST_CONTOUR: f64 = 1e-4;

#[derive(Args)]
pub struct Arguments<S: Offer> {
    #[command(flatten)]
    job: Flags<SpectrumOptions>,
    /// Plot contours over the plane of μ, out to this wavenumber
    #[arg(long, value_name = "MU", num_args = 0..=1, default_missing_value = "3")]
    contour: Option<f64>,
    #[command(flatten)]
    parameters: Flags<Parameters, S>,
}

/// Those of `spectrum`, which may take a thick medium.
#[derive(Args)]
pub struct OfIntensity {
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    rest: Arguments<Observed>,
}

impl OfIntensity {
    pub fn run(self, options: &Options) -> Result<()> {
        self.rest.intensity(&self.medium, options)
    }
}

impl Arguments<Observed> {
    fn intensity(self, medium: &MediumOptions, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = medium.model(&options.parameters(&self.parameters), &context)?;
        let (Outputs { mut report, plot }, job) = self.open(&model, options)?;
        let densities = phasescreen::spectrum(&model, &job, &context)?;
        let mut shared = model.derived();
        if report.is_table() {
            let stats = phasescreen::stats(&model, &context)?.row();
            shared = stats.select(HEADLINE.into_iter().chain(shared.names()));
        }
        report.rows_with_shared(&shared, densities.rows())?;
        report.finish()?;
        match (plot, self.contour) {
            (Some(plot), Some(extent)) => {
                draw_contours(plot, &model, curves::contours(&model, extent, &context)?)
            }
            (Some(plot), None) => {
                let found = curves::spectrum(&model, &self.job, &context)?;
                plot.draw(&chart(&model, found, ["Intensity spectrum", "I(μ)", "weak scatter"]))
            }
            (None, _) => Ok(()),
        }
    }
}

impl Arguments<Drifting> {
    pub fn doppler(self, options: &Options) -> Result<()> {
        let context = options.patient_context();
        let model = Model::new(&options.parameters(&self.parameters), &context)?;
        let (Outputs { mut report, plot }, job) = self.open(&model, options)?;
        let doppler = phasescreen::doppler(&model, &job, &context)?;
        report.rows_with_shared(&doppler.shared(), doppler.rows())?;
        report.finish()?;
        match (plot, self.contour) {
            (Some(plot), Some(extent)) => {
                draw_contours(plot, &model, curves::doppler_contours(&model, extent, &context)?)
            }
            (Some(plot), None) => {
                let found = curves::doppler(&model, &self.job, &context)?;
                plot.draw(&chart(
                    &model,
                    found,
                    ["Doppler spectrum", "of the field", "phase spectrum"],
                ))
            }
            (None, _) => Ok(()),
        }
    }
}

impl<S: Offer> Arguments<S> {
    /// The outputs, and the points that suit them.
    fn open(&self, model: &Model, options: &Options) -> Result<(Outputs, SpectrumOptions)> {
        let outputs = options.open(Format::Table)?;
        if let Some(extent) = self.contour {
            let plane = model.screen().dimension() == Dimension::Two;
            ensure!(plane && outputs.plot.is_some(), "--contour needs a 2-D screen and --plot");
            ensure!(model.medium().is_none(), "--contour needs a thin screen");
            curves::check_extent(extent)?;
        }
        let mut job = self.job.clone();
        if outputs.report.is_table() && !job.has_points() {
            job = job.mu_range(LogRange::new(1e-3, 1e3, 13)?);
        }
        Ok((outputs, job))
    }
}

/// The curves under these words: for the spectrum, for what follows that on an axis, and for the guide.
fn chart(model: &Model, found: SpectrumCurves, [name, symbol, guide]: [&str; 3]) -> Chart {
    let (across, up) = match found.is_in_time {
        true => ("Frequency (Hz)", format!("{name}, two-sided (1/Hz)")),
        false if found.weak.is_empty() => {
            ("Normalised wavenumber μ along the scan", format!("{name} along the scan"))
        }
        false => ("Normalised wavenumber μ", format!("{name} {symbol}")),
    };
    let mut curves = vec![Curve::new("exact", Stroke::Solid, found.exact)];
    if !found.weak.is_empty() {
        let smoothed = if found.is_weak_smoothed { ", without its fringes" } else { "" };
        curves.push(Curve::new(&format!("{guide}{smoothed}"), Stroke::Guide, found.weak));
    }
    Chart::new(&model_title(model), [across, &up], [Scale::Log; 2], curves)
}

fn draw_contours(plot: PlotFile, model: &Model, mut contours: Contours) -> Result<()> {
    let floor = FAINTEST_CONTOUR * contours.rows.iter().flatten().copied().fold(0.0, f64::max);
    ensure!(floor > 0.0, "there is nothing to plot: no value was resolved");
    contours.rows.iter_mut().flatten().for_each(|value| *value = value.max(floor).log10());
    plot.draw_contours(&model_title(model), &contours.axis, contours.rows)
}
