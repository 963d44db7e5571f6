//! The covariance of the intensity in weak scatter, as the cosine transform of a table.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use rayon::prelude::*;

use super::{FirstOrder, Followed, Weak};
use crate::parts::{Part, faded};
use crate::physical::Degrees;
use crate::{Anisotropy, Computed, Dimension, Error, Estimate, Monitor, Vector};

/// The steps of the trapezoid rule in each e-fold of the wavenumber, and the e-folds on either side of 1.
const STEPS: f64 = 64.0;
const REACH: f64 = 14.0;
const LAST: usize = (2.0 * REACH * STEPS) as usize;
/// The places in the table for each of those steps. A value between two is shared out, which errs by 1e-5.
const PLACES: f64 = 4.0;
/// The directions in half a turn at which a stretched spectrum is sampled.
const DIRECTIONS: usize = 32;
/// The radians for which that rule follows the fringes, the waves of a disc, and the transform's own.
const FRINGE_RADIANS: f64 = 96.0;
const DISC_RADIANS: f64 = 150.0;
const COSINE_RADIANS: f64 = 64.0;
/// The least relative error: that of a kink in the spectrum, and that of interpolating between directions.
const FLOOR: f64 = 3e-5;
const STRETCHED_FLOOR: f64 = 2e-3;

/// What strong scatter leaves of the fringes at a wavenumber.
type Damping<'a> = &'a (dyn Fn(Vector) -> f64 + Sync);

/// The [softened](FirstOrder::softened) variance against the logarithm of the wavenumber along a direction.
#[derive(Debug)]
pub(crate) struct Covariances {
    /// The wavenumber and the variance at each place. The first has all that lies lower, and the last all higher.
    table: Vec<[f64; 2]>,
    direction: Degrees,
    /// The sum of the smooth form.
    pub smooth: f64,
    /// The exact S4², to which all are scaled, and how far they were from that.
    variance: Estimate,
    misfit: f64,
}

impl Covariances {
    pub fn new(
        weak: &Weak,
        direction: Degrees,
        damping: Damping,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let layers = weak.parts[0].chunk_by(|a, b| a.layer == b.layer);
        let stage = monitor.stage("weak scatter", Some(weak.medium.layers().len()));
        let mut sums = vec![FirstOrder::default(); LAST * PLACES as usize + 2];
        let is_round =
            weak.medium.layers().iter().all(|layer| layer.screen().anisotropy().ratio() == 1.0);
        if is_round {
            let mut all = vec![FirstOrder::default(); LAST + 1];
            for parts in layers {
                let step =
                    weak.medium.layers()[parts[0].layer].screen().anisotropy().shrink(1.0.into());
                let own = stage.step(|| radial(weak, parts, step, damping))?;
                all.iter_mut().zip(own).for_each(|(sum, own)| *sum = *sum + own);
            }
            match weak.medium.dimension() {
                Dimension::One => add(&mut sums, &all, 1.0, 1.0),
                Dimension::Two => add_plane(&mut sums, Anisotropy::ISOTROPIC, direction, &[all]),
            }
        } else {
            for parts in layers {
                let shape = weak.medium.layers()[parts[0].layer].screen().anisotropy();
                let step = |k: usize| ray(shape, direction, PI * k as f64 / DIRECTIONS as f64);
                let rays = (0..DIRECTIONS).map(|k| radial(weak, parts, step(k), damping));
                stage.step(|| add_plane(&mut sums, shape, direction, &rays.collect::<Vec<_>>()))?;
            }
        }
        let Computed { value, error, .. } = weak.s4;
        let variance = Estimate { value: value * value, error: error * (2.0 * value + error) };
        let total = sums.iter().fold(FirstOrder::default(), |total, &sum| total + sum);
        let scale = if total.whole > 0.0 { variance.value / total.whole } else { 1.0 };
        let entry = |(place, sum): (usize, &FirstOrder)| {
            [(place as f64 / (STEPS * PLACES) - REACH).exp(), scale * sum.softened()]
        };
        let table = sums.iter().enumerate().map(entry).filter(|entry| entry[1] != 0.0).collect();
        let misfit = (scale - 1.0).abs() + if is_round { FLOOR } else { STRETCHED_FLOOR };
        Ok(Self { table, direction, smooth: scale * total.smooth, variance, misfit })
    }

    /// The covariance at `xi`, for the `weak` scatter and the `damping` that it was made from.
    pub fn at(&self, xi: f64, weak: &Weak, damping: Damping) -> Estimate {
        /// The relative error of the first term of stationary phase, from where the table leaves off.
        const OF_STATIONARY: f64 = 0.2;
        let kept = self
            .table
            .iter()
            .map(|&[mu, variance]| (mu * xi, variance, faded(mu * xi / COSINE_RADIANS)));
        let value: f64 = kept
            .take_while(|term| term.2 > 0.0)
            .map(|(phase, variance, left)| variance * left * phase.cos())
            .sum();
        let error = self.variance.error + self.misfit * (value - self.variance.value).abs();
        let lost = weak.parts[0]
            .iter()
            .filter(|_| xi > 0.0)
            .map(|part| self.stationary(xi, weak, part, damping));
        Estimate { value, error } + Estimate::within(lost.sum(), OF_STATIONARY)
    }

