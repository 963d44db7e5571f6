//! The spectrum along a line, tabulated over every wavenumber that holds any of S4².
//!
//! On a 1-D screen that is I(μ). On a 2-D screen it is the spectrum of a scan, since ρ along a
//! line is the transform of I summed across that line. Both are kept over π, so that the integral
//! over μ > 0 is S4².
//!
//! A break leaves an endless oscillation in I(μ), which an integral averages out. So on a 1-D
//! screen the breaks are rounded off, and the table is made under longer tapers until two agree.
//!
//! An aperture makes the spectrum oscillate too. That is followed for many radians, and then gives
//! way to its mean.

use std::f64::consts::PI;

use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::Taper;

use super::focusing::Peak;
use crate::breaks::taper::{Attempt, settle};
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::profile::{Effort, Profile, edges};
use crate::spectrum::{self, Accuracy, Parts, SPLIT_FROM, is_weak_from};
use crate::{Aperture, Dimension, Error, Estimate, Vector, s4, table, weak};

/// The table stays within these wavenumbers.
const LOWEST: f64 = 1e-14;
const HIGHEST: f64 = 1e22;
/// S4² is no less than this times the lesser of 1 and its weak-scatter value.
const LEAST_VARIANCE: f64 = 0.6;
/// Shares of the tolerance: for the samples, for their fit, and for a stretch with next to no weight.
const SAMPLE_SHARE: f64 = 0.6;
const FIT_SHARE: f64 = 0.3;
const FAINT_SHARE: f64 = 0.01;
/// The error that a sample may always have, per unit of ln μ, in units of that last share.
const FAINT_SAMPLE: f64 = 8.0;
/// The same for the fit of a segment.
const FAINT_FIT: f64 = 4.0;
/// The share of the tolerance for the rounding of breaks, and the radians of the longest taper.
const TAPER_SHARE: f64 = 0.3;
const LONGEST_TAPER: f64 = 768.0;
/// The widest first segment, as a ratio of its ends.
const WIDEST: f64 = 50.0;
/// The most segments, on a 1-D and on a 2-D screen.
const BUDGET: [usize; 2] = [250, 100];
/// The radians for which an aperture's response is followed, likewise, and the least in a segment.
const FOLLOWED: [f64; 2] = [6000.0, 1000.0];
const RADIANS_PER_SEGMENT: f64 = 6.0;

/// The spectrum of S4² over the wavenumber along a line.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub profile: Profile,
    /// The part of S4² below the table, and above it.
    pub below: Estimate,
    pub above: Estimate,
    /// S4². Its error is only that which it does not share with those parts.
    pub variance: Estimate,
    /// Whether it is the sum of the parts, so that their errors are in it too.
    pub summed: bool,
    /// The table under a shorter taper, and the most that the two differ in a covariance near ξc.
    pub shorter: Option<(Profile, f64)>,
    smoothed: Vec<Smoothed>,
}

/// The waves of one disc, where the table leaves them out.
#[derive(Clone, Copy, Debug)]
struct Smoothed {
    diameter: f64,
    /// The sum of the diameters of any smaller discs, by which their waves detune these.
    spread: f64,
    /// The integral and the greatest value of the spectrum there.
    mass: f64,
    height: f64,
}

impl Source {
    /// Tabulates it along `direction`, with a `relative` error in its integral.
    pub fn new(problem: &Problem, direction: Degrees, relative: f64) -> Result<Self, Error> {
        let weak = weak::averaged_variance(&problem.screen, problem.aperture, weak::ROUGH);
        let mut least = LEAST_VARIANCE * weak.value.min(1.0);
        loop {
            // An aperture can leave far less of strong scatter than that.
            let source = Self::above(least, problem, direction, relative)?;
            let found = source.variance.value;
            if problem.aperture.is_point() || found >= LEAST_VARIANCE * least || found <= 0.0 {
                return Ok(source);
            }
            least = LEAST_VARIANCE * found;
        }
    }

