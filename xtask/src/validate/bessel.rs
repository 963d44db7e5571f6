//! §3.1 and §3.2 of the note: the von Kármán screen, and its limits as q₀ → 0.

use phasescreen_special::{Dimension, PowerIndex, VonKarmanCovariance, bessel};
use phasescreen_tests::direct::{Mixture, bessel_k};

use super::{Comparison, Suite, indices, source};

const Y: f64 = 0.7;

pub fn add(suite: &mut Suite) {
    small_argument(suite);
    finite_outer_scale(suite);
    limits(suite);
}

fn small_argument(suite: &mut Suite) {
    for order in [-1.5, -0.75, 0.0, 0.75, 1.0] {
        let x = 1e-9;
        suite.add("(30)", format!("K at x=1e-9, ν={order}"), move || {
            Ok(Comparison::relative(bessel_k(order, x), bessel::k_small_argument(order, x)?, 1e-11))
        });
        suite.add("(31)", format!("weighted K at x=1e-9, ν={order}"), move || {
            Ok(Comparison::relative(
                (0.5 * x).powf(order) * bessel_k(order, x),
                bessel::weighted_k_small_argument(order, x)?,
                1e-11,
            ))
        });
        suite.add("(34) (36)", format!("derivative at x=0.8, ν={order}"), move || {
            Ok(Comparison::relative(
                slope(|x| x.powf(order) * bessel_k(order, x), 0.8),
                bessel::weighted_k_derivative(order, 0.8)?,
                1e-9,
            ))
        });
    }
}

/// The derivative of `f`, by differences of the fourth order.
pub fn slope(f: impl Fn(f64) -> f64, x: f64) -> f64 {
    let h = 1e-3 * x;
    (8.0 * (f(x + h) - f(x - h)) - (f(x + 2.0 * h) - f(x - 2.0 * h))) / (12.0 * h)
}

fn finite_outer_scale(suite: &mut Suite) {
    for (dimension, p) in indices(&[0.5, 2.0, 2.0 + 1e-9, 3.0, 4.0]) {
        let both = move |q0: f64| {
            VonKarmanCovariance::new(dimension, p, q0)
                .map(|own| (Mixture { dimension, p, q0 }, own))
        };
        suite.add(
            source(dimension, ["(55) (56)", "(28) (29)"]),
            format!("{dimension} p={p} R(y)"),
            move || {
                let (direct, own) = both(1.3)?;
                Ok(Comparison::relative(direct.covariance(Y), own.covariance(Y)?, 1e-12))
            },
        );
        suite.add(
            source(dimension, ["(57)", "(32)"]),
            format!("{dimension} p={p} R(0)"),
            move || {
                let (direct, own) = both(1.3)?;
                Ok(Comparison::relative(direct.covariance(0.0), own.variance(), 1e-12))
            },
        );
        for product in [3.0, 1e-3, 1e-12] {
            suite.add(
                source(dimension, ["(54) (58)", "(33)"]),
                format!("{dimension} p={p} D(y) at q0·y={product:e}"),
                move || {
                    let (direct, own) = both(product / Y)?;
                    Ok(Comparison::relative(direct.structure(Y), own.structure(Y)?, 1e-11))
                },
            );
        }
    }
    // D is a numerator over q₀ᵃ, and each step of L'Hôpital's rule differentiates both.
    for (dimension, p) in indices(&[1.5, 2.5]) {
        let (a, q0) = (p - dimension.count(), 0.9);
        let numerator = move |q0: f64| Mixture { dimension, p, q0 }.structure(Y) * q0.powf(a);
        suite.add(
            source(dimension, ["(59) (60)", "(35) (37)"]),
            format!("{dimension} p={p} first step"),
            move || {
                let own = VonKarmanCovariance::new(dimension, p, q0)?.first_lhopital(Y)?;
                Ok(Comparison::relative(slope(numerator, q0) / (a * q0.powf(a - 1.0)), own, 1e-9))
            },
        );
        if a > 2.0 {
            suite.add("(40)", format!("{dimension} p={p} second step"), move || {
                let own = VonKarmanCovariance::new(dimension, p, q0)?.second_lhopital(Y)?;
                Ok(Comparison::relative(
                    slope(|q0| slope(numerator, q0), q0) / (a * (a - 1.0) * q0.powf(a - 2.0)),
                    own,
                    1e-7,
                ))
            });
        }
    }
}

fn limits(suite: &mut Suite) {
    let q0 = 1e-22;
    for (dimension, p) in indices(&[0.5, 1.0, 1.5, 2.5, 3.0, 3.5]) {
        let (direct, steep) = (Mixture { dimension, p, q0 }, p - dimension.count() > 2.0);
        let equation = if steep { "(44)" } else { source(dimension, ["(61)", "(38)"]) };
        let limit = move || PowerIndex::new(dimension, p)?.structure_limit(Y);
        suite.add(equation, format!("{dimension} p={p} limit of D"), move || {
            Ok(Comparison::relative(
                if steep { direct.reduced_structure(Y) } else { direct.structure(Y) },
                limit()?,
                1e-9,
            ))
        });
        let equation = if steep { "(41) (42) (43) (44)" } else { equation };
        suite.add(equation, format!("{dimension} p={p} limit of L'Hôpital's step"), move || {
            let own = VonKarmanCovariance::new(dimension, p, q0)?;
            Ok(Comparison::relative(
                limit()?,
                if steep { own.reduced_second_lhopital(Y)? } else { own.first_lhopital(Y)? },
                1e-9,
            ))
        });
    }
    suite.add("(39)", "2-D p=5 first step diverges", move || {
        let (p, own) = (5.0, VonKarmanCovariance::new(Dimension::Two, 5.0, q0)?.first_lhopital(Y)?);
        let numerator = Y * (0.5 * q0 * Y) * libm::tgamma(0.5 * p - 2.0) / 2.0;
        Ok(Comparison::relative(
            numerator
                / (std::f64::consts::PI * libm::tgamma(0.5 * p) * (p - 2.0) * q0.powf(p - 3.0)),
            own,
            1e-12,
        ))
    });
    for (dimension, p) in indices(&[2.0]) {
        // The diverging term is a multiple of y², so it drops out of D(y) − y²·D(1).
        suite.add("after (47)", format!("{dimension} p={p} logarithmic limit of D"), move || {
            let direct = Mixture { dimension, p, q0: 1e-8 };
            Ok(Comparison::relative(
                direct.structure(Y) - Y * Y * direct.structure(1.0),
                PowerIndex::new(dimension, p)?.structure_limit(Y)?,
                1e-10,
            ))
        });
    }
}
