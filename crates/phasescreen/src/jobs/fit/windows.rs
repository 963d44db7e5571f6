//! From the samples of a recording to windows, for each series in it.

use phasescreen_fit::{Sample, Seconds, Window, Windower};
use phasescreen_records::{Instant, Recording};

use crate::error::Result;
use crate::jobs::locator::{Identity, Locator};

/// A window, and where it came from.
pub(super) struct Piece {
    /// There is none if it is of another satellite than was asked for.
    pub identity: Option<Identity>,
    pub start_time: Option<Instant>,
    pub window: Window,
}

/// An iterator that holds one unfinished window for each series.
pub(super) struct Windows<'a> {
    recording: Recording<'a>,
    fresh: Windower,
    locator: &'a Locator<'a>,
    /// In the order of the recording's series.
    windowers: Vec<Windower>,
    /// Once the recording has ended, the series still to finish, the next one last.
    unfinished: Option<Vec<usize>>,
}

impl<'a> Windows<'a> {
    pub fn new(recording: Recording<'a>, fresh: Windower, locator: &'a Locator) -> Self {
        Self { recording, fresh, locator, windowers: Vec::new(), unfinished: None }
    }

    fn piece(&self, series: usize, window: Window) -> Piece {
        let (identity, is_wanted) = self.locator.identify(&self.recording, series);
        Piece {
            identity: is_wanted.then_some(identity),
            start_time: self.recording.instant(window.start.0),
            window,
        }
    }

    fn next_full(&mut self) -> Option<Result<Piece>> {
        loop {
            let sample = match self.recording.next()? {
                Ok(sample) => sample,
                Err(error) => return Some(Err(error.into())),
            };
            self.windowers.resize_with(self.recording.series().len(), || self.fresh.clone());
            let reading = Sample { time: Seconds(sample.seconds), power: sample.power };
            if let Some(window) = self.windowers[sample.series].push(reading) {
                return Some(Ok(self.piece(sample.series, window)));
            }
        }
    }

    fn next_unfinished(&mut self) -> Option<Piece> {
        let unfinished = self.unfinished.get_or_insert_with(|| {
            let mut order: Vec<usize> = (0..self.windowers.len()).collect();
            order.sort_by_key(|&series| std::cmp::Reverse(&self.recording.series()[series]));
            order
        });
        let (series, window) = std::iter::from_fn(|| unfinished.pop())
            .find_map(|series| Some((series, self.windowers[series].finish()?)))?;
        Some(self.piece(series, window))
    }
}

impl Iterator for Windows<'_> {
    type Item = Result<Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_full().or_else(|| self.next_unfinished().map(Ok))
    }
}
