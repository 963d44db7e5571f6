//! Spectra whose claims are false: each is refused, or gives what the honest one gives.

use std::sync::Arc;

use phasescreen_sdf::{Dimension, Error, PowerLaw, Screen, Solver, Spectrum, Tails};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

#[derive(Clone)]
struct Claimed {
    density: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
    tails: Tails,
    breaks: Vec<f64>,
    unbounded: bool,
    /// `densities` are too large by this power of μ over their middle μ, and by this factor.
    batch: [f64; 2],
}

impl Claimed {
    /// μ⁻³, times `above`(μ/`at`) past `at`. It claims to be μ⁻³ throughout.
    fn broken(at: f64, above: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            density: Arc::new(move |mu| mu.powi(-3) * if mu > at { above(mu / at) } else { 1.0 }),
            tails: Tails { low: 3.0, high: 3.0 },
            breaks: Vec::new(),
            unbounded: false,
            batch: [0.0, 1.0],
        }
    }

    fn screen(self) -> Result<Screen, Error> {
        Screen::new(self, Dimension::One)
    }
}

impl Spectrum for Claimed {
    fn density(&self, mu: f64) -> f64 {
        (self.density)(mu)
    }

    fn tails(&self) -> Tails {
        self.tails
    }

    fn breaks(&self) -> Vec<f64> {
        self.breaks.clone()
    }

    fn is_unbounded_power_law(&self) -> bool {
        self.unbounded
    }

    fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
        mu.map(|own| self.density(own) * (own / mu[8]).powf(self.batch[0]) * self.batch[1])
    }
}

#[test]
fn a_cut_beside_an_edge_or_a_listed_break_is_refused() {
    for at in [4.005, 4.0, 4f64.next_up(), 3.999_999, 1e-12, 1e15] {
        for (unbounded, breaks) in [(false, vec![]), (true, vec![]), (false, vec![4.000_01])] {
            let refusal = Claimed { unbounded, breaks, ..Claimed::broken(at, |_| 0.0) }.screen();
            // So far out, the cut cannot matter.
            let harmless = at == 1e15 && refusal.is_ok();
            assert!(
                harmless
                    || matches!(refusal, Err(Error::Rough { mu }) if (mu / at - 1.0).abs() < 2e-3),
                "{at}: {refusal:?}"
            );
        }
    }
}

#[test]
fn false_tails_and_a_false_claim_to_be_unbounded_change_nothing() {
    let honest = PowerLaw::two_component(1.0, 3.0, 4.0, 2.0).unwrap();
    let honest = Solver::new(&Screen::new(honest, Dimension::One).unwrap()).s4();
    for (low, high, unbounded) in [(3.0, 3.0, true), (0.0, f64::INFINITY, false), (4.5, 1.5, true)]
    {
        let bent = Claimed::broken(2.0, f64::recip);
        let screen = Claimed { tails: Tails { low, high }, breaks: vec![2.0], unbounded, ..bent };
        let s4 = Solver::new(&screen.screen().unwrap()).s4();
        assert!((s4.value - honest.value).abs() <= s4.error + honest.error);
    }
    let straight = Claimed { unbounded: true, ..Claimed::broken(1.0, |_| 1.0) };
    assert!(straight.clone().screen().unwrap().power_index().is_some());
    let misnamed = Claimed { tails: Tails { low: 2.5, high: 2.5 }, ..straight.clone() };
    let [s4, expected] = [misnamed, straight].map(|law| Solver::new(&law.screen().unwrap()).s4());
    assert!((s4.value - expected.value).abs() <= s4.error + expected.error);
}

#[test]
fn densities_that_differ_from_the_density_are_refused() {
    for batch in [[0.0, 1.000_001], [1e-5, 1.0]] {
        let refusal = Claimed { batch, ..Claimed::broken(1.0, |_| 1.0) }.screen();
        assert!(matches!(refusal, Err(Error::Inconsistent { .. })), "{refusal:?}");
    }
}

