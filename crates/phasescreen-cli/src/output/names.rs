//! The formats of an output, and which of them its name calls for.

use std::path::Path;

use clap::ValueEnum;

use super::messages::tell;

/// The endings of files that other programs would expect in a form that is never written.
const FOREIGN: [&str; 22] = [
    "xlsx", "xls", "ods", "tsv", "parquet", "feather", "h5", "hdf5", "nc", "mat", "fits", "npz",
    "pkl", "rds", "gz", "zip", "xml", "yaml", "html", "pdf", "png", "svg",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Aligned and rounded, for people
    Table,
    /// A header and rows, at full precision
    Csv,
    /// An array of objects, with the columns of csv as keys
    Json,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text(Format),
    /// A NumPy array.
    Array,
    Foreign,
}

impl Content {
    /// What the ending of a `path` calls for, if anything.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?.to_str()?.to_lowercase();
        let foreign = FOREIGN.contains(&ending.as_str()).then_some(Self::Foreign);
        let format = Format::from_str(&ending, true).ok().map(Self::Text);
        format.or((ending == "npy").then_some(Self::Array)).or(foreign)
    }
}

/// Warns if the name of a file calls for anything but the `content` that it gets.
pub fn check_name(path: &Path, content: Content) {
    let Some(named) = Content::of(path).filter(|&named| named != content) else { return };
    let form = match content {
        Content::Text(Format::Table) => "a table of text",
        Content::Text(Format::Csv) => "CSV",
        Content::Text(Format::Json) => "JSON",
        _ => "a NumPy array",
    };
    let advice = match (named, content) {
        (Content::Array, _) => ": only a simulated record without --format is written as an array",
        (_, Content::Text(_)) => ": --format is table, csv or json",
        _ => "",
    };
    tell("warning", format_args!("{} holds {form}, whatever its name{advice}", path.display()));
}
