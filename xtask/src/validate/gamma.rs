//! γ and h, against their definitions.

use anyhow::Result;
use phasescreen_sdf::limits::{Unbounded, h, h_expansion};
use phasescreen_sdf::{Dimension, PowerIndex, PowerLaw, Screen, Spectrum, Vector, VonKarman};
use phasescreen_tests::direct::{self, Mixture};

use super::{Comparison, Suite, indices, source, unbounded};

/// η and μ, which on a 2-D screen are not parallel.
pub fn arguments(dimension: Dimension) -> [Vector; 2] {
    [0.7.into(), if dimension == Dimension::One { 1.9.into() } else { [1.14, 1.52].into() }]
}

/// D(η) + D(μ) − ½D(η + μ) − ½D(η − μ) of (4) and (53).
pub fn from_structure([eta, mu]: [Vector; 2], structure: impl Fn(f64) -> f64) -> f64 {
    let apart = |sign: f64| structure((eta.x + sign * mu.x).hypot(eta.y + sign * mu.y));
    structure(eta.length()) + structure(mu.length()) - 0.5 * (apart(1.0) + apart(-1.0))
}

fn gamma(screen: &Screen) -> Result<f64> {
    let [eta, mu] = arguments(screen.dimension());
    Ok(screen.gamma(eta, mu)?)
}

pub fn add(suite: &mut Suite) {
    suite.add("(19) (20)", "two-component law above its break", || {
        Ok(Comparison::relative(
            3.0 * 2f64.powf(3.5 - 2.5) * 5f64.powf(-3.5),
            PowerLaw::two_component(3.0, 2.5, 3.5, 2.0)?.density(5.0),
            1e-14,
        ))
    });
    for (dimension, p1) in indices(&[-1.0, 1.2, 2.0, 3.0]) {
        let law = move || PowerLaw::two_component(2.0, p1, 5.0, 0.7)?.with_inner_scale(25.0);
        let [eta, mu] = arguments(dimension);
        suite.add(
            source(dimension, ["(52)", "(5) (22)"]),
            format!("{dimension} p={p1}/5 γ by quadrature"),
            move || {
                Ok(Comparison::relative(
                    direct::gamma(&law()?, dimension, eta, mu),
                    gamma(&Screen::new(law()?, dimension)?)?,
                    1e-9,
                ))
            },
        );
        if p1 < dimension.count() + 2.0 {
            suite.add("(6) (48)", format!("{dimension} p={p1}/5 D by quadrature"), move || {
                let direct = direct::over_spectrum(&law()?, dimension, |chi| {
                    4.0 * (0.5 * chi.dot(mu)).sin().powi(2)
                });
                Ok(Comparison::relative(
                    direct,
                    Screen::new(law()?, dimension)?.structure_function(mu)?,
                    1e-9,
                ))
            });
        }
    }
    for (dimension, p) in indices(&[0.5, 2.0, 3.5]) {
        suite.add(
            source(dimension, ["(53)", "(4)"]),
            format!("{dimension} p={p} von Kármán γ from D"),
            move || {
                let direct = from_structure(arguments(dimension), |y| {
                    Mixture { dimension, p, q0: 0.4 }.structure(y)
                });
                Ok(Comparison::relative(
                    direct,
                    gamma(&Screen::new(VonKarman::new(1.0, p, 0.4)?, dimension)?)?,
                    1e-9,
                ))
            },
        );
    }
    for (dimension, p) in indices(&[0.5, 1.5, 2.5, 3.5]) {
        power_law(suite, dimension, p);
    }
    for p in [4.0 - 1e-9, 4.0, 4.0 + 1e-9] {
        suite.add("after (47)", format!("2-D p={p} γ from either side"), move || {
            let direct = from_structure([0.7.into(), 1.9.into()], |y| {
                Mixture { dimension: Dimension::Two, p: 4.0, q0: 1e-8 }.structure(y)
            });
            Ok(Comparison::relative(
                direct,
                unbounded(Dimension::Two, 1.0, p)?.gamma(0.7, 1.9)?,
                3e-9,
            ))
        });
    }
}

fn power_law(suite: &mut Suite, dimension: Dimension, p: f64) {
    let (a, [eta, mu]) = (p - dimension.count(), arguments(dimension));
    let index = move || PowerIndex::new(dimension, p);
    let mixture = Mixture { dimension, p, q0: 1e-22 };
    let direct = move || {
        from_structure([eta, mu], |y| {
            if a > 2.0 { mixture.reduced_structure(y) } else { mixture.structure(y) }
        })
    };
    suite.add(
        source(dimension, ["(62) (63) (85)", "(45) (46)"]),
        format!("{dimension} p={p} γ = C·h"),
        move || {
            Ok(Comparison::relative(
                direct(),
                index()?.coefficient()? * h(index()?, eta, mu)?,
                1e-9,
            ))
        },
    );
    suite.add(
        source(dimension, ["(86)", "(47) (71)"]),
        format!("{dimension} p={p} h"),
        move || {
            Ok(Comparison::relative(
                from_structure([eta, mu], |y| 2.0 * y.powf(a)),
                h(index()?, eta, mu)?,
                1e-13,
            ))
        },
    );
    suite.add(
        source(dimension, ["(50)", "(21) (23) (24)"]),
        format!("{dimension} p={p} the note's U"),
        move || {
            let law = Unbounded::from_note_u(3.0, index()?)?;
            Ok(Comparison::relative(
                3f64.powf(a) * direct(),
                gamma(&unbounded(dimension, law.u(), p)?)?,
                1e-9,
            ))
        },
    );
    suite.add("(69) (70)", format!("{dimension} p={p} Ū"), move || {
        let law = Unbounded::from_u_bar(3.0, index()?)?;
        Ok(Comparison::relative(
            3f64.powf(a) * from_structure([eta, mu], |y| 2.0 * y.powf(a)).abs(),
            gamma(&unbounded(dimension, law.u(), p)?)?,
            1e-12,
        ))
    });
    // The next term is of the order of η⁴μ^(a−4).
    suite.add(
        source(dimension, ["(87)", "(72) (73) (74) (75)"]),
        format!("{dimension} p={p} h at η=0.01"),
        move || {
            let exact = from_structure([0.01.into(), mu], |y| 2.0 * y.powf(a));
            Ok(Comparison::absolute(
                exact,
                h_expansion(index()?, 0.01, mu)?,
                a * a * 1e-8 * mu.length().powf(a - 4.0),
            ))
        },
    );
}
