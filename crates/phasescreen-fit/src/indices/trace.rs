//! What is kept of a window's phase, to hold it to those of other satellites.

/// A window's filtered phase, as sums over even bins.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Trace {
    sums: Vec<f64>,
    /// The periods of the cut-off in the window.
    pub periods: f64,
}

impl Trace {
    pub fn new(periods: f64) -> Self {
        const BINS_PER_PERIOD: f64 = 16.0;
        Self { sums: vec![0.0; (BINS_PER_PERIOD * periods).clamp(1.0, 4096.0) as usize], periods }
    }

    /// Adds values, each at its share of the way through the window.
    pub fn add(&mut self, values: impl Iterator<Item = (f64, f64)>) {
        let count = self.sums.len();
        for (place, value) in values.filter(|own| !own.1.is_nan()) {
            self.sums[((place * count as f64) as usize).min(count - 1)] += value;
        }
    }

    /// The correlation where both have values, and the share of the window in which they do.
    pub fn correlation(&self, other: &Self) -> Option<(f64, f64)> {
        let pairs = self.sums.iter().zip(&other.sums).filter(|(a, b)| **a != 0.0 && **b != 0.0);
        let sum = |term: fn(f64, f64) -> f64| pairs.clone().map(|(&a, &b)| term(a, b)).sum::<f64>();
        let correlation = sum(|a, b| a * b) / (sum(|a, _| a * a) * sum(|_, b| b * b)).sqrt();
        correlation.is_finite().then(|| (correlation, sum(|_, _| 1.0) / self.sums.len() as f64))
    }
}
