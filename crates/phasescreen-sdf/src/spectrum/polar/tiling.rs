//! How a disc is cut into rings, and into cells where rings would pass too near the cusps at ±ν.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::rule::{LOGARITHMIC, Share, Tile};
use crate::breaks::rings::Fine;

/// The radii, over |ν|, between which rings would need too many angles.
const CELLS: Range<f64> = 0.7..1.4;
/// The widest logarithmic ring, as a ratio of its radii.
const WIDEST: f64 = 150.0;
/// The innermost ring shrinks by this factor when it is split.
const INNERMOST_SPLIT: f64 = 16.0;
/// Where a cell that touches a cusp is split, as a fraction of the way from it.
const TOWARDS_CUSP: f64 = 0.3;

/// The lengths that shape the tiles of one disc.
#[derive(Clone, Debug)]
pub(super) struct Tiling {
    /// The outer radius of the innermost ring, and of the whole disc.
    pub first: f64,
    pub reach: f64,
    /// One radian of the wave, and the widest tile that follows it.
    pub radian: f64,
    pub width: f64,
    /// |ν|, or infinity if those cusps are outside.
    pub spacing: f64,
    /// The radius of a narrow peak at those cusps, down to which the cells must shrink.
    pub spike: Option<f64>,
    /// The ripples that need narrower tiles.
    pub ripples: Vec<Fine>,
}

impl Tiling {
    /// The largest innermost ring that keeps well clear of cusps at this `spacing`.
    pub fn clear_of(spacing: f64) -> f64 {
        /// The ratio of the distance of a cell to that radius, at which sixteen nodes do not feel it.
        const CLEARANCE: f64 = 3.0;
        CELLS.start * spacing / CLEARANCE
    }

    /// The radius past the last cell around cusps at this `spacing`.
    pub fn past(spacing: f64) -> f64 {
        CELLS.end * spacing
    }

    pub fn tiles(&self) -> Vec<Tile> {
        let Self { first, reach, width, spacing, .. } = *self;
        let mut tiles = Vec::with_capacity(32);
        tiles.push(Tile { radii: [0.0, first], angles: None });
        let inner = (CELLS.start * spacing).max(spacing - width);
        if inner <= first || reach <= inner {
            tiles.extend(self.rings(first, reach));
            return tiles;
        }
        let (middle, outer) =
            (spacing.min(reach), Self::past(spacing).min(spacing + width).min(reach));
        tiles.extend(self.rings(first, inner).chain(self.rings(outer, reach)));
        let sides = [[inner, middle], [middle, outer]].into_iter().filter(|[from, to]| from < to);
        for radii in sides.flat_map(|side| self.narrowed(side, [0.0, spacing])) {
            // Arcs start at the cusp, which this ring passes at some distance.
            let miss = (radii[0] - spacing).max(spacing - radii[1]);
            let arcs = even_parts([0.0, FRAC_PI_2 * radii[1]], width)
                .flat_map(|arc| self.narrowed(arc, [-miss]));
            for arc in arcs {
                let angles = Some(arc.map(|length| length / radii[1]));
                self.add_graded(Tile { radii, angles }, &mut tiles);
            }
        }
        tiles
    }

    fn touches_cusp(&self, tile: Tile) -> bool {
        tile.angles.is_some_and(|[first, _]| first == 0.0) && tile.radii.contains(&self.spacing)
    }

    /// Adds a `cell`, in parts that shrink towards a cusp until their nodes see its spike.
    fn add_graded(&self, cell: Tile, tiles: &mut Vec<Tile>) {
        /// The most radii of a spike across the cell that holds it.
        const SEEN: f64 = 10.0;
        let depth = cell.radii[1] - cell.radii[0];
        let arc = cell.angles.map_or(0.0, |[first, last]| (last - first) * self.spacing);
        if self.touches_cusp(cell) && self.spike.is_some_and(|spike| depth.max(arc) > SEEN * spike)
        {
            self.cut(cell, arc > depth).into_iter().for_each(|part| self.add_graded(part, tiles));
        } else {
            tiles.push(cell);
        }
    }

