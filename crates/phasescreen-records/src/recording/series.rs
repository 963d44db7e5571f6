//! The series that a recording holds, and the samples that any format hands over.

use std::collections::{HashMap, VecDeque};
use std::fmt::Display;

use phasescreen_gnss::{Band, Satellite};

use crate::calendar::Calendar;
use crate::error::{Error, Result, ensure};
use crate::notes::{Level, Notes};

/// More than the channels of a dynamic spectrum, so that a wrong choice of column still ends quickly.
const MOST_SERIES: usize = 20_000;
/// Unreadable lines past this many are only counted.
const MOST_MESSAGES: usize = 20;
/// So many in a row show that the rest is no recording, and may have no end.
const MOST_IN_A_ROW: usize = 1_000_000;
/// The metres by which the headers of one station's files may differ on its position.
const SAME_PLACE: f64 = 300.0;

/// Which series a sample belongs to. Its two labels are as the file has them, and either may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct SeriesName {
    /// The satellite, as `G05` if its system is known, or any other source.
    pub satellite: String,
    /// The type of signal, the channel, or the column that holds it.
    pub signal: String,
    /// The satellite, if the file says which it is.
    pub sv: Option<Satellite>,
    /// The carrier, likewise.
    pub carrier: Option<Band>,
}

/// One reading of one series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The index of its series in [`Recording::series`](crate::Recording::series).
    pub series: usize,
    /// Its time, carried past the end of a day or of a week, and counting any leap second.
    pub seconds: f64,
    /// Its linear power, as it was logged. So it may be a spike, or a mark of lost lock. It may be negative.
    pub power: f64,
    /// Whether it can only be such a mark, as a negative amplitude or −999 dB is. Its power is then negative.
    pub is_lost: bool,
    /// Its carrier phase in radians, if the file has it. It is as it was logged: with any Doppler shift and slips,
    /// and wrapped if it comes from I and Q.
    pub phase: Option<f64>,
    /// Whether the receiver says that it may have lost count of the phase since the last sample.
    pub has_slipped: bool,
    /// Its C/N0 as a ratio, in hertz, if the file has that.
    pub cn0: Option<f64>,
}

impl Sample {
    pub(crate) fn new(series: usize, seconds: f64, power: f64) -> Self {
        Self {
            series,
            seconds,
            power,
            is_lost: power < 0.0,
            phase: None,
            has_slipped: false,
            cn0: None,
        }
    }

    /// Its power, or one that is out of any range if it [is lost](Self::is_lost).
    #[doc(hidden)]
    pub fn reading(&self) -> f64 {
        if self.is_lost { f64::MIN } else { self.power }
    }
}

/// A reader of one kind of file.
pub trait Format {
    /// Hands the samples of the next line or two to the `collector`. False at the end.
    fn read(&mut self, collector: &mut Collector) -> Result<bool>;

    /// Whether it has columns whose meaning the caller may give: a system of satellites, and a unit of phase.
    fn is_open(&self) -> [bool; 2] {
        [false; 2]
    }

    /// Hands over whatever it has held back.
    fn finish(&mut self, _: &mut Collector) {}
}

/// What is left to read after a spectrum.
pub struct NoSamples;

impl Format for NoSamples {
    fn read(&mut self, _: &mut Collector) -> Result<bool> {
        Ok(false)
    }
}

pub struct Collector {
    pub ready: VecDeque<Sample>,
    pub calendar: Calendar,
    /// That of the receiver now, and of each series.
    pub position: Option<[f64; 3]>,
    pub positions: Vec<Option<[f64; 3]>>,
    names: Vec<SeriesName>,
    indices: HashMap<SeriesName, usize>,
    pub notes: Notes,
    pub spectrum: Option<super::psd::Psd>,
    unreadable: usize,
    in_a_row: usize,
}

impl Collector {
    pub fn new(notes: Notes) -> Self {
        Self {
            ready: VecDeque::new(),
            calendar: Calendar::default(),
            position: None,
            positions: Vec::new(),
            names: Vec::new(),
            indices: HashMap::new(),
            notes,
            spectrum: None,
            unreadable: 0,
            in_a_row: 0,
        }
    }

    pub fn names(&self) -> &[SeriesName] {
        &self.names
    }

    /// The index of the series with this `name`, which may be new at this `line`.
    pub fn series(&mut self, name: &SeriesName, line: u64) -> Result<usize> {
        if let Some(&index) = self.indices.get(name) {
            return Ok(index);
        }
        ensure!(
            self.names.len() < MOST_SERIES,
            "line {line}: there are over {MOST_SERIES} satellites and signals: check `satellite` and `signal`"
        );
        self.indices.insert(name.clone(), self.names.len());
        self.names.push(name.clone());
        self.positions.push(self.position);
        Ok(self.names.len() - 1)
    }

    /// Puts the receiver at a `position`. If that is another place, its series are new ones.
    pub fn move_to(&mut self, position: Option<[f64; 3]>) {
        let is_near =
            |(from, to): ([f64; 3], [f64; 3])| (0..3).all(|k| (from[k] - to[k]).abs() < SAME_PLACE);
        if position != self.position && !self.position.zip(position).is_some_and(is_near) {
            if !self.names.is_empty() {
                self.warn("a header gives another position, so its series are new ones under the same names: read the files apart to tell the stations");
            }
            self.position = position;
            self.indices.clear();
        }
    }

    /// Adds a `suffix` to the name of every series so far.
    pub fn extend_names(&mut self, suffix: &SeriesName) {
        for name in &mut self.names {
            name.satellite = format!("{} {}", name.satellite, suffix.satellite).trim().into();
            name.signal = format!("{} {}", name.signal, suffix.signal).trim().into();
            (name.sv, name.carrier) = (name.sv.or(suffix.sv), name.carrier.or(suffix.carrier));
        }
        self.indices = self.names.iter().cloned().zip(0..).collect();
    }

    /// Takes a reading, unless it is missing.
    #[inline]
    pub fn add(&mut self, sample: Sample) {
        self.in_a_row = 0;
        if sample.seconds.is_finite() && sample.power.is_finite() {
            let phase = sample.phase.filter(|phase| phase.is_finite());
            let cn0 = sample.cn0.filter(|cn0| cn0.is_normal() && *cn0 > 0.0);
            self.ready.push_back(Sample { phase, cn0, ..sample });
        }
    }

    pub fn tell(&self, level: Level, text: impl Display) {
        self.notes.tell(level, text);
    }

    pub fn note(&self, text: impl Display) {
        self.notes.tell(Level::Note, text);
    }

    pub fn warn(&self, text: impl Display) {
        self.notes.tell(Level::Warning, text);
    }

    pub fn complain(&mut self, line: u64, error: &Error) {
        self.unreadable += 1;
        self.in_a_row += 1;
        if self.unreadable <= MOST_MESSAGES {
            self.warn(format_args!("line {line} is treated as a gap: {error}"));
        }
    }

    pub fn check_progress(&self) -> Result<()> {
        ensure!(self.in_a_row < MOST_IN_A_ROW, "{MOST_IN_A_ROW} lines in a row could not be read");
        Ok(())
    }

    pub fn sum_up(&self) {
        if self.unreadable > MOST_MESSAGES {
            self.warn(format_args!("{} lines in all could not be read", self.unreadable));
        }
    }
}
