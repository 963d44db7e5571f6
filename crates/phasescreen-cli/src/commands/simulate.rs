//! `phasescreen simulate`.

use anyhow::Result;
use clap::Args;
use phasescreen::simulate::Record;
use phasescreen::{Layers, MediumOptions, Parameters, Signals, SimulateOptions};

use crate::flags::{Drifting, Flags};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Scale, Stroke, medium_title, progress, tell};

/// The rows that are written between two moves of the progress bar: some 20 ms.
const ROWS_PER_TICK: u64 = 100_000;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<SimulateOptions>,
    /// Give the spectrum of the ensemble
    #[arg(long, requires = "ensemble")]
    spectrum: bool,
    #[command(flatten)]
    medium: Flags<MediumOptions>,
    #[command(flatten)]
    parameters: Flags<Parameters, Drifting>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let parameters = options.parameters(&self.parameters);
        let layers = Layers::new(&parameters, &self.medium, &options.quiet_context())?;
        match self.job.ensemble {
            Some(_) => self.average(&layers, options),
            None => self.record(&layers, options),
        }
    }

    fn record(&self, layers: &Layers, options: &Options) -> Result<()> {
        let Outputs { mut report, plot } = options.open(Format::Csv)?;
        let (title, model) = (medium_title(layers), layers.model());
        if let Some((scale, time)) = model.normalised().fresnel_scale.zip(model.fresnel_time()) {
            tell("note", format_args!("{title}; ρF = {:.4} m, ρF/v = {:.4} s", scale.0, time.0));
        }
        let signals = phasescreen::simulate(layers, &self.job, &options.context())?;
        let (count, mut written) = (signals.records[0].intensity.len() as u64, 0_u64);
        let bar = (count > ROWS_PER_TICK).then(|| progress(Some(count)).with_message("writing"));
        signals.try_for_each_row(|row| {
            written += 1;
            if let Some(bar) = bar.as_ref().filter(|_| written.is_multiple_of(ROWS_PER_TICK)) {
                bar.set_position(written);
            }
            report.row(row)
        })?;
        drop(bar);
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw_stacked(charts(&title, &signals)))
    }

    fn average(&self, layers: &Layers, options: &Options) -> Result<()> {
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let averages = phasescreen::ensemble(layers, &self.job, &options.context())?;
        if self.spectrum {
            report.rows(averages.spectrum_rows())?;
        } else {
            report.record(&averages.row())?;
        }
        report.finish()?;
        let curve = Curve::of_rows(Stroke::Dots, averages.spectrum_rows());
        let labels = ["Normalised wavenumber μ along the scan", "Intensity spectrum"];
        let chart = Chart::new(&medium_title(layers), labels, [Scale::Log; 2], vec![curve]);
        plot.map_or(Ok(()), |plot| plot.draw(&chart))
    }
}

fn charts(title: &str, signals: &Signals) -> [Chart; 2] {
    let chart = |title: &str, label: &str, values: &dyn Fn(&Record) -> Vec<f64>| {
        let curves = signals.records.iter().enumerate().map(|(index, record)| {
            let name = signals.carriers.get(index).map(|carrier| carrier.name.to_uppercase());
            Curve::series(&name.unwrap_or_default(), &values(record), |k| {
                signals.sampling.time(k).0
            })
        });
        Chart::new(title, ["Time (s)", label], [Scale::Linear; 2], curves.collect())
    };
    [
        chart(title, "Intensity (dB)", &|record| decibels(&record.intensity)),
        chart("", "Phase (rad)", &|record| record.phase.clone()),
    ]
}

pub fn decibels(intensity: &[f64]) -> Vec<f64> {
    intensity.iter().map(|power| 10.0 * power.log10()).collect()
}
