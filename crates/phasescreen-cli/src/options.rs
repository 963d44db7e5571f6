//! The flags that every command takes.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use clap::Args;
use phasescreen::spectra::DomainError;
use phasescreen::{Context, Level, Note, Notes, Parameters, TextOptions, Tolerance};

use crate::files;
use crate::flags::{Accuracy, Flags, Reading};
use crate::output::{Content, Format, PlotFile, Report, Sink, check_name, monitor, tell};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Options {
    /// How to write results [default: by the name of --output; else csv for sweep and simulate,
    /// and table otherwise]
    #[arg(long, global = true, ignore_case = true)]
    format: Option<Format>,
    /// Write results here. The file is replaced only once it is complete. A simulated record
    /// or a pattern may go to a .npy array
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
        self.open_as(usual, false)
    }

    /// The same for a record, which may be written as an array.
    pub fn open_for_record(&self, usual: Format) -> Result<Outputs> {
        self.open_as(usual, self.wants_array())
    }

    fn open_as(&self, usual: Format, is_array: bool) -> Result<Outputs> {
        let format = match (self.format, self.output.as_deref().and_then(Content::of)) {
            (Some(format), _) | (_, Some(Content::Text(format))) => format,
            _ => usual,
        };
        let digits = self.rtol().map_or(7.0, |rtol| 1.0 - rtol.relative().log10().floor()).max(7.0);
        let mut sink = self.output.as_deref().map_or_else(|| Ok(Sink::stdout()), Sink::create)?;
        let plot = self.plot.as_deref().map(PlotFile::create).transpose()?;
        sink.outlives_reader = plot.is_some();
        let content = if is_array { Content::Array } else { Content::Text(format) };
        self.output.iter().for_each(|path| check_name(path, content));
        Ok(Outputs { report: Report::new(sink, format, digits as usize), plot })
    }

    /// Whether the name of the output asks for a NumPy array.
    pub fn wants_array(&self) -> bool {
        self.format.is_none()
            && self.output.as_deref().and_then(Content::of) == Some(Content::Array)
    }

    /// Warns of a flag for input files, if the command has read none.
    pub fn review_reading(&self) {
        let given =
            [("encoding", self.text.encoding.is_some()), ("decimal", self.text.decimal.is_some())];
        for (name, _) in given.into_iter().filter(|flag| flag.1 && !files::has_input()) {
            tell("warning", format_args!("--{name} is not used: no file is read"));
        }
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
        let mut held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match note.level {
            // A command may run two jobs on one model.
            Level::Warning if held.contains(&note) => {}
            Level::Warning => held.push(note),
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
