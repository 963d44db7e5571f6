//! `cargo xtask layers`: dependencies point down only, between crates and between their files.

mod crates;
mod files;
mod imports;

use std::path::Path;

use anyhow::Result;

/// Prints each fault, and says whether there were none.
pub fn run() -> Result<bool> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut faults = crates::faults(&root)?;
    for entry in root.join("crates").read_dir()? {
        let (folder, name) = entry.map(|entry| (entry.path().join("src"), entry.file_name()))?;
        let circles = files::circles(&imports::read(&folder)?);
        faults.extend(circles.iter().map(|circle| format!("{}: {circle}", name.display())));
    }
    faults.iter().for_each(|fault| println!("{fault}"));
    println!("{} faults in the layers", faults.len());
    Ok(faults.is_empty())
}
