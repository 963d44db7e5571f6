//! One table of I(μ) for a 2-D screen, from which its scans, correlations and S4 are integrated.
//!
//! Each of those needs I at some 10⁵ wavenumbers, but I is smooth once its Fresnel fringes are kept
//! apart. So the plane (`axes`) is covered with rectangles (`patch`) that hold polynomials (`fit`)
//! through a few thousand values from [`polar`](crate::spectrum::polar). An `integral` along a
//! `line` then costs only arithmetic, and refines the patches that it finds too coarse.

mod averaging;
mod axes;
mod bands;
mod chebyshev;
mod errors;
mod fit;

mod fringes;
mod integral;
mod line;
mod patch;
mod sampling;

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_spectra::Stage;
use rayon::prelude::*;

use crate::effort::{Accuracy, MAJOR, MINOR};
use crate::oscillation::fresnel_phase;
use crate::physical::Degrees;
use crate::spectrum::Parts;
use crate::{Aperture, Estimate, Screen, Vector};
use bands::Bands;
pub(crate) use errors::Usage;
use integral::Path;
use line::HalfLine;
use sampling::Sampling;

/// The wavenumbers that divide the first fringes of a scan, after which its chirp comes apart.
pub(crate) fn fresnel_marks() -> [f64; 4] {
    [0.7, 2.0, fit::FEW_FRINGES.sqrt(), 9.0]
}

#[derive(Debug)]
pub(crate) struct Table {
    bands: Bands,
}

impl Table {
    pub fn new(screen: &Screen, tolerance: f64) -> Self {
        Self { bands: Bands::new(Sampling::new(screen, tolerance)) }
    }

    /// I at `mu`, from patches refined until it meets the `relative` tolerance.
    pub fn at(&self, mu: Vector, relative: f64, stage: &Stage) -> Estimate {
        /// A null below this share of the fringes around it is cheaper by another route.
        const DEEP_NULL: f64 = 0.03;
        let sampling = &self.bands.sampling;
        let place = sampling.axes.locate(mu);
        let mut patch = self.bands.patches[self.bands.band_of(place[0])].first_at(place);
        loop {
            let (fit, square) = (patch.fit(sampling), patch.to_square(place.map(Lanes::splat)));
            let (value, unit) = fit.at(square.map(|lanes| lanes.0[0]), fresnel_phase(mu));
            let error = fit.error(Usage::Point) * unit;
            let size = value.max(DEEP_NULL * fit.steady(&square).0[0]).max(sampling.floor_at(mu));
            let good = error <= relative * size || stage.check().is_err();
            match (!good)
                .then(|| patch.refinement(sampling, fit.errors.remedy(Usage::Point)))
                .flatten()
            {
                Some(refinement) => patch = refinement.holding(place),
                None => return Estimate { value, error },
            }
        }
    }

    /// ∫ I dμ⊥/2π through the `aperture`, along the line that crosses the `direction` at the distance `mu`.
    pub fn across(
        &self,
        direction: Degrees,
        mu: f64,
        aperture: Aperture,
        accuracy: Accuracy,
        usage: Usage,
        stage: &Stage,
    ) -> Parts {
        let axes = self.bands.sampling.axes;
        let halves = HalfLine::across(axes, direction, mu);
        let lines = if axes.widest_slant() == 0.0 { &halves[..1] } else { &halves };
        let factor = 2.0 / (TAU * lines.len() as f64);
        let accuracy = Accuracy { absolute: accuracy.absolute / factor, ..accuracy };
        let parts = Path::integrate(
            &self.bands,
            lines,
            aperture,
            fresnel_phase(mu.into()),
            accuracy,
            usage,
            stage,
        )
        .times(factor);
        if mu * mu > fit::FEW_FRINGES {
            return parts;
        }
        // The line passes patches that hold the fringes themselves.
        Parts { steady: parts.total().value, chirp: None, ..parts }
    }

    /// S4² = ∫ I d²μ/(2π)², as an integral over the directions of rays from the origin.
    pub fn variance(&self, aperture: Aperture, relative: f64, stage: &Stage) -> Estimate {
        /// The panel at each axis spans this multiple of 1/ratio. So many may be split.
        const KNEE: f64 = 1.5;
        const BUDGET: usize = 12;
        let axes = self.bands.sampling.axes;
        let ray = |angle: f64, absolute: f64| {
            let direction = Degrees(axes.anisotropy.angle().0 + angle.to_degrees());
            let accuracy = Accuracy { relative: MAJOR * relative, absolute };
            let ray = [HalfLine::ray(axes, direction)];
            let integrate = || {
                Path::integrate(
                    &self.bands,
                    &ray,
                    aperture,
                    Complex64::ONE,
                    accuracy,
                    Usage::Plane,
                    stage,
                )
                .total()
            };
            stage.step(integrate).unwrap_or_default()
        };
        let ratio = axes.anisotropy.ratio();
        if ratio == 1.0 {
            return ray(0.0, 0.0) * TAU.recip();
        }
        // The pattern changes within 1/ratio of each axis, and rays near the short one hold the most.
        let knee = (KNEE / ratio).min(FRAC_PI_4);
        let far = (knee < FRAC_PI_4).then(|| Panel::logarithmic(knee, FRAC_PI_4));
        let mut integral = Integral::default();
        for _ in 0..2 {
            integral.add(Complex64::ONE, 0.0, [Panel::linear(0.0, knee)].into_iter().chain(far));
        }
        // Any ray may have a minor share of the error that the strongest may.
        let faint = 2.0 * MINOR * relative * ray(0.5 * (PI - knee), 0.0).value.abs() * knee;
        let goal = Goal::relative((1.0 - 2.0 * MINOR) * relative).with_budget(BUDGET);
        let quadrant = integral.solve(goal, |axis, offsets| {
            let angle = |offset: f64| if axis == 0 { offset } else { 0.5 * PI - offset };
            let rays: Vec<Estimate> =
                offsets.0.par_iter().map(|&offset| ray(angle(offset), faint)).collect();
            rays.as_slice().into()
        });
        quadrant.real() * PI.powi(-2)
    }
}
