//! From the rows of a recording to windows, for each series in it.

use std::collections::{BTreeMap, VecDeque};

use anyhow::{Result, ensure};
use phasescreen_fit::{Hertz, Sample, Seconds, Window, Windower};

use crate::input::{Layout, Record, SeriesName, Table, Unwrapper};
use crate::output::tell;

const MOST_SERIES: usize = 1000;
/// Unreadable lines past this many are only counted.
const MOST_MESSAGES: usize = 20;

/// A window, and where it came from.
pub struct Piece {
    pub name: SeriesName,
    /// Its start as a date and time, if the recording has dates.
    pub date: Option<String>,
    pub window: Window,
}

/// An iterator that holds one unfinished window for each series.
pub struct Windows {
    table: Option<Table>,
    layout: Layout,
    fresh: Windower,
    rate: Option<Hertz>,
    series: BTreeMap<SeriesName, Series>,
    ready: VecDeque<Piece>,
    unreadable: usize,
}

struct Series {
    windower: Windower,
    unwrapper: Unwrapper,
    rows: u64,
}

impl Windows {
    pub fn new(table: Table, layout: Layout, fresh: Windower, rate: Option<Hertz>) -> Self {
        Self {
            table: Some(table),
            layout,
            fresh,
            rate,
            series: BTreeMap::new(),
            ready: VecDeque::new(),
            unreadable: 0,
        }
    }

    fn take(&mut self, Record { line, fields }: Record) -> Result<()> {
        let timed = fields.and_then(|fields| Ok((self.layout.time(&fields)?, fields)));
        let (time, fields) = match timed {
            Ok(timed) => timed,
            Err(error) => {
                // Without time stamps, the lost row must still take up its time.
                if self.series.keys().all(|name| name.satellite.is_empty()) {
                    self.series.values_mut().for_each(|series| series.rows += 1);
                }
                complain(&mut self.unreadable, line, &error);
                return Ok(());
            }
        };
        for (name, power) in self.layout.powers(&fields) {
            let power = power
                .inspect_err(|error| complain(&mut self.unreadable, line, error))
                .unwrap_or(f64::NAN);
            ensure!(
                self.series.len() <= MOST_SERIES,
                "line {line}: there are over {MOST_SERIES} satellites and signals: check --satellite and --signal"
            );
            let fresh = || Series {
                windower: self.fresh.clone(),
                unwrapper: Unwrapper::default(),
                rows: 0,
            };
            let series = self.series.entry(name.clone()).or_insert_with(fresh);
            let time = match time {
                Some(time) => series.unwrapper.unwrap(time),
                None => self.rate.map_or(f64::NAN, |rate| series.rows as f64 / rate.0),
            };
            series.rows += 1;
            let ended = series.windower.push(Sample { time: Seconds(time), power });
            self.ready.extend(ended.map(|window| piece(&self.layout, name, window)));
        }
        Ok(())
    }

    fn finish(&mut self) {
        self.table = None;
        for (name, mut series) in std::mem::take(&mut self.series) {
            self.ready
                .extend(series.windower.finish().map(|window| piece(&self.layout, name, window)));
        }
        if self.unreadable > MOST_MESSAGES {
            tell("warning", format_args!("{} lines in all could not be read", self.unreadable));
        }
    }
}

fn piece(layout: &Layout, name: SeriesName, window: Window) -> Piece {
    Piece { name, date: layout.clock.date(window.start.0), window }
}

fn complain(count: &mut usize, line: u64, error: &anyhow::Error) {
    *count += 1;
    if *count <= MOST_MESSAGES {
        tell("warning", format_args!("line {line} is treated as a gap: {error:#}"));
    }
}

impl Iterator for Windows {
    type Item = Result<Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            match self.table.as_mut()?.next().map(|record| self.take(record?)) {
                Some(Ok(())) => {}
                Some(Err(error)) => return Some(Err(error)),
                None => self.finish(),
            }
        }
        self.ready.pop_front().map(Ok)
    }
}
