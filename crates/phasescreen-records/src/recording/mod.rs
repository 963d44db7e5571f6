//! From a receiver's file, in any format that is read, to the samples of each series in it.

mod android;
pub(crate) mod columns;
mod psd;
mod rinex;
mod selection;
mod series;

use std::{fmt, io};

use phasescreen_gnss::Instant;

use crate::calendar::Calendar;
use crate::error::{Error, Result, ensure, fault};
use crate::input::{Input, Reading};
use crate::lines::{LONGEST, Lines};
use crate::table::Table;
use android::Android;
use columns::{Columns, Layout};
pub use psd::Psd;
use rinex::Rinex;
pub use selection::{PhaseUnit, Selection, TimeUnit, Unit};
use series::{Collector, Format};
pub use series::{Sample, SeriesName};

/// The lines among which a format's own header is looked for.
const HEADER_LINES: usize = 64;

/// An iterator over the samples of a recording, in the order of the file.
///
/// That is a table of time and power, a RINEX observation file or a log of Android's GnssLogger, and
/// may be packed by gzip. A reading that is missing gives no sample. Nor does one that cannot be read,
/// which is noted.
pub struct Recording<'a> {
    format: Box<dyn Format + 'a>,
    collector: Collector,
    /// Once the file has ended, any error that it ended in, until that is given.
    end: Option<Result<()>>,
    /// The caller's instant for the first sample, until that has come; and then the calendar that it gives.
    epoch: Option<Instant>,
    overruling: Option<Calendar>,
}

impl<'a> Recording<'a> {
    /// Reads far enough to find the format and what each column means, and notes what it found.
    ///
    /// # Errors
    /// As [`Table::new`], or if the file leaves the time or the power in doubt.
    pub fn new(input: Input<'a>, reading: &Reading, selection: &Selection) -> Result<Self> {
        selection.check_rate()?;
        let mut collector = Collector::new(reading.notes.clone());
        let format = match input.is_rows() {
            true => {
                Self::of_table(Table::new(input, reading, |_| true)?, selection, &mut collector)?
            }
            false => {
                Self::recognise(Lines::new(input, reading)?, reading, selection, &mut collector)?
            }
        };
        let choices = [
            ("system", selection.system.is_some()),
            ("phase_unit", selection.phase_unit.is_some()),
        ];
        for ((name, _), _) in choices
            .into_iter()
            .zip(format.is_open())
            .filter(|(choice, is_open)| choice.1 && !is_open)
        {
            collector
                .warn(format_args!("`{name}` is not used: the recording leaves no doubt of it"));
        }
        Ok(Self { format, collector, end: None, epoch: selection.epoch, overruling: None })
    }

