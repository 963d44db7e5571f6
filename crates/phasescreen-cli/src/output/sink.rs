//! Files that are replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::names::{Content, check_name};
use super::progress::BARS;
use crate::files::{self, Role};

/// Standard output, or a file that takes its name only at [`finish`](Self::finish).
pub struct Sink {
    name: String,
    stream: BufWriter<Stream>,
    /// Whether the command has more to do if the reader of a pipe leaves.
    pub outlives_reader: bool,
}

enum Stream {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Device(File),
    /// A file without a name, which vanishes however the program ends, and the path that it is for.
    Draft(File, PathBuf),
}

impl Sink {
    pub fn stdout() -> Self {
        files::record(Path::new("/dev/stdout"), Role::Output);
        Self::new("the output".into(), Stream::Stdout)
    }

    pub fn create(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = path.display().to_string();
        let stream = open(path).with_context(|| format!("cannot write {name}"))?;
        files::record(path, Role::Output);
        if let Stream::Draft(_, target) = &stream {
            files::check_replaceable(target, &name)?;
        }
        Ok(Self::new(name, stream))
    }

    /// The same for a NumPy array.
    pub fn for_array(path: &Path) -> Result<Self> {
        Self::create(path).inspect(|_| check_name(path, Content::Array))
    }

    fn new(name: String, stream: Stream) -> Self {
        Self { name, stream: BufWriter::new(stream), outlives_reader: false }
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
        let Stream::Draft(draft, path) = self.stream.get_mut() else { return Ok(()) };
        // A row of a sweep may have named it as an input since.
        files::check_replaceable(path, &self.name)?;
        replace(path, draft).with_context(|| format!("cannot write {}", self.name))
    }
}

fn open(path: &Path) -> io::Result<Stream> {
    if path.exists() {
        // Opening it shows whether it may be written.
        let file = File::options().append(true).open(path)?;
        let descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|own| path.starts_with(own));
        if descriptor || !file.metadata()?.is_file() {
            return Ok(Stream::Device(file));
        }
    }
    let target = files::target(path)?;
    Ok(Stream::Draft(tempfile::tempfile_in(target.parent().unwrap_or(&target))?, target))
}

/// Copies the `draft` beside `path`, and renames the copy in one step.
fn replace(path: &Path, draft: &mut File) -> io::Result<()> {
    let create = |copy: &Path| File::create_new(copy);
    let mut copy = tempfile::Builder::new()
        .prefix(".phasescreen-")
        .make_in(path.parent().unwrap_or(path), create)?;
    draft.rewind()?;
    io::copy(draft, copy.as_file_mut())?;
    if let Ok(existing) = fs::metadata(path) {
        // Some file systems have no permissions to keep.
        copy.as_file().set_permissions(existing.permissions()).ok();
    }
    // A full disk may only show when the data reach it.
    copy.as_file().sync_all()?;
    copy.persist(path)?;
    Ok(())
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout if io::stdout().is_terminal() => {
                BARS.suspend(|| io::stdout().write(bytes))
            }
            Self::Stdout => io::stdout().write(bytes),
            Self::Device(file) | Self::Draft(file, _) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().flush(),
            Self::Device(file) | Self::Draft(file, _) => file.flush(),
        }
    }
}
