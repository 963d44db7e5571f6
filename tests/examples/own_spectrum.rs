//! A spectrum of your own, through all three solvers.
//!
//! `cargo run --release --example own_spectrum`

use phasescreen_propagator::{Medium, Propagator};
use phasescreen_sdf::{Dimension, Error, Screen, Solver, Spectrum, Tails};
use phasescreen_simulate::Simulation;

/// A power law with a smooth outer scale and a Gaussian inner one.
struct ModifiedVonKarman {
    strength: f64,
    outer: f64,
    inner: f64,
}

impl Spectrum for ModifiedVonKarman {
    fn density(&self, mu: f64) -> f64 {
        self.strength * mu.hypot(self.outer).powf(-8.0 / 3.0) * (-(mu / self.inner).powi(2)).exp()
    }

    fn tails(&self) -> Tails {
        Tails { low: 0.0, high: f64::INFINITY }
    }
}

fn main() -> Result<(), Error> {
    let screen =
        Screen::new(ModifiedVonKarman { strength: 3.0, outer: 0.3, inner: 10.0 }, Dimension::One)?;
    let medium = Medium::slab(screen.clone(), 0.0)?;

    let quadrature = Solver::new(&screen).s4();
    let split_step = Propagator::new(&medium).solve()?.s4;
    let simulated = Simulation::new(&medium, 1).ensemble(200)?.s4;
    println!("quadrature  S4 = {:.6} ± {:.1e}", quadrature.value, quadrature.error);
    println!("split-step  S4 = {:.6} ± {:.1e}", split_step.value, split_step.error);
    println!("simulation  S4 = {:.6} ± {:.1e}", simulated.value, simulated.standard_error);
    Ok(())
}
