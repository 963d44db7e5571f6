//! `phasescreen fit`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phasescreen::fit::{Doubt, Fit, SpectralBand};
use phasescreen::{FitOptions, Input, Parameters, WindowFit};

use super::simulate::decibels;
use crate::files;
use crate::flags::{Fitted, Flags};
use crate::options::{Options, Outputs};
use crate::output::{
    Chart, Curve, Format, Report, Scale, Stroke, brief, progress, tell, with_flags,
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

#[derive(Args)]
pub struct Arguments {
    /// A table of time and power, RINEX observations, an Android log or a dynamic spectrum, gzipped
    /// or not; or - for standard input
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
        let has_geometry = result.sight.is_some() || result.no_geometry.is_some();
        report.row(&row.select(series.chain(if has_geometry { BRIEF_OF_LAYER } else { BRIEF })))
    }
}

/// CkL and the drift of each satellite, against the hours of the recording, where they can be believed.
#[derive(Default)]
struct History {
    satellites: BTreeMap<String, Vec<[f64; 3]>>,
    /// The start of the earliest such window, in seconds and in words.
    start: Option<(f64, String)>,
}

impl History {
    fn add(&mut self, result: &WindowFit) {
        let Some(layer) = result.layer.as_ref().filter(|_| result.is_ok()) else { return };
        let (start, end) = (result.window.start.0, result.window.end.0);
        if self.start.as_ref().is_none_or(|first| start < first.0) {
            self.start =
                Some((start, result.start_time.clone().unwrap_or(format!("t = {start:.0} s"))));
        }
        let point = [0.5 * (start + end), layer.ckl.value, layer.drifts[0].value];
        self.satellites.entry(result.series.satellite.clone()).or_default().push(point);
    }

    /// There are none for a single window.
    fn charts(&self, file: &str) -> Option<[Chart; 2]> {
        let (start, date) =
            self.start.as_ref().filter(|_| self.satellites.values().flatten().count() > 1)?;
        let chart = |title: &str, label: &str, column: usize, scale: Scale| {
            let curves = self.satellites.iter().map(|(name, points)| {
                Curve::new(
                    name,
                    Stroke::Dots,
                    points.iter().map(|point| [(point[0] - start) / 3600.0, point[column]]),
                )
            });
            Chart::new(
                title,
                [&format!("Hours after {date}"), label],
                [Scale::Linear, scale],
                curves.collect(),
            )
        };
        Some([
            chart(file, "CkL", 1, Scale::Log),
            chart("", "Eastward drift (m/s)", 2, Scale::Linear),
        ])
    }
}

/// The record, and the model over its spectrum.
fn charts(result: &WindowFit, file: &str) -> Option<[Chart; 2]> {
    let (series, window, measurement) =
        (&result.series, &result.window, result.measurement.as_ref()?);
    let rate = window.series.as_ref().ok()?.rate().0;
    let levels = decibels(measurement.intensity());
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

    let point = |band: &SpectralBand| [band.frequency.0, band.density];
    let mut curves =
        vec![Curve::new("measured", Stroke::Dots, measurement.spectrum().iter().map(point))];
    let model = |fit: &Fit| Curve::new("model", Stroke::Solid, fit.spectrum.iter().map(point));
    curves.extend(result.fit.iter().map(model));
    let mark = match (doubt, &result.fit) {
        (Some(&Doubt::Line { frequency, .. }), _) => Some(Curve::new(
            "line",
            Stroke::Guide,
            curves[0].points.iter().map(|point| [frequency.0, point[1]]),
        )),
        (_, Err(_)) => Some(Curve::new(
            "white",
            Stroke::Guide,
            curves[0].points.iter().map(|point| [point[0], measurement.white_level()]),
        )),
        _ => None,
    };
    curves.extend(mark);
    let verdict = match (doubt, &result.fit) {
        (Some(doubt), _) => format!("{}: {doubt}", doubt.status()),
        (None, Ok(fit)) => describe(fit),
        (None, Err(error)) => with_flags(&error.to_string()),
    };
    Some([
        Chart::new(&title, [&time, "Intensity (dB)"], [Scale::Linear; 2], record),
        Chart::new(
            &verdict,
            ["Frequency (Hz)", "Two-sided spectrum (1/Hz)"],
            [Scale::Log; 2],
            curves,
        ),
    ])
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
