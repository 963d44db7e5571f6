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

use phasescreen_spectra::kernel::Taper;

use super::sampler::{FAINT_SAMPLE, FOLLOWED, HIGHEST, LOWEST, Sampler};
use crate::aperture::Beat;
use crate::breaks::taper::{Attempt, settle};
use crate::effort::{Accuracy, ByDimension, PARTIAL, ROUGH};
use crate::line::Line;
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::profile::{Effort, Profile, edges};
use crate::{Aperture, Dimension, Error, Estimate, s4, table, weak};

/// S4² is no less than this times the lesser of 1 and its weak-scatter value.
const LEAST_VARIANCE: f64 = 0.6;
/// The share of the tolerance for a stretch with next to no weight. There are many.
const FAINT_SHARE: f64 = 0.01;
/// The radians of the longest taper.
const LONGEST_TAPER: f64 = 768.0;
/// The widest first segment, as a ratio of its ends.
const WIDEST: f64 = 50.0;
/// What is out of step with a cosine cancels but for these radians of it.
pub(super) const UNCANCELLED: f64 = 3.0;
/// The most segments.
const BUDGET: ByDimension<usize> = ByDimension { line: 250, plane: 100 };
/// The fewest radians of an aperture's response in a segment.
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

/// A wave of the aperture, where the table leaves it out.
#[derive(Clone, Copy, Debug)]
struct Smoothed {
    frequency: f64,
    /// The most by which slower waves detune it.
    spread: f64,
    /// The integral and the greatest value of the spectrum there.
    mass: f64,
    height: f64,
}

impl Source {
    /// Tabulates it along `direction`, with a `relative` error in its integral.
    pub fn new(problem: &Problem, direction: Degrees, relative: f64) -> Result<Self, Error> {
        let weak = weak::averaged_variance(&problem.screen, problem.aperture, ROUGH);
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
        let along = Line { problem, direction, stage: &stage };
        let line = Sampler { problem, along, relative, faint: FAINT_SHARE * relative * least };
        let (screen, plane) = (&problem.screen, problem.screen.dimension() == Dimension::Two);
        let ripples = screen.structure().ripples();
        let (low, below) = line.lower_end();
        let (high, above) = line.upper_end();
        let fringes = if plane { table::fresnel_marks().to_vec() } else { line.fringes() };
        let accuracy =
            Accuracy { relative: PARTIAL * relative, absolute: 0.5 * FAINT_SAMPLE * line.faint };
        let (aperture, followed) = (problem.aperture, FOLLOWED.of(screen.dimension()));
        let beats = aperture.beats().map(|(beat, _)| beat);
        let turned = |Beat { frequency, rate }| frequency * high.min(followed / rate);
        let radians: f64 = beats.clone().map(turned).sum();
        let segments = BUDGET.of(screen.dimension()) + (radians / RADIANS_PER_SEGMENT) as usize;
        let effort = Effort { segments, parallel: plane };
        let discs = beats.flat_map(|beat| [RADIANS_PER_SEGMENT / beat.rate, followed / beat.rate]);
        let marks = along.marks().chain(fringes).chain(discs);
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
                allowed: error + error.max(PARTIAL * relative * least),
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
            let below = if low > LOWEST {
                below
            } else {
                // No aperture touches what lies below the lowest wavenumber.
                let mut problem = problem.clone();
                problem.aperture = Aperture::default();
                Self::above(least, &problem, direction, relative)?.below
            };
            let variance = within + Estimate { value: below.value + above.value, error: 0.0 };
            let smoothed = aperture.beats().map(|(Beat { frequency, rate }, spread)| {
                let [mass, height] = profile.beyond(followed / rate);
                Smoothed { frequency, spread, mass, height }
            });
            let smoothed = smoothed.collect();
            return Ok(Self { profile, below, above, variance, summed: true, shorter, smoothed });
        }
        // A steep spectrum holds variance at any small wavenumber, and a shallow one at any large
        // one: it is what the table lacks.
        let variance = stage.step(|| s4::variance(screen, PARTIAL * relative, &stage))?;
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
        let error = |&Smoothed { frequency, spread, mass, height }: &Smoothed| {
            let detuning = ((xi - frequency).abs() - spread).max(0.0);
            mass.min(UNCANCELLED * height / detuning)
        };
        self.smoothed.iter().map(error).sum()
    }
}
