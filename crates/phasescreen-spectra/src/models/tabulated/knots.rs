//! From the rows of a table to a continuous curve of y = ln P against x = ln μ.

/// Rows closer than this in x are merged, since the smoothing could not tell them apart.
const BIN: f64 = 0.05;
/// The widest stretch of x from which an end's slope is taken: a decade.
const END: f64 = std::f64::consts::LN_10;
/// Fewer knots than this in that stretch cannot tell noise from a bend.
const ENOUGH: usize = 8;
/// The misfit of a line that noise explains, over the noise.
const EXPLAINED: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub x: f64,
    pub y: f64,
}

impl Knot {
    fn slope_to(self, other: Self) -> f64 {
        (other.y - self.y) / (other.x - self.x)
    }

    fn mean(knots: &[Self]) -> Self {
        let mean =
            |part: fn(&Self) -> f64| knots.iter().map(part).sum::<f64>() / knots.len() as f64;
        Self { x: mean(|knot| knot.x), y: mean(|knot| knot.y) }
    }
}

/// Parabolas between the knots, and straight lines beyond them.
pub(super) struct Curve {
    pub knots: Vec<Knot>,
    /// Below the first knot and above the last.
    pub slopes: [f64; 2],
}

impl Curve {
    /// The `rows` must be in order, and span more than a bin.
    pub fn through(rows: &[Knot]) -> Self {
        let knots = merged(rows);
        let backwards: Vec<Knot> = knots.iter().rev().copied().collect();
        Self { slopes: [end_slope(&knots), end_slope(&backwards)], knots }
    }

    pub fn at(&self, x: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot.x < x);
        let line = |from: Knot, slope: f64| from.y + slope * (x - from.x);
        match (self.knots[..next].last(), self.knots.get(next)) {
            (Some(&a), Some(&b)) => {
                // The harmonic mean is near the lesser, so a kink or a cliff bends no neighbour.
                let (left, right) = (self.bend(next - 1), self.bend(next));
                let bend =
                    if left * right > 0.0 { 2.0 * left * right / (left + right) } else { 0.0 };
                line(a, a.slope_to(b)) + bend * (x - a.x) * (x - b.x)
            }
            (Some(&last), None) => line(last, self.slopes[1]),
            (None, _) => line(self.knots[0], self.slopes[0]),
        }
    }

    /// Half the second derivative at a knot, or zero at either end.
    fn bend(&self, index: usize) -> f64 {
        match index.checked_sub(1).and_then(|before| self.knots.get(before..=index + 1)) {
            Some(&[a, b, c]) => (b.slope_to(c) - a.slope_to(b)) / (c.x - a.x),
            _ => 0.0,
        }
    }
}

/// One knot for each bin of rows. It keeps their mean power, which the mean of noisy logarithms
/// would not: that of a raw periodogram is 44% low.
fn merged(rows: &[Knot]) -> Vec<Knot> {
    let (mut bins, mut rest) = (Vec::new(), rows);
    while let Some(first) = rest.first() {
        let (bin, after) = rest.split_at(rest.partition_point(|row| row.x < first.x + BIN));
        bins.push(bin);
        rest = after;
    }
    let centres: Vec<Knot> = bins.iter().map(|bin| Knot::mean(bin)).collect();
    let knot = |(index, bin): (usize, &&[Knot])| {
        let Knot { x, .. } = centres[index];
        // With the slope taken out, a power law stays exact.
        let slope =
            centres[index.saturating_sub(1)].slope_to(centres[(index + 1).min(centres.len() - 1)]);
        let levels = bin.iter().map(|row| row.y - slope * (row.x - x));
        let top = levels.clone().fold(f64::MIN, f64::max);
        let mean = levels.map(|level| (level - top).exp()).sum::<f64>() / bin.len() as f64;
        Knot { x, y: top + mean.ln() }
    };
    bins.iter().enumerate().map(knot).collect()
}

/// The slope of the longest line from the first of the `knots` that fits them within their noise.
fn end_slope(knots: &[Knot]) -> f64 {
    let near = &knots[..knots.partition_point(|knot| (knot.x - knots[0].x).abs() <= END)];
    let secant = knots[0].slope_to(knots[1]);
    if near.len() < ENOUGH {
        return secant;
    }
    let off_line = |three: &[Knot]| {
        (three[1].y - three[0].y - three[0].slope_to(three[2]) * (three[1].x - three[0].x)).abs()
    };
    let mut scatter: Vec<f64> = near.windows(3).map(off_line).collect();
    scatter.sort_by(f64::total_cmp);
    let noise = scatter[scatter.len() / 2];
    let lines = (3..=near.len()).rev().map(|count| Line::fit(&near[..count]));
    lines
        .into_iter()
        .find(|line| line.misfit <= EXPLAINED * noise)
        .map_or(secant, |line| line.slope)
}

/// A line by least squares.
struct Line {
    slope: f64,
    /// The root mean square of its residuals.
    misfit: f64,
}

impl Line {
    fn fit(knots: &[Knot]) -> Self {
        let centre = Knot::mean(knots);
        let offsets = || knots.iter().map(|knot| (knot.x - centre.x, knot.y - centre.y));
        let slope =
            offsets().map(|(x, y)| x * y).sum::<f64>() / offsets().map(|(x, _)| x * x).sum::<f64>();
        let squares: f64 = offsets().map(|(x, y)| (y - slope * x).powi(2)).sum();
        Self { slope, misfit: (squares / knots.len() as f64).sqrt() }
    }
}
