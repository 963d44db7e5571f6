//! The signal strengths and phases in a RINEX 2, 3 or 4 observation file, a line at a time.
//!
//! The layout is that of the IGS's specifications: Table A2 of RINEX 2.11, and the same table of data
//! records in the later ones. The `rinex` crate would hold the whole file in memory.

mod header;
mod observer;

use std::collections::VecDeque;

use phasescreen_gnss::{Instant, TimeScale};

use super::selection::{Selection, Unit};
use super::series::{Collector, Format};
use crate::error::{Result, ensure, fault};
use crate::lines::{Line, Lines};
use header::{Header, field};
use observer::{Label, Observer, PER_LINE};

/// The satellites on a line of RINEX 2.
const LISTED_PER_LINE: usize = 12;
/// Far more lines than any header has.
const LONGEST_HEADER: u64 = 100_000;

/// Whether this is the first line of a RINEX file.
pub fn is_first_line(line: &str) -> bool {
    line.trim_ascii_end().ends_with("RINEX VERSION / TYPE")
}

pub struct Rinex<'a> {
    lines: Lines<'a>,
    line: Line,
    header: Header,
    clock: TimeScale,
    observer: Observer,
    /// The seconds of the current epoch, unless its records are to be skipped, and whether the power failed before it.
    time: Option<(f64, bool)>,
    /// The header records still to come after an event.
    special: usize,
    /// In RINEX 2: the satellites still to be listed, those listed, and the first one's lines so far.
    unlisted: usize,
    satellites: VecDeque<Option<Label>>,
    record: Vec<Line>,
    /// Whether the latest header was refused, so that the lines under it are passed over.
    is_skipping: bool,
}

/// The record that starts an epoch.
struct Epoch {
    /// An event may have none.
    time: Option<Instant>,
    flag: u8,
    count: usize,
}

impl Epoch {
    /// From the `date`, of six numbers on this `clock`, and the flag and count that follow it in the `line` from `at`.
    fn parse(date: &str, clock: TimeScale, line: &str, at: usize) -> Option<Self> {
        let (flag, count) = (field(line, at, at + 1).parse().ok()?, field(line, at + 1, at + 4));
        let count = if count.is_empty() { 0 } else { count.parse().ok()? };
        let time = Instant::from_words(date, clock);
        (flag <= 6 && (time.is_some() || date.is_empty() && (2..=5).contains(&flag)))
            .then_some(Self { time, flag, count })
    }
}

impl<'a> Rinex<'a> {
    pub fn new(lines: Lines<'a>, selection: &Selection, collector: &mut Collector) -> Result<Self> {
        let name = lines.name().to_string();
        ensure!(
            !selection.lays_out_columns(),
            "{name} is RINEX, which has no columns to choose: only `power`, as in `power` S1C, and `unit` apply"
        );
        let mut rinex = Self {
            lines,
            line: Line::default(),
            header: Header::default(),
            clock: TimeScale::Gps,
            observer: Observer::new(selection),
            time: None,
            special: 0,
            unlisted: 0,
            satellites: VecDeque::new(),
            record: Vec::new(),
            is_skipping: false,
        };
        rinex.read_header(&name, collector)?;
        let (strengths, chosen) = (rinex.header.strengths(), &rinex.observer.chosen);
        if let Some(missing) = chosen.iter().find(|own| !strengths.contains(&own.as_str())) {
            return Err(fault!(
                "{name} has no signal strength {missing} (it has {})",
                strengths.join(", ")
            ));
        }
        collector.note(format_args!(
            "reading RINEX {:.2}, with {} as {}, and its epochs as {} time",
            rinex.header.version,
            if chosen.is_empty() { strengths.join(", ") } else { chosen.join(", ") },
            selection.unit.unwrap_or(Unit::Db).name(),
            rinex.clock
        ));
        Ok(rinex)
    }

    /// Reads a header, which replaces all that any before it said. Messages call its file by this `name`.
    fn read_header(&mut self, name: &str, collector: &mut Collector) -> Result<()> {
        let (mut header, last) = (Header::default(), self.line.number + LONGEST_HEADER);
        (self.time, self.special, self.unlisted) = (None, 0, 0);
        self.satellites.clear();
        self.observer.forget();
        loop {
            let line = self.lines.read()?.filter(|line| line.number < last);
            let Line { text, .. } = line.ok_or_else(|| fault!("{name} has no END OF HEADER"))?;
            if text.trim_end().ends_with("END OF HEADER") {
                break;
            }
            header.read(&text).map_err(|error| error.about(format_args!("cannot read {name}")))?;
        }
        ensure!(
            !header.strengths().is_empty(),
            "{name} has no signal strengths, such as S1C: convert the receiver's log again, with them"
        );
        ensure!(
            self.observer.unit.is_some()
                || header.strength_unit.is_empty()
                || header.strength_unit.starts_with("DB"),
            "{name} gives its strengths in '{}': say what that is with `unit` linear, db or amplitude",
            header.strength_unit
        );
        self.clock = TimeScale::named(&header.time_system).unwrap_or_else(|| {
            collector.warn(format_args!(
                "the time system '{}' is not known, and is taken to be GPS",
                header.time_system
            ));
            TimeScale::Gps
        });
        collector.move_to(header.position);
        self.header = header;
        Ok(())
    }