/// A break anywhere, but most often where samples are fewest: on or beside a power of √2.
fn hidden_break(seed: u64) -> (f64, Claimed) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut signed = |low: f64, high: f64| {
        10f64.powf(random.random_range(low..high)) * if random.random() { 1.0 } else { -1.0 }
    };
    let (offset, size, anywhere) =
        (signed(-14.0, -2.0), signed(-12.0, 0.0), signed(-2.0, 2.0).abs());
    let edge = (0.5 * (2.0 * anywhere.log2()).round()).exp2();
    let at = [anywhere, edge, edge * (1.0 + offset), edge * (1.0 + offset)][seed as usize % 4];
    let spectrum = match seed / 4 % 5 {
        0 | 1 => Claimed::broken(at, move |_| 1.0 + size),
        2 | 3 => Claimed::broken(at, move |x| x.powf(size)),
        _ => Claimed::broken(at, move |x| 1.0 + size * (1.0 - x.recip()).powi(2)),
    };
    (at, Claimed { unbounded: seed.is_multiple_of(3), ..spectrum })
}

#[test]
fn a_thousand_hidden_breaks_are_refused_or_leave_results_within_their_error() {
    let accepted = (0..1000).into_par_iter().filter(|&seed| {
        let (at, hidden) = hidden_break(seed);
        let screen = match hidden.clone().screen() {
            Err(Error::Rough { .. }) => return false,
            screen => screen.unwrap(),
        };
        let listed = Claimed { breaks: vec![at], unbounded: false, ..hidden }.screen().unwrap();
        let [results, expected] = [screen, listed].map(|screen| {
            let solver = Solver::new(&screen);
            let spectrum = [0.5, 0.99, 1.01, 1.5].map(|ratio| solver.spectrum(ratio * at).unwrap());
            [&spectrum[..], &[solver.s4()]].concat()
        });
        for (result, expected) in results.iter().zip(expected) {
            let within = (result.value - expected.value).abs() <= result.error + expected.error;
            assert!(within, "seed {seed}, at {at}: {result:?} and {expected:?}");
        }
        true
    });
    // The faintest cannot be seen, so the comparison does run.
    let accepted = accepted.count();
    assert!((100..700).contains(&accepted), "{accepted}");
}

/// μ⁻³, doubled within 0.3% of μ = 4.1.
struct Line;

impl Spectrum for Line {
    fn density(&self, mu: f64) -> f64 {
        mu.powi(-3) * (1.0 + (-0.5 * ((mu / 4.1).ln() / 0.003).powi(2)).exp())
    }

    fn tails(&self) -> Tails {
        Tails { low: 3.0, high: 3.0 }
    }
}

#[test]
fn a_narrow_line_leaves_its_whole_oscillation_in_gamma() {
    let screen = Screen::new(Line, Dimension::One).unwrap();
    let plain = Screen::new(PowerLaw::new(1.0, 3.0).unwrap(), Dimension::One).unwrap();
    for (eta, mu) in (0..24).flat_map(|k| [0.05, 1.2].map(|mu| (1.4f64.powi(k), mu))) {
        // The line's part of (22), by the trapezoid rule over ±8 deviations.
        let term = |step: i32| {
            let x = 0.01 * f64::from(step);
            let chi = 4.1 * (0.003 * x).exp();
            let sines = (0.5 * chi * eta).sin() * (0.5 * chi * mu).sin();
            (-0.5 * x * x).exp() * (sines / chi).powi(2)
        };
        let line = 8.0 / std::f64::consts::PI * 3e-5 * (-800..=800).map(term).sum::<f64>();
        let gamma = screen.gamma(eta, mu).unwrap();
        let miss = gamma - plain.gamma(eta, mu).unwrap() - line;
        assert!(miss.abs() < 1e-8 * gamma, "{eta}, {mu}: {miss:e}");
    }
}
