//! The integrand around one cusp, and a first look at where it has its weight.
//!
//! The integrand G is exp(−γ) less a baseline. Its *weight* at a radius r is 2πr²|G|, which is what
//! it would add per unit of ln r if nothing cancelled. It is sampled at radii that halve, along ν
//! and across it.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use phasescreen_simd::{LANES, Lanes};
use phasescreen_spectra::kernel::{Points, Slice};

use super::rule::wave_height;
use crate::Vector;
use crate::mesh::SHORTEST_LENGTH;
use crate::spectrum::Probe;
use crate::spectrum::baseline::Baseline;

/// Radians from the cusp out to which the survey looks: about the end of a long window.
const SURVEYED: f64 = 96.0;
/// The fraction of the way to the next cusp at which it stops short.
const SHORT_OF_CUSP: f64 = 0.8;
/// Radians within which a cusp has most of its effect.
const CUSP_RADIANS: f64 = 2.0;
/// With this many radians between the cusps, a disc lies within this fraction of the way to the next.
/// There, an error in γ that is smooth does not reach the transform, and rounding would.
const FAR_APART: f64 = 1200.0;
const SMOOTH_FRACTION: f64 = 0.25;

/// What the survey found at one radius.
#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    pub radius: f64,
    pub weight: f64,
    /// What a unit error in γ would add to the weight, against the wave.
    sensitivity: f64,
}

pub(super) struct Survey<'a> {
    pub probe: &'a Probe<'a>,
    pub baseline: Baseline,
    slice: Slice<'a>,
    /// The cusp in the middle, as a multiple of ν.
    pub centre: f64,
    /// Whether the other cusps are outside.
    pub apart: bool,
    /// From the outside in.
    pub circles: Vec<Circle>,
}

impl<'a> Survey<'a> {
    pub fn new(probe: &'a Probe<'a>, baseline: Baseline, centre: f64, apart: bool) -> Self {
        let (frequency, spacing) = (probe.frame.frequency, probe.frame.spacing);
        let mut slice = probe.slice.clone();
        if apart && centre == 0.0 && frequency * spacing > FAR_APART {
            slice = slice.smooth_within(SMOOTH_FRACTION);
        }
        let mut survey =
            Self { probe, baseline, slice, centre, apart, circles: Vec::with_capacity(LANES) };
        let mut top = SURVEYED / frequency;
        top = if apart { top.min(SHORT_OF_CUSP * spacing) } else { top + spacing };
        loop {
            let r = Lanes::from_fn(|lane| top / f64::from(1 << lane));
            let [(across, gamma), (along, other)] =
                [0.0, -1.0].map(|cos| survey.exact(centre, &r, cos));
            // The difference rounds to zero for the least γ, where it is about γ.
            let weight = survey.baseline.linear_weight();
            let slope = |gamma: Lanes| {
                ((-gamma).exp() - weight).abs() + gamma.min(Lanes::splat(f64::EPSILON)) * weight
            };
            let area = r.squared() * TAU;
            let (weights, slopes) =
                (area * across.abs().max(along.abs()), area * slope(gamma).max(slope(other)));
            survey.circles.extend((0..LANES).map(|lane| Circle {
                radius: r.0[lane],
                weight: weights.0[lane],
                sensitivity: slopes.0[lane] * wave_height(r.0[lane] * frequency),
            }));
            // Well inside the cusps and the width of exp(−γ), the weight can only fall with the area.
            const WELL_INSIDE: f64 = 0.1;
            let last = LANES - 1;
            let inside =
                r.0[last] < WELL_INSIDE * spacing && (centre != 0.0 || gamma.0[last] < 1.0);
            top = 0.5 * r.0[last];
            if inside || top < SHORTEST_LENGTH.plane {
                return survey;
            }
        }
    }