    /// The same for an S4² of at `least` this.
    fn above(
        least: f64,
        problem: &Problem,
        direction: Degrees,
        relative: f64,
    ) -> Result<Self, Error> {
        let stage = problem.monitor.stage("correlation", None);
        let line = Line {
            problem,
            direction,
            stage: &stage,
            relative,
            faint: FAINT_SHARE * relative * least,
        };
        let (screen, plane) = (&problem.screen, problem.screen.dimension() == Dimension::Two);
        let ripples = screen.structure().ripples();
        let breaks: Vec<f64> =
            ripples.iter().map(|ripple| ripple.wavenumber() * line.scale()).collect();
        let (low, below) = line.lower_end(breaks.first().copied());
        let (high, above) = line.upper_end();
        let fringes = if plane { table::fresnel_marks().to_vec() } else { line.fringes() };
        let accuracy =
            Accuracy { relative: FIT_SHARE * relative, absolute: FAINT_FIT * line.faint };
        let (aperture, followed) = (problem.aperture, FOLLOWED[usize::from(plane)]);
        let radians: f64 = aperture.diameters().map(|size| (size * high).min(followed)).sum();
        let segments = BUDGET[usize::from(plane)] + (radians / RADIANS_PER_SEGMENT) as usize;
        let effort = Effort { segments, parallel: plane };
        let details = screen.structure().edges().map(|kappa| kappa * line.scale());
        let discs =
            aperture.diameters().flat_map(|size| [RADIANS_PER_SEGMENT / size, followed / size]);
        let marks = breaks.into_iter().chain(details).chain(fringes).chain(discs);
        let edges = edges(low, high, WIDEST, marks);
        let mut shorter = None;
        let attempt = |taper: Taper, before: Option<&Profile>| {
            let density = |mu: f64| line.under(taper, mu);
            let result = match before {
                Some(before) => before.refit(accuracy, effort, density),
                None => Profile::fit(&edges, accuracy, effort, density),
            };
            shorter = before.cloned();
            // A table of a 2-D screen chooses its own tapers.
            let bound = if plane || ripples.is_empty() { 0.0 } else { f64::INFINITY };
            let error = result.error();
            Attempt {
                result,
                error,
                bound,
                lost: 0.0,
                allowed: error + error.max(TAPER_SHARE * relative * least),
            }
        };
        let distance = |longer: &Profile, other: &Profile| {
            // These multiples of the median wavelength are about 0, ξc and ξe.
            let separations = [0.0, 0.7, 1.5].map(|multiple| multiple / longer.median());
            let change = |xi: f64| {
                (longer.cosine_transform(xi).value - other.cosine_transform(xi).value).abs()
            };
            separations.map(change).into_iter().fold(0.0, f64::max)
        };
        let (profile, change) = settle(Taper::levels(LONGEST_TAPER), distance, attempt);
        let shorter = shorter.map(|shorter| (shorter, change));
        stage.check()?;
        let within = profile.integral();
        if (low > LOWEST && high < HIGHEST) || !aperture.is_point() {
            let below = if low > LOWEST { below } else { line.unaveraged_below(least)? };
            let variance = within + Estimate { value: below.value + above.value, error: 0.0 };
            let smoothed = aperture.diameters().enumerate().map(|(index, diameter)| {
                let [mass, height] = profile.beyond(followed / diameter);
                Smoothed {
                    diameter,
                    spread: aperture.diameters().skip(index + 1).sum(),
                    mass,
                    height,
                }
            });
            let smoothed = smoothed.collect();
            return Ok(Self { profile, below, above, variance, summed: true, shorter, smoothed });
        }
        // A steep spectrum holds variance at any small wavenumber, and a shallow one at any large
        // one: it is what the table lacks.
        let variance = stage.step(|| s4::variance(screen, FIT_SHARE * relative, &stage))?;
        let lacking = variance - within - Estimate { value: 0.0, error: profile.error() };
        let (below, above) =
            if low > LOWEST { (below, lacking - below) } else { (lacking - above, above) };
        Ok(Self { profile, below, above, variance, summed: false, shorter, smoothed: Vec::new() })
    }

    /// S4² with all of its error, if it is the sum of the parts.
    pub fn whole(&self) -> Estimate {
        let taper = self.shorter.as_ref().map_or(0.0, |(_, change)| *change);
        let error = self.profile.error() + self.below.error + self.above.error + taper;
        self.variance + Estimate { value: 0.0, error: error + self.smoothing_error(0.0) }
    }

    /// A bound on what the aperture's waves add to the covariance at `xi`, where they are left out.
    pub fn smoothing_error(&self, xi: f64) -> f64 {
        /// Out of step with the cosine, they cancel but for these radians.
        const UNCANCELLED: f64 = 2.0;
        let error = |&Smoothed { diameter, spread, mass, height }: &Smoothed| {
            let detuning = ((xi - diameter).abs() - spread).max(0.0);
            mass.min(UNCANCELLED * height / detuning)
        };
        self.smoothed.iter().map(error).sum()
    }
}

struct Line<'a> {
    problem: &'a Problem,
    direction: Degrees,
    stage: &'a Stage<'a>,
    relative: f64,
    /// A part of S4² that does not matter.
    faint: f64,
}

