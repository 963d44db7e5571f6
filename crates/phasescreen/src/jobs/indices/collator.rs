//! Brings the series of each window together, since only then can the receiver's clock be told.

use phasescreen_fit::indices::mark_clock;

use super::outcome::WindowIndices;

/// A window, and whether it only serves to judge the others.
type Entry = (bool, WindowIndices);

/// The windows of each block that may still gain series.
#[derive(Default)]
pub(super) struct Collator(Vec<(f64, Vec<Entry>)>);

impl Collator {
    /// Takes the `windows` of one series in the block of this `index`, and gives those of the blocks that are now whole.
    pub fn add(&mut self, index: f64, windows: Vec<Entry>) -> impl Iterator<Item = Entry> + use<> {
        match self.0.iter_mut().find(|block| block.0 == index) {
            Some(block) => block.1.extend(windows),
            None => self.0.push((index, windows)),
        }
        // A series that has ended is noticed a block late.
        collate(self.0.extract_if(.., |block| (block.0 - index).abs() > 1.0))
    }

    pub fn finish(self) -> impl Iterator<Item = Entry> {
        collate(self.0.into_iter())
    }
}

fn collate(blocks: impl Iterator<Item = (f64, Vec<Entry>)>) -> std::vec::IntoIter<Entry> {
    let mut all: Vec<Entry> = blocks.flat_map(|block| block.1).collect();
    all.sort_by(|(_, a), (_, b)| {
        a.indices
            .start
            .0
            .total_cmp(&b.indices.start.0)
            .then_with(|| (&a.sv, &a.series).cmp(&(&b.sv, &b.series)))
    });
    for window in all.chunk_by_mut(|a, b| a.1.indices.start == b.1.indices.start) {
        let series =
            window.iter_mut().map(|(_, own)| (own.series.satellite.as_str(), &mut own.indices));
        mark_clock(&mut series.collect::<Vec<_>>());
    }
    all.into_iter()
}
