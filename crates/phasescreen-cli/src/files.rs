//! The files that this run reads and writes, so that no output replaces one of the others.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, ensure};

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Input,
    Output,
}

static USES: Mutex<Vec<(PathBuf, Role)>> = Mutex::new(Vec::new());

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    if path == Path::new("-") {
        record(Path::new("/dev/stdin"), Role::Input);
        return Ok(Box::new(io::stdin()));
    }
    let file = File::open(path)?;
    record(path, Role::Input);
    Ok(Box::new(file))
}

/// The bytes in the file at `path`, if it is a plain one.
pub fn size(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
}

/// Notes that the file behind `path` has this `role`.
pub fn record(path: &Path, role: Role) {
    let Ok(target) = target(path) else { return };
    let (mut uses, entry) = (USES.lock().unwrap_or_else(PoisonError::into_inner), (target, role));
    // A file may be read any number of times.
    if role == Role::Output || !uses.contains(&entry) {
        uses.push(entry);
    }
}

/// Whether any file has been read.
pub fn has_input() -> bool {
    USES.lock().unwrap_or_else(PoisonError::into_inner).iter().any(|entry| entry.1 == Role::Input)
}

/// Refuses to replace the `target` of the output `name` if it has any other use.
pub fn check_replaceable(target: &Path, name: &str) -> Result<()> {
    let uses = USES.lock().unwrap_or_else(PoisonError::into_inner);
    let count =
        |role: Role| uses.iter().filter(|entry| entry.0 == target && entry.1 == role).count();
    ensure!(count(Role::Input) == 0, "{name} is the input: choose another name for the output");
    ensure!(count(Role::Output) == 1, "two outputs name the same file, {name}");
    Ok(())
}

/// The file that `path` leads to, through every link. It need not exist yet.
pub fn target(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        if let Ok(real) = path.canonicalize() {
            return Ok(real);
        }
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { break };
        let folder = folder.canonicalize()?;
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) if path.as_os_str().as_encoded_bytes().ends_with(b"/") => break,
            Err(_) => return Ok(folder.join(name)),
        }
    }
    // The system says what is wrong with it.
    path.canonicalize()
}
