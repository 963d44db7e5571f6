//! The signal strengths in a RINEX 2, 3 or 4 observation file, a line at a time.
//!
//! The layout is that of the IGS's specifications: Table A2 of RINEX 2.11, and the same table of data
//! records in the later ones. The `rinex` crate would hold the whole file in memory.

mod header;

use std::collections::VecDeque;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::selection::{Selection, Unit};
use super::series::{Collector, Format, SeriesName};
use crate::calendar::Calendar;
use crate::error::{Result, ensure, fault};
use crate::input::Reading;
use crate::lines::{Line, Lines};
use crate::notes::Level;
use header::{Header, field};

/// An observation takes 14 columns, and its two flags one each.
const VALUE: usize = 14;
const WIDTH: usize = 16;
/// The observations on a line of RINEX 2, and the satellites.
const PER_LINE: usize = 5;
const LISTED_PER_LINE: usize = 12;
/// Far more lines than any header has.
const LONGEST_HEADER: u64 = 100_000;
/// No receiver tracks a signal above this many dB-Hz. So many readings over it show another unit.
const STRONGEST: f64 = 75.0;
const TOO_STRONG: u32 = 100;

/// Whether this is the first line of a RINEX file.
pub fn is_first_line(line: &str) -> bool {
    line.trim_end().ends_with("RINEX VERSION / TYPE")
}

pub struct Rinex<'a> {
    lines: Lines<'a>,
    header: Header,
    calendar: Calendar,
    /// The observations that were asked for, or none for every strength.
    chosen: Vec<String>,
    unit: Option<Unit>,
    /// The time of the current epoch, unless its records are to be skipped.
    time: Option<f64>,
    /// The header records still to come after an event.
    special: usize,
    /// In RINEX 2: the satellites still to be listed, those listed, and the first one's lines so far.
    unlisted: usize,
    satellites: VecDeque<String>,
    lines_read: usize,
    /// By how many the readings over [`STRONGEST`] have lately outnumbered the rest.
    excess: u32,
}

/// The record that starts an epoch.
struct Epoch {
    /// The stamp, and whether it is in a leap second. An event may have none.
    time: Option<(Timestamp, bool)>,
    flag: u8,
    count: usize,
}

impl Epoch {
    /// From the `date`, of six numbers, and the flag and count that follow it in the `line` from `at`.
    fn parse(date: &str, line: &str, at: usize) -> Option<Self> {
        let (flag, count) = (field(line, at, at + 1).parse().ok()?, field(line, at + 1, at + 4));
        let count = if count.is_empty() { 0 } else { count.parse().ok()? };
        let time = stamp(date);
        (flag <= 6 && (time.is_some() || date.is_empty() && (2..=5).contains(&flag)))
            .then_some(Self { time, flag, count })
    }
}

fn stamp(date: &str) -> Option<(Timestamp, bool)> {
    let words: Vec<&str> = date.split_whitespace().collect();
    let [year, month, day, hour, minute, second] = words[..] else { return None };
    let (year, second): (i16, f64) =
        (year.parse().ok()?, second.parse().ok().filter(|own| (0.0..61.0).contains(own))?);
    let century = match year {
        0..80 => 2000,
        80..100 => 1900,
        _ => 0,
    };
    let [month, day, hour, minute] =
        [month, day, hour, minute].map(|word| word.parse().unwrap_or(-1));
    let nanoseconds = ((second.fract() * 1e9).round() as i32).min(999_999_999);
    let civil = DateTime::new(
        century + year,
        month,
        day,
        hour,
        minute,
        (second as i8).min(59),
        nanoseconds,
    );
    Some((Offset::UTC.to_timestamp(civil.ok()?).ok()?, second >= 60.0))
}

/// A satellite as `G05`. RINEX 2 may leave out the letter of GPS, and a leading zero.
fn satellite(text: &str) -> Option<String> {
    let (system, number) = text.split_at_checked(1)?;
    let system = if system == " " { "G" } else { system };
    let number: u8 = number.trim().parse().ok()?;
    system.starts_with(|c: char| c.is_ascii_uppercase()).then(|| format!("{system}{number:02}"))
}

