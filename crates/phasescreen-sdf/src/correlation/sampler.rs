//! Samples of the spectrum of S4² along a line, and the range of wavenumbers that is worth them.

use std::f64::consts::PI;

use phasescreen_spectra::kernel::Taper;

use super::focusing::Peak;
use crate::effort::{Accuracy, ByDimension, PARTIAL, ROUGH};
use crate::line::Line;
use crate::problem::Problem;
use crate::spectrum::{self, Parts, SPLIT_FROM, is_weak_from};
use crate::table::fresnel_marks;
use crate::{Estimate, weak};

/// The table stays within these wavenumbers.
pub(super) const LOWEST: f64 = 1e-14;
pub(super) const HIGHEST: f64 = 1e22;
/// The error that a sample may always have, per unit of ln μ, in units of what does not matter. A fit may have half.
pub(super) const FAINT_SAMPLE: f64 = 8.0;
/// The radians for which an aperture's response is followed.
pub(super) const FOLLOWED: ByDimension<f64> = ByDimension { line: 6000.0, plane: 1000.0 };

pub(super) struct Sampler<'a> {
    pub problem: &'a Problem,
    pub along: Line<'a>,
    pub relative: f64,
    /// A part of S4² that does not matter.
    pub faint: f64,
}

impl Sampler<'_> {
    fn density(&self, mu: f64) -> Parts {
        self.under(Taper::SHORTEST, mu)
    }

    /// The spectrum over π, with the breaks of a 1-D screen rounded off by `taper`.
    pub fn under(&self, taper: Taper, mu: f64) -> Parts {
        let accuracy = Accuracy {
            relative: 2.0 * PARTIAL * self.relative,
            absolute: PI * FAINT_SAMPLE * self.faint / mu,
        };
        let aperture =
            self.problem.aperture.smoothed(mu, FOLLOWED.of(self.problem.screen.dimension()));
        self.along.density(mu, aperture, accuracy, taper).times(PI.recip())
    }

    /// Where the fringes of a 1-D screen are divided, so that few segments need halving. A ripple
    /// keeps the cusps together past the usual wavenumber, and until they part or fade each fringe
    /// must be followed.
    pub fn fringes(&self) -> Vec<f64> {
        /// The most segments that are laid out.
        const MOST: usize = 80;
        /// Sixteen nodes fit R radians of fringes to about (R/UNFIT)^ORDER of their height.
        const UNFIT: f64 = 21.0;
        const ORDER: f64 = 14.0;
        /// The most radians in one segment, however faint they are.
        const WIDEST_FRINGES: f64 = 16.0;
        let screen = &self.problem.screen;
        let next = |&mu: &f64| {
            let contrast = (-spectrum::gamma(screen, mu, mu)).exp();
            let height = screen.density(mu) * contrast * self.problem.aperture.ceiling(mu);
            let allowed = (PARTIAL * self.relative / contrast).max(self.faint / height);
            let end = (mu * mu + (UNFIT * allowed.powf(ORDER.recip())).min(WIDEST_FRINGES)).sqrt();
            if mu < SPLIT_FROM {
                return Some(end.min(SPLIT_FROM));
            }
            let nonlinear = mu * height * spectrum::gamma(screen, mu.recip(), mu).min(1.0);
            (nonlinear > self.faint && !spectrum::comes_split(screen, mu)).then_some(end)
        };
        let [first, second, ..] = fresnel_marks();
        [first].into_iter().chain(std::iter::successors(Some(second), next).take(MOST)).collect()
    }

    /// The lowest wavenumber that is worth tabulating, and the variance below it.
    pub fn lower_end(&self) -> (f64, Estimate) {
        let screen = &self.problem.screen;
        let (d, anisotropy) = (screen.dimension().count(), screen.anisotropy());
        // Strong scatter can hide a peak far below the rest, but not where weak scatter has nothing.
        let weak = |mu: f64| {
            let (kappa, short) = (mu / self.along.scale(), anisotropy.stretches()[1]);
            anisotropy.gain() * screen.spectrum().density(kappa) * (kappa / short).powf(d + 4.0)
        };
        let fall = (d + 4.0 - screen.structure().tails().low).min(1.0);
        let mut low = self.along.marks().fold(self.along.scale().min(1.0), f64::min);
        let mut before = self.density(low).steady;
        loop {
            low /= 10.0;
            let here = self.density(low).steady;
            // The spectrum either falls away below here, or levels off as that of a scan does.
            let [falling, level] =
                [here.abs(), (here - before).abs()].map(|doubt| low * doubt / fall);
            let is_faint = weak(low).max(falling.min(level)) <= self.faint;
            if low <= LOWEST || is_faint && low * self.problem.aperture.widest() < 1.0 {
                let value = if level < falling { low * here } else { 0.0 };
                return (
                    low,
                    Estimate { value, error: falling.min(level) + value * self.relative },
                );
            }
            before = here;
        }
    }

    /// The highest wavenumber that is worth tabulating, and the variance above it.
    pub fn upper_end(&self) -> (f64, Estimate) {
        /// The first wavenumber that is tried, clear of the first fringes, and the step to the next.
        const START: f64 = 12.0;
        const STEP: f64 = 4.0;
        let screen = &self.problem.screen;
        let exponent = screen.structure().tails().high - screen.dimension().count();
        let rest = |mu: f64| mu * self.density(mu).steady.abs() / exponent.min(1.0);
        let along_short_axis = (self.along.scale() * screen.anisotropy().stretches()[1]).recip();
        // S4² is never many times its weak-scatter value, and an aperture passes little of it.
        let aperture = self.problem.aperture;
        let most = if aperture.is_point() {
            f64::INFINITY
        } else {
            4.0 * weak::variance(screen, ROUGH).value
        };
        let mut high = START;
        while high < HIGHEST {
            if most * aperture.ceiling(high) <= self.faint {
                return (high, Estimate { value: 0.0, error: self.faint });
            }
            let weak = is_weak_from(screen, high * along_short_axis);
            if weak
                && self.weak_above(high) * aperture.ceiling(high) <= self.faint
                && rest(high) <= self.faint
            {
                return (high, Estimate { value: 0.0, error: self.faint });
            }
            high *= STEP;
        }
        if let Some(peak) = Peak::of(screen).filter(|_| !is_weak_from(screen, high)) {
            return (high, peak.above(high) * aperture.ceiling(high));
        }
        // A shallow spectrum goes on as a power, if the last decade already does.
        let doubt = (rest(high) / rest(high / 10.0) * 10f64.powf(exponent) - 1.0).abs();
        (high, Estimate::within(rest(high), (doubt / exponent).min(1.0) + self.relative))
    }

    /// About the variance that weak scatter has above `mu`: ∫ 2P dᵈκ/(2π)ᵈ.
    fn weak_above(&self, mu: f64) -> f64 {
        let (screen, d) = (&self.problem.screen, self.problem.screen.dimension().count());
        let range = [mu, HIGHEST].map(|mu| (mu / self.along.scale()).ln());
        2.0 * weak::rough_moment(screen, range, d as i32)
            / (screen.anisotropy().stretches().iter().product::<f64>() * PI * d)
    }
}
