//! Cutting a stream into blocks of windows, in bounded memory.

use std::ops::Range;

use phasescreen_sdf::DomainError;

use crate::{Error, Seconds, Series};

/// One reading of a receiver, with all that it may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation {
    /// When.
    pub time: Seconds,
    /// The linear power.
    pub power: f64,
    /// The phase in radians, or NaN.
    pub phase: f64,
    /// C/N0 in hertz, or NaN.
    pub cn0: f64,
    /// Whether the receiver may have lost count of the phase since the last.
    pub has_slipped: bool,
}

/// The places of the ordered `items` whose `time` is within these `bounds`.
pub(super) fn within<T>(items: &[T], bounds: [f64; 2], time: impl Fn(&T) -> f64) -> Range<usize> {
    let [start, end] = bounds.map(|bound| items.partition_point(|item| time(item) < bound));
    start..end
}

/// Where the windows and the blocks lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    length: f64,
    margin: f64,
    /// The windows in a block.
    count: f64,
    offset: f64,
}

impl Schedule {
    /// A stamp that is this share of a window before its start was rounded down.
    const ROUNDING: f64 = 2e-6;

    pub fn new(length: f64, margin: f64) -> Self {
        /// The margins that a block is long at least, so that only a third of the samples are filtered twice.
        const MARGINS: f64 = 6.0;
        Self { length, margin, count: (MARGINS * margin / length).ceil().max(1.0), offset: 0.0 }
    }

    pub fn shifted(self, offset: f64) -> Self {
        // A whole number of microseconds keeps the starts as round as the file's times are.
        Self { offset: (1e6 * offset).round() / 1e6, ..self }
    }

    fn window_at(&self, time: f64) -> f64 {
        ((time + self.offset) / self.length + Self::ROUNDING).floor()
    }

    fn start(&self, window: f64) -> f64 {
        window * self.length - self.offset
    }

    /// The times of the samples that belong to the window from `start`.
    pub fn bounds_of(&self, start: f64) -> [f64; 2] {
        [0.0, 1.0].map(|end| start + (end - Self::ROUNDING) * self.length)
    }

    fn block_at(&self, time: f64) -> f64 {
        (self.window_at(time) / self.count).floor()
    }

    /// The start and the end of each window in a `block` that has any of these ordered `observations`, and how many.
    pub fn windows<'a>(
        &'a self,
        block: f64,
        observations: &'a [Observation],
    ) -> impl Iterator<Item = ([f64; 2], usize)> {
        let before =
            |limit: f64| observations.partition_point(|own| self.block_at(own.time.0) < limit);
        let mut rest = &observations[before(block)..before(block + 1.0)];
        std::iter::from_fn(move || {
            let window = self.window_at(rest.first()?.time.0);
            let span = [window, window + 1.0].map(|window| self.start(window));
            let count = within(rest, self.bounds_of(span[0]), |own| own.time.0).end.max(1);
            Some((span, rest.split_off(..count)?.len()))
        })
    }
}

/// Some windows of one series, and the margins around them.
#[derive(Debug)]
pub struct Block {
    pub(super) index: f64,
    pub(super) schedule: Schedule,
    pub(super) observations: Vec<Observation>,
}

impl Block {
    /// Its place in time. The next block's is 1 more.
    pub fn index(&self) -> f64 {
        self.index
    }

    /// The time at which its first window starts.
    pub fn start(&self) -> Seconds {
        Seconds(self.schedule.start(self.index * self.schedule.count))
    }
}

/// Collects the samples of one series, and gives a [`Block`] whenever one is whole.
#[derive(Debug)]
pub struct Cutter {
    schedule: Schedule,
    observations: Vec<Observation>,
    /// The block that is being filled, and the times between which a sample leaves it open.
    index: f64,
    open: [f64; 2],
}

impl Cutter {
    pub(super) fn new(schedule: Schedule) -> Self {
        Self { schedule, observations: Vec::new(), index: 0.0, open: [0.0; 2] }
    }

    /// Takes an `observation`, and passes on each block that ended before it.
    ///
    /// # Errors
    /// If a block would have over [`Series::LONGEST`] samples.
    #[inline]
    pub fn push(&mut self, observation: Observation, pass: impl FnMut(Block)) -> Result<(), Error> {
        if !(self.open[0]..self.open[1]).contains(&observation.time.0)
            || !(1..Series::LONGEST).contains(&self.observations.len())
        {
            self.make_room(observation.time.0, pass)?;
        }
        self.observations.push(observation);
        Ok(())
    }

    fn make_room(&mut self, time: f64, mut pass: impl FnMut(Block)) -> Result<(), Error> {
        if time < self.open[0] {
            self.finish(&mut pass);
        }
        while time >= self.open[1] && !self.observations.is_empty() {
            self.cut(&mut pass);
        }
        if self.observations.is_empty() {
            self.begin(self.schedule.block_at(time));
        }
        let (name, count) =
            ("the number of samples that are filtered at once", self.observations.len() + 1);
        let allowed = format_args!(
            "at most {}: shorten `window`, or raise `detrend` and `phase_cutoff`",
            Series::LONGEST
        );
        DomainError::check(name, count as f64, count <= Series::LONGEST, allowed)?;
        Ok(())
    }

    /// The time of the latest sample that it holds.
    pub fn latest(&self) -> Option<Seconds> {
        self.observations.last().map(|own| own.time)
    }

    /// Passes on what is left.
    pub fn finish(&mut self, mut pass: impl FnMut(Block)) {
        while !self.observations.is_empty() {
            self.cut(&mut pass);
        }
    }

    fn begin(&mut self, index: f64) {
        let [start, end] =
            [index, index + 1.0].map(|block| self.schedule.start(block * self.schedule.count));
        (self.index, self.open) =
            (index, [self.schedule.bounds_of(start)[0], end + self.schedule.margin]);
    }

    /// Ends the present block, and keeps what the next one needs, if it has any samples of its own.
    fn cut(&mut self, pass: &mut impl FnMut(Block)) {
        let (index, schedule, ended) = (self.index, self.schedule, self.open);
        self.begin(index + 1.0);

        // Past 2⁵³ windows there is no next one.
        let goes_on = self.open[0] > ended[0]
            && self.observations.iter().rev().any(|own| own.time.0 >= self.open[0]);
        let mut kept = Vec::with_capacity(if goes_on { self.observations.len() + 1 } else { 0 });
        let reach = self.open[0] - schedule.margin;
        kept.extend(self.observations.iter().filter(|own| goes_on && own.time.0 >= reach));
        pass(Block {
            index,
            schedule,
            observations: std::mem::replace(&mut self.observations, kept),
        });
    }
}