    fn recognise(
        mut lines: Lines<'a>,
        reading: &Reading,
        selection: &Selection,
        collector: &mut Collector,
    ) -> Result<Box<dyn Format + 'a>> {
        let name = lines.name().to_string();
        let first: Vec<String> = lines
            .peek(HEADER_LINES, HEADER_LINES * LONGEST)?
            .map(|line| line.text.clone())
            .collect();
        let texts = || first.iter().map(String::as_str);
        let is_sentence = |text: &&str| text.starts_with("$G") && text.contains('*');
        let has_no_choice = !selection.lays_out_columns() && selection.power.is_empty();
        Ok(if texts().any(|text| text.contains("CRINEX VERS")) {
            return Err(fault!("{name} is Hatanaka-compressed RINEX: convert it with crx2rnx"));
        } else if texts().any(rinex::is_first_line) {
            Box::new(Rinex::new(lines, selection, collector)?)
        } else if let Some(places) = texts().find_map(android::header).filter(|_| has_no_choice) {
            Box::new(Android::of_log(lines, places, selection, collector)?)
        } else if selection.power.is_empty()
            && 2 * texts().filter(is_sentence).count() > first.len()
        {
            return Err(fault!(
                "{name} holds NMEA sentences: save the time, satellite and C/N0 of each as CSV"
            ));
        } else {
            Self::of_table(Table::of_lines(lines, reading, Layout::knows)?, selection, collector)?
        })
    }

    fn of_table(
        table: Table<'a>,
        selection: &Selection,
        collector: &mut Collector,
    ) -> Result<Box<dyn Format + 'a>> {
        let has_no_choice = !selection.lays_out_columns() && selection.power.is_empty();
        let places = psd::places(table.columns(), &selection.power);
        if let Some(places) = if selection.lays_out_columns() { None } else { places? } {
            let name = table.name();
            ensure!(
                selection.takes_spectrum,
                "{name} is a spectrum, and has no samples: only a fit takes it"
            );
            collector.series(&SeriesName::default(), 0)?;
            collector.spectrum = Some(Psd::read(table, places, &collector.notes)?);
            return Ok(Box::new(series::NoSamples));
        }
        Ok(match android::Places::of(table.columns().iter().map(|column| column.name.as_str())) {
            Some(places) if has_no_choice => {
                Box::new(Android::of_table(table, places, selection, collector)?)
            }
            _ => Box::new(Columns::new(table, selection, collector)?),
        })
    }

    /// The spectrum that it holds in place of samples, if it does and the selection takes one.
    #[doc(hidden)]
    pub fn take_spectrum(&mut self) -> Option<Psd> {
        self.collector.spectrum.take()
    }

    /// The series met so far: at most 20,000. Their names grow if a later row shows another label.
    pub fn series(&self) -> &[SeriesName] {
        self.collector.names()
    }

    /// The instant of a sample at `seconds`, on the file's own clock, if the file has dates or the selection an epoch.
    pub fn instant(&self, seconds: f64) -> Option<Instant> {
        self.overruling.as_ref().unwrap_or(&self.collector.calendar).instant(seconds)
    }

    /// The same in ISO 8601. It ends in Z if it is UTC, and not if it is a satellite system's own time.
    pub fn date(&self, seconds: f64) -> Option<String> {
        self.instant(seconds).map(|instant| instant.to_string())
    }

    /// The receiver's Earth-fixed position in metres, if the file gives one, as a RINEX header does.
    pub fn position(&self) -> Option<[f64; 3]> {
        self.collector.position
    }

    /// The same for one `series`. Where files of two stations were joined, each has series of its own.
    pub fn position_of(&self, series: usize) -> Option<[f64; 3]> {
        *self.collector.positions.get(series)?
    }

    /// Reads some samples ahead, which is quicker than one at a time.
    fn refill(&mut self) {
        const AHEAD: usize = 16;
        while self.collector.ready.len() < AHEAD && self.end.is_none() {
            let more = self.read();
            if !matches!(more, Ok(true)) {
                self.format.finish(&mut self.collector);
                self.collector.sum_up();
                self.end = Some(more.map(drop));
            }
        }
    }

    /// False at the end of the file.
    fn read(&mut self) -> Result<bool> {
        self.collector.check_progress()?;
        match self.format.read(&mut self.collector) {
            // A receiver that lost its power leaves such a file, and all that came before is sound.
            Err(Error::Io { name, cause }) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                self.collector.warn(format_args!("{name} is read only in part: {cause}"));
                Ok(false)
            }
            other => other,
        }
    }
}

impl Iterator for Recording<'_> {
    type Item = Result<Sample>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.collector.ready.is_empty() {
            self.refill();
        }
        let Some(sample) = self.collector.ready.pop_front() else {
            return self.end.replace(Ok(()))?.err().map(Err);
        };
        if let Some(epoch) = self.epoch.take() {
            let (calendar, doubt) = self.collector.calendar.starting_at(sample.seconds, epoch);
            doubt.into_iter().for_each(|doubt| self.collector.warn(doubt));
            self.overruling = Some(calendar);
        }
        Some(Ok(sample))
    }
}

impl fmt::Debug for Recording<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Recording").field("series", &self.series()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use super::*;
    use crate::Notes;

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
