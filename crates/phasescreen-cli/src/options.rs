//! The flags that every command takes.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use clap::Args;
use phasescreen::spectra::DomainError;
use phasescreen::{Context, Level, Note, Notes, Parameters, TextOptions, Tolerance};

use crate::files;
use crate::flags::{Accuracy, Flags, Reading};
use crate::output::{Format, PlotFile, Report, Sink, is_array, monitor, tell};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Options {
    /// How to write results [default: by the name of --output; else csv for sweep and simulate,
    /// and table otherwise]
    #[arg(long, global = true, ignore_case = true)]
    format: Option<Format>,
    /// Write results here. The file is replaced only once it is complete. A simulated record
    /// may go to a .npy array
    #[arg(long, short, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw a plot, as .svg or .png
    #[arg(long, global = true, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    accuracy: Flags<Parameters, Accuracy>,
    /// Threads, from 1 to 1024 [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<i64>,
    #[command(flatten)]
    text: Flags<TextOptions, Reading>,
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

    pub fn rtol(&self) -> Option<Tolerance> {
        self.accuracy.rtol
    }

    /// A command's own `parameters`, with the tolerance.
    pub fn parameters(&self, parameters: &Parameters) -> Parameters {
        self.rtol().into_iter().fold(parameters.clone(), Parameters::rtol)
    }

    /// A context that shows no progress.
    pub fn quiet_context(&self) -> Context {
        let notes = Notes::new(|note| tell(note.level, note.text));
        Context::default().with_text(&self.text).with_opener(files::open).with_notes(notes)
    }

    /// A context that shows progress, until it is dropped.
    pub fn context(&self) -> Context {
        self.quiet_context().with_monitor(monitor())
    }

    /// The same, but its warnings wait until then, so that they follow the results.
    pub fn patient_context(&self) -> Context {
        let held = Held::default();
        self.context().with_notes(Notes::new(move |note| held.take(note)))
    }

    /// Opens the outputs, in the `usual` format unless another was asked for.
    pub fn open(&self, usual: Format) -> Result<Outputs> {
        if self.wants_array() {
            tell(
                "note",
                "the output is text, whatever its name: only a simulated record is written as an array",
            );
        }
        self.open_for_record(usual)
    }

    /// The same for a record, which may be written as an array.
    pub fn open_for_record(&self, usual: Format) -> Result<Outputs> {
        let format = self.format.or(self.output.as_deref().and_then(Format::of)).unwrap_or(usual);
        let digits = self.rtol().map_or(7.0, |rtol| 1.0 - rtol.relative().log10().floor()).max(7.0);
        let mut sink = self.output.as_deref().map_or_else(|| Ok(Sink::stdout()), Sink::create)?;
        let plot = self.plot.as_deref().map(PlotFile::create).transpose()?;
        sink.outlives_reader = plot.is_some();
        Ok(Outputs { report: Report::new(sink, format, digits as usize), plot })
    }

    /// Whether the name of the output asks for a NumPy array.
    pub fn wants_array(&self) -> bool {
        self.format.is_none() && self.output.as_deref().is_some_and(is_array)
    }

    /// Whether any flag asks for output of a chosen kind.
    pub fn shapes_output(&self) -> bool {
        self.format.is_some() || self.output.is_some() || self.plot.is_some()
    }
}

/// Warnings that are told when this is dropped.
#[derive(Default)]
struct Held(Mutex<Vec<Note>>);

impl Held {
    fn take(&self, note: Note) {
        match note.level {
            Level::Warning => self.0.lock().unwrap_or_else(PoisonError::into_inner).push(note),
            level => tell(level, note.text),
        }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let held = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        held.drain(..).for_each(|note| tell(note.level, note.text));
    }
}
