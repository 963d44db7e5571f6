//! The layers of `docs/architecture.md`, against what Cargo builds.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// What reads files, draws or parses arguments. No solver may build any of it.
const OUTER: &[&str] =
    &["clap", "csv", "encoding_rs", "flate2", "indicatif", "kuva", "npyz", "serde_json"];
/// The layer of the solvers, and the last that must build none of those.
const SOLVERS: u32 = 2;

/// Every crate that depends upward or sideways, or builds what it must not.
pub fn faults(root: &Path) -> Result<Vec<String>> {
    let layers = layers(&std::fs::read_to_string(root.join("docs/architecture.md"))?);
    let mut faults = Vec::new();
    for entry in root.join("crates").read_dir()? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        faults.extend(judge(&name, &built(root, &name)?, &layers));
    }
    Ok(faults)
}

/// The layer of each crate, from the rows of the table in the `page`.
fn layers(page: &str) -> BTreeMap<String, u32> {
    let row = |line: &str| {
        let mut cells = line.strip_prefix('|')?.split('|').map(str::trim);
        let (layer, name) = (cells.next()?.parse().ok()?, cells.next()?.trim_matches('`'));
        Some((name.into(), layer))
    };
    page.lines().filter_map(row).collect()
}

/// All that a user of the crate `name` builds.
fn built(root: &Path, name: &str) -> Result<Vec<String>> {
    let output = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["tree", "--edges", "normal,build", "--prefix", "none", "--package", name])
        .current_dir(root)
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "cargo tree: {}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout)?;
    Ok(tree.lines().skip(1).filter_map(|line| line.split(' ').next()).map(String::from).collect())
}

fn judge(name: &str, built: &[String], layers: &BTreeMap<String, u32>) -> Vec<String> {
    let Some(&own) = layers.get(name) else {
        return vec![format!("{name} is not in the table of docs/architecture.md")];
    };
    // Only the lowest layer has an order within itself.
    let forbidden = |other: &&String| match layers.get(*other) {
        Some(&layer) => layer > own || layer == own && own > 0,
        None => own <= SOLVERS && OUTER.contains(&other.as_str()),
    };
    let mut faults: Vec<String> = built
        .iter()
        .filter(forbidden)
        .map(|other| format!("{name} must not build {other}"))
        .collect();
    faults.sort();
    faults.dedup();
    faults
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solver_may_build_neither_its_peer_nor_a_plotter() {
        let layers =
            layers("| layer | crate |\n|---|---|\n| 1 | `low` |\n| 2 | `a` |\n| 2 | `b` |");
        let built = ["low", "rayon", "b", "kuva"].map(String::from);
        assert_eq!(judge("a", &built, &layers), ["a must not build b", "a must not build kuva"]);
        assert_eq!(judge("unlisted", &[], &layers).len(), 1);
    }
}