impl<'a> Rinex<'a> {
    pub fn new(mut lines: Lines<'a>, reading: &Reading, selection: &Selection) -> Result<Self> {
        let (name, mut header) = (lines.name().to_string(), Header::default());
        ensure!(
            !selection.lays_out_columns(),
            "{name} is RINEX, which has no columns to choose: only `power`, as in `power` S1C, and `unit` apply"
        );
        loop {
            let line = lines.read()?.filter(|line| line.number < LONGEST_HEADER);
            let line = line.ok_or_else(|| fault!("{name} has no END OF HEADER"))?;
            if line.text.trim_end().ends_with("END OF HEADER") {
                break;
            }
            header
                .read(&line.text)
                .map_err(|error| error.about(format_args!("cannot read {name}")))?;
        }
        let (strengths, chosen) = (
            header.strengths(),
            Vec::from_iter(selection.power.iter().map(|own| own.to_uppercase())),
        );
        ensure!(
            !strengths.is_empty(),
            "{name} has no signal strengths, such as S1C: convert the receiver's log again, with them"
        );
        if let Some(missing) = chosen.iter().find(|own| !strengths.contains(&own.as_str())) {
            return Err(fault!(
                "{name} has no signal strength {missing} (it has {})",
                strengths.join(", ")
            ));
        }
        ensure!(
            selection.unit.is_some()
                || header.strength_unit.is_empty()
                || header.strength_unit.starts_with("DB"),
            "{name} gives its strengths in '{}': say what that is with `unit` linear, db or amplitude",
            header.strength_unit
        );
        // RINEX's GLO is UTC.
        let is_system_time = header.time_system != "GLO";
        reading.notes.tell(
            Level::Note,
            format_args!(
                "reading RINEX {:.2}, with {} as {}, and its epochs as {} time",
                header.version,
                if chosen.is_empty() { strengths.join(", ") } else { chosen.join(", ") },
                selection.unit.unwrap_or(Unit::Db).name(),
                if is_system_time { &header.time_system } else { "UTC" }
            ),
        );
        Ok(Self {
            lines,
            header,
            calendar: Calendar::new(is_system_time),
            chosen,
            unit: selection.unit,
            time: None,
            special: 0,
            unlisted: 0,
            satellites: VecDeque::new(),
            lines_read: 0,
            excess: 0,
        })
    }

    fn begin(&mut self, Epoch { time, flag, count }: Epoch) {
        let has_observations = flag <= 1;
        self.time = time
            .filter(|_| has_observations)
            .map(|(stamp, leap)| self.calendar.seconds(stamp, leap));
        // Flag 6 lists cycle slips as if they were observations.
        (self.special, self.unlisted) =
            if has_observations || flag == 6 { (0, count) } else { (count, 0) };
        (self.satellites, self.lines_read) = (VecDeque::new(), 0);
    }

    /// A line of RINEX 3 or 4, which is an epoch's or one satellite's.
    fn take_modern(&mut self, line: &Line, collector: &mut Collector) -> Result<()> {
        let text = line.text.as_str();
        if text.starts_with('>') {
            self.time = None;
            let epoch = Epoch::parse(field(text, 1, 29), text, 31);
            epoch.map_or_else(
                || collector.complain(line.number, &fault!("it is no epoch")),
                |epoch| self.begin(epoch),
            );
        } else if let Some(name) = text.get(..3).and_then(satellite) {
            self.observe(name, 0..usize::MAX, &text[3..], line.number, collector)?;
        } else if !text.trim().is_empty() {
            collector.complain(line.number, &fault!("it starts with no satellite"));
        }
        Ok(())
    }