    /// The fringes cos(μ²x) keep step with the transform at μ = ξ/2x. This is what the table lacks of that for one
    /// `part`, by the method of stationary phase.
    fn stationary(&self, xi: f64, weak: &Weak, part: &Part, damping: Damping) -> f64 {
        let (d, [near, far]) = (weak.medium.dimension().count(), part.sides);
        let side = |x: f64, wave: &dyn Fn(f64, f64) -> f64| {
            let (mu, phase) = (0.5 * xi / x, 0.25 * xi * xi / x);
            let lost = 1.0 - faded(phase / FRINGE_RADIANS) * faded(2.0 * phase / COSINE_RADIANS);
            if lost == 0.0 || mu > REACH.exp() {
                return 0.0;
            }
            let wavenumber = Vector::polar(mu, self.direction);
            let [receiver, source] = weak.aperture.discs();
            let passed =
                (receiver.amplitude(mu) * source.amplitude(mu * x)).powi(2) * damping(wavenumber);
            let size = 2.0
                * part.share
                * part.density(&weak.medium, wavenumber)
                * (2.0 * TAU * x).powf(-0.5 * d);
            lost * passed * size * wave(phase - d * FRAC_PI_4, mu * mu)
        };
        if part.is_thin() {
            return side(far, &|phase, _| -phase.cos());
        }
        let [first, last] = [near, far].map(|x| side(x, &|phase, square| phase.sin() / square));
        (last - first) / (far - near)
    }
}

/// The wavenumber that is a unit vector once a `shape` is made round, at an `angle` from the one that lies across
/// the `direction`.
fn ray(shape: Anisotropy, direction: Degrees, angle: f64) -> Vector {
    let along = shape.shrink(Vector::polar(1.0, direction));
    shape.shrink(Vector::polar(1.0, Degrees((along.y.atan2(along.x) + angle).to_degrees() - 90.0)))
}

/// The variance of the `parts` of one layer in each step of the rule, if all directions were like that of `step`.
fn radial(weak: &Weak, parts: &[Part], step: Vector, damping: Damping) -> Vec<FirstOrder> {
    let screen = weak.medium.layers()[parts[0].layer].screen();
    let (d, tails, length) =
        (screen.dimension().count(), screen.structure().tails(), step.length());
    let area: f64 = screen.anisotropy().stretches().iter().product();
    let term = |k: usize| {
        let mu = (k as f64 / STEPS - REACH).exp();
        let followed = Followed { fading: mu * mu / FRINGE_RADIANS, widest: DISC_RADIANS / mu };
        let wavenumber = Vector { x: mu * step.x / length, y: mu * step.y / length };
        let density = FirstOrder::new(weak.at(parts, wavenumber, followed), damping(wavenumber));
        density * ((mu / length).powf(d) / (STEPS * PI * d * area))
    };
    let mut radial: Vec<FirstOrder> = (0..=LAST).into_par_iter().map(term).collect();
    let discs = weak.aperture.discs().into_iter().filter(|disc| disc.diameter() > 0.0).count();
    for (end, power) in [(0, d + 4.0 - tails.low), (LAST, tails.high + 3.0 * discs as f64 - d)] {
        radial[end] = radial[end] * -(-power / STEPS).exp_m1().recip();
    }
    radial
}

/// Adds the mean over all directions to the `table`, from the variances on evenly spread `rays`.
///
/// Those nearly across the `direction` hold the long separations. So the rule is even in u = ln tan(φ/2), where φ
/// is the angle from there.
fn add_plane(
    table: &mut [FirstOrder],
    shape: Anisotropy,
    direction: Degrees,
    rays: &[Vec<FirstOrder>],
) {
    /// The step in u, which follows the transform's radians, and the steps to either side.
    const STEP: f64 = 0.05;
    const COUNT: i32 = 220;
    for k in -COUNT..=COUNT {
        let angle = 2.0 * (STEP * f64::from(k)).exp().atan();
        let (step, place) = (ray(shape, direction, angle), angle / PI * rays.len() as f64);
        let cosine = step.dot(Vector::polar(1.0, direction)).abs() / step.length();
        let beyond = if rays.len() > 1 { place.fract() } else { 0.0 };
        for (index, share) in [(place as usize, 1.0 - beyond), (place as usize + 1, beyond)] {
            add(table, &rays[index % rays.len()], cosine, share * STEP * angle.sin() / PI);
        }
    }
}

/// Adds `weight` times the `radial` variances to the `table`, at this `share` of their wavenumbers.
fn add(table: &mut [FirstOrder], radial: &[FirstOrder], share: f64, weight: f64) {
    let shift = STEPS * PLACES * share.min(1.0).ln();
    for (k, &variance) in radial.iter().enumerate().take_while(|_| weight > 0.0) {
        let place = (PLACES * k as f64 + shift).max(0.0);
        let (below, beyond) = (place as usize, place - (place as usize) as f64);
        table[below] = table[below] + variance * (weight * (1.0 - beyond));
        table[below + 1] = table[below + 1] + variance * (weight * beyond);
    }
}
