//! Polynomials through the spectrum on a rectangle of the table, and their error.
//!
//! Where the Fresnel fringes are many, I = steady + Re[chirp·exp(iμ²)] and each part has a
//! polynomial. A steady part that is positive is fitted in its logarithm, which makes a power law a
//! plane and the error relative. The chirp is then fitted as a fraction of it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;
use phasescreen_simd::Lanes;

use super::chebyshev::Surface;
use super::errors::{Errors, Usage};
use super::fringes::{self, Envelope};
use crate::breaks::lost_ripple::LostRipple;
use crate::oscillation::Phasors;
use crate::spectrum::Parts;
use crate::spectrum::polar::Sample;

/// The μ² up to which the fringes are fitted as they are: about a fringe and a half.
pub(super) const FEW_FRINGES: f64 = 10.0;

/// Rows whose μ² differ by less than this in its logarithm have the same errors.
const LIKE_ROWS: f64 = 0.5;
/// A value is told from zero if it is this many times its error.
const RESOLVED: f64 = 10.0;

/// A sample, and what a longer taper changed in it, if that was tried.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub sample: Sample,
    pub taper_error: f64,
    /// μ².
    pub radians: f64,
    /// Whether the phase spectrum is zero there.
    pub past_end: bool,
}

fn is_fringed(nodes: &[Node]) -> bool {
    nodes.iter().any(|node| node.radians > FEW_FRINGES)
}

fn has_mixed_fringes(nodes: &[Node]) -> bool {
    is_fringed(nodes) && nodes.iter().any(|node| node.sample.parts.chirp.is_none())
}

/// Points of the square at each quarter of the first fringe along its lowest `row`. What the leading term leaves
/// of a chirp falls fast with μ, so if the rows are alike, all of it can lie between the first two columns.
fn first_fringe(row: &[Node]) -> impl Iterator<Item = [f64; 2]> {
    let (first, last) = (row[0].radians, row[row.len() - 1].radians);
    let place = move |radians: f64| 2.0 * (radians / first).ln() / (last / first).ln() - 1.0;
    (1..=4).map(move |quarters| [place(first + FRAC_PI_2 * f64::from(quarters)).min(1.0), -1.0])
}

fn is_past_end(nodes: &[Node]) -> bool {
    nodes.iter().all(|node| node.past_end)
}

