//! The spectrum that one receiver sees: I(μ) summed across the direction of the scan.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::oscillation::fresnel_phase;
use crate::physical::{Degrees, Hertz, Seconds};
use crate::profile::{Effort, Profile, edges, fresnel_marks};
use crate::spectrum::{self, Accuracy, Parts};
use crate::{Computed, Dimension, DomainError, Error, Estimate, Solver, Vector};

/// The 1-D spectrum along a line through the intensity pattern, from [`Solver::scan`].
///
/// It is two-sided: its integral over dμ/2π, or over frequency, is S4². Ask for all wavenumbers in
/// one call, since on an isotropic screen they share one table. On an anisotropic screen each takes
/// a few hundred values of I, so choose a tolerance of 1e-3 or 1e-4 there.
#[derive(Clone, Debug)]
pub struct Scan {
    solver: Solver,
    direction: Degrees,
}

impl Scan {
    pub(crate) fn new(solver: &Solver, direction: Degrees) -> Self {
        Self { solver: solver.clone(), direction }
    }

    /// The spectrum at each wavenumber along the scan.
    ///
    /// # Errors
    /// Unless each is from 1e-20 to 1e20, and the direction from −360° to 360°.
    pub fn spectrum(&self, wavenumbers: &[f64]) -> Result<Vec<Computed>, Error> {
        let Solver { screen, tolerance } = &self.solver;
        DomainError::within("scan_angle", self.direction.0, -360.0, 360.0)?;
        wavenumbers
            .iter()
            .try_for_each(|&mu| DomainError::within("mu", mu, 1e-20, 1e20).map(drop))?;
        if screen.dimension() == Dimension::One || wavenumbers.is_empty() {
            return wavenumbers.iter().map(|&mu| self.solver.spectrum(mu)).collect();
        }
        let direct = |mu: Vector, absolute: f64| {
            spectrum::sample(screen, mu, Accuracy { relative: 0.1 * tolerance, absolute })
        };
        let lines: Vec<Estimate> = if screen.anisotropy().ratio() == 1.0 {
            let low = wavenumbers.iter().copied().fold(f64::INFINITY, f64::min);
            let high = self.reach(wavenumbers.iter().copied().fold(0.0, f64::max));
            let edges = edges(low, 1.5 * high, 6.0, self.breaks().chain(fresnel_marks()));
            let (accuracy, effort) = (
                Accuracy { relative: 0.05 * tolerance, absolute: 0.0 },
                Effort { segments: 150, parallel: true },
            );
            let radial = Profile::fit(&edges, accuracy, effort, |mu| direct(mu.into(), 0.0));
            wavenumbers
                .par_iter()
                .map(|&mu| self.across(mu, &|mu, _| radial.at(mu.length(), fresnel_phase(mu))))
                .collect()
        } else {
            wavenumbers.par_iter().with_max_len(1).map(|&mu| self.across(mu, &direct)).collect()
        };
        Ok(lines.into_iter().map(|line| Computed::positive(line, *tolerance)).collect())
    }

    /// The spectrum per hertz, T·I(2πfT), where T = ρF/v is the `fresnel_time`.
    ///
    /// # Errors
    /// Unless T is positive, and 2πfT in the range of [`spectrum`](Self::spectrum).
    pub fn temporal(
        &self,
        frequencies: &[Hertz],
        fresnel_time: Seconds,
    ) -> Result<Vec<Computed>, Error> {
        let time = DomainError::positive("fresnel_time", fresnel_time.0)?;
        let wavenumbers: Vec<f64> =
            frequencies.iter().map(|frequency| TAU * frequency.0 * time).collect();
        Ok(self.spectrum(&wavenumbers)?.into_iter().map(|density| density.times(time)).collect())
    }

    /// The breaks, as wavenumbers along the short axis.
    fn breaks(&self) -> impl Iterator<Item = f64> {
        let screen = &self.solver.screen;
        screen
            .structure()
            .ripples()
            .iter()
            .map(|ripple| ripple.wavenumber() / screen.anisotropy().stretches()[1])
    }

    /// A wavenumber past which the line at `mu` gains nothing more.
    fn reach(&self, mu: f64) -> f64 {
        let Solver { screen, tolerance } = &self.solver;
        let short_axis = Degrees(screen.anisotropy().angle().0 + 90.0);
        let accuracy = Accuracy { relative: 0.01, absolute: 0.0 };
        let mass = |mu: f64| {
            let parts = spectrum::sample(screen, Vector::polar(mu, short_axis), accuracy);
            mu * (parts.steady.abs() - parts.error)
        };
        let mut reach =
            self.breaks().fold(10.0 * mu.max(1.0), f64::max) * screen.anisotropy().ratio();
        let mut largest = mass(reach);
        while reach < 1e21 {
            reach *= 10.0;
            let mass = mass(reach);
            largest = largest.max(mass);
            if mass <= 0.02 * tolerance * largest {
                break;
            }
        }
        reach
    }

    /// ∫ I dμ⊥/2π along the line at `mu`. The `spectrum` gets a wavenumber and an allowed error.
    fn across(&self, mu: f64, spectrum: &(dyn Fn(Vector, f64) -> Parts + Sync)) -> Estimate {
        let Solver { screen, tolerance } = &self.solver;
        let (anisotropy, isotropic) = (screen.anisotropy(), screen.anisotropy().ratio() == 1.0);
        let (along, normal) = (
            Vector::polar(1.0, self.direction),
            Vector::polar(1.0, Degrees(self.direction.0 + 90.0)),
        );
        // The stretched wavenumber is least at `nearest`, and grows as √(width² + u²) from there.
        let (first, second) = (anisotropy.stretch(along), anisotropy.stretch(normal));
        let nearest = if isotropic { 0.0 } else { -mu * first.dot(second) / second.dot(second) };
        let width = mu * first.cross(second).abs() / second.dot(second);
        let point = |offset: f64| Vector {
            x: mu * along.x + offset * normal.x,
            y: mu * along.y + offset * normal.y,
        };
        let point =
            |offset: f64| if isotropic { Vector { x: mu, y: offset } } else { point(offset) };
        let reach = self.reach(mu);
        let peak = spectrum(point(nearest + 0.3 * width), 0.0).total().value.abs();
        let allowed = 0.01 * tolerance * width * peak;
        let side = |sign: f64| {
            let ripples = screen.structure().ripples().iter();
            let breaks = ripples.map(|ripple| {
                ((ripple.wavenumber() / second.length()).powi(2) - width * width).sqrt()
            });
            let fresnel =
                fresnel_marks().map(|mark| (mark * mark - mu * mu).sqrt() - sign * nearest);
            let mut edges = edges(width.min(1.0), reach, 30.0, breaks.chain(fresnel));
            edges.insert(0, 0.0);
            let accuracy = Accuracy { relative: 0.2 * tolerance, absolute: allowed };
            let profile = Profile::fit(
                &edges,
                accuracy,
                Effort { segments: if isotropic { 300 } else { 60 }, parallel: !isotropic },
                |u| spectrum(point(nearest + sign * u), 0.2 * allowed / (u + width)),
            );
            let end = spectrum(point(nearest + sign * reach), 0.0);
            profile.integral(sign * nearest, fresnel_phase(mu.into()))
                + Estimate { value: 0.0, error: reach * end.steady.abs() }
        };
        if isotropic { side(1.0) * (2.0 / TAU) } else { (side(1.0) + side(-1.0)) * TAU.recip() }
    }
}
