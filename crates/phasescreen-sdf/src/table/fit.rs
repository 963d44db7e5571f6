//! Polynomials through the spectrum on a rectangle of the table, and their error.
//!
//! Where the Fresnel fringes are many, I = steady + Re[chirp·exp(iμ²)] and each part has a
//! polynomial. A steady part that is positive is fitted in its logarithm, which makes a power law a
//! plane and the error relative. The chirp is then fitted as a fraction of it.

use num_complex::Complex64;
use phasescreen_simd::Lanes;

use super::chebyshev::Surface;
use super::errors::{Errors, Usage};
use super::fringes;
use crate::oscillation::Phasors;
use crate::spectrum::polar::Sample;

/// The μ² up to which the fringes are fitted as they are: about a fringe and a half.
pub(super) const FEW_FRINGES: f64 = 10.0;

/// A sample, and what a longer taper changed in it, if that was tried.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub sample: Sample,
    pub taper_error: f64,
    /// μ².
    pub radians: f64,
}

fn is_fringed(nodes: &[Node]) -> bool {
    nodes.iter().any(|node| node.radians > FEW_FRINGES)
}

fn has_mixed_fringes(nodes: &[Node]) -> bool {
    is_fringed(nodes) && nodes.iter().any(|node| node.sample.parts.chirp.is_none())
}

#[derive(Clone, Debug)]
pub(super) struct Fit {
    steady: Surface,
    chirp: Option<[Surface; 2]>,
    pub logarithmic: bool,
    /// Whether the fringes are many, and yet some of the values came whole.
    pub mixed: bool,
    pub errors: Errors,
    /// The largest chirp, in the units of the errors.
    pub chirp_size: f64,
    /// The misfit, were the series not converging.
    unresolved: [f64; 2],
    /// Whether the rounding is far worse at some nodes than at most.
    pub uneven: bool,
}

impl Fit {
    /// `rippled` says that a ripple in ν turns too fast for these `degrees`.
    pub fn through(nodes: &[Node], degrees: [usize; 2], rippled: bool) -> Self {
        /// A chirp that was fitted must improve the fit by more than its freedom alone could.
        const CLEAR_GAIN: f64 = 3.0;
        /// That freedom hides about a third of what is left.
        const HIDDEN: f64 = 1.5;
        let (fringed, mixed) = (is_fringed(nodes), has_mixed_fringes(nodes));
        let split = |Node { sample, .. }: &Node| match sample.parts.chirp {
            _ if !fringed => (sample.parts.total().value, Complex64::ZERO),
            Some(chirp) if !mixed => (sample.parts.steady, chirp),
            _ => (
                sample.parts.total().value - sample.leading_chirp * sample.parts.phase.re,
                sample.leading_chirp.into(),
            ),
        };
        let (steady, chirp): (Vec<f64>, Vec<Complex64>) = nodes.iter().map(split).unzip();
        let mut first = Self::of_parts(nodes, &steady, &chirp, degrees);
        // Fringes or ripples that the nodes do not follow can pass for low orders, and hide from the last ones.
        let span = nodes.iter().fold([f64::MAX, 0.0], |[low, high], node| {
            [low.min(node.radians), high.max(node.radians)]
        });
        if rippled || mixed && span[1] - span[0] > degrees[0] as f64 {
            first.errors.misfit = first.unresolved;
        }
        if !(mixed
            && first.logarithmic
            && degrees.iter().all(|&degree| degree > fringes::HIGH_ORDER))
        {
            return first;
        }
        let phases: Vec<Complex64> = nodes.iter().map(|node| node.sample.parts.phase).collect();
        let misfit = |fit: &Self| fit.errors.misfit[0] + fit.errors.misfit[1];
        let second = fringes::separate(steady, chirp, &phases, degrees)
            .map(|(steady, chirp)| Self::of_parts(nodes, &steady, &chirp, degrees));
        match second {
            Some(mut second)
                if second.logarithmic && CLEAR_GAIN * misfit(&second) < misfit(&first) =>
            {
                second.errors.misfit = second.errors.misfit.map(|misfit| HIDDEN * misfit);
                second
            }
            _ => first,
        }
    }

