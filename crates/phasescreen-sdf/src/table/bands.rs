//! The first patches of a table: bands of κ that each span every slant, and bounds on what lies past them.

use crate::breaks::floor::Floor;
use crate::breaks::patches;
use std::ops::Range;

use super::line::HalfLine;
use super::patch::Patch;
use super::sampling::Sampling;
use crate::spectrum::is_weak_from;
use crate::{Screen, Tails, weak};

/// The range of κ, over the stretch of the short axis: what μ may be, and room for a line's tail.
const RANGE: Range<f64> = 1e-21..1e27;
/// The width in ln κ of the bands around the Fresnel fringes, and its growth away from them.
const BAND: f64 = 1.2;
const GROWTH: f64 = 1.5;
/// An edge that would leave a band narrower than this gives way to a break.
const NARROWEST: f64 = 0.4 * BAND;

#[derive(Debug)]
pub(super) struct Bands {
    pub sampling: Sampling,
    /// In order of κ.
    pub patches: Vec<Patch>,
    /// What weak scatter would put outside each.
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

impl Bands {
    pub fn new(sampling: Sampling) -> Self {
        let (edges, slants) =
            (band_edges(&sampling.screen, sampling.floor), [0.0, sampling.axes.widest_slant()]);
        let patches =
            edges.windows(2).map(|pair| Patch::new([[pair[0], pair[1]], slants])).collect();
        Self { outside: outside(&sampling.screen, &edges), patches, sampling }
    }

    pub fn band_of(&self, log_kappa: f64) -> usize {
        self.patches.partition_point(|band| band.bounds[0][0] <= log_kappa).max(1) - 1
    }

    /// A bound on a line's integral above the band `index`, where its `weight` per unit of ln u is known.
    pub fn above(&self, index: usize, line: &HalfLine, weight: f64) -> f64 {
        if self.patches[index].bounds[0][1] < (2.0 * line.least_kappa()).ln() {
            return f64::INFINITY;
        }
        let power = if line.is_ray { 2 } else { 1 };
        let weak = self.outside[index].above[power - 1] * line.rate().powi(-(power as i32));
        let fall = (self.sampling.screen.structure().tails().high - power as f64).min(1.0);
        weak.max(weight / fall)
    }

    /// The same below it, for a ray.
    pub fn below(&self, index: usize, ray: &HalfLine, weight: f64) -> f64 {
        let Tails { low, .. } = self.sampling.screen.structure().tails();
        (self.outside[index].below * ray.rate().powi(-6)).max(weight / (6.0 - low).min(1.0))
    }
}

/// The values of ln κ between the bands: the breaks, any fine detail, and a grid that is finest among the fringes.
fn band_edges(screen: &Screen, floor: Option<Floor>) -> Vec<f64> {
    /// Multiples of the end of a smooth spectrum, between which it falls by some decades.
    const AROUND_END: [f64; 4] = [0.1, 0.45, 1.1, 2.0];
    /// The fringes are worth fine bands from about μ = 0.3 on the short axis to 20 on the long one.
    const FRINGES: Range<f64> = 0.3..20.0;
    let [long, short] = screen.anisotropy().stretches();
    let [bottom, top] = [RANGE.start * short, RANGE.end * long].map(f64::ln);
    let mut grid = vec![(FRINGES.start * short).ln()];
    for (sign, fine_to, end) in [(-1.0, grid[0], bottom), (1.0, (FRINGES.end * long).ln(), top)] {
        let (mut at, mut width) = (grid[0], BAND);
        while sign * (end - at) > 0.0 {
            width *= if sign * (at - fine_to) >= 0.0 { GROWTH } else { 1.0 };
            at = if sign * (end - at) < GROWTH * width { end } else { at + sign * width };
            grid.push(at);
        }
    }
    let around_end = floor.into_iter().flat_map(|floor| AROUND_END.map(|k| k * floor.end));
    let mut edges: Vec<f64> = patches::edges(screen.structure()).map(f64::ln).collect();
    let details = screen.structure().edges().map(f64::ln).collect();
    for mut lesser in [details, around_end.map(f64::ln).collect(), grid] {
        lesser.retain(|edge| edges.iter().all(|other| (edge - other).abs() > NARROWEST));
        edges.extend(lesser);
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

/// What lies [`Outside`] each band.
fn outside(screen: &Screen, edges: &[f64]) -> Vec<Outside> {
    let short = screen.anisotropy().stretches()[1];
    let within = |pair: &[f64], order: i32| weak::rough_moment(screen, [pair[0], pair[1]], order);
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
