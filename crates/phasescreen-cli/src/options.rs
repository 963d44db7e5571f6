//! The flags that every command takes.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use phasescreen_sdf::{DomainError, Screen, Solver, Tolerance};

use crate::output::{Format, PlotFile, Report, Sink, monitor};

/// The default tolerance of every result on an anisotropic screen.
const ANISOTROPIC: f64 = 1e-4;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Options {
    /// How to write results [default: by the name of --output; else csv for sweep and simulate,
    /// and table otherwise]
    #[arg(long, global = true, ignore_case = true)]
    format: Option<Format>,
    /// Write results here. The file is replaced only once it is complete
    #[arg(long, short, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw a plot, as .svg or .png
    #[arg(long, global = true, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Relative tolerance, from 1e-12 to 0.1; simulate and fit have none [default: 1e-6; 1e-4 on an
    /// anisotropic screen, and for the scans, ρ and lengths of any 2-D one; propagate chooses its own]
    #[arg(long, global = true, value_parser = tolerance)]
    pub rtol: Option<Tolerance>,
    /// Threads, from 1 to 1024 [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<i64>,
}

fn tolerance(text: &str) -> Result<Tolerance> {
    Ok(Tolerance::new(text.parse()?)?)
}

/// Where a command's results go. Both are opened first, so that a bad path costs no computing.
pub struct Outputs {
    pub report: Report,
    pub plot: Option<PlotFile>,
}

impl Options {
    pub fn start_threads(&self) -> Result<()> {
        if let Some(threads) = self.threads {
            DomainError::within("threads", threads as f64, 1.0, 1024.0)?;
            rayon::ThreadPoolBuilder::new().num_threads(threads as usize).build_global()?;
        }
        Ok(())
    }

    /// A solver that shows no progress, as one of many.
    pub fn quiet_solver(&self, screen: &Screen) -> Result<Solver> {
        let usual = (screen.anisotropy().ratio() != 1.0).then_some(Tolerance::new(ANISOTROPIC)?);
        Ok(self.rtol.or(usual).into_iter().fold(Solver::new(screen), Solver::with_tolerance))
    }

    pub fn solver(&self, screen: &Screen) -> Result<Solver> {
        Ok(self.quiet_solver(screen)?.with_monitor(monitor()))
    }

    /// Opens the outputs, in the `usual` format unless another was asked for.
    pub fn open(&self, usual: Format) -> Result<Outputs> {
        ensure!(
            self.plot.is_none() || self.plot != self.output,
            "--plot and --output name the same file"
        );
        let format = self.format.or(self.output.as_deref().and_then(Format::of)).unwrap_or(usual);
        let digits = self.rtol.map_or(7.0, |rtol| 1.0 - rtol.relative().log10().floor()).max(7.0);
        let plot = self.plot.as_deref().map(PlotFile::create).transpose()?;
        let mut sink = self.output.as_deref().map_or(Ok(Sink::stdout()), Sink::create)?;
        sink.outlives_reader = plot.is_some();
        Ok(Outputs { report: Report::new(sink, format, digits as usize), plot })
    }

    /// Refuses to write over the file that is being read.
    pub fn protect(&self, input: &Path) -> Result<()> {
        let real = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
        for output in self.output.iter().chain(&self.plot) {
            ensure!(
                real(input).is_none() || real(input) != real(output),
                "{} is the input: choose another name for the output",
                output.display()
            );
        }
        Ok(())
    }

    /// Whether any flag asks for output of a chosen kind.
    pub fn shapes_output(&self) -> bool {
        self.format.is_some() || self.output.is_some() || self.plot.is_some()
    }
}
