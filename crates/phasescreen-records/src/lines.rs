//! From bytes to numbered lines of text.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader};
use std::str::Utf8Chunk;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::bytes::{self, Refusal, refusal};
use crate::error::{Error, Result, fault};
use crate::input::{Content, Input, Reading};
use crate::notes::{Level, Notes};

/// The most bytes of a line that are kept.
pub const LONGEST: usize = 1 << 16;
/// A line of this many bytes may have no end, so the whole input is refused.
const ENDLESS: usize = 1 << 24;

#[derive(Clone, Debug)]
pub struct Line {
    pub number: u64,
    pub text: String,
    /// Whether it was cut off at [`LONGEST`].
    pub too_long: bool,
}

fn failure(name: &str, cause: io::Error) -> Error {
    match cause.get_ref().is_some_and(|inner| inner.is::<Refusal>()) {
        true => fault!("cannot read {name}: {cause}"),
        false => Error::Io { name: name.into(), cause },
    }
}

/// Lines that end in LF, CR LF or CR.
pub struct Lines<'a> {
    name: String,
    /// Lines that were peeked at.
    ahead: VecDeque<Line>,
    source: Box<dyn BufRead + 'a>,
    /// Who has yet to hear that the encoding was guessed.
    notes: Option<Notes>,
    number: u64,
    after_return: bool,
}

impl<'a> Lines<'a> {
    pub fn new(Input { name, content }: Input<'a>, reading: &Reading) -> Result<Self> {
        let Content::Bytes(reader) = content else {
            return Err(fault!("{name} is a table in memory, but a text is needed"));
        };
        let (mut start, source) = bytes::text(reader).map_err(|cause| failure(&name, cause))?;
        start.truncate(64);
        let zeros = |first: usize| {
            4 * start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > start.len()
        };
        let unmarked = match (zeros(0), zeros(1)) {
            (false, true) => Some(UTF_16LE),
            (true, false) => Some(UTF_16BE),
            _ => None,
        };
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(reading.encoding.map(|encoding| encoding.0).or(unmarked))
            .bom_override(true)
            .strip_bom(true)
            .build(source);
        Ok(Self {
            name,
            ahead: VecDeque::new(),
            source: Box::new(BufReader::new(decoder)),
            notes: Some(reading.notes.clone()),
            number: 0,
            after_return: false,
        })
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn read(&mut self) -> Result<Option<Line>> {
        match self.ahead.pop_front() {
            Some(line) => Ok(Some(line)),
            None => self.take().map_err(|cause| failure(&self.name, cause)),
        }
    }

    /// Up to so many lines, which are still to be read.
    pub fn peek(&mut self, count: usize) -> Result<Vec<Line>> {
        while self.ahead.len() < count
            && let Some(line) = self.take().map_err(|cause| failure(&self.name, cause))?
        {
            self.ahead.push_back(line);
        }
        Ok(self.ahead.iter().cloned().collect())
    }

    fn take(&mut self) -> io::Result<Option<Line>> {
        let (mut bytes, mut too_long, mut passed) = (Vec::new(), false, 0);
        loop {
            let buffer = self.source.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!bytes.is_empty()).then(|| self.decode(bytes, too_long)));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            too_long |= bytes.len() + length > LONGEST;
            bytes.extend(&buffer[..length.min(LONGEST - bytes.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.source.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some(self.decode(bytes, too_long)));
            }
            // A source without line ends may have no end either.
            if too_long && bytes.contains(&0) {
                return Err(refusal("it is not a text table".into()));
            }
            passed += length;
            if passed > ENDLESS {
                return Err(refusal(format!(
                    "line {} has over {ENDLESS} bytes, and a line may have {LONGEST}",
                    self.number + 1
                )));
            }
        }
    }

    fn decode(&mut self, bytes: Vec<u8>, too_long: bool) -> Line {
        self.number += 1;
        let text = String::from_utf8(bytes).unwrap_or_else(|error| self.guess(error.as_bytes()));
        Line { number: self.number, text, too_long }
    }

    /// Reads whatever is not UTF-8 in the commonest code page, and says so once.
    fn guess(&mut self, bytes: &[u8]) -> String {
        if let Some(notes) = self.notes.take() {
            let advice = "and is read as windows-1252; `encoding` names another";
            notes.tell(Level::Note, format_args!("line {} is not UTF-8, {advice}", self.number));
        }
        let mend = |chunk: Utf8Chunk| {
            chunk.valid().to_string() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
        };
        bytes.utf8_chunks().map(mend).collect()
    }
}
