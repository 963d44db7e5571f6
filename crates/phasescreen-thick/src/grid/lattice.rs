//! The wavenumbers of a periodic grid, and the variance that a slice has at each.

use std::f64::consts::{PI, TAU};

use crate::parts::smooth_filter;
use crate::physical::Degrees;
use crate::slices::Slice;
use crate::{Dimension, Medium, Vector};

/// The harmonics come in the order of an FFT, with the first axis running fastest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub dimension: Dimension,
    /// Along each axis.
    pub points: usize,
    pub periods: [f64; 2],
    /// The unit vector along the first axis.
    pub axis: Vector,
}

impl Lattice {
    /// One that reaches as far above the Fresnel scale of this `depth` as below. It is then stretched so many
    /// `times` along its first axis, which lies at this `angle`.
    pub fn balanced(
        dimension: Dimension,
        points: usize,
        depth: f64,
        times: f64,
        angle: Degrees,
    ) -> Self {
        let period = (TAU * points as f64 * depth).sqrt();
        Self {
            dimension,
            points,
            periods: [times * period, period],
            axis: Vector::polar(1.0, angle),
        }
    }

    pub fn size(&self) -> usize {
        self.points.pow(self.dimension.count() as u32)
    }

    /// The cycles over the grid along each axis, at `index`.
    pub fn cycles(&self, index: usize) -> Vector {
        let signed =
            |k: usize| if 2 * k < self.points { k as f64 } else { k as f64 - self.points as f64 };
        Vector { x: signed(index % self.points), y: signed(index / self.points) }
    }

    pub fn wavenumber(&self, cycles: Vector) -> Vector {
        let (along, across) = (TAU * cycles.x / self.periods[0], TAU * cycles.y / self.periods[1]);
        let Vector { x, y } = self.axis;
        Vector { x: along * x - across * y, y: along * y + across * x }
    }

    /// The inverse of [`wavenumber`](Self::wavenumber).
    pub fn cycles_of(&self, mu: Vector) -> Vector {
        Vector {
            x: self.axis.dot(mu) * self.periods[0] / TAU,
            y: self.axis.cross(mu) * self.periods[1] / TAU,
        }
    }

    /// The variance of the phase of a `slice` in each harmonic.
    pub fn variances(&self, medium: &Medium, slice: &Slice) -> Vec<f64> {
        let (n, size) = (self.points, self.size());
        let cell = self.periods[..self.dimension.count() as usize].iter().product::<f64>().recip();
        let variance = |cycles: Vector| {
            let mu = self.wavenumber(cycles);
            slice.parts.iter().map(|part| part.share * part.density(medium, mu)).sum::<f64>() * cell
        };
        let mut variances = vec![0.0; size];
        // The Nyquist wavenumber has no sign, so it is left out.
        for index in (1..size).filter(|index| index % n != n / 2 && index / n != n / 2) {
            let opposite = (n - index % n) % n + n * ((n - index / n) % n);
            variances[index] =
                if opposite < index { variances[opposite] } else { variance(self.cycles(index)) };
        }
        let low = medium.layers()[slice.parts[0].layer].screen().structure().tails().low;
        self.keep_curvature(&mut variances, variance, slice.distance, low);
        variances
    }

    /// Scales the lowest harmonics, so that the long waves scintillate as much as those of the continuous spectrum,
    /// whose index at the `low` end is given. A steep one has much of its Σμ⁴P below them.
    fn keep_curvature(
        &self,
        variances: &mut [f64],
        variance: impl Fn(Vector) -> f64,
        distance: f64,
        low: f64,
    ) {
        /// The width in cycles of the window that picks out the long waves, and where it has ended.
        const WIDTH: f64 = 1.5;
        const END: f64 = 7.0;
        /// The trapezoid rule has so many steps in each e-fold, so many in all, and so many directions.
        const STEPS: f64 = 8.0;
        const COUNT: u32 = 130;
        const DIRECTIONS: u32 = 8;
        let (d, width) =
            (self.dimension.count(), WIDTH.min(WIDTH * 0.5 * self.points as f64 / END));
        let filter =
            |cycles: Vector| smooth_filter(self.wavenumber(cycles).length().powi(2), distance);
        // Its top is flat, since what the lattice lacks lies at zero.
        let weight = |cycles: Vector| {
            let square = cycles.dot(cycles) / (width * width);
            filter(cycles) * (1.0 + square) * (-square).exp()
        };
        let (directions, measure) =
            if self.dimension == Dimension::One { (1, 2.0) } else { (DIRECTIONS, 2.0 * PI) };
        let shell = |k: u32| {
            let radius = END * (-f64::from(k) / STEPS).exp();
            let turn = |own: u32| Degrees(180.0 * f64::from(own) / f64::from(directions));
            let around = (0..directions).map(|own| Vector::polar(radius, turn(own)));
            around.map(|cycles| variance(cycles) * weight(cycles)).sum::<f64>() * radius.powf(d)
        };
        let below = shell(COUNT) / -((low - d - 4.0) / STEPS).exp_m1();
        let whole = ((0..COUNT).map(shell).sum::<f64>() + below) * measure
            / (STEPS * f64::from(directions));
        let (mut summed, mut lowest, mut ring) = (0.0, 0.0, Vec::new());
        for (index, own) in variances.iter().enumerate().skip(1) {
            let cycles = self.cycles(index);
            let square = cycles.dot(cycles);
            summed += if square < END * END { own * weight(cycles) } else { 0.0 };
            if square <= 2.0 {
                lowest += own * filter(cycles);
                ring.push(index);
            }
        }
        let gain = if lowest > 0.0 { (1.0 + (whole - summed) / lowest).max(0.0) } else { 1.0 };
        ring.into_iter().for_each(|index| variances[index] *= gain);
    }
}