    /// An interval, cut so that its parts follow each ripple wherever that lasts around the `cusps`.
    fn narrowed<const N: usize>(&self, interval: [f64; 2], cusps: [f64; N]) -> Vec<[f64; 2]> {
        let mut parts = vec![interval];
        for (Fine { width, within }, cusp) in
            self.ripples.iter().flat_map(|fine| cusps.map(|cusp| (*fine, cusp)))
        {
            let cut = |[start, end]: [f64; 2]| {
                let [from, to] = [cusp - within, cusp + within].map(|edge| edge.clamp(start, end));
                if end - start <= width || from == to {
                    return vec![[start, end]];
                }
                // A sliver on either side joins the rippled stretch.
                let from = if from - start < 0.5 * width { start } else { from };
                let to = if end - to < 0.5 * width { end } else { to };
                let all = [[start, from]]
                    .into_iter()
                    .chain(even_parts([from, to], width))
                    .chain([[to, end]]);
                all.filter(|[from, to]| from < to).collect()
            };
            parts = parts.into_iter().flat_map(cut).collect();
        }
        parts
    }

    /// Rings that grow by ratios up to a radian, and then by at most the width.
    fn rings(&self, from: f64, to: f64) -> impl Iterator<Item = Tile> {
        let (mut edges, steady_to) = (vec![from], self.radian.min(to));
        if steady_to > LOGARITHMIC * from {
            let count = (steady_to / from).log(WIDEST).ceil();
            edges.extend(
                (1..=count as u32).map(|k| from * (steady_to / from).powf(f64::from(k) / count)),
            );
        }
        /// Keeps rounding from making a ring logarithmic, and from leaving an empty one.
        const SHORT: f64 = 0.999;
        const EMPTY: f64 = 1e-12;
        let (mut at, growth) = (edges[edges.len() - 1], SHORT * LOGARITHMIC);
        while at * (growth - 1.0) < self.width && at * growth < to {
            at *= growth;
            edges.push(at);
        }
        if to > at * (1.0 + EMPTY) {
            edges.extend(even_parts([at, to], self.width).map(|[_, end]| end));
        }
        let parts = (1..edges.len())
            .flat_map(move |k| self.narrowed([edges[k - 1], edges[k]], [0.0, self.spacing]));
        parts.map(|radii| Tile { radii, angles: None })
    }

    /// The two parts of a tile, cut across its larger error.
    pub fn split(&self, tile: Tile, share: &Share) -> [Tile; 2] {
        self.cut(tile, share.angular_error > share.radial_error)
    }

    /// The same `in_angle` or in radius, and nearer to any cusp that it touches.
    fn cut(&self, tile: Tile, in_angle: bool) -> [Tile; 2] {
        let (spacing, [inner, outer]) = (self.spacing, tile.radii);
        let fraction = if self.touches_cusp(tile) { TOWARDS_CUSP } else { 0.5 };
        if let Some([first, last]) = tile.angles.filter(|_| in_angle) {
            let cut = first + fraction * (last - first);
            return [[first, cut], [cut, last]].map(|angles| Tile { angles: Some(angles), ..tile });
        }
        let cut = if inner == 0.0 {
            outer / INNERMOST_SPLIT
        } else if tile.angles.is_none() {
            (inner * outer).sqrt()
        } else if outer == spacing {
            outer - fraction * (outer - inner)
        } else {
            inner + fraction * (outer - inner)
        };
        [[inner, cut], [cut, outer]].map(|radii| Tile { radii, ..tile })
    }
}

/// Equal parts of an interval, none longer than `longest`.
fn even_parts([start, end]: [f64; 2], longest: f64) -> impl Iterator<Item = [f64; 2]> {
    let count = ((end - start) / longest).ceil().max(1.0) as u32;
    let edge = move |k: u32| {
        if k == count { end } else { start + (end - start) * f64::from(k) / f64::from(count) }
    };
    (0..count).map(move |k| [edge(k), edge(k + 1)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tiles_and_their_parts_cover_a_quadrant_once() {
        let area = |tile: &Tile| {
            let ([inner, outer], [first, last]) =
                (tile.radii, tile.angles.unwrap_or([0.0, FRAC_PI_2]));
            0.5 * (outer * outer - inner * inner) * (last - first)
        };
        for (spacing, reach) in
            [(1e-4, 60.0), (3.0, 70.0), (90.0, 150.0), (90.0, 85.0), (f64::INFINITY, 50.0)]
        {
            let first = Tiling::clear_of(spacing).min(1.0);
            let tiling = Tiling {
                first,
                reach,
                radian: 1.0,
                width: 20.0,
                spacing,
                spike: Some(1e-3 * spacing),
                ripples: vec![Fine { width: 2.0, within: 5.0 }],
            };
            let parts =
                tiling.tiles().into_iter().flat_map(|tile| tiling.split(tile, &Share::default()));
            let covered: f64 = parts.map(|tile| area(&tile)).sum();
            assert!((covered / (0.5 * FRAC_PI_2 * reach * reach) - 1.0).abs() < 1e-12, "{spacing}");
        }
    }
}
