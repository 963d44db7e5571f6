//! Bytes to read, and what they cannot always show about themselves.

use std::fmt;
use std::io::Read;
use std::str::FromStr;

use crate::error::{Error, fault};
use crate::notes::Notes;
use crate::number::Decimal;

/// A source of bytes, and the name by which messages call it.
pub struct Input<'a> {
    pub(crate) name: String,
    pub(crate) reader: Box<dyn Read + 'a>,
}

impl<'a> Input<'a> {
    /// Names a `reader`, which need not be buffered.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self { name: name.into(), reader: Box::new(reader) }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A character encoding. Parse one from its WHATWG label, such as `windows-1251`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self, Error> {
        encoding_rs::Encoding::for_label(label.as_bytes())
            .map(Self)
            .ok_or_else(|| fault!("it must be a WHATWG label, such as utf-16le or windows-1250"))
    }
}

/// How to read text. By default everything is judged from the text itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The encoding, unless a byte-order mark shows another.
    pub encoding: Option<Encoding>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// Who hears of what was assumed or skipped.
    pub notes: Notes,
}
