//! The Earth's main magnetic field, by the International Geomagnetic Reference Field, 14th generation.

use std::sync::LazyLock;

use nalgebra::Vector3;

use crate::{Epoch, Error};

const DEGREE: usize = 13;
/// The radius that the coefficients refer to.
const RADIUS: f64 = 6_371_200.0;
/// The year of the first model, the years between models, and the year of the last.
const FIRST_YEAR: f64 = 1900.0;
const INTERVAL: f64 = 5.0;
const LAST_YEAR: f64 = 2030.0;

/// Each row has a degree n, an order m that is negative for h and otherwise for g, and a value for each model.
static COEFFICIENTS: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
    let lines =
        include_str!("../data/IGRF14.shc").lines().filter(|line| !line.starts_with('#')).skip(2);
    lines
        .map(|line| line.split_whitespace().filter_map(|word| word.parse().ok()).collect())
        .collect()
});

/// The field in nanotesla at an Earth-fixed `position`: minus the gradient of the potential.
pub(crate) fn field(position: &Vector3<f64>, epoch: Epoch) -> Result<Vector3<f64>, Error> {
    /// The step of the differences, which leaves a part in 1e8.
    const STEP: f64 = 100.0;
    let year = epoch.instant().year();
    if !(FIRST_YEAR..=LAST_YEAR).contains(&year) {
        return Err(Error::OutsideField(year.floor()));
    }
    let place = (year.min(LAST_YEAR.next_down()) - FIRST_YEAR) / INTERVAL;
    let (model, mut gauss) = (place as usize + 2, [[[0.0; 2]; DEGREE + 1]; DEGREE + 1]);
    for row in COEFFICIENTS.iter() {
        gauss[row[0] as usize][row[1].abs() as usize][usize::from(row[1] < 0.0)] =
            row[model] + place.fract() * (row[model + 1] - row[model]);
    }
    Ok(Vector3::from_fn(|axis, _| {
        let step = Vector3::ith(axis, STEP);
        (potential(&gauss, position - step) - potential(&gauss, position + step)) / (2.0 * STEP)
    }))
}

/// a·Σ (a/r)ⁿ⁺¹·(g·cos mφ + h·sin mφ)·Pₙᵐ(cos θ), with Schmidt's half-normalised functions.
fn potential(gauss: &[[[f64; 2]; DEGREE + 1]; DEGREE + 1], position: Vector3<f64>) -> f64 {
    let r = position.norm();
    let (cos, sin, longitude) =
        (position.z / r, position.xy().norm() / r, position.y.atan2(position.x));
    let (mut sum, mut diagonal) = (0.0, 1.0);
    for m in 0..=DEGREE {
        let order = m as f64;
        diagonal *= match m {
            0 => 1.0,
            1 => sin,
            _ => sin * (1.0 - 0.5 / order).sqrt(),
        };
        let ((wave_sin, wave_cos), mut before, mut legendre) =
            ((order * longitude).sin_cos(), 0.0, diagonal);
        for (n, [g, h]) in gauss.iter().map(|row| row[m]).enumerate().skip(m) {
            sum += (RADIUS / r).powi(n as i32 + 1) * (g * wave_cos + h * wave_sin) * legendre;
            let [here, next] = [n, n + 1].map(|n| ((n * n - m * m) as f64).sqrt());
            (before, legendre) =
                (legendre, ((2 * n + 1) as f64 * cos * legendre - here * before) / next);
        }
    }
    RADIUS * sum
}
