//! `phasescreen simulate`.

use anyhow::{Context, Result, ensure};
use clap::Args;
use phasescreen_simulate::physical::{Hertz, Scaling, Seconds};
use phasescreen_simulate::{Record, Sampling, Simulation};

use crate::model::{Drift, Frequency, MediumArguments, Model};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Row, Scale, Stroke, monitor, progress, tell};

const UNRESOLVED: &str =
    "the scatter is too strong for the largest grid, so the finest detail is wrong";
/// The rows that are written between two moves of the progress bar: some 20 ms.
const ROWS_PER_TICK: usize = 100_000;

#[derive(Args)]
pub struct Arguments {
    /// Samples per second
    #[arg(long, value_name = "HZ", required_unless_present = "ensemble")]
    rate: Option<f64>,
    /// Length of the record in seconds, up to 1e8 samples
    #[arg(long, value_name = "S", required_unless_present = "ensemble")]
    duration: Option<f64>,
    /// Chooses the screens: one seed gives one result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Carriers that cross the same screens, such as L1,L2,L5. A model in Fresnel units is the first's
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    carriers: Vec<Frequency>,
    /// Instead of a record, give S4 over this many realisations, with its standard error
    #[arg(long, value_name = "N", conflicts_with_all = ["rate", "duration", "carriers", "fresnel_time", "speed"])]
    ensemble: Option<u32>,
    /// Give the spectrum of the ensemble
    #[arg(long, requires = "ensemble")]
    spectrum: bool,
    #[command(flatten)]
    drift: Drift,
    #[command(flatten)]
    medium: MediumArguments,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let (medium, model) = self.medium.medium(options)?;
        let fresnel_time = self.drift.fresnel_time(&model)?;
        let simulation = Simulation::new(&medium, self.seed)
            .with_direction(self.drift.heading.on(&model)?)
            .with_monitor(monitor())
            .with_memory_limit(self.medium.memory_limit()?);
        let simulation = self.medium.steps.into_iter().fold(simulation, Simulation::with_steps);
        let title = self.medium.title(&medium, &model);
        if let Some(count) = self.ensemble {
            return self.average(&simulation, count, &title, options.open(Format::Table)?);
        }
        let fresnel_time = fresnel_time
            .context("a record needs --fresnel-time, or --speed with physical units")?;
        let [rate, duration] = [self.rate, self.duration].map(Option::unwrap_or_default);
        let sampling = Sampling::new(fresnel_time, Hertz(rate), Seconds(duration))?;
        let (scalings, suffixes) = (self.scalings(&model)?, self.suffixes());
        let Outputs { mut report, plot } = options.open(Format::Csv)?;
        if let Some(scale) = model.fresnel_scale {
            tell(
                "note",
                format_args!("{title}; ρF = {:.4} m, ρF/v = {:.4} s", scale.0, fresnel_time.0),
            );
        }
        let records = simulation.records(&sampling, &scalings)?;
        if !records[0].resolved {
            tell("warning", UNRESOLVED);
        }

        let add = |row: Row, suffix: &String| {
            row.with(format!("intensity{suffix}"), 0.0).with(format!("phase_rad{suffix}"), 0.0)
        };
        let mut row = suffixes.iter().fold(Row::default().with("time_s", 0.0), add);
        drop(simulation);
        let count = records[0].intensity.len();
        let bar =
            (count > ROWS_PER_TICK).then(|| progress(Some(count as u64)).with_message("writing"));
        for index in 0..count {
            if let Some(bar) = bar.as_ref().filter(|_| index.is_multiple_of(ROWS_PER_TICK)) {
                bar.set_position(index as u64);
            }
            let samples =
                records.iter().flat_map(|record| [record.intensity[index], record.phase[index]]);
            row.refill([sampling.time(index).0].into_iter().chain(samples));
            report.row(&row)?;
        }
        drop(bar);
        report.finish()?;
        plot.map_or(Ok(()), |plot| plot.draw_stacked(self.charts(&title, &sampling, &records)))
    }

    fn scalings(&self, model: &Model) -> Result<Vec<Scaling>> {
        let Some(first) = self.carriers.first() else { return Ok(vec![Scaling::NONE]) };
        for (index, own) in self.carriers.iter().enumerate() {
            ensure!(
                self.carriers[..index].iter().all(|other| other.carrier != own.carrier),
                "--carriers names {} twice",
                own.name
            );
        }
        let reference = model.carrier.unwrap_or(first.carrier);
        Ok(self
            .carriers
            .iter()
            .map(|own| Scaling::between(reference, own.carrier, model.dispersion))
            .collect())
    }

    /// What tells the columns of one carrier from those of another.
    fn suffixes(&self) -> Vec<String> {
        match self.carriers.len() {
            0 | 1 => vec![String::new()],
            _ => {
                self.carriers.iter().map(|own| format!("_{}", own.name.replace(' ', ""))).collect()
            }
        }
    }

    fn charts(&self, title: &str, sampling: &Sampling, records: &[Record]) -> [Chart; 2] {
        let chart = |title: &str, label: &str, values: &dyn Fn(&Record) -> Vec<f64>| {
            let name = |index: usize| {
                self.carriers.get(index).map_or(String::new(), |own| own.name.to_uppercase())
            };
            let curves = records.iter().enumerate().map(|(index, record)| {
                Curve::series(&name(index), &values(record), |k| sampling.time(k).0)
            });
            Chart::new(title, ["Time (s)", label], [Scale::Linear; 2], curves.collect())
        };
        [
            chart(title, "Intensity (dB)", &|record| {
                record.intensity.iter().map(|power| 10.0 * power.log10()).collect()
            }),
            chart("", "Phase (rad)", &|record| record.phase.clone()),
        ]
    }

    fn average(
        &self,
        simulation: &Simulation,
        count: u32,
        title: &str,
        Outputs { mut report, plot }: Outputs,
    ) -> Result<()> {
        let ensemble = simulation.ensemble(count)?;
        if !ensemble.resolved {
            tell("warning", UNRESOLVED);
        }
        let bands = ensemble
            .spectrum
            .iter()
            .map(|band| (0.5 * (band.mu.start + band.mu.end), band.density));
        if self.spectrum {
            let mut rows = bands.clone().map(|(mu, density)| {
                Row::default().with("mu", mu).with_estimate(
                    "sdf",
                    density.value,
                    density.standard_error,
                )
            });
            rows.try_for_each(|row| report.row(&row))?;
        } else {
            let row =
                Row::default().with_estimate("s4", ensemble.s4.value, ensemble.s4.standard_error);
            report.record(
                &row.with("status", if ensemble.resolved { "ok" } else { "inexact" }.to_string()),
            )?;
        }
        report.finish()?;
        let curve = Curve::new("", Stroke::Dots, bands.map(|(mu, density)| [mu, density.value]));
        let labels = ["Normalised wavenumber μ along the scan", "Intensity spectrum"];
        plot.map_or(Ok(()), |plot| {
            plot.draw(&Chart::new(title, labels, [Scale::Log; 2], vec![curve]))
        })
    }
}
