//! One crate on its own: S4 from weak scatter to saturation.
//!
//! `cargo run --release --example s4`

use phasescreen_sdf::limits::weak_s4;
use phasescreen_sdf::{Dimension, Error, PowerLaw, Screen, Solver};

fn main() -> Result<(), Error> {
    println!("{:>6} {:>9} {:>8} {:>9}", "U", "S4", "error", "weak S4");
    for u in [0.01, 0.1, 1.0, 10.0, 100.0, 1000.0] {
        let screen = Screen::new(PowerLaw::two_component(u, 2.2, 3.8, 0.7)?, Dimension::One)?;
        let s4 = Solver::new(&screen).s4();
        println!("{u:6} {:9.6} {:8.1e} {:9.6}", s4.value, s4.error, weak_s4(&screen).value);
    }
    Ok(())
}
