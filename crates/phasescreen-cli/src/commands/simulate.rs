//! `phasescreen simulate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use phasescreen::simulate::Screens;
use phasescreen::{
    Layers, MediumOptions, NamedCarrier, Notes, Parameters, Signals, SimulateOptions,
};

use crate::flags::{Flags, Observed, Thick};
use crate::options::{Options, Outputs};
use crate::output::{
    Chart, Curve, Format, Scale, Sink, Stroke, model_title, progress, save_array, tell,
};

/// The rows that are written between two moves of the progress bar: some 20 ms.
const ROWS_PER_TICK: usize = 100_000;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<SimulateOptions>,
    /// Give the spectrum of the ensemble
    #[arg(long, requires = "ensemble")]
    spectrum: bool,
    /// Save the phase screens of the record as a NumPy array, indexed by screen, along and across
    #[arg(long, value_name = "FILE.npy", conflicts_with = "ensemble")]
    screens: Option<PathBuf>,
    #[command(flatten)]
    medium: Flags<MediumOptions, Thick>,
    #[command(flatten)]
    parameters: Flags<Parameters, Observed>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let parameters =
            self.job.at_start(&options.parameters(&self.parameters), &options.quiet_context())?;
        let layers = Layers::new(&parameters, &self.medium, &options.quiet_context())?;
        match self.job.ensemble {
            Some(_) => self.average(&layers, options),
            None => self.record(&layers, options),
        }
    }

    fn is_changing(&self) -> bool {
        self.job.scenario.is_some() || !self.parameters.orbits.is_empty()
    }

    fn record(&self, layers: &Layers, options: &Options) -> Result<()> {
        let Outputs { mut report, plot } = options.open_for_record(Format::Csv)?;
        let screens = self.screens.as_deref().map(Sink::for_array).transpose()?;
        let start = if self.is_changing() { ", at the start" } else { "" };
        let (title, model) = (format!("{}{start}", model_title(layers.whole())), layers.model());
        if let Some(time) = model.fresnel_time().filter(|_| model.derived().cells().len() > 0) {
            let scale =
                model.normalised().fresnel_scale.map(|scale| format!("ρF = {:.4} m, ", scale.0));
            tell(
                "note",
                format_args!("{title}; {}ρF/v = {:.4} s", scale.unwrap_or_default(), time.0),
            );
        }
        let (is_array, mut traces, mut bar) = (options.wants_array(), Traces::default(), None);
        phasescreen::stream(layers, &self.job, &options.context(), |signals| {
            let (count, mut written) = (signals.sampling.samples(), signals.first);
            if plot.is_some() {
                traces.extend(&signals);
            }
            // The parts of a long record show the progress themselves.
            if signals.records[0].intensity.len() == count && count > ROWS_PER_TICK {
                bar = Some(progress(Some(count as u64)).with_message("writing"));
            }
            signals.try_for_each_row(|row| {
                if is_array && written == 0 {
                    tell(
                        "note",
                        format_args!(
                            "the array's columns are {}",
                            row.names().collect::<Vec<_>>().join(", ")
                        ),
                    );
                }
                written += 1;
                if let Some(bar) = bar.as_ref().filter(|_| written.is_multiple_of(ROWS_PER_TICK)) {
                    bar.set_position(written as u64);
                }
                if is_array { report.array_row(row, count) } else { report.row(row) }
            })
        })?;
        drop(bar);
        report.finish()?;
        screens.map_or(Ok(()), |sink| {
            let context = options.context().with_notes(Notes::default());
            save(sink, &phasescreen::screens(layers, &self.job, &context)?, self.is_changing())
        })?;
        plot.map_or(Ok(()), |plot| plot.draw_stacked(traces.charts(&title)))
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
        let chart = Chart::new(&model_title(layers.whole()), labels, [Scale::Log; 2], vec![curve]);
        plot.map_or(Ok(()), |plot| plot.draw(&chart))
    }
}

fn save(sink: Sink, screens: &Screens, is_changing: bool) -> Result<()> {
    save_array(sink, &screens.shape(), screens.phases())?;
    let (grid, stride) = (screens.grid(), screens.stride());
    let across = (grid.across().points > 1)
        .then(|| format!(" along the record and {} ρF across it", grid.across().spacing));
    let (along, across) = (grid.along().spacing, across.unwrap_or_default());
    let samples = if is_changing {
        "the samples lie between them".into()
    } else {
        format!("{stride} of them make one sample")
    };
    tell("note", format_args!("the screens' points are {along} ρF apart{across}, and {samples}"));
    Ok(())
}

/// The intensity and the phase on each carrier, cut down to what a plot shows.
#[derive(Default)]
struct Traces([Vec<Curve>; 2]);

impl Traces {
    fn extend(&mut self, signals: &Signals) {
        let (time, whole) =
            (|k| signals.sampling.time(signals.first + k).0, signals.sampling.samples());
        for (index, record) in signals.records.iter().enumerate() {
            let name = signals.carriers.get(index).map(NamedCarrier::label).unwrap_or_default();
            for (curves, values) in
                self.0.iter_mut().zip([&decibels(&record.intensity), &record.phase])
            {
                let part = Curve::part_of_series(&name, values, whole, time);
                match curves.get_mut(index) {
                    Some(curve) => curve.points.extend(part.points),
                    None => curves.push(part),
                }
            }
        }
    }

    fn charts(self, title: &str) -> [Chart; 2] {
        let chart = |title, label, curves| {
            Chart::new(title, ["Time (s)", label], [Scale::Linear; 2], curves)
        };
        let [intensity, phase] = self.0;
        [chart(title, "Intensity (dB)", intensity), chart("", "Phase (rad)", phase)]
    }
}

pub fn decibels(intensity: &[f64]) -> Vec<f64> {
    intensity.iter().map(|power| 10.0 * power.log10()).collect()
}
