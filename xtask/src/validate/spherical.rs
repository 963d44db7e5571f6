//! A point source at the far end of a thick medium.

use anyhow::Result;
use phasescreen_propagator::Propagator;
use phasescreen_sdf::limits::weak_s4_along_path;
use phasescreen_sdf::{Dimension, PowerIndex, Tolerance};
use phasescreen_simulate::{Medium, Screen, Simulation, VonKarman};
use phasescreen_tests::direct;

use super::check::Labelled;
use super::simulation::three_ways;
use super::{Comparison, Suite, unbounded};

const WEAK: f64 = 1e-4;

pub fn add(suite: &mut Suite) {
    // The textbook ratio has three figures.
    suite.add("Tatarskii 1971", "Kolmogorov path: S4², spherical over plane", || {
        let plane = Medium::slab(unbounded(Dimension::Two, WEAK, 11.0 / 3.0)?, 2.0)?;
        let ratio = weak_s4_along_path(&plane.clone().with_source(1.0)?).value
            / weak_s4_along_path(&plane).value;
        // The source halves ρF², and U ∝ ρF^(5/3).
        Ok(Comparison::absolute(0.404, ratio * ratio * 0.5_f64.powf(5.0 / 6.0), 5e-4))
    });
    for (p, thickness, source) in [(8.0 / 3.0, 2.0, 1.0), (3.5, 2.0, 1.0), (2.5, 1.0, 0.6)] {
        suite.add_several(
            "the path integral",
            format!("U={WEAK} p={p:.2} thickness {thickness} source {source}"),
            move || weak(p, thickness, source),
        );
    }
    for u in [3.0, 12.0] {
        suite.add_several("propagator", format!("1-D filling the path U={u}"), move || {
            let screen = Screen::new(VonKarman::new(u, 3.5, 0.3)?, Dimension::One)?;
            three_ways(&Medium::slab(screen, 2.0)?.with_source(1.0)?, 200)
        });
    }
}

/// A sheet at z from the source adds to S4² in proportion to (z(L − z))^((p−1)/2).
fn weak(p: f64, thickness: f64, source: f64) -> Result<Labelled> {
    let weight = |x: f64| (x * (1.0 + source - x) / source).powf(0.5 * (p - 1.0));
    let mean =
        direct::integrate(1.0 - 0.5 * thickness, 1.0 + 0.5 * thickness, 2000, weight) / thickness;
    let expected = (WEAK * PowerIndex::new(Dimension::One, p)?.weak_coefficient() * mean).sqrt();
    let medium =
        Medium::slab(unbounded(Dimension::One, WEAK, p)?, thickness)?.with_source(source)?;
    let found = [
        ("s4_weak", weak_s4_along_path(&medium).value, 1e-5),
        (
            "propagator",
            Propagator::new(&medium).with_tolerance(Tolerance::new(0.01)?).solve()?.s4.value,
            0.01,
        ),
        ("simulation", Simulation::new(&medium, 1).ensemble(100)?.s4.value, 0.02),
    ];
    Ok(found
        .map(|(name, s4, tolerance)| (name.into(), Comparison::relative(expected, s4, tolerance)))
        .into())
}
