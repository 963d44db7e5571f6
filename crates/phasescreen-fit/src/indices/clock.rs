//! Whether σφ is the receiver's own oscillator.
//!
//! That moves the phase of every satellite alike, and makes none of them fade.

use super::result::{Flaw, Indices};

/// The σφ under which nobody takes a phase for scintillation.
const QUIET: f64 = 0.1;
/// A lone satellite is in doubt if σφ is so many times its S4. A frozen screen that drifts by a Fresnel scale in a
/// second gives about 1.
const WITHOUT_FADING: f64 = 5.0;
/// The correlation of two phases that are half clock, and the standard errors by which it must stand out.
const SHARED: f64 = 0.5;
const SIGNIFICANT: f64 = 3.0;

/// A window's filtered phase, as sums over even bins.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Trace {
    sums: Vec<f64>,
    /// The periods of the cut-off in the window.
    periods: f64,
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
    fn correlation(&self, other: &Self) -> Option<(f64, f64)> {
        let pairs = self.sums.iter().zip(&other.sums).filter(|(a, b)| **a != 0.0 && **b != 0.0);
        let sum = |term: fn(f64, f64) -> f64| pairs.clone().map(|(&a, &b)| term(a, b)).sum::<f64>();
        let correlation = sum(|a, b| a * b) / (sum(|a, _| a * a) * sum(|_, b| b * b)).sqrt();
        correlation.is_finite().then(|| (correlation, sum(|_, _| 1.0) / self.sums.len() as f64))
    }
}

/// Marks those of one window's `series` in which the clock may dominate. Each comes with its satellite.
pub fn mark_clock<Source: PartialEq>(series: &mut [(Source, &mut Indices)]) {
    /// The independent values of a filtered phase in each period of the cut-off.
    const FREEDOM: f64 = 3.0;
    /// The other series that are enough to tell.
    const ENOUGH: usize = 32;
    let is_sound = |own: &Indices| own.sigma_phi.is_some() && !own.flaws.contains(&Flaw::Slip);
    for place in 0..series.len() {
        let (source, own) = &series[place];
        let Some(sigma_phi) = own.sigma_phi.map(|sigma| sigma.0).filter(|&sigma| sigma > QUIET)
        else {
            continue;
        };
        // Two signals of one satellite share their path, so the first stands for both.
        let firsts = series.chunk_by(|a, b| a.0 == b.0).filter(|all| all[0].0 != *source);
        let others = firsts.filter_map(|all| all.iter().find(|other| is_sound(other.1)));
        let pairs = others.filter_map(|other| own.trace.correlation(&other.1.trace)).take(ENOUGH);
        let (sum, windows) = pairs.fold((0.0, 0.0), |(sum, all), (correlation, share)| {
            (sum + correlation * share, all + share)
        });
        let chance = SIGNIFICANT / (FREEDOM * own.trace.periods * windows).sqrt();
        let is_clock = match chance < 1.0 {
            true => (sum / windows).abs() > SHARED.max(chance),
            false => own.s4.or(own.s4_total).is_some_and(|s4| sigma_phi > WITHOUT_FADING * s4),
        };
        series[place].1.flaws.extend(is_clock.then_some(Flaw::Clock));
    }
}
