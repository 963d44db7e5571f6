//! `phasescreen fit`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phasescreen::fit::{Doubt, Fit, SpectralBand};
use phasescreen::{Estimate, FitOptions, Input, Parameters, PhysicalFit, WindowFit};

use super::simulate::decibels;
use crate::files;
use crate::flags::{Fitted, Flags};
use crate::options::{Options, Outputs};
use crate::output::{
    Chart, Curve, Format, Night, Report, Scale, Stroke, brief, progress, tell, with_flags,
};

/// The columns that a table of several windows has room for, after the two that name a series.
const SERIES: [&str; 2] = ["satellite", "signal"];
const BRIEF: [&str; 9] =
    ["start_s", "s4_measured", "u", "p1", "p2", "mu0", "fresnel_time_s", "s4_model", "status"];
const BRIEF_OF_LAYER: [&str; 9] = [
    "start_s",
    "elevation_deg",
    "s4_measured",
    "p1",
    "ckl",
    "ckl_error",
    "drift_m_s",
    "drift_m_s_error",
    "status",
];
const BRIEF_AT_A_DISTANCE: [&str; 9] =
    ["start_s", "s4_measured", "u", "p1", "p2", "cp", "speed_m_s", "speed_m_s_error", "status"];

#[derive(Args)]
pub struct Arguments {
    /// A table of time and power, RINEX observations, an Android log, a dynamic spectrum, or a table of
    /// frequency_hz and psd, gzipped or not; or - for standard input
    recording: PathBuf,
    #[command(flatten)]
    job: Flags<FitOptions>,
    #[command(flatten)]
    parameters: Flags<Parameters, Fitted>,
}

impl Arguments {
    /// Gives the exit status.
    pub fn run(self, options: &Options) -> Result<u8> {
        let parameters = options.parameters(&self.parameters);
        let name = self.recording.display().to_string();
        let file = files::open(&self.recording).with_context(|| format!("cannot read {name}"))?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let bar = progress(files::size(&self.recording));
        // A whole record is read long before it is fitted, so that bar alone would stand still.
        let context =
            if self.job.window.is_some() { options.quiet_context() } else { options.context() };
        let (input, mut windows) = (Input::new(name, bar.wrap_read(file)), 0);
        let (mut strongest, mut history): (Option<WindowFit>, _) = (None, History::default());
        let summary = phasescreen::fit(input, &parameters, &self.job, &context, |result| {
            self.write(&result, &mut report)?;
            history.add(&result);
            windows += 1;
            bar.set_message(format!("{windows} windows"));
            let rank = |result: &WindowFit| {
                (result.fit.is_ok(), result.measurement.is_some(), result.s4())
            };
            if strongest.as_ref().is_none_or(|best| rank(&result) > rank(best)) {
                strongest = Some(result);
            }
            report.flush()
        })?;
        bar.finish_and_clear();
        drop(context);
        if let Some(best) = strongest.as_ref().filter(|_| summary.answers == 0) {
            tell("error", format_args!("nothing could be fitted: {}", best.status()));
        }
        report.finish()?;
        let file = self.recording.file_name().unwrap_or_default().to_string_lossy();
        let charts = history.charts(&file).or_else(|| charts(&strongest?, &file));
        if let Some((plot, charts)) = plot.zip(charts) {
            plot.draw_stacked(charts)?;
        }
        Ok(u8::from(summary.answers == 0))
    }

    fn write(&self, result: &WindowFit, report: &mut Report) -> Result<()> {
        let row = result.row().reworded(&["status", "advice"], with_flags);
        if !report.is_table() || self.job.window.is_none() {
            return report.record(&row);
        }
        let series = SERIES
            .into_iter()
            .filter(|_| !(result.series.satellite.is_empty() && result.series.signal.is_empty()));
        let has = |name: &str| row.cells().any(|own| own.0 == name);
        let columns = [("elevation_deg", BRIEF_OF_LAYER), ("speed_m_s", BRIEF_AT_A_DISTANCE)];
        let columns = columns.into_iter().find(|own| has(own.0)).map_or(BRIEF, |own| own.1);
        report.row(&row.select(series.chain(columns)))
    }
}

/// The strength and the speed of each series against the time, where they can be believed.
#[derive(Default)]
struct History {
    /// The time, and those two.
    series: BTreeMap<String, Vec<(f64, [Estimate; 2])>>,
    labels: [&'static str; 2],
    night: Night,
}

impl History {
    fn add(&mut self, result: &WindowFit) {
        let (labels, values) = match (&result.layer, &result.physical) {
            _ if !result.is_ok() => return,
            (Some(layer), _) => {
                (["CkL at 1 km", "Eastward drift (m/s)"], [layer.ckl_at_1km, layer.drifts[0]])
            }
            (_, Some(PhysicalFit { ckl_at_1km: Some(ckl), speed, .. })) => {
                (["CkL at 1 km", "Speed (m/s)"], [*ckl, *speed])
            }
            (_, Some(PhysicalFit { cn2_dz: Some(cn2), speed, .. })) => {
                (["Cn² times thickness", "Speed (m/s)"], [*cn2, *speed])
            }
            _ => return,
        };
        let time = self.night.place(result.window.start.0..result.window.end.0, result.instant);
        let name = result.sv.clone().unwrap_or(result.series.satellite.clone());
        self.series.entry(name).or_default().push((time, values));
        self.labels = labels;
    }

