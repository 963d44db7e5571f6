//! Validation: tests a formula, or your own code, against the note's limits.
//!
//! `cargo run --release --example check_a_code`

use phasescreen_sdf::limits::Saturation;
use phasescreen_sdf::{Dimension, Error, PowerIndex, PowerLaw, Screen, Solver};

/// The code under test. Put yours here.
fn s4_squared(u: f64, p: f64) -> Result<f64, Error> {
    Ok(Solver::new(&Screen::new(PowerLaw::new(u, p)?, Dimension::One)?).s4().value.powi(2))
}

fn main() -> Result<(), Error> {
    println!("{:>4} {:>20} {:>20}", "p", "over the weak limit", "over saturation");
    for p in [1.5, 2.5, 3.5, 4.5] {
        let index = PowerIndex::new(Dimension::One, p)?;
        let weak = s4_squared(1e-6, p)? / (1e-6 * index.weak_coefficient());
        let strong = s4_squared(1e8, p)? / Saturation::of(index).total;
        println!("{p:4} {weak:20.6} {strong:20.6}");
    }
    Ok(())
}
