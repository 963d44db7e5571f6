//! Where the screens of a grid stand, and which parts of the medium each stands for.

use crate::parts::{Part, parts, shared_out};
use crate::{Error, Medium, Screen, Vector};

/// The parts that are shared among the slices. It is several times the most slices that refinement takes.
const PARTS: usize = 1024;

/// The parts of a medium, the nearest first, each with its strength.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub cells: Vec<Cell>,
    /// The distance that most of the weak scatter comes from. Its root is the scale of a grid.
    pub depth: f64,
    /// The sum of the parts' γ, each at its own Fresnel scale. It is of the order of S4² in weak scatter.
    pub scatter: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub part: Part,
    /// Its γ at the scale of the grid.
    pub phase: f64,
    /// Its share, times the strength of its layer.
    weight: f64,
    /// Its place, in a measure along which even steps err alike. That is its Fresnel scale, for a plane wave.
    level: f64,
}

/// One screen on a grid.
pub(crate) struct Slice {
    pub distance: f64,
    /// One part for each layer that it has a share of.
    pub parts: Vec<Part>,
}

/// A vector of this `length` along the short axis of a `screen`, on which its phase changes fastest.
pub(crate) fn short_axis(screen: &Screen, length: f64) -> Vector {
    let shape = screen.anisotropy();
    if shape.ratio() == 1.0 {
        return length.into();
    }
    let long = Vector::polar(length, shape.angle());
    Vector { x: -long.y, y: long.x }
}

impl Column {
    pub fn new(medium: &Medium) -> Result<Self, Error> {
        let mut parts = parts(medium, shared_out(medium, PARTS));
        // A screen at the receiver only turns the phase.
        parts.retain(|part| part.distance > 0.0);
        parts.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let gamma = |part: &Part, distance: f64| {
            let separation = short_axis(medium.layers()[part.layer].screen(), distance.sqrt());
            Ok(part.gamma(medium, separation)?.max(f64::MIN_POSITIVE))
        };
        let scatters = parts.iter().map(|part| gamma(part, part.distance));
        let scatters: Vec<f64> = scatters.collect::<Result<_, Error>>()?;
        let scatter: f64 = scatters.iter().sum();
        let scales =
            parts.iter().zip(&scatters).map(|(part, own)| own / scatter * part.distance.sqrt());
        let depth = scales.sum::<f64>().powi(2);
        let phases: Vec<f64> =
            parts.iter().map(|part| gamma(part, depth)).collect::<Result<_, _>>()?;
        // Strong scatter feels a layer by its phase, and weak scatter by what it does at its own scale.
        let mut strengths = vec![0.0; medium.layers().len()];
        for ((part, phase), own) in parts.iter().zip(&phases).zip(scatters) {
            strengths[part.layer] += phase + own * depth / part.distance;
        }
        let cell = |(part, phase): (Part, f64)| {
            let (scale, source) = (part.distance.sqrt(), medium.source().sqrt());
            let level = if medium.has_source() { source * (scale / source).atan() } else { scale };
            Cell {
                part,
                phase,
                weight: (part.share * strengths[part.layer]).max(f64::MIN_POSITIVE),
                level,
            }
        };
        Ok(Self { cells: parts.into_iter().zip(phases).map(cell).collect(), depth, scatter })
    }

    /// At most `count` slices of the `medium`, the farthest first. The one with the most to gain is split, again and
    /// again. So screens go where the medium is, and layers that need not be apart stay together.
    pub fn slices(&self, medium: &Medium, count: usize) -> Vec<Slice> {
        let mut groups = vec![Group::new(&self.cells)];
        while groups.len() < count {
            let worst =
                (0..groups.len()).max_by(|&a, &b| groups[a].spread.total_cmp(&groups[b].spread));
            let Some(worst) = worst.filter(|&worst| groups[worst].spread > 0.0) else { break };
            let Group { cells, middle, .. } = groups[worst];
            let cut = cells.partition_point(|cell| cell.level < middle);
            let (near, far) = cells.split_at(cut.clamp(1, cells.len() - 1));
            groups.splice(worst..=worst, [near, far].map(Group::new));
        }
        groups.iter().rev().map(|group| slice(medium, group.cells)).collect()
    }

    /// The deviation of the parts' levels, over their mean.
    pub fn spread(&self) -> f64 {
        let Group { middle, spread, .. } = Group::new(&self.cells);
        (spread / self.cells.iter().map(|cell| cell.weight).sum::<f64>()).sqrt() / middle
    }
}

/// Neighbouring cells. To put them on one screen errs by the `spread`, in the second order.
#[derive(Clone, Copy)]
struct Group<'a> {
    cells: &'a [Cell],
    /// The mean of their levels, and the sum of their squares about that.
    middle: f64,
    spread: f64,
}

impl<'a> Group<'a> {
    fn new(cells: &'a [Cell]) -> Self {
        let middle = mean(cells, |cell| cell.level);
        let spread = cells.iter().map(|cell| cell.weight * (cell.level - middle).powi(2)).sum();
        Self { cells, middle, spread: if cells.len() > 1 { spread } else { 0.0 } }
    }
}

fn mean(cells: &[Cell], value: impl Fn(&Cell) -> f64) -> f64 {
    let total: f64 = cells.iter().map(|cell| cell.weight).sum();
    cells.iter().map(|cell| cell.weight / total * value(cell)).sum()
}

/// The screen at the centroid of these `cells`.
fn slice(medium: &Medium, cells: &[Cell]) -> Slice {
    let place = |cells: &[Cell]| mean(cells, |cell| cell.part.distance / cell.part.magnification);
    let as_one = |cells: &[Cell]| Part {
        share: cells.iter().map(|cell| cell.part.share).sum(),
        magnification: medium.magnification(place(cells)),
        ..cells[0].part
    };
    let parts = by_layer(cells).iter().map(|cells| as_one(cells)).collect();
    Slice { distance: place(cells) * medium.magnification(place(cells)), parts }
}

/// The `cells` of each layer that has any.
pub(crate) fn by_layer(cells: &[Cell]) -> Vec<Vec<Cell>> {
    let mut cells = cells.to_vec();
    cells.sort_by_key(|cell| cell.part.layer);
    cells.chunk_by(|a, b| a.part.layer == b.part.layer).map(<[Cell]>::to_vec).collect()
}