/// Whether the steady part may still hold whole fringes. In weak scatter it then all but vanishes
/// between them, which its logarithm cannot follow.
fn may_hold_nulls(nodes: &[Node]) -> bool {
    /// The first null is at μ² = 2π.
    const FIRST_NULL: f64 = 6.0;
    if is_fringed(nodes) {
        has_mixed_fringes(nodes) && is_past_end(nodes)
    } else {
        nodes.iter().any(|node| node.radians > FIRST_NULL)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fit {
    steady: Surface,
    chirp: Option<[Surface; 2]>,
    pub logarithmic: bool,
    /// Whether some of the values came whole, and the fringes are many enough both ways to be told from the rest.
    pub is_separable: bool,
    pub errors: Errors,
    /// The size of I that a unit of those errors stands for, on average.
    unit: f64,
    /// The largest chirp, in the units of the errors.
    pub chirp_size: f64,
    /// Whether the rounding is far worse at some nodes than at others that are resolved.
    pub uneven: bool,
}

impl Fit {
    /// `may_miss_detail` says that a ripple in ν or a shoulder may be too fine for these `degrees`. `between`
    /// samples I at any point of the square.
    pub fn through(
        nodes: &[Node],
        degrees: [usize; 2],
        may_miss_detail: bool,
        between: impl Fn([f64; 2]) -> Parts,
    ) -> Self {
        let (fringed, mixed) = (is_fringed(nodes), has_mixed_fringes(nodes));
        let split =
            |Node { sample: Sample { parts, leading_chirp, .. }, .. }: &Node| match parts.chirp {
                _ if !fringed => (parts.total().value, Complex64::ZERO),
                Some(chirp) if !mixed => (parts.steady, chirp),
                _ => (parts.total().value - (leading_chirp * parts.phase).re, *leading_chirp),
            };
        let (steady, chirp): (Vec<f64>, Vec<Complex64>) = nodes.iter().map(split).unzip();
        let mut first = Self::of_parts(nodes, &steady, &chirp, degrees);
        // Detail that the nodes do not follow can pass for low orders, and hide from the last ones.
        let [least, most] = nodes.iter().fold([f64::MAX, 0.0], |[low, high], node| {
            [low.min(node.radians), high.max(node.radians)]
        });
        let is_aliased = mixed && most - least > degrees[0] as f64;
        if may_miss_detail || is_aliased {
            let Self { errors: Errors { misfit, .. }, steady, .. } = &mut first;
            *misfit = [0, 1].map(|axis| misfit[axis].max(steady.tail[axis]));
        }
        if is_aliased && first.errors.has_like_rows {
            let worst = first.worst_miss(first_fringe(&nodes[..=degrees[0]]), &between);
            first.errors.misfit[0] = first.errors.misfit[0].max(1.5 * worst);
        }
        if !first.is_separable || degrees.iter().any(|&degree| degree <= fringes::HIGH_ORDER) {
            return first;
        }
        let phases: Vec<Complex64> = nodes.iter().map(|node| node.sample.parts.phase).collect();
        let leads = first.logarithmic && !is_past_end(nodes);
        let envelope = if leads { Envelope::Leading } else { Envelope::Flat };
        let second = fringes::separate(envelope, steady, chirp, &phases, degrees)
            .map(|(steady, chirp)| Self::of_parts(nodes, &steady, &chirp, degrees));
        // A chirp that was fitted must improve the fit by more than its freedom alone could.
        let second = second.filter(|second| 3.0 * second.misfit() < first.misfit());
        let checked = second.map(|second| second.checked(between));
        checked.filter(|second| second.misfit() < first.misfit()).unwrap_or(first)
    }

    /// The same with the misfit that samples from `between` its nodes show. A fitted chirp is free enough to
    /// pass through the nodes and be wrong elsewhere, so its series says little.
    fn checked(mut self, between: impl Fn([f64; 2]) -> Parts) -> Self {
        const SPOTS: u32 = 8;
        // A Fibonacci lattice, spread as the nodes are.
        let spot = |k: u32| {
            let fractions = [f64::from(k) + 0.4, f64::from(3 * k % SPOTS) + 0.3];
            fractions.map(|fraction| (PI * fraction / f64::from(SPOTS)).cos())
        };
        let worst = self.worst_miss((0..SPOTS).map(spot), between);
        let [along, across] = self.errors.misfit.map(|misfit| 1.5 * misfit);
        self.errors.misfit = [along.max(2.0 * worst - across), across];
        self
    }

    /// The most by which it misses samples at these `spots`, in the units of its errors.
    fn worst_miss(
        &self,
        spots: impl Iterator<Item = [f64; 2]>,
        between: impl Fn([f64; 2]) -> Parts,
    ) -> f64 {
        let miss = |spot: [f64; 2]| {
            let sample = between(spot);
            let (value, unit) = self.at(spot, sample.phase);
            ((value - sample.total().value).abs() - sample.error) / unit
        };
        spots.map(miss).fold(0.0, f64::max)
    }

    /// I at a point of the square where exp(iμ²) is `phase`, and the unit of the errors there.
    pub fn at(&self, point: [f64; 2], phase: Complex64) -> (f64, f64) {
        let square = point.map(Lanes::splat);
        let (steady, Phasors { re, im }) = (self.steady(&square).0[0], self.chirp(&square));
        (
            steady + (Complex64::new(re.0[0], im.0[0]) * phase).re,
            if self.logarithmic { steady } else { 1.0 },
        )
    }

    fn of_parts(nodes: &[Node], steady: &[f64], chirp: &[Complex64], degrees: [usize; 2]) -> Self {
        /// The ratio of errors that counts as far worse.
        const UNEVEN: f64 = 30.0;
        let count = nodes.len();
        let is_resolved = |k: usize| steady[k] > RESOLVED * nodes[k].sample.parts.error;
        let mean = steady.iter().sum::<f64>() / count as f64;
        let plain = Surface::through(steady.to_vec(), degrees);
        let total = |surface: &Surface| surface.misfit[0] + surface.misfit[1];
        let in_logarithm = (0..count)
            .all(is_resolved)
            .then(|| Surface::through(steady.iter().map(|value| value.ln()).collect(), degrees))
            .filter(|log| !may_hold_nulls(nodes) || total(log) * mean < total(&plain));
        let logarithmic = in_logarithm.is_some();
        let in_units = |size: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..count).map(|k| size(k) / if logarithmic { steady[k] } else { 1.0 }).collect()
        };
        let worst = |size: &dyn Fn(usize) -> f64| in_units(size).into_iter().fold(0.0, f64::max);
        let chirp_size = worst(&|k| chirp[k].l1_norm());
        let chirp = (chirp_size > 0.0).then(|| {
            [in_units(&|k| chirp[k].re), in_units(&|k| chirp[k].im)]
                .map(|part| Surface::through(part, degrees))
        });
        let surface = in_logarithm.unwrap_or(plain);
        let misfit = [0, 1].map(|axis| {
            let own = surface.misfit[axis] * if logarithmic { 1.0 + chirp_size } else { 1.0 };
            own + chirp.iter().flatten().map(|part| part.misfit[axis]).sum::<f64>()
        });
        let quadrature = |k: usize| nodes[k].sample.parts.error - nodes[k].sample.rounding;
        let mut rounding = in_units(&|k| nodes[k].sample.rounding);
        rounding.sort_by(f64::total_cmp);
        let errors = Errors {
            has_like_rows: (nodes[count - 1].radians / nodes[degrees[0]].radians).ln().abs()
                < LIKE_ROWS,
            misfit,
            samples: [worst(&quadrature), in_units(&quadrature).iter().sum::<f64>() / count as f64],
            rounding: [rounding[count - 1], rounding[count / 2]],
            taper: worst(&|k| nodes[k].taper_error),
            ripple: LostRipple {
                at_point: worst(&|k| nodes[k].sample.ripple.at_point),
                along_line: worst(&|k| nodes[k].sample.ripple.along_line),
            },
        };
        let is_real = |k: usize| is_resolved(k) && steady[k] > RESOLVED * nodes[k].taper_error;
        Self {
            steady: surface,
            chirp,
            logarithmic,
            is_separable: has_mixed_fringes(nodes)
                && (nodes[count - 1].radians - nodes[degrees[0]].radians).abs() > TAU,
            errors,
            unit: if logarithmic { mean } else { 1.0 },
            chirp_size,
            uneven: UNEVEN * rounding[count / 4] < errors.rounding[0] && (0..count).any(is_real),
        }
    }

    /// About the misfit, in the units of I.
    fn misfit(&self) -> f64 {
        (self.errors.misfit[0] + self.errors.misfit[1]) * self.unit
    }

    /// About the rest of the error, in the same units.
    pub fn doubt(&self) -> f64 {
        Errors { misfit: [0.0; 2], ..self.errors }.total(Usage::Point) * self.unit
    }

    /// The steady part at points of the square [−1, 1]².
    pub fn steady(&self, at: &[Lanes; 2]) -> Lanes {
        let value = self.steady.at(at);
        if self.logarithmic { value.exp() } else { value }
    }

    /// The chirp there.
    pub fn chirp(&self, at: &[Lanes; 2]) -> Phasors {
        let Some([re, im]) = &self.chirp else { return Phasors::default() };
        let unit = if self.logarithmic { self.steady(at) } else { Lanes::splat(1.0) };
        Phasors { re: re.at(at) * unit, im: im.at(at) * unit }
    }

    /// The axis along which the steady part changes more.
    pub fn steeper_axis(&self) -> usize {
        let probe = |axis: usize| {
            Lanes::from_fn(|lane| if lane / 2 == axis { [-1.0, 1.0][lane % 2] } else { 0.0 })
        };
        let [left, right, bottom, top, ..] = self.steady.at(&[probe(0), probe(1)]).0;
        usize::from((top - bottom).abs() > (right - left).abs())
    }

    /// Whether its series in ln κ is so far from converging that twice the degree would not do.
    pub fn is_rough(&self) -> bool {
        const FAR_FROM_FITTING: f64 = 1e-3;
        !self.logarithmic || self.errors.misfit[0] > FAR_FROM_FITTING
    }

    /// Its error in this `usage`, in the units of its [`Errors`].
    pub fn error(&self, usage: Usage) -> f64 {
        /// An error in the logarithm past which nothing is known, and its exponential would overflow.
        const UNKNOWN: f64 = 50.0;
        let error = self.errors.total(usage);
        if self.logarithmic { error.min(UNKNOWN).exp_m1() } else { error }
    }
}
