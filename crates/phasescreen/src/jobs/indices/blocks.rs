//! From the samples of a recording to blocks of windows, for each series in it.

use std::collections::VecDeque;

use phasescreen_fit::Seconds;
use phasescreen_fit::indices::{Block, Cutter, Indexer, Observation};
use phasescreen_records::{Instant, Recording, Sample};

use crate::error::Result;
use crate::jobs::locator::{Identity, Locator};

/// The seconds by which a logger may write samples out of order.
const DISORDER: f64 = 1.0;

/// A block, and where it came from.
pub(super) struct Piece {
    pub identity: Identity,
    /// False for another satellite than was asked for, which only shows the receiver's clock.
    pub is_wanted: bool,
    /// The instant at which its times are zero.
    pub origin: Option<Instant>,
    pub block: Block,
}

/// An iterator that holds one unfinished block for each series.
pub(super) struct Blocks<'a> {
    recording: Recording<'a>,
    indexer: &'a Indexer,
    locator: &'a Locator<'a>,
    /// The C/N0 of samples that have none: one for all series, or one for each.
    cn0: &'a [f64],
    /// What takes the times to those of the day, once the first is known.
    offset: Option<Seconds>,
    /// In the order of the recording's series.
    cutters: Vec<Cutter>,
    ready: VecDeque<(usize, Block)>,
    /// The latest block before which the series that had ended were looked for.
    swept: f64,
    /// Once the recording has ended, the fault that it ended in.
    end: Option<Result<()>>,
    pub runs_backward: bool,
    pub has_own_cn0: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(
        recording: Recording<'a>,
        indexer: &'a Indexer,
        locator: &'a Locator,
        cn0: &'a [f64],
    ) -> Self {
        Self {
            recording,
            indexer,
            locator,
            cn0,
            offset: None,
            cutters: Vec::new(),
            ready: VecDeque::new(),
            swept: f64::NAN,
            end: None,
            runs_backward: false,
            has_own_cn0: false,
        }
    }

    /// The number of series so far.
    pub fn series(&self) -> usize {
        self.cutters.len()
    }

    fn take(&mut self, sample: Sample) -> Result<()> {
        let Sample { series, seconds, phase, has_slipped, cn0, .. } = sample;
        if series >= self.cutters.len() {
            let of_day =
                self.recording.instant(seconds).map(|instant| instant.since(instant.midnight()));
            let offset =
                *self.offset.get_or_insert(Seconds(of_day.map_or(0.0, |own| own - seconds)));
            self.cutters.resize_with(series + 1, || self.indexer.cutter(offset));
        }
        self.has_own_cn0 |= cn0.is_some();
        let stated = || self.cn0.get(if self.cn0.len() == 1 { 0 } else { series }).copied();
        let (time, phase, cn0) =
            (Seconds(seconds), phase.unwrap_or(f64::NAN), cn0.or_else(stated).unwrap_or(f64::NAN));
        self.runs_backward |=
            self.cutters[series].latest().is_some_and(|latest| latest.0 > seconds + DISORDER);
        let observation = Observation { time, power: sample.reading(), phase, cn0, has_slipped };
        self.cutters[series].push(observation, |block| self.ready.push_back((series, block)))?;
        // A satellite that has set would otherwise wait for the end of the file.
        if let Some((_, block)) = self.ready.front().filter(|own| own.1.index() != self.swept) {
            let start = block.start();
            self.swept = block.index();
            self.finish(|latest| latest < start);
        }
        Ok(())
    }

    /// Ends each series whose latest time `has_ended`, and puts the blocks in order.
    fn finish(&mut self, has_ended: impl Fn(Seconds) -> bool) {
        for (series, cutter) in
            self.cutters.iter_mut().enumerate().filter(|own| own.1.latest().is_some_and(&has_ended))
        {
            cutter.finish(|block| self.ready.push_back((series, block)));
        }
        self.ready.make_contiguous().sort_by(|a, b| a.1.index().total_cmp(&b.1.index()));
    }
}

impl Iterator for Blocks<'_> {
    type Item = Result<Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.end.is_none() {
            self.end = match self.recording.next() {
                Some(Ok(sample)) => self.take(sample).err().map(Err),
                other => Some(other.transpose().map(drop).map_err(Into::into))
                    .inspect(|_| self.finish(|_| true)),
            };
        }
        let Some((series, block)) = self.ready.pop_front() else {
            return self.end.replace(Ok(()))?.err().map(Err);
        };
        let (identity, is_wanted) = self.locator.identify(&self.recording, series);
        Some(Ok(Piece { identity, is_wanted, origin: self.recording.instant(0.0), block }))
    }
}
