//! A recording that is a table: a column of time, and columns of power and of labels.

mod clock;
mod labels;
mod layout;
mod names;
mod sources;
mod time_unit;

use super::selection::Selection;
use super::series::{Collector, Format, SeriesName};
use crate::calendar::Calendar;
use crate::error::Result;
use crate::input::Reading;
use crate::lines::Lines;
use crate::notes::Level;
use crate::table::{Record, Table};
use clock::Unwrapper;
use layout::Layout;
use names::describe;
use sources::Source;

pub struct Columns<'a> {
    table: Table<'a>,
    layout: Layout,
    rate: Option<f64>,
    /// In the order of the collector's series.
    timings: Vec<Timing>,
    /// The last row and its time, while some column may yet turn out to be a label.
    last: Option<(Vec<String>, f64)>,
}

#[derive(Clone, Default)]
struct Timing {
    unwrapper: Unwrapper,
    rows: u64,
}

impl<'a> Columns<'a> {
    pub fn of_lines(lines: Lines<'a>, reading: &Reading, selection: &Selection) -> Result<Self> {
        Self::new(Table::of_lines(lines, reading, Layout::knows)?, reading, selection)
    }

    pub fn new(mut table: Table<'a>, reading: &Reading, selection: &Selection) -> Result<Self> {
        let layout = Layout::new(&mut table, selection)?;
        reading.notes.tell(Level::Note, &layout);
        Ok(Self { table, layout, rate: selection.rate, timings: Vec::new(), last: None })
    }

    /// Watches for a second series under a column that was constant so far.
    fn look_for_label(&mut self, fields: &[String], time: f64, collector: &mut Collector) {
        let Layout { labels, columns, decimal, .. } = &mut self.layout;
        if let Some((last, _)) = self.last.as_ref().filter(|last| time <= last.1)
            && let Some((index, suffix)) = labels.promote([last, fields], columns, *decimal)
        {
            collector.extend_names(&suffix);
            collector.note(format_args!("{} names several series too", describe(columns, index)));
        }
    }

    fn name(&self, mut name: SeriesName, source: Source) -> SeriesName {
        if let (Source::Single(index, _), 2..) = (source, self.layout.sources.len()) {
            let column = describe(&self.layout.columns, index);
            name.signal = format!("{} {}", column.trim_matches('\''), name.signal).trim().into();
        }
        name
    }
}

impl Format for Columns<'_> {
    fn read(&mut self, collector: &mut Collector) -> Result<bool> {
        let Some(Record { line, fields }) = self.table.next().transpose()? else {
            return Ok(false);
        };
        let (time, fields) =
            match fields.and_then(|fields| Ok((self.layout.time(&fields)?, fields))) {
                Ok(timed) => timed,
                Err(error) => {
                    // Without time stamps, the lost row must still take up its time.
                    if collector.names().iter().all(|name| name.satellite.is_empty()) {
                        self.timings.iter_mut().for_each(|timing| timing.rows += 1);
                    }
                    collector.complain(line, &error);
                    return Ok(true);
                }
            };
        time.inspect(|&time| self.look_for_label(&fields, time, collector));
        let labelled = self.layout.labels.name(&fields, self.layout.decimal);
        for &source in &self.layout.sources {
            let series = collector.series(&self.name(labelled.clone(), source), line)?;
            self.timings.resize(collector.names().len(), Timing::default());
            let timing = &mut self.timings[series];
            let seconds = match time {
                Some(time) => timing.unwrapper.unwrap(time),
                None => self.rate.map_or(f64::NAN, |rate| timing.rows as f64 / rate),
            };
            timing.rows += 1;
            match self.layout.power(source, &fields) {
                Ok(power) => collector.add(series, seconds, power),
                Err(error) => collector.complain(line, &error),
            }
        }
        self.last = time.filter(|_| self.layout.labels.has_latent()).map(|time| (fields, time));
        Ok(true)
    }

    fn calendar(&self) -> &Calendar {
        &self.layout.clock.calendar
    }
}
