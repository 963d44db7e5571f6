//! What a job needs of its caller: someone to tell, and a way to open files.

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use phasescreen_records::{self as records, Decimal, Encoding, Input, Level, Notes, Reading};
use phasescreen_sdf::{Computed, Monitor, Quality, Spectrum};

use crate::error::{Result, usage};
use crate::options::declare;

declare! {
    /// What a file cannot always show about itself.
    pub struct TextOptions {
        [Job]
        /// Encoding of the input, such as windows-1251 [default: UTF-8 or UTF-16, else windows-1252]
        encoding: Option<Encoding> = "NAME",
        /// Decimal mark of the input, for numbers such as 1,250 [default: as the other numbers show]
        decimal: Option<Decimal> = "MARK",
    }
}

type Opener = dyn Fn(&Path) -> io::Result<Box<dyn Read>> + Send + Sync;

/// The surroundings of a job. By default it reports to nobody, and can open no file.
///
/// ```
/// use phasescreen::{Context, Notes};
///
/// let context = Context::default()
///     .with_notes(Notes::new(|note| eprintln!("{}: {}", note.level, note.text)))
///     .with_opener(|path| std::fs::File::open(path));
/// ```
#[derive(Clone, Default)]
pub struct Context {
    pub(crate) monitor: Monitor,
    pub(crate) reading: Reading,
    opener: Option<Arc<Opener>>,
    spectra: Vec<(PathBuf, Arc<dyn Spectrum>)>,
}

impl Context {
    /// Reports progress to a `monitor`, which may cancel the work.
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Tells `notes` what was assumed or left unused, and which results fell short.
    pub fn with_notes(mut self, notes: Notes) -> Self {
        self.reading.notes = notes;
        self
    }

    /// Sets how every input is read.
    pub fn with_text(mut self, options: &TextOptions) -> Self {
        (self.reading.encoding, self.reading.decimal) = (options.encoding, options.decimal);
        self
    }

    /// Sets how to open the files that parameters name, as `spectrum_file` and `layers` do.
    pub fn with_opener<R: Read + 'static>(
        self,
        open: impl Fn(&Path) -> io::Result<R> + Send + Sync + 'static,
    ) -> Self {
        Self { opener: Some(Arc::new(move |path| Ok(Box::new(open(path)?)))), ..self }
    }

    /// Lets `spectrum_file` take this `name` for a `spectrum` of your own, in a sweep and in layers too.
    pub fn with_spectrum(
        mut self,
        name: impl Into<PathBuf>,
        spectrum: impl Spectrum + 'static,
    ) -> Self {
        self.spectra.push((name.into(), Arc::new(spectrum)));
        self
    }

    /// The last spectrum that was given this `name`.
    pub(crate) fn spectrum(&self, name: &Path) -> Option<Arc<dyn Spectrum>> {
        self.spectra.iter().rfind(|own| own.0 == name).map(|own| Arc::clone(&own.1))
    }

    /// How its inputs are read, for the readers in [`records`].
    #[doc(hidden)]
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Opens `path` by the means of [`with_opener`](Self::with_opener).
    ///
    /// # Errors
    /// If there is no opener, or it fails.
    pub fn open(&self, path: &Path) -> Result<Input<'static>> {
        let name = path.display().to_string();
        let open = self.opener.as_ref().ok_or_else(|| {
            usage!("cannot read {name}: say how to open files, with Context::with_opener")
        })?;
        match open(path) {
            Ok(reader) => Ok(Input::new(name, reader)),
            Err(cause) => Err(records::Error::Io { name, cause }.into()),
        }
    }

    pub(crate) fn note(&self, text: impl fmt::Display) {
        self.reading.notes.tell(Level::Note, text);
    }

    pub(crate) fn warn(&self, text: impl fmt::Display) {
        self.reading.notes.tell(Level::Warning, text);
    }

    /// Says how many `results` fell short, if any did. It is an error if the work was cancelled.
    pub(crate) fn review(&self, results: &[Computed]) -> Result<()> {
        let count = |quality| results.iter().filter(|result| result.quality == quality).count();
        if count(Quality::Cancelled) > 0 {
            return Err(phasescreen_sdf::Error::Cancelled.into());
        }
        let total = results.len();
        if let inexact @ 1.. = count(Quality::Inexact) {
            self.warn(format_args!(
                "{inexact} of {total} values missed the tolerance: their errors say by how much"
            ));
        }
        if let unresolved @ 1.. = count(Quality::Unresolved) {
            self.warn(format_args!(
                "{unresolved} of {total} values are too small to resolve: they are given as 0, with an upper bound as their error"
));
        }
        if let failed @ 1.. = count(Quality::Failed) {
            self.warn(format_args!("{failed} of {total} values could not be computed, and are given as 0: that is a fault in phasescreen"));
        }
        Ok(())
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").field("reading", &self.reading).finish_non_exhaustive()
    }
}
