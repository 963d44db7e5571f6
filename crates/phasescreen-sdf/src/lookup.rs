//! The spectrum as a look-up table: a [`Profile`] along x, and its mean over any band.

use phasescreen_spectra::kernel::Taper;

use crate::physical::Degrees;
use crate::problem::Problem;
use crate::profile::{Effort, Profile, edges};
use crate::spectrum::{self, Accuracy, SPLIT_FROM, WAVENUMBERS};
use crate::table::{Usage, fresnel_marks};
use crate::{Dimension, DomainError, Error, Estimate, Vector};

/// The widest first segment and the narrowest table, as ratios of their ends.
const WIDEST: f64 = 12.0;
const NARROWEST: f64 = 1.01;
/// The greatest lower end, which leaves room for the narrowest table.
const LAST_START: f64 = 9e19;
/// Wavenumbers that leave two or three fringes to a segment, until their chirp comes apart.
const FRINGES: [f64; 6] = [1.5, 3.7, 5.5, 6.8, 7.95, SPLIT_FROM];
/// The γ at the cusps η = ±μ past which the fringes are under 1% of the spectrum.
const DARK: f64 = 5.0;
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
    pub(crate) fn new(
        problem: &Problem,
        low: f64,
        high: f64,
        rounded: bool,
    ) -> Result<Self, Error> {
        let Problem { screen, tolerance, .. } = problem;
        check(low, high)?;
        let stretch = screen.anisotropy().stretch(1.0.into()).length();
        let details = screen.structure().edges();
        let breaks = screen.spectrum().breaks().into_iter().chain(details).map(|mu| mu / stretch);
        // Strong scatter leaves none to follow.
        let is_lit = |mu: f64| !rounded || spectrum::gamma(screen, mu, mu) < DARK;
        let lit = FRINGES.windows(2).filter(|pair| is_lit(pair[0])).map(|pair| pair[1]);
        let fringes = lit.chain([FRINGES[0], SPLIT_FROM]);
        let edges = edges(low, high, WIDEST, breaks.chain(fringes));
        let accuracy = Accuracy { relative: *tolerance, absolute: 0.0 };
        let effort = Effort { segments: BUDGET, parallel: screen.dimension() == Dimension::Two };
        let profile = Profile::fit(&edges, accuracy, effort, |mu| {
            let parts = if rounded {
                spectrum::rounded(screen, mu.into(), accuracy, Taper::SHORTEST)
            } else {
                spectrum::sample(screen, mu.into(), accuracy)
            };
            parts.times(problem.aperture.response(mu))
        });
        Ok(Self { profile, low, high })
    }

    /// The table of the scan along `direction` across a 2-D screen.
    pub(crate) fn of_scan(
        problem: &Problem,
        direction: Degrees,
        low: f64,
        high: f64,
    ) -> Result<Self, Error> {
        check(low, high)?;
        let (screen, stage) = (&problem.screen, problem.monitor.stage("scan", None));
        let scale = screen.anisotropy().shrink(Vector::polar(1.0, direction)).length();
        let breaks = screen.spectrum().breaks().into_iter().chain(screen.structure().edges());
        let edges =
            edges(low, high, WIDEST, breaks.map(|kappa| kappa * scale).chain(fresnel_marks()));
        let accuracy = Accuracy { relative: problem.pattern_tolerance, absolute: 0.0 };
        let profile =
            Profile::fit(&edges, accuracy, Effort { segments: BUDGET, parallel: true }, |mu| {
                problem.pattern_table().across(
                    direction,
                    mu,
                    problem.aperture,
                    accuracy,
                    Usage::Plane,
                    &stage,
                )
            });
        stage.check().map(|()| Self { profile, low, high })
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

fn check(low: f64, high: f64) -> Result<(), DomainError> {
    DomainError::within("the lowest mu", low, WAVENUMBERS[0], LAST_START)?;
    DomainError::within("the highest mu", high, low * NARROWEST, WAVENUMBERS[1]).map(drop)
}
