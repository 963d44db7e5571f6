//! The kinds of value that a parameter may have, and how each is read from text.

use std::ffi::OsStr;
use std::path::PathBuf;

use phasescreen_records::Encoding;
use phasescreen_spectra::Tolerance;
use phasescreen_spectra::physical::{DecibelHertz, Degrees, Hertz, Seconds};

/// What the text of a parameter holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A plain number.
    Number,
    /// A number that may end in a unit, such as `350km`.
    Measure,
    /// One of these words.
    Choice(&'static [Choice]),
    /// `true` or `false`. As a flag it takes no value.
    Switch,
    /// The name of a file.
    Path,
    /// Anything else.
    Text,
}

/// A word that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The word.
    pub name: &'static str,
    /// Other words for the same.
    pub aliases: &'static [&'static str],
    /// What it means, unless that is plain.
    pub help: &'static str,
}

/// A value that can be read from text. An error says what the text must be.
pub(crate) trait Value: Sized {
    const KIND: Kind;

    fn parse(text: &str) -> Result<Self, String>;

    /// Only a path need not be Unicode.
    fn parse_os(text: &OsStr) -> Result<Self, String> {
        Self::parse(text.to_str().ok_or("it must be Unicode text")?)
    }
}

impl Value for f64 {
    const KIND: Kind = Kind::Number;

    fn parse(text: &str) -> Result<Self, String> {
        text.trim().parse().map_err(|_| "it must be a number".into())
    }
}

macro_rules! plain_units {
    ($($unit:ident),*) => {$(
        impl Value for $unit {
            const KIND: Kind = Kind::Number;

            fn parse(text: &str) -> Result<Self, String> {
                f64::parse(text).map($unit)
            }
        }
    )*};
}
plain_units!(DecibelHertz, Degrees, Hertz, Seconds);

macro_rules! whole_numbers {
    ($($whole:ty),*) => {$(
        impl Value for $whole {
            const KIND: Kind = Kind::Number;

            fn parse(text: &str) -> Result<Self, String> {
                let reason = |_| format!("it must be a whole number from 0 to {}", Self::MAX);
                text.trim().parse().map_err(reason)
            }
        }
    )*};
}
whole_numbers!(u32, u64, usize);

impl Value for Tolerance {
    const KIND: Kind = Kind::Number;

    fn parse(text: &str) -> Result<Self, String> {
        Self::new(f64::parse(text)?).map_err(|error| error.to_string())
    }
}

impl Value for String {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }
}

impl Value for PathBuf {
    const KIND: Kind = Kind::Path;

    fn parse(text: &str) -> Result<Self, String> {
        Self::parse_os(text.as_ref())
    }

    fn parse_os(text: &OsStr) -> Result<Self, String> {
        if text.is_empty() { Err("it must name a file".into()) } else { Ok(text.into()) }
    }
}

impl Value for Encoding {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|error: phasescreen_records::Error| error.to_string())
    }
}
