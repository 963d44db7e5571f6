//! §4.2: strong scatter, and the far tail.
//!
//! Each limit keeps one term of (75) in the exponent. Its tolerance is the size of the other term at
//! η = π/μ, half a period out, for the μ at which the spectrum turns over. For a > 2, S4² has a
//! larger next term: both of its peaks are Gaussian only while |η| and |μ| are far apart, so neither
//! holds around μ = 1. The variance that they put below that wavenumber is added.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use phasescreen_sdf::limits::{Saturation, Unbounded};
use phasescreen_sdf::{Dimension, PowerIndex};
use phasescreen_tests::direct;

use super::{Comparison, Suite, indices, solver, source, unbounded};

/// The wavenumber at which the spectrum turns over, and the term of γ that the limit drops there.
fn turnover(u: f64, index: PowerIndex) -> Result<[f64; 2]> {
    let (a, strength) = (index.exponent(), u * index.coefficient()?.abs());
    if a < 2.0 {
        let mu = (2.0 * strength).powf(a.recip());
        return Ok([mu, strength * a * (PI / mu).powi(2) * mu.powf(a - 2.0)]);
    }
    let mu = (4.0 * a * (a - 1.0) * strength).powf((4.0 - a).recip());
    Ok([mu, 2.0 * strength * (PI / mu).powf(a)])
}

pub fn add(suite: &mut Suite) {
    for (dimension, p) in indices(&[0.5, 1.2, 1.5, 2.5, 3.0, 3.5]) {
        let a = p - dimension.count();
        let u = if a < 1.0 {
            100.0
        } else if a < 3.5 {
            1e8
        } else {
            1e6
        };
        let (index, steep) = (move || PowerIndex::new(dimension, p), a > 2.0);
        let equation = source(
            dimension,
            if steep { ["(89)", "(78) (79) (80) (81) (82)"] } else { ["(84) (88)", "(76)"] },
        );
        suite.add(equation, format!("{dimension} U={u:e} p={p} I at the turnover"), move || {
            let [mu, next] = turnover(u, index()?)?;
            let (limit, exact) = (
                Unbounded::new(u, index()?)?.strong_spectrum(mu)?,
                solver(&unbounded(dimension, u, p)?, 1e-8)?.spectrum(mu)?,
            );
            Ok(Comparison::relative(limit.value, exact.value, next + 2e-8))
        });
        let equation = if steep { source(dimension, ["(90)", "(83)"]) } else { "(77)" };
        suite.add(equation, format!("{dimension} U={u:e} p={p} S4², total"), move || {
            let ([_, next], s4) =
                (turnover(u, index()?)?, solver(&unbounded(dimension, u, p)?, 1e-7)?.s4());
            let overlap = if steep {
                2.0 * variance_below(Unbounded::new(u, index()?)?, index()?, 1.0)
            } else {
                0.0
            };
            let total = Saturation::of(index()?).total;
            Ok(Comparison::relative(total, s4.value.powi(2), next + overlap / total + 2e-7))
        });
        if steep {
            suite.add(equation, format!("{dimension} p={p} S4², high wavenumbers"), move || {
                Ok(Comparison::relative(
                    high_part(index()?)?,
                    Saturation::of(index()?).high_wavenumber,
                    1e-9,
                ))
            });
        }
    }
    suite.add("far tail", "1-D U=1000 p=4.5 worst error from μ=1 to 1e20", || {
        let solver = solver(&unbounded(Dimension::One, 1e3, 4.5)?, 1e-6)?;
        let error = |k: u32| {
            solver
                .spectrum(10f64.powf(f64::from(k) / 50.0))
                .map(|density| density.error / density.value)
        };
        Ok(Comparison::absolute(
            0.0,
            (0..=1000).try_fold(0.0, |worst, k| error(k).map(|error| error.max(worst)))?,
            1e-6,
        ))
    });
    suite.add("(88)", "1-D p=2 is a Lorentzian", || {
        let law = Unbounded::new(30.0, PowerIndex::new(Dimension::One, 2.0)?)?;
        Ok(Comparison::covered(
            2.0 * 30.0 / (30.0 * 30.0 + 50.0 * 50.0),
            law.strong_spectrum(50.0)?,
            1e-7,
            1e-14,
        ))
    });
    for (dimension, p) in indices(&[0.5, 2.5, 3.5]) {
        for mu in [1e14, 1e16, 1e20] {
            suite.add(
                "far tail",
                format!("{dimension} U=1000 p={p} μ={mu:e} I → 2P"),
                move || far_tail(dimension, p, mu),
            );
        }
    }
}

/// The Gaussian strong-scatter spectrum, as variance per unit of |μ|.
fn density(law: Unbounded, index: PowerIndex, mu: f64) -> f64 {
    let measure = if index.dimension() == Dimension::One { PI.recip() } else { mu / TAU };
    law.strong_spectrum(mu).map_or(f64::NAN, |density| density.value) * measure
}

/// Its integral up to a `mu` far below the turnover, where it is a power law.
fn variance_below(law: Unbounded, index: PowerIndex, mu: f64) -> f64 {
    mu * density(law, index, mu) / (0.5 * (4.0 - index.exponent()) * index.dimension().count())
}

/// Its whole integral.
pub fn high_part(index: PowerIndex) -> Result<f64> {
    let law = Unbounded::new(10.0, index)?;
    Ok(variance_below(law, index, 1e-20)
        + direct::integrate_over_log(1e-20, 1e12, |mu| density(law, index, mu)))
}

/// The tail is the transform of the cusp |η|ᵃ, and the next terms those of its products with γ.
fn far_tail(dimension: Dimension, p: f64, mu: f64) -> Result<Comparison> {
    let (screen, a) = (unbounded(dimension, 1e3, p)?, p - dimension.count());
    let next = 2.0 * (a + 2.0) * (a + 3.0) * screen.gamma(mu.recip(), mu)?;
    let density = solver(&screen, 1e-6)?.spectrum(mu)?;
    Ok(Comparison::covered(2.0 * screen.density(mu), density, next + 1e-6, next))
}