    /// G and γ, free of cancellation, around `centre`·ν at an angle from ν with this cosine.
    fn exact(&self, centre: f64, r: &Lanes, cos: f64) -> (Lanes, Lanes) {
        let (Vector { x, y }, sin) = (self.probe.frame.cusp, ((1.0 - cos) * (1.0 + cos)).sqrt());
        let r = *r * self.probe.frame.spacing.recip();
        let points = Points { centre, x: r * (cos * x - sin * y), y: r * (sin * x + cos * y) };
        self.baseline.remainder(&self.slice, &points)
    }

    /// G on circles of radius `r`, against cos θ. γ is the quick one if its error is `negligible`.
    /// That one is rough right at the other cusps, so it does not serve near them if they are `spiked`.
    pub fn integrand(&self, r: Lanes, negligible: f64, spiked: bool) -> impl Fn(f64) -> Lanes {
        /// Circles pass near a cusp within this fraction of its distance.
        const NEAR: f64 = 0.001;
        let sensitivity = self.sensitivity([r.0[0], r.0[LANES - 1]]);
        // Where γ is all but zero so is the sensitivity, and an error counts by its square.
        let by_square = (negligible / TAU).sqrt() / r.0[LANES - 1];
        let spacing = self.probe.frame.spacing;
        let ring = match self.baseline {
            _ if spiked && (r - spacing).abs().any_below(NEAR * spacing) => None,
            Baseline::Cusp { .. } => None,
            _ => self.slice.ring(self.centre, &r, by_square.min(negligible / sensitivity)),
        };
        move |cos| match &ring {
            Some(ring) => self.baseline.remainder_on(ring, &r, cos),
            None => self.exact(self.centre, &r, cos).0,
        }
    }

    /// The radius of a peak in the weight around the cusp at ν, if that cusp is inside and the peak is
    /// not `negligible`. A spectrum with its variance at high wavenumbers has one, too narrow to meet
    /// by chance.
    pub fn spike(&self, negligible: f64) -> Option<f64> {
        /// The search starts this fraction of the way to the origin, and goes in by this ratio.
        const START: f64 = 0.2;
        const RATIO: f64 = 3.0;
        if self.apart || self.probe.frame.structure.unbounded().is_some() {
            return None;
        }
        let r = Lanes::from_fn(|lane| START * self.probe.frame.spacing / RATIO.powi(lane as i32));
        let values = self.exact(1.0, &r, 0.0).0.0;
        let weight = |k: usize| TAU * r.0[k].powi(2) * (values[k] - values[k - 1]).abs();
        let peak = (2..LANES).rfind(|&k| weight(k) > negligible.max(weight(k - 1)));
        peak.map(|k| r.0[k])
    }

    /// The most that a unit error in γ would add to the weight between these radii.
    pub fn sensitivity(&self, [inner, outer]: [f64; 2]) -> f64 {
        // The circles to either side count too, and the outermost stands for all beyond it.
        let inner = (FRAC_1_SQRT_2 * inner).min(self.circles[0].radius);
        let near =
            self.circles.iter().filter(|circle| (inner..2.0 * outer).contains(&circle.radius));
        near.map(|circle| circle.sensitivity).fold(0.0, f64::max)
    }

    /// The weight within a radian or two: about the size of the integral, unless it cancels.
    pub fn size(&self) -> f64 {
        self.heaviest_within(CUSP_RADIANS / self.probe.frame.frequency)
    }

    pub fn heaviest_within(&self, radius: f64) -> f64 {
        let within = self.circles.iter().filter(|circle| circle.radius <= radius);
        within.map(|circle| circle.weight).fold(0.0, f64::max)
    }

    /// The radius past which the weight is `negligible`. It is infinite if there is none.
    pub fn reach(&self, negligible: f64) -> f64 {
        match self.circles.iter().position(|circle| circle.weight > negligible) {
            None => 0.0,
            Some(0) => f64::INFINITY,
            Some(first) => self.circles[first - 1].radius,
        }
    }

    /// The radius within which the weight is `light`.
    pub fn light_within(&self, light: f64) -> f64 {
        let inner = self.circles.iter().rev().take_while(|circle| circle.weight < light);
        inner.last().map_or(0.0, |circle| circle.radius)
    }
}
