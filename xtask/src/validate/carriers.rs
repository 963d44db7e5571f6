//! The correlation of the intensities on two carriers.

use anyhow::{Context, Result};
use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Scaling};
use phasescreen_sdf::{Anisotropy, Dimension, PowerLaw, Screen, Solver, VonKarman};
use phasescreen_tests::tables;

use super::pattern::Pattern;
use super::simulation::against_mean;
use super::{Comparison, Suite, indices, unbounded};

pub fn add(suite: &mut Suite) {
    for case in tables::two_carriers_1d() {
        suite.add("two_carriers_1d", case.to_string(), move || {
            let second = Solver::new(&case.screen())
                .second_carrier(case.scaling().context("no carriers")?)?;
            Ok(Comparison::covered(case.value, second.correlation, 2e-4, 1e-4))
        });
    }
    for (dimension, p) in indices(&[0.4, 5.0 / 3.0, 3.2]) {
        suite.add("(65)", format!("{dimension} p={p:.2} weak scatter"), move || {
            // Each term of 2P·(cos δμ² − cos σμ²) has the integral of weak scatter at that distance.
            let scaling = to_l5(Dispersion::Neutral);
            let (f, power) = (scaling.fresnel.powi(2), 0.5 * (p - dimension.count()));
            let expected = ((0.5 * (f + 1.0)).powf(power) - (0.5 * (f - 1.0)).powf(power))
                / f.sqrt().powf(power);
            let found =
                Solver::new(&unbounded(dimension, 1e-9, p)?).second_carrier(scaling)?.correlation;
            Ok(Comparison::covered(expected, found, 1e-4, 1e-7))
        });
    }
    suite.add("simulation", "2-D ratio 2 U=10 von Kármán", || {
        simulated(&Screen::anisotropic(
            VonKarman::new(10.0, 5.0, 0.7)?,
            Anisotropy::new(2.0, Degrees(30.0))?,
        )?)
    });
    suite.add("simulation", "2-D U=3 p=1.5/5", || {
        simulated(&Screen::new(PowerLaw::two_component(3.0, 1.5, 5.0, 1.0)?, Dimension::Two)?)
    });
}

fn to_l5(dispersion: Dispersion) -> Scaling {
    Scaling::between(Carrier::GPS_L1, Carrier::GPS_L5, dispersion)
}

/// The covariance, to three standard errors.
fn simulated(screen: &Screen) -> Result<Comparison> {
    let carriers = [Scaling::NONE, to_l5(Dispersion::Plasma)];
    let one = |seed: u64| {
        let pattern = Pattern::new(screen, seed, &carriers)?;
        let [first, second] = carriers.map(|scaling| pattern.fluctuation(scaling, |_| 1.0));
        Ok(pattern.covariance(&first, &second, 0))
    };
    let solver = Solver::new(screen);
    let second = solver.second_carrier(carriers[1])?;
    let expected = second.correlation.value * solver.s4().value * second.s4.value;
    Ok(against_mean(expected, &(0..24).map(one).collect::<Result<Vec<_>>>()?))
}