    /// There are none for a single time.
    fn charts(&self, file: &str) -> Option<Vec<Chart>> {
        let mut times = self.series.values().flatten().map(|point| point.0);
        let first = times.next()?;
        times.find(|&time| time != first)?;
        let chart = |(kind, (title, scale)): (usize, (&str, Scale))| {
            let curves = self.series.iter().map(|(name, points)| Curve {
                errors: points.iter().map(|point| point.1[kind].error).collect(),
                ..Curve::new(
                    name,
                    Stroke::Dots,
                    points.iter().map(|point| [point.0, point.1[kind].value]),
                )
            });
            Chart::new(
                title,
                [&self.night.label(), self.labels[kind]],
                [Scale::Clock, scale],
                curves.collect(),
            )
        };
        Some([(file, Scale::Log), ("", Scale::Linear)].into_iter().enumerate().map(chart).collect())
    }
}

/// The intensity against the time, if there are samples.
fn record(result: &WindowFit, file: &str) -> Option<Chart> {
    let (series, window, measurement) =
        (&result.series, &result.window, result.measurement.as_ref()?);
    let rate = window.series.as_ref().ok()?.rate().0;
    let (levels, label) = match measurement.intensity() {
        signed if signed.iter().any(|&value| value < 0.0) => {
            (signed.to_vec(), "Intensity over its mean")
        }
        intensity => (decibels(intensity), "Intensity (dB)"),
    };
    let mut record = vec![Curve::series("record", &levels, |index| index as f64 / rate)];
    let doubt = result.fit.as_ref().ok().and_then(|fit| fit.doubt.as_ref());
    if let Some(Doubt::NotStationary { stretch, .. }) = doubt {
        let [first, end] =
            [stretch.start, stretch.end].map(|time| (time.0 * rate).round() as usize);
        record.push(Curve::series("unlike the rest", &levels[first..end], |index| {
            (first + index) as f64 / rate
        }));
    }
    let source = [file, &series.satellite, &series.signal].join(" ");
    let title = format!("{}: S4 = {}", source.trim(), brief(measurement.s4()));
    let start = result.start_time.clone().unwrap_or(format!("t = {:.1} s", window.start.0));
    let time = format!("Seconds after {start}");
    Some(Chart::new(&title, [&time, label], [Scale::Linear; 2], record))
}

/// The record, and the model over its spectrum.
fn charts(result: &WindowFit, file: &str) -> Option<Vec<Chart>> {
    let doubt = result.fit.as_ref().ok().and_then(|fit| fit.doubt.as_ref());
    let point = |band: &SpectralBand| [band.frequency.0, band.density];
    let mut curves =
        vec![Curve::new("measured", Stroke::Dots, result.spectrum()?.iter().map(point))];
    let model = |fit: &Fit| Curve::new("model", Stroke::Solid, fit.spectrum.iter().map(point));
    curves.extend(result.fit.iter().filter(|fit| !fit.spectrum.is_empty()).map(model));
    let mark = match (doubt, &result.fit) {
        (Some(&Doubt::Line { frequency, .. }), _) => Some(Curve::new(
            "line",
            Stroke::Guide,
            curves[0].points.iter().map(|point| [frequency.0, point[1]]),
        )),
        (_, Err(_)) => result.measurement.as_ref().map(|measurement| {
            Curve::new(
                "white",
                Stroke::Guide,
                curves[0].points.iter().map(|point| [point[0], measurement.white_level()]),
            )
        }),
        _ => None,
    };
    curves.extend(mark);
    let verdict = match (doubt, &result.fit) {
        (Some(doubt), _) => format!("{}: {doubt}", doubt.status()),
        (None, Ok(fit)) if result.is_ok() => describe(fit),
        (None, Ok(_)) => result.status(),
        (None, Err(error)) => with_flags(&error.to_string()),
    };
    let spectrum = Chart::new(
        &verdict,
        ["Frequency (Hz)", "Two-sided spectrum (1/Hz)"],
        [Scale::Log; 2],
        curves,
    );
    Some(record(result, file).into_iter().chain([spectrum]).collect())
}

fn describe(fit: &Fit) -> String {
    let [u, p1, p2, time] =
        [fit.u, fit.p1, fit.p2, fit.fresnel_time].map(|fitted| brief(fitted.value));
    let shape = match fit.mu0 {
        Some(mu0) => format!("p₁ = {p1}, p₂ = {p2}, μ₀ = {}", brief(mu0.value)),
        None => format!("p = {p1}"),
    };
    format!("U = {u}, {shape}, ρF/v = {time} s")
}
