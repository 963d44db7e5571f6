//! `phasescreen indices`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phasescreen::fit::Flaw;
use phasescreen::{IndicesOptions, Input, Parameters, WindowIndices};

use crate::files;
use crate::flags::{Flags, Recorded};
use crate::options::{Options, Outputs};
use crate::output::{Chart, Curve, Format, Night, Scale, Stroke, progress};

/// The columns that a table has room for.
const BRIEF: [&str; 6] = ["s4_total", "s4", "sigma_phi_rad", "tau0_s", "samples", "status"];

#[derive(Args)]
pub struct Arguments {
    /// A table of time, power and phase, RINEX observations or an Android log, gzipped or not; or - for
    /// standard input
    recording: PathBuf,
    #[command(flatten)]
    job: Flags<IndicesOptions>,
    #[command(flatten)]
    parameters: Flags<Parameters, Recorded>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let (parameters, name) =
            (options.parameters(&self.parameters), self.recording.display().to_string());
        let file = files::open(&self.recording).with_context(|| format!("cannot read {name}"))?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let bar = progress(files::size(&self.recording));
        let (input, mut history) = (Input::new(name, bar.wrap_read(file)), History::default());
        let (mut shown, mut last) = (None, None);
        phasescreen::indices(input, &parameters, &self.job, &options.quiet_context(), |window| {
            // Whoever follows a growing file sees each minute as it ends.
            if last.replace(window.indices.start) != Some(window.indices.start) {
                report.flush()?;
            }
            let row = window.row();
            match report.is_table() {
                true => report.row(
                    &row.select(shown.get_or_insert_with(|| brief(&window)).iter().copied()),
                )?,
                false => report.row(&row)?,
            }
            plot.iter().for_each(|_| history.add(&window));
            anyhow::Ok(())
        })?;
        bar.finish_and_clear();
        report.finish()?;
        let file = self.recording.file_name().unwrap_or_default().to_string_lossy();
        plot.map_or(Ok(()), |plot| plot.draw_stacked(history.charts(&file)))
    }
}

/// The columns of a table whose first row is that of this `window`.
fn brief(window: &WindowIndices) -> Vec<&'static str> {
    let time = if window.start_time.is_some() { "start_time" } else { "start_s" };
    let labels = [("satellite", &window.series.satellite), ("signal", &window.series.signal)];
    let labels = labels.into_iter().filter(|own| !own.1.is_empty()).map(|own| own.0);
    [time].into_iter().chain(labels).chain(["elevation_deg"]).chain(BRIEF).collect()
}

type Points = Vec<[f64; 2]>;

/// S4 and σφ against the time, where they can be believed: for each satellite, and each of its signals.
#[derive(Default)]
struct History {
    satellites: BTreeMap<String, BTreeMap<String, [Points; 2]>>,
    night: Night,
}

impl History {
    fn add(&mut self, WindowIndices { series, sv, start_time, indices, .. }: &WindowIndices) {
        let time = self.night.place(indices.start.0..indices.end.0, *start_time);
        let signals =
            self.satellites.entry(sv.clone().unwrap_or(series.satellite.clone())).or_default();
        let [s4, phase] = signals.entry(series.signal.clone()).or_default();
        let is_sound = |doubts: &[Flaw]| !indices.flaws.iter().any(|flaw| doubts.contains(flaw));
        s4.extend(
            indices
                .s4
                .or(indices.s4_total)
                .filter(|_| is_sound(&[Flaw::SlowFade]))
                .map(|s4| [time, s4]),
        );
        let sigma_phi = indices
            .sigma_phi
            .filter(|_| is_sound(&[Flaw::Slip, Flaw::RoughPhase, Flaw::CoarsePhase, Flaw::Clock]));
        phase.extend(sigma_phi.map(|sigma| [time, sigma.0]));
    }

    /// Among several satellites, each shows its first signal alone. There is no chart of a σφ that none has.
    fn charts(&self, file: &str) -> Vec<Chart> {
        let is_alone = self.satellites.len() == 1;
        let shown = self.satellites.iter().flat_map(|(satellite, signals)| {
            let own = signals.iter().take(if is_alone { usize::MAX } else { 1 });
            own.map(move |(signal, points)| (if is_alone { signal } else { satellite }, points))
        });
        let is_cut = !is_alone && self.satellites.values().any(|signals| signals.len() > 1);
        let title =
            format!("{file}{}", if is_cut { ": the first signal of each satellite" } else { "" });
        let chart = |(kind, (title, label)): (usize, (&str, &str))| {
            let curves = shown
                .clone()
                .map(|(name, points)| Curve::new(name, Stroke::Dots, points[kind].iter().copied()));
            let is_wanted = kind == 0 || shown.clone().any(|own| !own.1[kind].is_empty());
            is_wanted.then(|| {
                Chart::new(
                    title,
                    [&self.night.label(), label],
                    [Scale::Clock, Scale::FromZero],
                    curves.collect(),
                )
            })
        };
        [(title.as_str(), "S4"), ("", "σφ (rad)")]
            .into_iter()
            .enumerate()
            .filter_map(chart)
            .collect()
    }
}