    /// Goes on to a file that was joined to this one. What was read stands, whatever that holds.
    fn take_header(&mut self, line: &Line, collector: &mut Collector) -> Result<()> {
        /// The columns of a header's line. Any before them are the last file's, which had no line end.
        const LENGTH: usize = 80;
        let text = line.text.trim_ascii_end();
        let (last, first) =
            text.split_at_checked(text.len().saturating_sub(LENGTH)).unwrap_or(("", text));
        if last.contains(|c: char| c.is_ascii_digit()) {
            self.take(&Line { text: last.into(), ..line.clone() }, collector)?;
        }
        self.observe_record(collector)?;
        self.lines.unread(vec![Line { text: first.into(), ..line.clone() }]);
        let outcome = self.read_header(&format!("the part from line {}", line.number), collector);
        self.is_skipping = outcome.is_err();
        match outcome {
            Err(crate::error::Error::Content(reason)) => {
                collector.warn(format_args!("{reason}; so it is left out"))
            }
            other => other?,
        }
        Ok(())
    }

    fn begin(&mut self, Epoch { time, flag, count }: Epoch, collector: &mut Collector) {
        let has_observations = flag <= 1;
        self.time = time
            .filter(|_| has_observations)
            .map(|time| (collector.calendar.seconds(time), flag == 1));
        // Flag 6 lists cycle slips as if they were observations.
        (self.special, self.unlisted) =
            if has_observations || flag == 6 { (0, count) } else { (count, 0) };
        self.satellites.clear();
    }

    /// A line of RINEX 3 or 4, which is an epoch's or one satellite's.
    fn take_modern(&mut self, line: &Line, collector: &mut Collector) -> Result<()> {
        let text = line.text.as_str();
        if text.starts_with('>') {
            self.time = None;
            match Epoch::parse(field(text, 1, 29), self.clock, text, 31) {
                Some(epoch) => self.begin(epoch, collector),
                None => collector.complain(line.number, &fault!("it is no epoch")),
            }
        } else if let Some(label) = text.get(..3).and_then(Label::of) {
            let Some(time) = self.time else { return Ok(()) };
            self.observer.observe(
                (label, std::slice::from_ref(line)),
                time,
                &self.header,
                collector,
            )?;
        } else if !text.trim().is_empty() {
            collector.complain(line.number, &fault!("it starts with no satellite"));
        }
        Ok(())
    }

    /// A line of RINEX 2, where only its place says whose observations it has.
    fn take_classic(&mut self, line: &Line, collector: &mut Collector) -> Result<()> {
        let text = line.text.as_str();
        let may_be_epoch = field(text, 26, 28).is_empty();
        if let Some(epoch) =
            may_be_epoch.then(|| Epoch::parse(field(text, 0, 26), self.clock, text, 28)).flatten()
        {
            if !self.satellites.is_empty() {
                collector.complain(line.number - 1, &fault!("its epoch lacks some lines"));
            }
            self.observe_record(collector)?;
            self.begin(epoch, collector);
        } else if self.unlisted == 0 {
            if !self.satellites.is_empty() {
                self.record.push(line.clone());
            } else if !text.trim().is_empty() {
                collector.complain(line.number, &fault!("it belongs to no epoch"));
            }
            let is_whole = PER_LINE * self.record.len() >= self.header.types('G').len();
            return if is_whole { self.observe_record(collector) } else { Ok(()) };
        }
        for place in 0..self.unlisted.min(LISTED_PER_LINE) {
            let label = text.get(32 + 3 * place..35 + 3 * place).and_then(Label::of);
            if label.is_none() && self.time.take().is_some() {
                collector.complain(line.number, &fault!("its list of satellites is broken"));
            }
            self.satellites.push_back(label);
            self.unlisted -= 1;
        }
        Ok(())
    }

    /// Hands over what there is of the next satellite in RINEX 2.
    fn observe_record(&mut self, collector: &mut Collector) -> Result<()> {
        let record = std::mem::take(&mut self.record);
        match self.satellites.pop_front().flatten().zip(self.time) {
            Some((label, time)) => {
                self.observer.observe((label, &record), time, &self.header, collector)
            }
            None => Ok(()),
        }
    }

    fn take(&mut self, line: &Line, collector: &mut Collector) -> Result<()> {
        if is_first_line(&line.text) {
            self.take_header(line, collector)
        } else if self.is_skipping {
            Ok(())
        } else if self.special > 0 && !line.text.starts_with("> ") {
            self.special -= 1;
            self.header
                .read(&line.text)
                .map_err(|error| error.about(format_args!("line {}", line.number)))?;
            self.observer.forget();
            collector.move_to(self.header.position);
            Ok(())
        } else if self.header.version < 3.0 {
            self.take_classic(line, collector)
        } else {
            self.take_modern(line, collector)
        }
    }
}

impl Format for Rinex<'_> {
    fn read(&mut self, collector: &mut Collector) -> Result<bool> {
        let mut line = std::mem::take(&mut self.line);
        let is_read = self.lines.read_into(&mut line)?;
        self.line.number = line.number;
        match is_read {
            true => self.take(&line, collector)?,
            false => self.observe_record(collector)?,
        }
        self.line = line;
        Ok(is_read)
    }
}
