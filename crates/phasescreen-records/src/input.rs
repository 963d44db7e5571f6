//! What to read, and what it cannot always show about itself.

use std::fmt;
use std::io::Read;
use std::str::FromStr;

use crate::error::{Error, fault};
use crate::notes::Notes;
use crate::number::Decimal;

pub(crate) type Cells<'a> = Box<dyn Iterator<Item = Vec<String>> + 'a>;

pub(crate) enum Content<'a> {
    Bytes(Box<dyn Read + 'a>),
    /// A header, and the rows under it.
    Rows(Vec<String>, Cells<'a>),
}

/// A source of bytes or of rows, and the name by which messages call it.
pub struct Input<'a> {
    pub(crate) name: String,
    pub(crate) content: Content<'a>,
}

impl<'a> Input<'a> {
    /// Names a `reader`, which need not be buffered.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self { name: name.into(), content: Content::Bytes(Box::new(reader)) }
    }

    /// Names a table that is already in memory. No row is skipped, and messages count them as lines from 1.
    pub fn from_rows(
        name: impl Into<String>,
        header: Vec<String>,
        rows: impl Iterator<Item = Vec<String>> + 'a,
    ) -> Self {
        Self { name: name.into(), content: Content::Rows(header, Box::new(rows.fuse())) }
    }

    pub(crate) fn is_rows(&self) -> bool {
        matches!(self.content, Content::Rows(..))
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
