//! One table of I(μ) for a 2-D screen, from which its scans, correlations and S4 are integrated.
//!
//! Each of those needs I at some 10⁵ wavenumbers, but I is smooth once its Fresnel fringes are kept
//! apart. So the plane (`axes`) is covered with rectangles (`patch`) that hold polynomials (`fit`)
//! through a few thousand values from [`polar`](crate::spectrum::polar). An `integral` along a
//! `line` then costs only arithmetic, and refines the patches that it finds too coarse.

mod axes;
mod chebyshev;
mod errors;
mod fit;
mod floor;
mod fringes;
mod integral;
mod line;
mod patch;

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};
use phasescreen_spectra::Stage;
use phasescreen_spectra::kernel::Taper;
use rayon::prelude::*;

use crate::oscillation::fresnel_phase;
use crate::physical::Degrees;
use crate::spectrum::{Accuracy, Parts, is_weak_from};
use crate::{Estimate, Screen, Tails, Vector};
use axes::Axes;
pub(crate) use errors::Usage;
use floor::Floor;
use integral::Path;
use line::HalfLine;
use patch::{Patch, Refinement};

/// The range of κ, over the stretch of the short axis: what μ may be, and room for a line's tail.
const RANGE: [f64; 2] = [1e-21, 1e27];
/// The width in ln κ of the bands around the Fresnel fringes, and its growth away from them.
const BAND: f64 = 1.2;
const GROWTH: f64 = 1.5;
/// An edge that would leave a band narrower than this gives way to a break.
const NARROWEST: f64 = 0.4 * BAND;
/// The radians of the longest taper, on an isotropic screen and on another. Each doubling can make a
/// sample four times the cost, and on an anisotropic screen needs four times the samples too.
const LONGEST_TAPERS: [f64; 2] = [384.0, 192.0];

/// The wavenumbers that divide the first fringes of a scan, after which its chirp comes apart.
pub(crate) fn fresnel_marks() -> [f64; 4] {
    [0.7, 2.0, fit::FEW_FRINGES.sqrt(), 9.0]
}

#[derive(Debug)]
pub(crate) struct Table {
    screen: Screen,
    /// The relative error that its samples are good for, before any refinement.
    tolerance: f64,
    longest_taper: Taper,
    axes: Axes,
    floor: Option<Floor>,
    /// Patches that each span every slant, in order of κ.
    bands: Vec<Patch>,
    /// What weak scatter would put outside each band.
    outside: Vec<Outside>,
}

/// Integrals over ln κ of the weak-scatter spectrum, without its fringes, past the edges of a band.
#[derive(Clone, Copy, Debug, Default)]
struct Outside {
    /// Of 2Pκ and of 2Pκ² above it. They are infinite if the scatter there is not yet weak.
    above: [f64; 2],
    /// Of Pκ⁶ below it.
    below: f64,
}

impl Table {
    pub fn new(screen: &Screen, tolerance: f64) -> Self {
        let axes = Axes { anisotropy: screen.anisotropy() };
        let floor = Floor::of(screen);
        let edges = band_edges(screen, floor);
        let bands = edges
            .windows(2)
            .map(|pair| Patch::new([[pair[0], pair[1]], [0.0, axes.widest_slant()]]));
        Self {
            screen: screen.clone(),
            tolerance,
            longest_taper: Taper::levels(LONGEST_TAPERS[usize::from(axes.widest_slant() > 0.0)])
                .last()
                .unwrap_or(Taper::SHORTEST),
            axes,
            floor,
            bands: bands.collect(),
            outside: outside(screen, &edges),
        }
    }

    /// I at `mu`, from patches refined until it meets the `relative` tolerance.
    pub fn at(&self, mu: Vector, relative: f64, stage: &Stage) -> Estimate {
        /// A null below this share of the fringes around it is cheaper by another route.
        const DEEP_NULL: f64 = 0.03;
        let place = self.axes.locate(mu);
        let mut patch = self.bands[self.band_of(place[0])].first_at(place);
        loop {
            let (fit, square) = (patch.fit(self), patch.to_square(place.map(Lanes::splat)));
            let (steady, chirp) = (fit.steady(&square).0[0], fit.chirp(&square));
            let value =
                steady + (Complex64::new(chirp.re.0[0], chirp.im.0[0]) * fresnel_phase(mu)).re;
            let error = fit.error(Usage::Point) * if fit.logarithmic { steady } else { 1.0 };
            let size = value.max(DEEP_NULL * steady).max(self.floor_at(mu));
            let good = error <= relative * size || stage.check().is_err();
            match (!good).then(|| patch.refinement(self, fit.errors.remedy(Usage::Point))).flatten()
            {
                Some(refinement) => patch = refinement.holding(place),
                None => return Estimate { value, error },
            }
        }
    }

