//! A medium in weak scatter, where its parts add: the sum of (64) along the path.

mod covariance;
mod scan;

use std::ops::{Add, Mul};

use phasescreen_sdf::Disc;
use phasescreen_sdf::limits::averaged_weak_s4_along_path;

use crate::parts::{Part, parts, shared_out};
use crate::physical::Degrees;
use crate::{Aperture, Computed, Dimension, Medium, Tolerance, Vector};
pub(crate) use covariance::Covariances;

/// The parts of all the thick layers together, in 1-D and in 2-D. They give a spectrum to about 1e-4 and 1e-3.
const PARTS: [usize; 2] = [256, 64];

/// The weak-scatter spectrum in four forms. A damped one is multiplied by what strong scatter leaves of the
/// fringes, and a smooth one has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FirstOrder {
    pub whole: f64,
    pub smooth: f64,
    pub damped: f64,
    pub damped_smooth: f64,
}

impl FirstOrder {
    pub fn new([whole, smooth]: [f64; 2], damping: f64) -> Self {
        Self { whole, smooth, damped: damping * whole, damped_smooth: damping * smooth }
    }

    /// The smooth form, with its fringes damped. A grid samples fringes erratically, so what it is mended by should
    /// have no more of them than strong scatter leaves.
    pub fn softened(self) -> f64 {
        self.smooth + self.damped - self.damped_smooth
    }
}

impl Add for FirstOrder {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            whole: self.whole + other.whole,
            smooth: self.smooth + other.smooth,
            damped: self.damped + other.damped,
            damped_smooth: self.damped_smooth + other.damped_smooth,
        }
    }
}

impl Mul<f64> for FirstOrder {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let [whole, smooth, damped, damped_smooth] =
            [self.whole, self.smooth, self.damped, self.damped_smooth].map(|own| own * factor);
        Self { whole, smooth, damped, damped_smooth }
    }
}

/// What a sum over wavenumbers can follow.
#[derive(Clone, Copy)]
struct Followed {
    /// As in [`Part::filter`].
    fading: f64,
    /// The widest disc whose waves it keeps.
    widest: f64,
}

impl Followed {
    const ALL: Self = Self { fading: 0.0, widest: f64::INFINITY };

    fn response(self, disc: Disc, mu: f64) -> f64 {
        Aperture::of([disc, Disc::default()]).smoothed(1.0, self.widest).response(mu)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Weak {
    pub medium: Medium,
    pub aperture: Aperture,
    /// S4 through the aperture.
    pub s4: Computed,
    /// The parts, and half as many, which show their error.
    parts: [Vec<Part>; 2],
}

impl Weak {
    pub fn new(medium: &Medium, aperture: Aperture, tolerance: Tolerance) -> Self {
        let s4 = averaged_weak_s4_along_path(medium, aperture, tolerance);
        // The filter's mean across a uniform slab is exact.
        let is_uniform = !medium.has_source()
            && aperture.discs()[1].diameter() == 0.0
            && medium.layers().iter().all(|layer| layer.profile().is_none());
        let count = shared_out(medium, PARTS[usize::from(medium.dimension() == Dimension::Two)]);
        let parts =
            [count, count / 2].map(|count| parts(medium, if is_uniform { 1 } else { count }));
        Self { medium: medium.clone(), aperture, s4, parts }
    }

    /// The spectrum at `mu` along the `direction`, or summed across that for a scan; and the error of its whole form.
    ///
    /// `speed` gives how many times faster than the rest a part is scanned.
    pub fn spectrum(
        &self,
        (mu, direction, is_scan): (f64, Degrees, bool),
        speed: impl Fn(&Part) -> f64,
        damping: impl Fn(Vector) -> f64,
    ) -> (FirstOrder, f64) {
        let is_scan = is_scan && self.medium.dimension() == Dimension::Two;
        let sum = |parts: &[Part], coarseness: f64| {
            let alike = parts.chunk_by(|a, b| a.layer == b.layer && speed(a) == speed(b));
            let moving = alike.filter(|parts| speed(&parts[0]) > 0.0);
            moving.fold(FirstOrder::default(), |sum, parts| {
                let own = mu / speed(&parts[0]);
                let vector = Vector::polar(own, direction);
                let density = match is_scan {
                    true => self.scan(parts, own, direction, coarseness, &damping),
                    false => {
                        FirstOrder::new(self.at(parts, vector, Followed::ALL), damping(vector))
                    }
                };
                sum + density * speed(&parts[0]).recip()
            })
        };
        let (fine, coarse) = (sum(&self.parts[0], 1.0), sum(&self.parts[1], 2.0));
        let rounding =
            if is_scan { 0.0 } else { (f64::EPSILON * mu * mu * self.medium.depth()).min(1.0) };
        (fine, (fine.whole - coarse.whole).abs() + rounding * fine.smooth)
    }

    /// The spectrum of these `parts` of one layer at a wavenumber: whole, and smooth.
    fn at(&self, parts: &[Part], mu: Vector, followed: Followed) -> [f64; 2] {
        /// The most radians of the source's waves across a part that its middle can stand for.
        const ACROSS_PART: f64 = 3.0;
        let ([receiver, source], length) = (self.aperture.discs(), mu.length());
        let (square, mut sums) = (length * length, [0.0; 2]);
        for alike in parts.chunk_by(|a, b| a.magnification == b.magnification) {
            let density = alike[0].density(&self.medium, mu);
            for part in alike {
                let mut weight = density * part.share;
                if source.diameter() > 0.0 {
                    let widest =
                        ACROSS_PART * part.distance / (length * (part.sides[1] - part.sides[0]));
                    let followed = Followed { widest: followed.widest.min(widest), ..followed };
                    weight *= followed.response(source.times(part.distance), length);
                }
                sums[0] += weight * part.filter(square, followed.fading);
                sums[1] += weight * part.smooth_filter(square);
            }
        }
        let response = followed.response(receiver, length);
        sums.map(|sum| sum * response)
    }
}
