//! The variance of the intensity on a lattice, against the wavenumber along one direction.

use std::f64::consts::PI;
use std::ops::{Add, Mul};

use super::lattice::Lattice;
use crate::physical::Degrees;
use crate::{Aperture, Vector};

/// The two ways to read a lattice along a direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Line {
    /// Every harmonic, at its component along the direction, and through the receiver's aperture.
    Scan,
    /// The harmonics that point that way, or any way in an isotropic medium, at their length.
    Ray,
}

/// A sum for each bin of either line. The first bin is at zero.
#[derive(Clone, Debug)]
pub(crate) struct Bins<T = f64>([Vec<T>; 2]);

impl<T> Bins<T> {
    pub fn of(&self, line: Line) -> &[T] {
        &self.0[line as usize]
    }
}

/// Where each harmonic goes.
#[derive(Clone, Debug)]
pub(crate) struct Binning {
    /// The wavenumber from each bin of either line to the next.
    steps: [f64; 2],
    /// The place of each harmonic on either line, in bins, and its weight there.
    places: Vec<[(f64, f64); 2]>,
    count: usize,
}

impl Binning {
    pub fn new(
        lattice: &Lattice,
        direction: Degrees,
        receiver: Aperture,
        is_isotropic: bool,
    ) -> Self {
        /// A harmonic points along the ray if it is within so many cycles of it, or this angle in radians.
        const BESIDE: f64 = 0.75;
        const WEDGE: f64 = 0.1;
        let along = Vector::polar(1.0, direction);
        let fundamentals = [[1.0, 0.0], [0.0, 1.0]].map(|cycles| lattice.wavenumber(cycles.into()));
        let step = fundamentals[0].dot(along).abs().max(fundamentals[1].dot(along).abs());
        // The lattice cannot follow the waves of a wider disc.
        let receiver = receiver.smoothed(fundamentals[1].length(), PI);
        let ray = lattice.cycles_of(along);
        let places = |index: usize| {
            let cycles = lattice.cycles(index);
            let (mu, length) = (lattice.wavenumber(cycles), cycles.length());
            let is_along = ray.cross(cycles).abs() < ray.length() * BESIDE.max(WEDGE * length);
            let counts = f64::from(index > 0);
            [
                (mu.dot(along).abs() / step, counts * receiver.response(mu.length())),
                (length, counts * f64::from(is_isotropic || is_along)),
            ]
        };
        let places: Vec<_> = (0..lattice.size()).map(places).collect();
        let last = places.iter().flatten().map(|place| place.0).fold(0.0, f64::max);
        Self { steps: [step, ray.length().recip()], places, count: last as usize + 2 }
    }

    pub fn step(&self, line: Line) -> f64 {
        self.steps[line as usize]
    }

    pub fn empty<T: Clone + Default>(&self) -> Bins<T> {
        Bins([(); 2].map(|()| vec![T::default(); self.count]))
    }

    /// Shares the value of each harmonic between the two bins around it.
    pub fn add<T>(&self, bins: &mut Bins<T>, values: &[T])
    where
        T: Copy + Add<Output = T> + Mul<f64, Output = T>,
    {
        for (places, &value) in self.places.iter().zip(values) {
            for (bins, &(place, weight)) in bins.0.iter_mut().zip(places) {
                let below = place as usize;
                let above = weight * (place - below as f64);
                bins[below] = bins[below] + value * (weight - above);
                bins[below + 1] = bins[below + 1] + value * above;
            }
        }
    }
}