    /// ∫ I dμ⊥/2π along the line that crosses the `direction` at the distance `mu`.
    pub fn across(
        &self,
        direction: Degrees,
        mu: f64,
        accuracy: Accuracy,
        usage: Usage,
        stage: &Stage,
    ) -> Parts {
        let halves = HalfLine::across(self.axes, direction, mu);
        let lines = if self.axes.widest_slant() == 0.0 { &halves[..1] } else { &halves };
        let factor = 2.0 / (TAU * lines.len() as f64);
        let accuracy = Accuracy { absolute: accuracy.absolute / factor, ..accuracy };
        let parts = Path::integrate(self, lines, fresnel_phase(mu.into()), accuracy, usage, stage)
            .times(factor);
        if mu * mu > fit::FEW_FRINGES {
            return parts;
        }
        // The line passes patches that hold the fringes themselves.
        Parts { steady: parts.total().value, chirp: None, ..parts }
    }

    /// S4² = ∫ I d²μ/(2π)², as an integral over the directions of rays from the origin.
    pub fn variance(&self, relative: f64, stage: &Stage) -> Estimate {
        /// The shares of the tolerance for the rays, and for the integral over their directions.
        const SHARES: [f64; 2] = [0.7, 0.2];
        /// A ray may always have this share of the error that the strongest may.
        const FAINT_SHARE: f64 = 0.1;
        /// The panel at each axis spans this multiple of 1/ratio. So many may be split.
        const KNEE: f64 = 1.5;
        const BUDGET: usize = 12;
        let ray = |angle: f64, absolute: f64| {
            let direction = Degrees(self.axes.anisotropy.angle().0 + angle.to_degrees());
            let accuracy = Accuracy { relative: SHARES[0] * relative, absolute };
            let ray = [HalfLine::ray(self.axes, direction)];
            let integrate = || {
                Path::integrate(self, &ray, Complex64::ONE, accuracy, Usage::Plane, stage).total()
            };
            stage.step(integrate).unwrap_or_default()
        };
        let ratio = self.axes.anisotropy.ratio();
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
        let faint = FAINT_SHARE * relative * ray(0.5 * (PI - knee), 0.0).value.abs() * knee;
        let goal = Goal::relative((SHARES[0] + SHARES[1]) * relative).with_budget(BUDGET);
        let quadrant = integral.solve(goal, |axis, offsets| {
            let angle = |offset: f64| if axis == 0 { offset } else { 0.5 * PI - offset };
            let rays: Vec<Estimate> =
                offsets.0.par_iter().map(|&offset| ray(angle(offset), faint)).collect();
            rays.as_slice().into()
        });
        quadrant.real() * PI.powi(-2)
    }

    /// The size of I at `mu` below which its error may be absolute.
    fn floor_at(&self, mu: Vector) -> f64 {
        self.floor.map_or(0.0, |floor| floor.at(&self.screen, mu))
    }

    /// Whether P jumps at this edge of a band.
    fn jumps_at(&self, log_kappa: f64) -> bool {
        let mut ripples = self.screen.structure().ripples().iter();
        ripples.any(|ripple| ripple.is_jump() && ripple.wavenumber().ln() == log_kappa)
    }

    fn band_of(&self, log_kappa: f64) -> usize {
        self.bands.partition_point(|band| band.bounds[0][0] <= log_kappa).max(1) - 1
    }

    /// A bound on a line's integral above the band `index`, where its `weight` per unit of ln u is known.
    fn above(&self, index: usize, line: &HalfLine, weight: f64) -> f64 {
        if self.bands[index].bounds[0][1] < (2.0 * line.least_kappa()).ln() {
            return f64::INFINITY;
        }
        let power = if line.is_ray { 2 } else { 1 };
        let weak = self.outside[index].above[power - 1] * line.rate().powi(-(power as i32));
        let fall = (self.screen.structure().tails().high - power as f64).min(1.0);
        weak.max(weight / fall)
    }

