//! From the rows of a table to the samples of each series in it.

mod layout;
mod names;
mod selection;

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use crate::error::{Error, Result, ensure};
use crate::input::{Input, Reading};
use crate::notes::{Level, Notes};
use crate::table::{Record, Table};
use crate::time::Unwrapper;
use layout::Layout;
pub use layout::SeriesName;
pub use names::Unit;
pub use selection::Selection;

/// More than any receiver tracks, so that a wrong choice of column ends quickly.
const MOST_SERIES: usize = 1000;
/// Unreadable lines past this many are only counted.
const MOST_MESSAGES: usize = 20;

/// One reading of one series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The index of its series in [`Recording::series`].
    pub series: usize,
    /// Its time, carried past the end of a day or of a week.
    pub seconds: f64,
    /// Its linear power.
    pub power: f64,
}

/// An iterator over the samples of a table of time and power, in the order of the file.
///
/// A reading that is missing gives no sample. Nor does one that cannot be read, which is noted.
pub struct Recording<'a> {
    /// None once it is read to its end.
    table: Option<Table<'a>>,
    layout: Layout,
    rate: Option<f64>,
    names: Vec<SeriesName>,
    series: BTreeMap<SeriesName, Series>,
    ready: VecDeque<Sample>,
    complaints: Complaints,
}

struct Series {
    index: usize,
    unwrapper: Unwrapper,
    rows: u64,
}

struct Complaints {
    notes: Notes,
    count: usize,
}

impl Complaints {
    fn add(&mut self, line: u64, error: &Error) {
        self.count += 1;
        if self.count <= MOST_MESSAGES {
            self.notes
                .tell(Level::Warning, format_args!("line {line} is treated as a gap: {error}"));
        }
    }

    fn sum_up(&self) {
        if self.count > MOST_MESSAGES {
            self.notes.tell(
                Level::Warning,
                format_args!("{} lines in all could not be read", self.count),
            );
        }
    }
}

impl<'a> Recording<'a> {
    /// Reads far enough to find what each column means, and notes what it found.
    ///
    /// # Errors
    /// As [`Table::new`], or if the names leave the time or the power in doubt.
    pub fn new(input: Input<'a>, reading: &Reading, selection: &Selection) -> Result<Self> {
        if let Some(rate) = selection.rate {
            ensure!(
                rate.is_normal() && rate > 0.0,
                "rate = {rate} is out of range: it must be positive"
            );
        }
        let table = Table::new(input, reading, Layout::knows)?;
        let layout = Layout::new(&table, selection)?;
        reading.notes.tell(Level::Note, &layout);
        Ok(Self {
            table: Some(table),
            layout,
            rate: selection.rate,
            names: Vec::new(),
            series: BTreeMap::new(),
            ready: VecDeque::new(),
            complaints: Complaints { notes: reading.notes.clone(), count: 0 },
        })
    }

    /// The series met so far: at most 1000.
    pub fn series(&self) -> &[SeriesName] {
        &self.names
    }

    /// The date and time of a sample at `seconds`, in ISO 8601, if the table has dates.
    pub fn date(&self, seconds: f64) -> Option<String> {
        self.layout.clock.date(seconds)
    }

    fn take(&mut self, Record { line, fields }: Record) -> Result<()> {
        let timed = fields.and_then(|fields| Ok((self.layout.time(&fields)?, fields)));
        let (time, fields) = match timed {
            Ok(timed) => timed,
            Err(error) => {
                // Without time stamps, the lost row must still take up its time.
                if self.names.iter().all(|name| name.satellite.is_empty()) {
                    self.series.values_mut().for_each(|series| series.rows += 1);
                }
                self.complaints.add(line, &error);
                return Ok(());
            }
        };
        for (name, power) in self.layout.powers(&fields) {
            let series = self.series.entry(name).or_insert_with_key(|name| {
                self.names.push(name.clone());
                Series { index: self.names.len() - 1, unwrapper: Unwrapper::default(), rows: 0 }
            });
            ensure!(
                self.names.len() <= MOST_SERIES,
                "line {line}: there are over {MOST_SERIES} satellites and signals: check --satellite and --signal"
            );
            let seconds = match time {
                Some(time) => series.unwrapper.unwrap(time),
                None => self.rate.map_or(f64::NAN, |rate| series.rows as f64 / rate),
            };
            series.rows += 1;
            match power {
                Ok(power) if power.is_finite() && seconds.is_finite() => {
                    self.ready.push_back(Sample { series: series.index, seconds, power });
                }
                Ok(_) => {}
                Err(error) => self.complaints.add(line, &error),
            }
        }
        Ok(())
    }
}

impl Iterator for Recording<'_> {
    type Item = Result<Sample>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            match self.table.as_mut()?.next().map(|record| self.take(record?)) {
                Some(Ok(())) => {}
                Some(Err(error)) => {
                    self.table = None;
                    return Some(Err(error));
                }
                None => {
                    self.table = None;
                    self.complaints.sum_up();
                }
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

impl fmt::Debug for Recording<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Recording").field("series", &self.names).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use super::*;

    /// Each sample as its satellite, time and power, and then the notes.
    fn read(text: &str, selection: &Selection) -> (Vec<(String, f64, f64)>, Vec<String>) {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&heard);
        let notes = Notes::new(move |note| log.lock().unwrap().push(note.text));
        let reading = Reading { notes, ..Reading::default() };
        let mut recording =
            Recording::new(Input::new("test", text.as_bytes()), &reading, selection).unwrap();
        let samples: Vec<Sample> = recording.by_ref().map(Result::unwrap).collect();
        let named = |sample: Sample| {
            (recording.series()[sample.series].satellite.clone(), sample.seconds, sample.power)
        };
        (samples.into_iter().map(named).collect(), heard.lock().unwrap().clone())
    }

    #[test]
    fn satellites_are_told_apart_and_carried_past_the_end_of_a_week() {
        let text = "tow,prn,i,q\n604799,7,3,4\n604799,9,1,0\n0,7.0,0,2\n";
        let expected = [("7", 604_799.0, 25.0), ("9", 604_799.0, 1.0), ("7", 604_800.0, 4.0)];
        let expected = expected.map(|(name, time, power)| (name.to_string(), time, power));
        assert_eq!(read(text, &Selection::default()).0, expected);
    }

    #[test]
    fn a_lost_reading_gives_no_sample_but_takes_up_its_time() {
        let selection = Selection { rate: Some(10.0), ..Selection::default() };
        let (samples, notes) = read("amplitude\n2\nNaN\nlost\n3\n", &selection);
        assert_eq!(samples, [(String::new(), 0.0, 4.0), (String::new(), 0.3, 9.0)]);
        assert_eq!(notes[0], "reading 'amplitude' as amplitude");
        assert!(notes.len() == 2 && notes[1].starts_with("line 4 is treated as a gap"));
    }
}
