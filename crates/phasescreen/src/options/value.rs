//! The kinds of value that a parameter may have, and how each is read from text.

use std::ffi::OsStr;
use std::path::PathBuf;

use phasescreen_records::{Encoding, Measure};
use phasescreen_spectra::Tolerance;
use phasescreen_spectra::physical::{DecibelHertz, Degrees, Hertz, Metres, Radians, Seconds};

/// What the text of a parameter holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A plain number, or a fraction.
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

impl Kind {
    /// That of a field which is declared to be this `measure`.
    pub(crate) const fn measuring(self, measure: Option<Measure>) -> Self {
        match measure {
            None | Some(Measure::Number | Measure::Strength | Measure::Turbulence) => self,
            Some(_) => Self::Measure,
        }
    }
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
    /// What it measures, if it is one number.
    const MEASURE: Option<Measure> = None;

    fn parse(text: &str) -> Result<Self, String>;

    /// The same for a field that is declared to be this `measure`. Only a path need not be Unicode.
    fn read(text: &OsStr, _: Option<Measure>) -> Result<Self, String> {
        Self::parse(unicode(text)?)
    }

    /// Another value, which shows whether this one has any effect. `None` leaves it out instead.
    fn nudged(&self) -> Option<Self> {
        None
    }
}

fn unicode(text: &OsStr) -> Result<&str, &'static str> {
    text.to_str().ok_or("it must be Unicode text")
}

/// The number that `text` gives as a `measure`.
pub(crate) fn number(text: &str, measure: Measure) -> Result<f64, String> {
    measure.read(text).map_err(|error| error.to_string())
}

impl Value for f64 {
    const KIND: Kind = Kind::Number;
    const MEASURE: Option<Measure> = Some(Measure::Number);

    fn parse(text: &str) -> Result<Self, String> {
        number(text, Measure::Number)
    }

    fn read(text: &OsStr, measure: Option<Measure>) -> Result<Self, String> {
        number(unicode(text)?, measure.unwrap_or(Measure::Number))
    }

    fn nudged(&self) -> Option<Self> {
        Some(if self.is_normal() { 0.9 * self } else { 1.0 })
    }
}

macro_rules! units {
    ($($unit:ident: $measure:ident),*) => {$(
        impl Value for $unit {
            const KIND: Kind = Kind::Number;
            const MEASURE: Option<Measure> = Some(Measure::$measure);

            fn parse(text: &str) -> Result<Self, String> {
                number(text, Measure::$measure).map($unit)
            }

            fn nudged(&self) -> Option<Self> {
                self.0.nudged().map($unit)
            }
        }
    )*};
}
units!(DecibelHertz: Number, Degrees: Degrees, Hertz: Frequency, Metres: Length, Radians: Radians, Seconds: Time);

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
        Self::read(text.as_ref(), None)
    }

    fn read(text: &OsStr, _: Option<Measure>) -> Result<Self, String> {
        if text.is_empty() { Err("it must name a file".into()) } else { Ok(text.into()) }
    }
}

impl Value for Encoding {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|error: phasescreen_records::Error| error.to_string())
    }
}