    /// The same below it, for a ray.
    fn below(&self, index: usize, ray: &HalfLine, weight: f64) -> f64 {
        let Tails { low, .. } = self.screen.structure().tails();
        (self.outside[index].below * ray.rate().powi(-6)).max(weight / (6.0 - low).min(1.0))
    }
}

impl Patch {
    /// The first part of it that is fitted at this `place`.
    fn first_at(&self, place: [f64; 2]) -> &Self {
        self.parts().map_or(self, |halves| halves.holding(place).first_at(place))
    }
}

impl Refinement {
    /// The patch in which a `place` lies.
    fn holding(&self, place: [f64; 2]) -> &Patch {
        match self {
            Self::Better(patch) => patch,
            Self::Halves { axis, cut, halves } => &halves[usize::from(place[*axis] > *cut)],
        }
    }
}

/// The values of ln κ between the bands: the breaks, any fine detail, and a grid that is finest among the fringes.
fn band_edges(screen: &Screen, floor: Option<Floor>) -> Vec<f64> {
    /// Multiples of the end of a smooth spectrum, between which it falls by some decades.
    const AROUND_END: [f64; 4] = [0.1, 0.45, 1.1, 2.0];
    /// The fringes are worth fine bands from about μ = 0.3 on the short axis to 20 on the long one.
    const FRINGES: [f64; 2] = [0.3, 20.0];
    let [long, short] = screen.anisotropy().stretches();
    let [bottom, top] = [RANGE[0] * short, RANGE[1] * long].map(f64::ln);
    let mut grid = vec![(FRINGES[0] * short).ln()];
    for (sign, fine_to, end) in [(-1.0, grid[0], bottom), (1.0, (FRINGES[1] * long).ln(), top)] {
        let (mut at, mut width) = (grid[0], BAND);
        while sign * (end - at) > 0.0 {
            width *= if sign * (at - fine_to) >= 0.0 { GROWTH } else { 1.0 };
            at = if sign * (end - at) < GROWTH * width { end } else { at + sign * width };
            grid.push(at);
        }
    }
    // Where P jumps, the square of γ has an edge of its own at twice the wavenumber.
    let ripples = screen.structure().ripples();
    let doubled =
        ripples.iter().filter(|ripple| ripple.is_jump()).map(|jump| 2.0 * jump.wavenumber());
    let breaks = ripples.iter().map(|ripple| ripple.wavenumber()).chain(doubled);
    let around_end = floor.into_iter().flat_map(|floor| AROUND_END.map(|k| k * floor.end));
    let mut edges: Vec<f64> = breaks.map(f64::ln).collect();
    let details = screen.structure().edges().map(f64::ln).collect();
    for mut lesser in [details, around_end.map(f64::ln).collect(), grid] {
        lesser.retain(|edge| edges.iter().all(|other| (edge - other).abs() > NARROWEST));
        edges.extend(lesser);
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

/// What lies [`Outside`] each band, by the midpoint rule on steps of about half an octave.
fn outside(screen: &Screen, edges: &[f64]) -> Vec<Outside> {
    const STEP: f64 = 0.35;
    let (gain, short) = (screen.anisotropy().gain(), screen.anisotropy().stretches()[1]);
    let within = |pair: &[f64], power: i32| {
        let count = ((pair[1] - pair[0]) / STEP).ceil();
        let step = (pair[1] - pair[0]) / count;
        let points = (0..count as u32).map(|k| (pair[0] + (f64::from(k) + 0.5) * step).exp());
        points
            .map(|kappa| gain * screen.spectrum().density(kappa) * kappa.powi(power) * step)
            .sum::<f64>()
    };
    let mut outside = vec![Outside::default(); edges.len() - 1];
    for (k, pair) in edges.windows(2).enumerate().skip(1).rev() {
        outside[k - 1].above =
            [0, 1].map(|n| outside[k].above[n] + 2.0 * within(pair, n as i32 + 1));
    }
    for (k, pair) in edges.windows(2).enumerate().take(outside.len() - 1) {
        outside[k + 1].below = outside[k].below + within(pair, 6);
    }
    let strong =
        edges[1..].iter().take_while(|edge| !is_weak_from(screen, edge.exp() / short)).count();
    outside[..strong].iter_mut().for_each(|band| band.above = [f64::INFINITY; 2]);
    outside
}
