//! `phasescreen fit`.

mod outcome;
mod windows;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use phasescreen_fit::{Components, Detrend, Fitter, Hertz, Parameter, Seconds, Windower};
use phasescreen_sdf::DomainError;

use crate::input::{Layout, Reading, Selection, Table};
use crate::options::{Options, Outputs};
use crate::output::{Format, Row, monitor, progress, tell};
use crate::{ordered, points};
use outcome::{BRIEF, Outcome};
use windows::Windows;

#[derive(Args)]
pub struct Arguments {
    /// A table of time and power, Septentrio's raw export, or - for standard input
    recording: PathBuf,
    /// Power laws in the phase spectrum; auto keeps a second only where the record supports it
    #[arg(long, default_value = "auto", ignore_case = true)]
    components: Count,
    /// Fit the record in pieces of this many seconds, one row for each
    #[arg(long, value_name = "S")]
    window: Option<f64>,
    /// Fit these frequencies alone [default: chosen]
    #[arg(long, value_name = "LOW:HIGH")]
    band: Option<String>,
    /// Hold u, p, p1, p2, mu0, fresnel_time or noise_floor at a value
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    fix: Vec<String>,
    /// Divide by the power below this frequency; 0 divides by the mean [default: 0.002]
    #[arg(long, value_name = "HZ")]
    detrend: Option<f64>,
    /// Bridge gaps up to this many seconds, and split the record at longer ones [default: 1]
    #[arg(long, value_name = "S")]
    max_gap: Option<f64>,
    /// Samples per second, if there is no time column
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Clone, Copy, ValueEnum)]
enum Count {
    #[value(name = "1")]
    One,
    #[value(name = "2")]
    Two,
    Auto,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<ExitCode> {
        let (fitter, windower) = (self.fitter()?, self.windower()?);
        let cutoff = self
            .detrend
            .map(|cutoff| DomainError::within("detrend", cutoff, 0.0, 1e11))
            .transpose()?;
        let detrend = cutoff.map_or(Detrend::default(), |cutoff| Detrend::Below(Hertz(cutoff)));
        options.protect(&self.recording)?;
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        let bar = progress(
            self.recording.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()),
        );
        let name = self.recording.display().to_string();
        let table = Table::new(
            bar.wrap_read(Table::source(&self.recording)?),
            &name,
            &self.reading,
            Layout::knows,
        )?;
        let layout = Layout::new(&table, &self.selection, self.rate.is_some())?;
        tell("note", &layout);

        let (mut windows, mut answers, mut bridged, mut repeated) = (0, 0, 0, 0);
        let mut strongest: Option<Outcome> = None;
        let pieces = Windows::new(table, layout, windower, self.rate.map(Hertz));
        // A whole record is read long before it is fitted, so the bar alone would stand still.
        let fitter = if self.window.is_none() { fitter.with_monitor(monitor()) } else { fitter };
        ordered::map(
            pieces,
            4,
            move |piece| Outcome::new(piece, detrend, &fitter),
            |outcome| {
                let row = outcome.row();
                if report.is_table() && self.window.is_some() {
                    let cells = BRIEF
                        .iter()
                        .filter_map(|&name| Some((name.into(), row.get(name)?.clone())));
                    let named = outcome.piece.name != Default::default();
                    report.row(&Row(cells.skip(if named { 0 } else { 2 }).collect()))?;
                } else {
                    report.record(&row)?;
                }
                windows += 1;
                answers += usize::from(outcome.is_answer());
                bridged += outcome.piece.window.bridged;
                repeated += outcome.piece.window.repeated;
                bar.set_message(format!("{windows} windows"));
                let rank = |outcome: &Outcome| (outcome.fit.is_ok(), outcome.s4());
                if strongest.as_ref().is_none_or(|best| rank(&outcome) > rank(best)) {
                    strongest = Some(outcome);
                }
                report.flush()
            },
        )?;
        bar.finish_and_clear();
        let strongest =
            strongest.with_context(|| format!("{name} has no samples that can be used"))?;
        if bridged + repeated > 0 {
            tell(
                "note",
                format_args!(
                    "bridged {bridged} missing samples, and dropped {repeated} that repeated a time"
                ),
            );
        }
        if let (0, Err(error)) = (answers, &strongest.fit) {
            tell("error", format_args!("nothing could be fitted: {error}"));
        } else if answers < windows {
            tell(
                "warning",
                format_args!(
                    "{} of {windows} windows could not be fitted: the column status says why",
                    windows - answers
                ),
            );
        }
        report.finish()?;
        let file = self.recording.file_name().unwrap_or_default().to_string_lossy();
        if let Some((plot, charts)) = plot.zip(strongest.charts(&file)) {
            plot.draw_stacked(charts)?;
        }
        Ok(ExitCode::from(u8::from(answers == 0)))
    }

    fn fitter(&self) -> Result<Fitter> {
        let mut components = match self.components {
            Count::One => Components::One,
            Count::Two => Components::Two,
            Count::Auto => Components::Auto,
        };
        let mut fitter = Fitter::default();
        if let Some(band) = &self.band {
            let [low, high] = points::numbers(band)?[..] else {
                bail!("--band is LOW:HIGH in hertz, such as 0.05:5")
            };
            fitter = fitter.with_band(Hertz(low)..Hertz(high))?;
        }
        for fix in &self.fix {
            let parsed = fix
                .split_once('=')
                .and_then(|(name, value)| Some((name.trim(), value.trim().parse().ok()?)));
            let (name, value) = parsed
                .with_context(|| format!("--fix {fix}: it must be NAME=VALUE, such as p=3"))?;
            let parameter = match name.to_lowercase().replace('-', "_").as_str() {
                "u" => Parameter::U,
                "p" => {
                    ensure!(
                        components != Components::Two,
                        "--fix p is for one component: fix p1 or p2"
                    );
                    components = Components::One;
                    Parameter::P1
                }
                "p1" => Parameter::P1,
                "p2" => Parameter::P2,
                "mu0" => Parameter::Mu0,
                "fresnel_time" | "fresnel_time_s" => Parameter::FresnelTime,
                "noise_floor" => Parameter::NoiseFloor,
                _ => bail!(
                    "--fix {fix}: the name must be u, p, p1, p2, mu0, fresnel_time or noise_floor"
                ),
            };
            fitter = fitter.with_fixed(parameter, value)?;
        }
        Ok(fitter.with_components(components))
    }

    fn windower(&self) -> Result<Windower> {
        let windower = self
            .window
            .map(Seconds)
            .into_iter()
            .try_fold(Windower::default(), Windower::with_length)?;
        let windower =
            self.max_gap.map(Seconds).into_iter().try_fold(windower, Windower::with_longest_gap)?;
        Ok(self.rate.map(Hertz).into_iter().try_fold(windower, Windower::with_rate)?)
    }
}