    fn of_parts(nodes: &[Node], steady: &[f64], chirp: &[Complex64], degrees: [usize; 2]) -> Self {
        /// A value is told from zero if it is this many times its error.
        const RESOLVED: f64 = 10.0;
        /// The ratio of errors that counts as far worse.
        const UNEVEN: f64 = 30.0;
        // In weak scatter the whole of I all but vanishes between fringes, and so has no logarithm.
        let first_null =
            !is_fringed(nodes) && nodes.iter().any(|node| node.radians > 0.6 * FEW_FRINGES);
        let positive = nodes
            .iter()
            .zip(steady)
            .all(|(node, &value)| value > RESOLVED * node.sample.parts.error);
        let plain = Surface::through(steady.to_vec(), degrees);
        let in_logarithm = positive
            .then(|| Surface::through(steady.iter().map(|value| value.ln()).collect(), degrees));
        let mean = steady.iter().sum::<f64>() / steady.len() as f64;
        let total = |surface: &Surface| surface.misfit[0] + surface.misfit[1];
        let in_logarithm =
            in_logarithm.filter(|log| !first_null || total(log) * mean < total(&plain));
        let logarithmic = in_logarithm.is_some();
        let unit = |k: usize| if logarithmic { steady[k] } else { 1.0 };
        let worst = |error: &dyn Fn(usize) -> f64| {
            (0..nodes.len()).map(|k| error(k) / unit(k)).fold(0.0, f64::max)
        };
        let chirp_size = worst(&|k| chirp[k].l1_norm());
        let part = |part: fn(&Complex64) -> f64| {
            Surface::through((0..nodes.len()).map(|k| part(&chirp[k]) / unit(k)).collect(), degrees)
        };
        let chirp = (chirp_size > 0.0).then(|| [part(|c| c.re), part(|c| c.im)]);
        let surface = in_logarithm.unwrap_or(plain);
        let misfit = [0, 1].map(|axis| {
            let own = surface.misfit[axis] * if logarithmic { 1.0 + chirp_size } else { 1.0 };
            own + chirp.iter().flatten().map(|part| part.misfit[axis]).sum::<f64>()
        });
        let quadrature = |k: usize| nodes[k].sample.parts.error - nodes[k].sample.rounding;
        let errors = Errors {
            single_row: degrees[1] == 0,
            misfit,
            samples: [
                worst(&quadrature),
                (0..nodes.len()).map(|k| quadrature(k) / unit(k)).sum::<f64>() / nodes.len() as f64,
            ],
            rounding: worst(&|k| nodes[k].sample.rounding),
            taper: worst(&|k| nodes[k].taper_error),
            ripple: [0, 1].map(|kind| worst(&|k| nodes[k].sample.ripple[kind])),
        };
        let better = (0..nodes.len())
            .filter(|&k| UNEVEN * nodes[k].sample.rounding < errors.rounding * unit(k));
        let uneven = 4 * better.count() > nodes.len();
        let unresolved = [0, 1].map(|axis| misfit[axis].max(surface.tail[axis]));
        Self {
            steady: surface,
            mixed: has_mixed_fringes(nodes),
            unresolved,
            chirp,
            logarithmic,
            errors,
            chirp_size,
            uneven,
        }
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

    /// Its error in this `usage`, in the units of its [`Errors`].
    pub fn error(&self, usage: Usage) -> f64 {
        /// An error in the logarithm past which nothing is known, and its exponential would overflow.
        const UNKNOWN: f64 = 50.0;
        let error = self.errors.total(usage);
        if self.logarithmic { error.min(UNKNOWN).exp_m1() } else { error }
    }
}