    /// A line of RINEX 2, where only its place says whose observations it has.
    fn take_classic(&mut self, line: &Line, collector: &mut Collector) -> Result<()> {
        let text = line.text.as_str();
        if let Some(epoch) =
            Epoch::parse(field(text, 0, 26), text, 28).filter(|_| field(text, 26, 28).is_empty())
        {
            if !self.satellites.is_empty() {
                collector.complain(line.number - 1, &fault!("its epoch lacks some lines"));
            }
            self.begin(epoch);
        } else if self.unlisted == 0 {
            let Some(name) = self.satellites.front().cloned() else {
                if !text.trim().is_empty() {
                    collector.complain(line.number, &fault!("it belongs to no epoch"));
                }
                return Ok(());
            };
            let first = PER_LINE * self.lines_read;
            self.lines_read += 1;
            if first + PER_LINE >= self.header.types('G').len() {
                self.satellites.pop_front();
                self.lines_read = 0;
            }
            return self.observe(name, first..first + PER_LINE, text, line.number, collector);
        }
        for place in 0..self.unlisted.min(LISTED_PER_LINE) {
            let name = text.get(32 + 3 * place..35 + 3 * place).and_then(satellite);
            if name.is_none() && self.time.take().is_some() {
                collector.complain(line.number, &fault!("its list of satellites is broken"));
            }
            self.satellites.push_back(name.unwrap_or_default());
            self.unlisted -= 1;
        }
        Ok(())
    }

    /// Hands over the strengths in `text`, which holds this `range` of a satellite's observations.
    fn observe(
        &mut self,
        satellite: String,
        range: std::ops::Range<usize>,
        text: &str,
        line: u64,
        collector: &mut Collector,
    ) -> Result<()> {
        let (Some(time), Some(system)) = (self.time, satellite.chars().next()) else {
            return Ok(());
        };
        let mut name = SeriesName { satellite, signal: String::new() };
        let types = self.header.types(system).iter().take(range.end).skip(range.start);
        for (place, signal) in types.enumerate().filter(|(_, signal)| signal.starts_with('S')) {
            let (start, end) = (WIDTH * place, WIDTH * place + VALUE);
            let reading = field(text, start, end);
            if reading.is_empty() || !(self.chosen.is_empty() || self.chosen.contains(signal)) {
                continue;
            }
            // A line that ends within a value has lost some of its digits.
            let Some(value) = reading.parse::<f64>().ok().filter(|_| text.len() >= end) else {
                collector.complain(
                    line,
                    &fault!("{signal} is '{reading}', which is no whole observation"),
                );
                continue;
            };
            // Zero is one of the two ways to write a missing observation.
            if value != 0.0 {
                let value = value / self.header.factor(system, signal);
                self.excess =
                    if value > STRONGEST { self.excess + 1 } else { self.excess.saturating_sub(1) };
                ensure!(
                    self.unit.is_some()
                        || !self.header.strength_unit.is_empty()
                        || self.excess < TOO_STRONG,
                    "line {line}: strengths such as {value} are too high for dB-Hz: say what they are with `unit` linear, db or amplitude"
                );
                name.signal.clone_from(signal);
                let series = collector.series(&name, line)?;
                collector.add(series, time, self.unit.unwrap_or(Unit::Db).power(value));
            }
        }
        Ok(())
    }
}

impl Format for Rinex<'_> {
    fn read(&mut self, collector: &mut Collector) -> Result<bool> {
        let Some(line) = self.lines.read()? else { return Ok(false) };
        // Files that were joined repeat their header, which ends itself.
        if is_first_line(&line.text) {
            self.special = LONGEST_HEADER as usize;
        }
        if self.special > 0 && !line.text.starts_with("> ") {
            self.special =
                if line.text.trim_end().ends_with("END OF HEADER") { 0 } else { self.special - 1 };
            self.header
                .read(&line.text)
                .map_err(|error| error.about(format_args!("line {}", line.number)))?;
        } else if self.header.version < 3.0 {
            self.take_classic(&line, collector)?;
        } else {
            self.take_modern(&line, collector)?;
        }
        Ok(true)
    }

    fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    fn position(&self) -> Option<[f64; 3]> {
        self.header.position
    }
}
