//! From the samples of a recording to windows, for each series in it.

use phasescreen_fit::{Sample, Seconds, Window, Windower};
use phasescreen_records::{Band, Instant, Recording};

use crate::error::Result;
use crate::jobs::locator::{Identity, Locator};

/// More signals than this are the channels of a spectrometer, and not the carriers of a satellite.
const MOST_SIGNALS: usize = 12;

/// A window, and where it came from.
pub(super) struct Piece {
    /// There is none if it is of another satellite than was asked for.
    pub identity: Option<Identity>,
    pub start_time: Option<Instant>,
    pub window: Window,
    /// The other series of its satellite that it should agree with.
    pub others: usize,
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
        let (all, own) = (self.recording.series(), &self.recording.series()[series]);
        let kin =
            all.iter().filter(|other| (&other.satellite, other.sv) == (&own.satellite, own.sv));
        let (count, is_mixed) = (
            kin.clone().take(MOST_SIGNALS + 1).count(),
            kin.clone().any(|other| other.carrier != own.carrier),
        );
        // The channels of a telescope need not show one thin screen, nor a source of one size.
        let is_satellite = !own.satellite.is_empty()
            || own.carrier.is_some_and(|band| Band::of_navigation(band.hertz()).is_some());
        Piece {
            others: if is_satellite && is_mixed && count <= MOST_SIGNALS { count - 1 } else { 0 },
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
            let reading = Sample { time: Seconds(sample.seconds), power: sample.reading() };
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
