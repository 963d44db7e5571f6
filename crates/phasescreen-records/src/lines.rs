//! From bytes to numbered lines of text.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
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

#[derive(Clone, Debug, Default)]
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
    source: BufReader<Box<dyn Read + 'a>>,
    /// Who has yet to hear that the encoding was guessed.
    notes: Option<Notes>,
    number: u64,
    after_return: bool,
    /// Whole lines that were taken together, which is quicker, and where the next of them starts.
    run: (String, usize),
    /// The bytes after which a long line is broken, in a format that needs no line ends.
    pub folds_after: &'static [u8],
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
            source: BufReader::with_capacity(LONGEST / 4, Box::new(decoder)),
            notes: Some(reading.notes.clone()),
            number: 0,
            after_return: false,
            run: Default::default(),
            folds_after: &[],
        })
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn read(&mut self) -> Result<Option<Line>> {
        let mut line = Line::default();
        Ok(self.read_into(&mut line)?.then_some(line))
    }

    /// Puts the next line in place of this `line`, whose memory it uses again. False at the end.
    #[inline]
    pub fn read_into(&mut self, line: &mut Line) -> Result<bool> {
        match self.ahead.pop_front() {
            Some(next) => *line = next,
            None => return self.take(line).map_err(|cause| failure(&self.name, cause)),
        }
        Ok(true)
    }

    /// Gives back some `lines`, which are read next.
    pub fn unread(&mut self, lines: Vec<Line>) {
        lines.into_iter().rev().for_each(|line| self.ahead.push_front(line));
    }

    /// Up to so many lines, which are still to be read. It stops short once they hold so many `bytes`.
    pub fn peek(
        &mut self,
        count: usize,
        bytes: usize,
    ) -> Result<impl Iterator<Item = &Line> + Clone> {
        let size = |line: &Line| line.text.len() + 1;
        let (mut line, mut held) = (Line::default(), self.ahead.iter().map(size).sum::<usize>());
        while self.ahead.len() < count
            && held < bytes
            && self.take(&mut line).map_err(|cause| failure(&self.name, cause))?
        {
            held += size(&line);
            self.ahead.push_back(std::mem::take(&mut line));
        }
        Ok(self.ahead.iter().take(count))
    }

    #[inline]
    fn take(&mut self, line: &mut Line) -> io::Result<bool> {
        let rest = &self.run.0[self.run.1..];
        let Some(end) = memchr::memchr2(b'\n', b'\r', rest.as_bytes()) else {
            return self.take_from_source(line);
        };
        rest[..end].clone_into(&mut line.text);
        self.run.1 += end + 1 + usize::from(rest.as_bytes()[end..].starts_with(b"\r\n"));
        self.number += 1;
        (line.number, line.too_long) = (self.number, false);
        Ok(true)
    }

    /// Takes one line with care, and then those after it that have come whole and need none.
    fn take_from_source(&mut self, line: &mut Line) -> io::Result<bool> {
        let is_read = self.take_one(line)?;
        let buffer = self.source.buffer();
        let start = usize::from(self.after_return && buffer.first() == Some(&b'\n'));
        if let Some(end) = memchr::memrchr(b'\n', buffer)
            && let Ok(text) = std::str::from_utf8(&buffer[start..=end])
        {
            text.clone_into(&mut self.run.0);
            (self.run.1, self.after_return) = (0, false);
            self.source.consume(end + 1);
        }
        Ok(is_read)
    }

    fn take_one(&mut self, line: &mut Line) -> io::Result<bool> {
        let (mut bytes, mut too_long, mut passed) =
            (std::mem::take(&mut line.text).into_bytes(), false, 0);
        bytes.clear();
        loop {
            let buffer = self.source.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!bytes.is_empty())
                    .then(|| *line = self.decode(bytes, too_long))
                    .is_some());
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let may_fold = end.is_none() && bytes.len() > LONGEST / 4;
            let fold =
                may_fold.then(|| buffer.iter().position(|byte| self.folds_after.contains(byte)));
            let fold = fold.flatten().map(|at| at + 1);
            let length = end.or(fold).unwrap_or(buffer.len());
            too_long |= bytes.len() + length > LONGEST;
            bytes.extend(&buffer[..length.min(LONGEST - bytes.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.source.consume(length + usize::from(end.is_some()));
            if end.or(fold).is_some() {
                *line = self.decode(bytes, too_long);
                return Ok(true);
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
