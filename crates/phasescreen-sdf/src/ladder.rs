//! The error that a taper leaves, judged from the results under shorter ones.

/// Results under tapers that double in length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ladder {
    value: Option<f64>,
    change: f64,
}

impl Ladder {
    /// Takes the next result, and bounds its error if there was one before it.
    pub fn step(&mut self, value: f64) -> Option<f64> {
        let change = (value - self.value.replace(value)?).abs();
        // Two results may agree by chance, so the change before still counts for something.
        Some(change.max(std::mem::replace(&mut self.change, change) / 16.0))
    }
}
