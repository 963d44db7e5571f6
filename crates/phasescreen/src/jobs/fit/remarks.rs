//! What is said once about all the windows of a fit.

use std::collections::BTreeMap;

use super::outcome::WindowFit;
use crate::context::Context;

#[derive(Default)]
pub(super) struct Remarks {
    /// In the order of [`CHANGES`].
    changes: [usize; 4],
    /// For each status that is a warning, the windows that have it and the first one's advice.
    doubts: BTreeMap<String, (u64, String)>,
}

/// The words before and after each count of samples.
const CHANGES: [[&str; 2]; 4] = [
    ["dropped", "spikes or marks of lost lock"],
    ["bridged", "missing samples"],
    ["dropped", "samples that repeated a time"],
    ["dropped", "samples that held the last value"],
];

impl Remarks {
    pub fn add(&mut self, result: &WindowFit) {
        let window = &result.window;
        let counts = [window.dropped, window.bridged, window.repeated, window.held];
        self.changes.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        if let Some(advice) = result.advice() {
            self.doubts.entry(result.status()).or_insert((0, advice)).0 += 1;
        }
    }

    pub fn tell(&self, windows: u64, context: &Context) {
        let made = CHANGES.iter().zip(self.changes).filter(|&(_, count)| count > 0);
        let made: Vec<String> =
            made.map(|([verb, noun], count)| format!("{verb} {count} {noun}")).collect();
        if !made.is_empty() {
            context.note(made.join("; "));
        }
        for (status, (count, advice)) in &self.doubts {
            match windows {
                1 => context.warn(format_args!("{status}: {advice}")),
                _ => context.warn(format_args!(
                    "{status}, in {count} of {windows} windows. In the first, {advice}"
                )),
            }
        }
    }
}
