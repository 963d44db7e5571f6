//! The spectrum as a look-up table: a [`Profile`] along x, and its mean over any band.

use phasescreen_simd::{LANES, Lanes};
use phasescreen_spectra::kernel::Taper;

use crate::breaks::bends;
use crate::effort::{Accuracy, ROUGH};
use crate::line::Line;
use crate::physical::Degrees;
use crate::problem::Problem;
use crate::profile::{Effort, Profile, edges};
use crate::spectrum::{self, HIGHEST_MU, LOWEST_MU, Parts, SPLIT_FROM};
use crate::table::fresnel_marks;
use crate::{Dimension, DomainError, Error, Estimate};

/// The widest first segment and the narrowest table, as ratios of their ends.
const WIDEST: f64 = 12.0;
const NARROWEST: f64 = 1.01;
/// Wavenumbers that leave two or three fringes to a segment, until their chirp comes apart.
const FRINGES: [f64; 6] = [1.5, 3.7, 5.5, 6.8, 7.95, SPLIT_FROM];
/// The most segments.
const BUDGET: usize = 200;

/// I(μ) over a range of wavenumbers, from [`Solver::table`](crate::Solver::table).
///
/// Its tolerance holds for the mean over each of its pieces, so it is looser in the Fresnel nulls.
#[derive(Clone, Debug)]
pub struct SpectrumTable {
    profile: Profile,
    low: f64,
    high: f64,
}

impl SpectrumTable {
    /// The table of I along x.
    pub(crate) fn new(problem: &Problem, low: f64, high: f64) -> Result<Self, Error> {
        let Problem { screen, tolerance, aperture, monitor, .. } = problem;
        let stretch = screen.anisotropy().stretch(1.0.into()).length();
        let marks = bends(screen.structure()).map(|kappa| kappa / stretch).chain(FRINGES);
        let stage = monitor.stage("table", None);
        let table = Self::fit(problem, [low, high], marks, *tolerance, |mu| {
            let sample = || spectrum::sample(screen, mu.into(), Accuracy::relative(*tolerance));
            stage.step(sample).unwrap_or_default().times(aperture.response(mu))
        });
        stage.check().and(table)
    }

    /// The table of the spectrum along `direction`, with any breaks of a 1-D screen rounded off.
    pub(crate) fn along(
        problem: &Problem,
        direction: Degrees,
        low: f64,
        high: f64,
    ) -> Result<Self, Error> {
        let (screen, stage) = (&problem.screen, problem.monitor.stage("scan", None));
        let (line, tolerance) =
            (Line { problem, direction, stage: &stage }, problem.pattern_tolerance);
        // The fringes are exp(−γ(μ, μ)) of the spectrum, so strong scatter leaves none to follow.
        let is_fringed = |pair: &&[f64]| (-spectrum::gamma(screen, pair[0], pair[0])).exp() > ROUGH;
        let fringes: Vec<f64> = match screen.dimension() {
            Dimension::One => FRINGES
                .windows(2)
                .filter(is_fringed)
                .flatten()
                .copied()
                .chain([1.5, SPLIT_FROM])
                .collect(),
            Dimension::Two => fresnel_marks().into(),
        };
        let table = Self::fit(problem, [low, high], line.marks().chain(fringes), tolerance, |mu| {
            line.density(mu, problem.aperture, Accuracy::relative(tolerance), Taper::SHORTEST)
        });
        stage.check().and(table)
    }

    fn fit(
        problem: &Problem,
        [low, high]: [f64; 2],
        marks: impl Iterator<Item = f64>,
        tolerance: f64,
        density: impl Fn(f64) -> Parts + Sync,
    ) -> Result<Self, Error> {
        DomainError::within("the lowest mu", low, LOWEST_MU, 0.9 * HIGHEST_MU)?;
        DomainError::within("the highest mu", high, low * NARROWEST, HIGHEST_MU)?;
        let effort =
            Effort { segments: BUDGET, parallel: problem.screen.dimension() == Dimension::Two };
        let profile = Profile::fit(
            &edges(low, high, WIDEST, marks),
            Accuracy::relative(tolerance),
            effort,
            density,
        );
        Ok(Self { profile, low, high })
    }

    /// I at `wavenumbers` that rise and are within the table, but no less than its error. From `plain` on, the
    /// Fresnel fringes are averaged out.
    #[doc(hidden)]
    pub fn values(&self, mut wavenumbers: &[f64], plain: f64) -> Vec<f64> {
        let mut values = Vec::with_capacity(wavenumbers.len());
        for segment in &self.profile.segments {
            let is_last = segment.span.end >= self.high;
            let count = wavenumbers.partition_point(|&mu| is_last || mu <= segment.span.end);
            for own in wavenumbers.split_off(..count).unwrap_or_default().chunks(LANES) {
                let at = Lanes::from_fn(|lane| own[lane.min(own.len() - 1)]);
                values.extend(&segment.values(&at, plain).0[..own.len()]);
            }
        }
        values
    }

    /// The mean of I over the band from `low` to `high`, in well under a microsecond.
    ///
    /// Where the error is as large as the value, the spectrum is too small to resolve.
    ///
    /// # Errors
    /// Unless `low` is below `high`, and both are within the table.
    pub fn mean(&self, low: f64, high: f64) -> Result<Estimate, Error> {
        DomainError::within("the lowest mu", low, self.low, self.high)?;
        DomainError::within("the highest mu", high, low.next_up(), self.high)?;
        let segments = &self.profile.segments;
        let overlapping = segments[segments.partition_point(|segment| segment.span.end <= low)..]
            .iter()
            .take_while(|segment| segment.span.start < high);
        let integral: Estimate = overlapping
            .map(|segment| {
                segment.quick_integral(low.max(segment.span.start), high.min(segment.span.end))
            })
            .sum();
        Ok(Estimate { value: integral.value.max(0.0), ..integral } * (high - low).recip())
    }
}
