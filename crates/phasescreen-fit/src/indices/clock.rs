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
