//! A spectrum from a table of measurements.
//!
//! The solvers need a density that is smooth to every order, which no spline is. So a curve through
//! the rows is sampled on an even grid of ln μ, and ln P is the sum of a Gaussian on each sample.
//! Gaussians that overlap this much reproduce a straight line, and so a power law, to rounding.

mod knots;

use std::f64::consts::TAU;

use phasescreen_simd::{LANES, Lanes, vectorized};

use crate::{DomainError, Error, Spectrum, Tails};
use knots::{Curve, Knot};

/// The step of the grid in ln μ, where the rows turn a corner and where they do not. A finer one would
/// follow more noise, and slow the solvers.
const STEPS: [f64; 2] = [0.04, 0.08];
/// The second derivative of ln P against ln μ that makes a corner. Von Kármán's is at most p/2.
const CORNER: f64 = 8.0;
/// The deviation of each Gaussian, in steps. Their sum ripples by exp(−2π²·WIDTH²) = 4e-14.
const WIDTH: f64 = 1.25;
/// The most by which a sample of ln P is moved to undo the blur. More would ring at a cliff.
const MOST_SHARPENING: f64 = 0.1;
/// The samples past each end, which let the last Gaussians that matter stand on straight lines.
const MARGIN: usize = 2 * LANES + 2;
/// The largest ln P, short of overflow. Only a tail that an outer or inner scale cuts off gets there.
const CEILING: f64 = 650.0;

/// A measured spectrum: smooth in log-log through its rows, and a power law past each end.
///
/// Detail narrower than a tenth to a fifth of its wavenumber is smoothed, and rows closer than 5% are
/// averaged. Each end's index, which [`tails`](Spectrum::tails) gives, is that of its last two rows.
/// Where the rows are noisy, it is fitted over as much of the last decade as is straight.
///
/// ```
/// use phasescreen_spectra::{Spectrum, Tabulated};
///
/// let spectrum = Tabulated::new(&[0.1, 1.0, 10.0], &[100.0, 1.0, 1e-4])?;
/// let tails = spectrum.tails();
/// assert!((tails.low - 2.0).abs() < 1e-12 && (tails.high - 4.0).abs() < 1e-12);
/// assert!((spectrum.density(100.0) / 1e-8 - 1.0).abs() < 1e-12);
/// # Ok::<(), phasescreen_spectra::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Tabulated {
    /// ln μ at the first sample.
    start: f64,
    step: f64,
    /// The height of each Gaussian.
    samples: Vec<f64>,
    tails: Tails,
}

impl Tabulated {
    /// The most rows that a table may have.
    pub const MOST_ROWS: usize = 1_000_000;

    /// The spectrum that has each `density` at its `mu`, in any order.
    ///
    /// A row may be repeated. One at μ = 0, with which an FFT starts, is left out.
    ///
    /// # Errors
    /// Unless each μ is from 1e-20 to 1e20 and has one density, each density is positive, and the
    /// highest μ is at least 1.1 times the lowest.
    pub fn new(mu: &[f64], density: &[f64]) -> Result<Self, Error> {
        let curve = Curve::through(&sorted_rows(mu, density)?);
        let (first, last) = (curve.knots[0].x, curve.knots[curve.knots.len() - 1].x);
        let difference =
            |x: f64, step: f64| curve.at(x - step) - 2.0 * curve.at(x) + curve.at(x + step);
        let [fine, coarse] = STEPS;
        let mut places = (0..=((last - first) / fine) as u32).map(|k| first + f64::from(k) * fine);
        let step = if places.any(|x| difference(x, fine).abs() > CORNER * fine * fine) {
            fine
        } else {
            coarse
        };
        let start = first - MARGIN as f64 * step;
        let sample = |index: usize| {
            let x = start + index as f64 * step;
            // A Gaussian of deviation σ adds σ²/2 times the second derivative.
            let blur = 0.5 * WIDTH * WIDTH * difference(x, step);
            curve.at(x) - blur.clamp(-MOST_SHARPENING, MOST_SHARPENING)
        };
        let count = ((last - start) / step) as usize + MARGIN + 1;
        let [low, high] = curve.slopes.map(|slope| 0.0 - slope);
        Ok(Self {
            start,
            step,
            samples: (0..count).map(sample).collect(),
            tails: Tails { low, high },
        })
    }

    /// ln P at this `position`, in steps from the first sample.
    fn level(&self, position: f64) -> f64 {
        let last = self.samples.len() - 1;
        if position.is_nan() || position < LANES as f64 {
            return self.samples[LANES] - self.tails.low * self.step * (position - LANES as f64);
        }
        if position > (last - LANES) as f64 {
            let anchor = last - LANES;
            return self.samples[anchor] - self.tails.high * self.step * (position - anchor as f64);
        }
        let (below, nearest) = (position as usize + 1 - LANES, self.samples[position as usize]);
        vectorized(
            #[inline(always)]
            || {
                let mut sum = Lanes::ZERO;
                for first in [below, below + LANES] {
                    let distance = Lanes::from_fn(|k| (first + k) as f64 - position) / WIDTH;
                    let heights = Lanes::from_fn(|k| self.samples[first + k] - nearest);
                    sum += heights * (distance.squared() * -0.5).exp();
                }
                nearest + sum.sum() / (WIDTH * TAU.sqrt())
            },
        )
    }
}