impl Line<'_> {
    /// The wavenumber along the line at which the phase spectrum is first read at 1.
    fn scale(&self) -> f64 {
        self.problem.screen.anisotropy().shrink(Vector::polar(1.0, self.direction)).length()
    }

    fn density(&self, mu: f64) -> Parts {
        self.under(Taper::SHORTEST, mu)
    }

    /// The same with the breaks of a 1-D screen rounded off by `taper`. A table chooses its own.
    fn under(&self, taper: Taper, mu: f64) -> Parts {
        let accuracy = Accuracy {
            relative: SAMPLE_SHARE * self.relative,
            absolute: PI * FAINT_SAMPLE * self.faint / mu,
        };
        let plane = self.problem.screen.dimension() == Dimension::Two;
        let aperture = self.problem.aperture.smoothed(mu, FOLLOWED[usize::from(plane)]);
        let sample = || match self.problem.screen.dimension() {
            Dimension::One => {
                let absolute = accuracy.absolute / aperture.ceiling(mu);
                spectrum::rounded(
                    &self.problem.screen,
                    mu.into(),
                    Accuracy { absolute, ..accuracy },
                    taper,
                )
                .times(aperture.response(mu))
            }
            Dimension::Two => self.problem.pattern_table().across(
                self.direction,
                mu,
                aperture,
                accuracy,
                table::Usage::Plane,
                self.stage,
            ),
        };
        self.stage.step(sample).unwrap_or_default().times(PI.recip())
    }

    /// Where the fringes of a 1-D screen are divided, so that few segments need halving. A ripple
    /// keeps the cusps together past the usual wavenumber, and until they part or go dark each fringe
    /// must be followed.
    fn fringes(&self) -> Vec<f64> {
        /// The wavenumbers before the first fringe, and the most segments that are laid out after.
        const FIRST: [f64; 2] = [0.7, 2.0];
        const MOST: usize = 80;
        /// Sixteen nodes fit R radians of fringes to about (R/UNFIT)^ORDER of their height.
        const UNFIT: f64 = 21.0;
        const ORDER: f64 = 14.0;
        /// The most radians in one segment, however faint they are.
        const WIDEST_FRINGES: f64 = 16.0;
        let screen = &self.problem.screen;
        let next = |&mu: &f64| {
            let lit = (-spectrum::gamma(screen, mu, mu)).exp();
            let height = screen.density(mu) * lit * self.problem.aperture.ceiling(mu);
            let allowed = (FIT_SHARE * self.relative / lit).max(self.faint / height);
            let end = (mu * mu + (UNFIT * allowed.powf(ORDER.recip())).min(WIDEST_FRINGES)).sqrt();
            if mu < SPLIT_FROM {
                return Some(end.min(SPLIT_FROM));
            }
            let nonlinear = mu * height * spectrum::gamma(screen, mu.recip(), mu).min(1.0);
            (nonlinear > self.faint && !spectrum::comes_split(screen, mu)).then_some(end)
        };
        [FIRST[0]]
            .into_iter()
            .chain(std::iter::successors(Some(FIRST[1]), next).take(MOST))
            .collect()
    }

    /// The lowest wavenumber that is worth tabulating, and the variance below it.
    fn lower_end(&self, first_break: Option<f64>) -> (f64, Estimate) {
        let screen = &self.problem.screen;
        let (d, anisotropy) = (screen.dimension().count(), screen.anisotropy());
        // Strong scatter can hide a peak far below the rest, but not where weak scatter has nothing.
        let weak = |mu: f64| {
            let (kappa, short) = (mu / self.scale(), anisotropy.stretches()[1]);
            anisotropy.gain() * screen.spectrum().density(kappa) * (kappa / short).powf(d + 4.0)
        };
        let fall = (d + 4.0 - screen.structure().tails().low).min(1.0);
        let mut low = first_break.map_or(self.scale(), |first| first.min(self.scale())).min(1.0);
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

    /// The variance below a table that reaches the lowest wavenumber, which no aperture touches.
    fn unaveraged_below(&self, least: f64) -> Result<Estimate, Error> {
        let mut problem = self.problem.clone();
        problem.aperture = Aperture::default();
        Ok(Source::above(least, &problem, self.direction, self.relative)?.below)
    }

    /// The highest wavenumber that is worth tabulating, and the variance above it.
    fn upper_end(&self) -> (f64, Estimate) {
        /// The first wavenumber that is tried, clear of the first fringes, and the step to the next.
        const START: f64 = 12.0;
        const STEP: f64 = 4.0;
        let screen = &self.problem.screen;
        let exponent = screen.structure().tails().high - screen.dimension().count();
        let rest = |mu: f64| mu * self.density(mu).steady.abs() / exponent.min(1.0);
        let along_short_axis = (self.scale() * screen.anisotropy().stretches()[1]).recip();
        // S4² is never many times its weak-scatter value, and an aperture passes little of it.
        let aperture = self.problem.aperture;
        let most = if aperture.is_point() {
            f64::INFINITY
        } else {
            4.0 * weak::variance(screen, weak::ROUGH).value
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

    /// About the variance that weak scatter has above `mu`: ∫ 2P dᵈκ/(2π)ᵈ, by the midpoint rule.
    fn weak_above(&self, mu: f64) -> f64 {
        /// Half an octave.
        const STEP: f64 = 0.35;
        let screen = &self.problem.screen;
        let (d, [long, short]) = (screen.dimension().count(), screen.anisotropy().stretches());
        let points =
            (0..).map(|k| mu * (STEP * (f64::from(k) + 0.5)).exp()).take_while(|&mu| mu < HIGHEST);
        let kappas = points.map(|mu| mu / self.scale());
        let sum: f64 = kappas.map(|kappa| screen.spectrum().density(kappa) * kappa.powf(d)).sum();
        2.0 * sum * STEP * screen.anisotropy().gain() / (long * short * PI * d)
    }
}
