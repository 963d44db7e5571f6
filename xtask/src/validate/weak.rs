//! §4.1: weak scatter.
//!
//! exp(−γ) − 1 = −γ·(1 − γ/2 + …), so the relative size of the next term is that of γ where the
//! integral gathers its value: within a period of the cusps.

use std::f64::consts::{PI, TAU};

use libm::tgamma;
use phasescreen_sdf::limits::{weak_s4, weak_spectrum};
use phasescreen_sdf::{Dimension, PowerIndex, PowerLaw, Screen};
use phasescreen_tests::direct;

use super::{Comparison, Suite, indices, solver, source, unbounded};

const U: f64 = 1e-6;

pub fn add(suite: &mut Suite) {
    for (dimension, p) in indices(&[0.25, 1.5, 2.0, 2.5, 3.5]) {
        let a = p - dimension.count();
        for mu in [0.3, 1.7, 7.0] {
            suite.add("(64)", format!("{dimension} U=1e-6 p={p} μ={mu}"), move || {
                let screen = unbounded(dimension, U, p)?;
                let next = 2.0 * screen.gamma(mu + TAU / mu, mu)?;
                Ok(Comparison::relative(
                    weak_spectrum(&screen, mu)?,
                    solver(&screen, 1e-9)?.spectrum(mu)?.value,
                    next,
                ))
            });
        }
        suite.add(
            source(dimension, ["§4.1.1", "(68)"]),
            format!("{dimension} U=1e-6 p={p} S4²"),
            move || {
                let (screen, limit) = (
                    unbounded(dimension, U, p)?,
                    U * PowerIndex::new(dimension, p)?.weak_coefficient(),
                );
                let next = screen.gamma(TAU.sqrt(), TAU.sqrt())?;
                Ok(Comparison::relative(limit, solver(&screen, 1e-8)?.s4().value.powi(2), next))
            },
        );
        suite.add(
            source(dimension, ["§4.1.1", "(65) (68)"]),
            format!("{dimension} p={p} S4²/U by quadrature"),
            move || {
                Ok(Comparison::relative(
                    weak_coefficient(dimension, p),
                    PowerIndex::new(dimension, p)?.weak_coefficient(),
                    1e-9,
                ))
            },
        );
        if dimension == Dimension::Two && a != 2.0 {
            suite.add("(66) (67)", format!("p={p} the two forms"), move || {
                let first =
                    -tgamma(1.0 - 0.5 * p) * (0.25 * (2.0 - p) * PI).cos() / (2.0 - 0.5 * p).exp2();
                Ok(Comparison::relative(
                    first,
                    PowerIndex::new(dimension, p)?.fresnel_integral(),
                    1e-13,
                ))
            });
        }
    }
    for dimension in [Dimension::One, Dimension::Two] {
        suite.add_several(
            "(64) (65)",
            format!("{dimension} U=1e-6 p=2.2/3.8, both scales:"),
            move || {
                let law = PowerLaw::two_component(U, 2.2, 3.8, 0.7)?
                    .with_outer_scale(0.1)?
                    .with_inner_scale(9.0)?;
                let direct = direct::over_spectrum(&law, dimension, |mu| {
                    4.0 * (0.5 * mu.dot(mu)).sin().powi(2)
                })
                .sqrt();
                let screen = Screen::new(law, dimension)?;
                let exact = solver(&screen, 1e-6)?.s4();
                Ok(vec![
                    ("weak S4".into(), Comparison::relative(direct, weak_s4(&screen).value, 1e-8)),
                    (
                        "S4".into(),
                        Comparison::relative(
                            direct,
                            exact.value,
                            screen.gamma(TAU.sqrt(), TAU.sqrt())? + 1e-6,
                        ),
                    ),
                ])
            },
        );
    }
}

/// ∫ 4μ^−p sin²(μ²/2) dᵈμ/(2π)ᵈ, over t = μ² up to a whole number of periods, and by parts beyond.
pub fn weak_coefficient(dimension: Dimension, p: f64) -> f64 {
    let (power, last) = (0.5 * (p - dimension.count()), 200.0 * TAU);
    let integrand = |t: f64| 2.0 * (0.5 * t).sin().powi(2) * t.powf(-power - 1.0);
    let near = direct::integrate_over_log(1e-60, 1.0, integrand)
        + direct::integrate(1.0, last, 600, integrand);
    let far = last.powf(-power) / power - (power + 1.0) * last.powf(-power - 2.0);
    (near + far) / (PI * dimension.count())
}
