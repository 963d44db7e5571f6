//! Files that are replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use anyhow::{Context, Result};
use tempfile::TempPath;

use super::BARS;

/// The temporary files to remove if the program is interrupted.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Standard output, or a file that takes its name only at [`finish`](Self::finish).
pub struct Sink {
    name: String,
    stream: BufWriter<Stream>,
    /// The file being written, and the one that it will replace.
    draft: Option<(TempPath, PathBuf)>,
    /// Whether the command has more to do if the reader of a pipe leaves.
    pub outlives_reader: bool,
}

enum Stream {
    Stdout,
    File(File),
}

impl Sink {
    pub fn stdout() -> Self {
        Self {
            name: "the output".into(),
            stream: BufWriter::new(Stream::Stdout),
            draft: None,
            outlives_reader: false,
        }
    }

    pub fn create(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = path.display().to_string();
        let (file, draft) = open(path).with_context(|| format!("cannot write {name}"))?;
        Ok(Self { name, stream: BufWriter::new(Stream::File(file)), draft, outlives_reader: false })
    }

    /// Runs `write`, and names this sink in any error.
    pub fn put(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match write(&mut self.stream) {
            Err(error) if self.outlives_reader && error.kind() == io::ErrorKind::BrokenPipe => {
                Ok(())
            }
            written => written.with_context(|| format!("cannot write {}", self.name)),
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.put(|stream| stream.flush())?;
        let (Some((draft, path)), Stream::File(file)) = (self.draft.take(), self.stream.get_ref())
        else {
            return Ok(());
        };
        // A full disk may only show when the data reach it.
        let stored = file.sync_all().and_then(|()| Ok(draft.persist(path)?));
        stored.with_context(|| format!("cannot write {}", self.name))
    }
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    if existing.is_some() {
        // Opening shows whether it may be written. A device or a pipe cannot be replaced.
        let file = File::options().append(true).open(path)?;
        if !file.metadata()?.is_file() || path.starts_with("/dev") && !path.starts_with("/dev/shm")
        {
            return Ok((file, None));
        }
    }
    static HANDLER: Once = Once::new();
    // Signals that are being ignored, as under nohup, stay so.
    HANDLER.call_once(|| drop(ctrlc::try_set_handler(interrupt)));
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut drafts = drafts();
    let create = |draft: &Path| File::create_new(draft);
    let (file, draft) = tempfile::Builder::new()
        .prefix(".phasescreen-")
        .make_in(target.parent().unwrap_or(&target), create)?
        .into_parts();
    drafts.push(draft.to_path_buf());
    if let Some(existing) = existing {
        // Some file systems have no permissions to keep.
        file.set_permissions(existing.permissions()).ok();
    }
    Ok((file, Some((draft, target))))
}

fn interrupt() {
    let drafts = drafts();
    drafts.iter().for_each(|draft| drop(fs::remove_file(draft)));
    std::process::exit(130);
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout if io::stdout().is_terminal() => {
                BARS.suspend(|| io::stdout().write(bytes))
            }
            Self::Stdout => io::stdout().write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().flush(),
            Self::File(file) => file.flush(),
        }
    }
}
