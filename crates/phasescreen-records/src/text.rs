//! The lines of any text file, for a reader that lives elsewhere.

use std::fmt;

use crate::error::Result;
use crate::input::{Input, Reading};
use crate::lines::Lines;

/// An iterator over lines of text, in any encoding and with any line ends, gzipped or not.
///
/// A long line of JSON or XML is broken between its parts. Any other is cut off at 65536 bytes.
#[doc(hidden)]
pub struct TextLines<'a>(Lines<'a>);

impl<'a> TextLines<'a> {
    /// Reads far enough to tell the packing and the encoding.
    ///
    /// # Errors
    /// If the reader fails, or gives no text, which the message names if it can.
    pub fn new(input: Input<'a>, reading: &Reading) -> Result<Self> {
        let mut lines = Lines::new(input, reading)?;
        lines.folds_after = b"}>";
        Ok(Self(lines))
    }
}

impl Iterator for TextLines<'_> {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.read().map(|line| line.map(|line| line.text)).transpose()
    }
}

impl fmt::Debug for TextLines<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("TextLines").field(&self.0.name()).finish()
    }
}