fn sorted_rows(mu: &[f64], density: &[f64]) -> Result<Vec<Knot>, DomainError> {
    /// Two wavenumbers in this ratio fall into different bins, and so give a slope.
    const LEAST_SPAN: f64 = 1.1;
    let count = mu.len();
    DomainError::within("the number of rows", count as f64, 2.0, Tabulated::MOST_ROWS as f64)?;
    let allowed = format_args!("{count}, one for each mu");
    DomainError::check(
        "the number of densities",
        density.len() as f64,
        density.len() == count,
        allowed,
    )?;
    let mut rows: Vec<(f64, f64)> =
        mu.iter().copied().zip(density.iter().copied()).filter(|&(mu, _)| mu != 0.0).collect();
    for &(mu, density) in &rows {
        DomainError::within("mu", mu, 1e-20, 1e20)?;
        let allowed = format_args!(
            "positive, in the row for mu = {mu:?}; where a spectrum ends, leave out the rows and give an inner scale"
        );
        DomainError::check("density", density, density > 0.0, allowed)?;
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.dedup();
    for pair in rows.windows(2) {
        let ((mu, density), (next, other)) = (pair[0], pair[1]);
        let allowed = format_args!("{density:?}, as in the other row for mu = {mu:?}");
        DomainError::check("density", other, next != mu, allowed)?;
    }
    let span = rows.last().map_or(0.0, |last| last.0 / rows[0].0);
    let allowed = format_args!("at least {LEAST_SPAN}, for the table to have a slope");
    DomainError::check("the highest mu over the lowest", span, span >= LEAST_SPAN, allowed)?;
    Ok(rows.into_iter().map(|(mu, density)| Knot { x: mu.ln(), y: density.ln() }).collect())
}

impl Spectrum for Tabulated {
    fn density(&self, mu: f64) -> f64 {
        self.level((mu.ln() - self.start) / self.step).min(CEILING).exp()
    }

    fn tails(&self) -> Tails {
        self.tails
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::{Dimension, PowerLaw, Screen, VonKarman};

    fn table(mu: &[f64], density: impl FnMut(f64) -> f64) -> Tabulated {
        Tabulated::new(mu, &mu.iter().copied().map(density).collect::<Vec<_>>()).unwrap()
    }

    /// From 1e-3 to 1e3.
    fn per_decade(points: i32) -> Vec<f64> {
        (-3 * points..=3 * points).map(|k| 10f64.powf(f64::from(k) / f64::from(points))).collect()
    }

    fn worst_miss(table: &Tabulated, law: &dyn Spectrum) -> f64 {
        let miss = |mu: f64| (table.density(mu) / law.density(mu) - 1.0).abs();
        (-500..500).map(|k| miss(1.031f64.powi(k))).fold(0.0, f64::max)
    }

    #[test]
    fn a_power_law_is_exact_however_its_rows_are_spaced() {
        let law = PowerLaw::new(2.0, 11.0 / 3.0).unwrap();
        let even: Vec<f64> = (0..5000).map(|k| 0.01 * f64::from(k)).collect();
        for mu in [vec![3.0, 0.5], vec![1.0, 7.0, 1.0, 1.01], per_decade(20), even] {
            assert!(worst_miss(&table(&mu, |mu| law.density(mu)), &law) < 1e-10);
        }
    }

    #[test]
    fn a_smooth_law_is_followed_between_its_rows_and_past_them() {
        let law = VonKarman::new(2.0, 11.0 / 3.0, 0.7).unwrap();
        assert!(worst_miss(&table(&per_decade(20), |mu| law.density(mu)), &law) < 2e-4);
        assert!(worst_miss(&table(&per_decade(5), |mu| law.density(mu)), &law) < 1e-2);
    }

    #[test]
    fn a_kink_or_a_cliff_disturbs_only_its_own_place() {
        let law = PowerLaw::two_component(1.0, 2.0, 4.0, 1.0).unwrap();
        assert!(worst_miss(&table(&[1e-3, 1.0, 1e3], |mu| law.density(mu)), &law) < 0.025);
        let cliff = table(&per_decade(20), |mu| if mu < 11.0 { 1.0 } else { 1e-200 * mu.powi(-4) });
        assert!((0..999).all(|k| cliff.density(1.004f64.powi(k)) < 1.1));
        assert!((cliff.density(7.0) - 1.0).abs() < 1e-6);
        assert!(Screen::new(cliff, Dimension::Two).is_ok());
    }

    #[test]
    fn a_raw_periodogram_keeps_its_power_and_its_slope() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mu: Vec<f64> = (2000..200_000).map(|k| 1e-3 * f64::from(k)).collect();
        let raw = table(&mu, |mu| -random.random::<f64>().ln() * mu.powi(-3));
        for mu in [40.0, 90.0, 170.0] {
            assert!((raw.density(mu) * mu.powi(3) - 1.0).abs() < 0.06);
        }
        assert!((raw.tails().high - 3.0).abs() < 0.02 && (raw.tails().low - 3.0).abs() < 0.06);
    }

    #[test]
    fn a_row_that_makes_no_sense_is_named() {
        let tables: [(&[f64], &[f64], &str); 7] = [
            (&[1.0, 2.0, 1.0], &[3.0, 1.0, 4.0], "3.0, as in the other row for mu = 1.0"),
            (&[1.0, 2.0], &[1.0, 0.0], "positive, in the row for mu = 2.0"),
            (&[1.0, 2.0], &[f64::NAN, 1.0], "density = NaN"),
            (&[-1.0, 2.0], &[1.0, 1.0], "mu = -1"),
            (&[0.0, 0.0], &[1.0, 1.0], "highest mu over the lowest"),
            (&[1.0], &[1.0], "number of rows"),
            (&[1.0, 2.0], &[1.0], "number of densities"),
        ];
        for (mu, density, cause) in tables {
            let message = Tabulated::new(mu, density).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
