//! The integral over a disc around one cusp, or around all three when they lie close.
//!
//! A survey along one ray shows where the integrand has weight. That sets the length of the
//! window and the first tiles, and the worst tiles are then split until the error is small enough.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;
use phasescreen_simd::{LANES, Lanes};
use phasescreen_spectra::kernel::Points;

use super::rule::{LOGARITHMIC, Rule, Scratch, Share, Tile, wave_height};
use super::window::{Efolds, Window};
use super::{IN_STEP, bessel};
use crate::Vector;
use crate::spectrum::Probe;
use crate::spectrum::baseline::Baseline;

/// The shortest window that is still a window, and the longest that rounding leaves any use for.
const EFOLDS: [f64; 2] = [5.0, 36.0];
/// Radians from the cusp out to which the survey looks, and within which a cusp has its weight.
const SURVEYED: f64 = 96.0;
const CUSP_RADIANS: f64 = 2.0;
/// The least radius: its square must not underflow.
const LEAST: f64 = 1e-135;
/// The share of the allowed error that goes to each thing left out: the window, and the two ends.
const NEGLIGIBLE: f64 = 0.03;
/// The share of it below which the weight around a cusp is left out.
const FAINT_CUSP: f64 = 0.02;
/// The share of it for the angles of one ring.
const PER_RING: f64 = 0.1;
/// The part of a taper that must lie before the window, if its ripple could keep step.
const RIPPLE_LEAD: f64 = 0.6;
/// The radii, over |ν|, between which rings would need too many angles to pass the cusp.
const CELLS: [f64; 2] = [0.7, 1.4];
/// The widest logarithmic ring, as a ratio of its radii.
const WIDEST: f64 = 150.0;
/// Gauss's rule integrates a wave over this many radians times its error to the power 1/32.
const PANEL_RADIANS: f64 = 36.0;
/// The measure of what the window leaks is itself good to about this factor.
const LEAK_MARGIN: f64 = 1.5;
/// The most tiles that are split.
const BUDGET: usize = 120;

/// The integral over one [`Disc`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    pub value: Complex64,
    pub error: f64,
    /// The part of the error that is rounding, and that no effort would remove.
    pub rounding: f64,
    /// The part that comes from the window.
    leak: f64,
    /// The largest radius that was sampled.
    pub reach: f64,
}

pub(super) struct Disc<'a> {
    probe: &'a Probe<'a>,
    pub baseline: Baseline,
    /// The cusp in the middle, as a multiple of ν.
    centre: f64,
    /// Whether the other cusps are outside.
    apart: bool,
    /// The relative error that the whole transform may have.
    relative: f64,
    /// The direction of ν.
    axis: Vector,
    /// Radii that halve, and 2πr²|G| at each: the weight of the integrand per unit of ln r.
    survey: Vec<[f64; 2]>,
}

impl<'a> Disc<'a> {
    pub fn new(
        probe: &'a Probe<'a>,
        baseline: Baseline,
        centre: f64,
        apart: bool,
        relative: f64,
    ) -> Self {
        let (cusp, spacing) = (probe.frame.cusp, probe.frame.cusp.length());
        let axis = Vector { x: cusp.x / spacing, y: cusp.y / spacing };
        let mut disc = Self {
            probe,
            baseline,
            centre,
            apart,
            relative,
            axis,
            survey: Vec::with_capacity(LANES),
        };
        let mut top = SURVEYED / probe.frame.frequency;
        top = if apart { top.min(0.8 * spacing) } else { top + spacing };
        loop {
            let r = Lanes::from_fn(|lane| top / f64::from(1 << lane));
            let [(across, gamma), (along, _)] =
                [[0.0, 1.0], [-1.0, 0.0]].map(|at| disc.integrand(&r, at));
            let weights = r.squared() * across.abs().max(along.abs()) * TAU;
            disc.survey.extend((0..LANES).map(|lane| [r.0[lane], weights.0[lane]]));
            // Inside the cusps and the width of exp(−γ), the weight can only fall with the area.
            let last = LANES - 1;
            let inside = r.0[last] < 0.1 * spacing && (centre != 0.0 || gamma.0[last] < 1.0);
            top = 0.5 * r.0[last];
            if inside || top < LEAST {
                return disc;
            }
        }
    }

    /// exp(−γ) less the baseline, and γ, at an angle from ν with this cosine and sine.
    fn integrand(&self, r: &Lanes, [cos, sin]: [f64; 2]) -> (Lanes, Lanes) {
        let Vector { x, y } = self.axis;
        let points = Points {
            centre: self.centre,
            x: *r * (cos * x - sin * y),
            y: *r * (sin * x + cos * y),
        };
        self.baseline.remainder(&self.probe.slice, &points)
    }

    /// The weight within a radian or two: about the size of the integral, unless it cancels.
    pub fn size(&self) -> f64 {
        self.heaviest(|r| r * self.probe.frame.frequency <= CUSP_RADIANS)
    }

    fn heaviest(&self, counts: impl Fn(f64) -> bool) -> f64 {
        let counted = self.survey.iter().filter(|&&[r, _]| counts(r));
        counted.map(|&[_, weight]| weight).fold(0.0, f64::max)
    }

    /// Whether the cusp itself has any weight. If not, the integrand is smooth and cancels.
    fn counts(&self, allowed: f64) -> bool {
        self.centre == 0.0 || self.size() > FAINT_CUSP * allowed
    }

    /// Whether a window for this `allowed` error fits in before the next cusp.
    pub fn fits(&self, allowed: f64) -> bool {
        !self.counts(allowed) || self.window(allowed).clear < self.probe.frame.cusp.length()
    }

    /// The window for this `allowed` error, past the cusps and any ripple that could keep step.
    fn window(&self, allowed: f64) -> Window {
        let frequency = self.probe.frame.frequency;
        let (mut start, mut beat) = (0.0_f64, frequency);
        for ripple in &self.probe.ripples {
            if ripple.wavenumber * IN_STEP.end > frequency {
                start = start.max(RIPPLE_LEAD * ripple.extent);
            } else {
                beat = beat.min(frequency - ripple.wavenumber);
            }
        }
        start += if self.apart { 0.0 } else { self.probe.frame.cusp.length() };
        let efolds =
            |size: f64| (size / (NEGLIGIBLE * allowed)).max(1.0).ln().clamp(EFOLDS[0], EFOLDS[1]);
        let cusp = efolds(self.size().max(allowed / self.relative));
        // The integrand may grow outwards, so a longer window can meet more that it must hold back.
        let (mut window, mut largest) =
            (Window::new(start, Efolds { leak: EFOLDS[0], cusp }, beat), 0.0_f64);
        for &[r, weight] in self.survey.iter().rev() {
            if r > 1.4 * window.end {
                break;
            }
            let radians = r * frequency;
            if weight * wave_height(radians) / radians.max(1.0) > largest {
                largest = weight * wave_height(radians) / radians.max(1.0);
                window = Window::new(start, Efolds { leak: efolds(largest), cusp }, beat);
            }
        }
        window
    }

    /// The radius past which the integrand is `negligible`, or else the end of the `window`.
    fn reach(&self, window: &Window, negligible: f64) -> f64 {
        match self.survey.iter().position(|&[_, weight]| weight > negligible) {
            None => 0.0,
            Some(0) => window.end,
            Some(lane) => self.survey[lane - 1][0].min(window.end),
        }
    }

    /// The integral, to the `allowed` error, or `None` if it spans too many radians.
    pub fn integrate(&self, allowed: f64) -> Option<Sum> {
        let first = self.under(self.window(allowed), allowed)?;
        if first.leak < 0.5 * allowed.max(first.rounding) {
            return Some(first);
        }
        let longer = self.window(NEGLIGIBLE * allowed * (allowed / first.leak));
        if self.apart && longer.clear > self.probe.frame.cusp.length() {
            return Some(first);
        }
        let second = self.under(longer, allowed).unwrap_or(first);
        Some(if second.error < first.error { second } else { first })
    }

    fn under(&self, window: Window, allowed: f64) -> Option<Sum> {
        let (frame, negligible) = (self.probe.frame, NEGLIGIBLE * allowed);
        let reach = if self.counts(allowed) { self.reach(&window, negligible) } else { 0.0 };
        if reach * frame.frequency > bessel::LARGEST {
            return None;
        }
        let rule = Rule {
            integrand: |r: &Lanes, angle: [f64; 2]| self.integrand(r, angle).0,
            centred: self.centre == 0.0,
            frequency: frame.frequency,
            heading: frame.heading(),
            window,
        };
        let mut scratch = Scratch::default();
        let mut apply = |tile: Tile| (tile, rule.apply(tile, PER_RING * allowed, &mut scratch));
        let mut shares: Vec<(Tile, Share)> =
            self.tiles(reach, allowed).into_iter().map(&mut apply).collect();
        let noise = frame.structure.rounding();
        let reducible = |(tile, share): &(Tile, Share)| {
            let error = share.radial_error + tile.angles.map_or(0.0, |_| share.angular_error);
            if error > noise * share.size { error } else { 0.0 }
        };
        for _ in 0..BUDGET {
            let rounding = noise * shares.iter().map(|(_, share)| share.size).sum::<f64>();
            if shares.iter().map(reducible).sum::<f64>() <= rounding.max(0.5 * allowed) {
                break;
            }
            let worst = (0..shares.len())
                .max_by(|&a, &b| reducible(&shares[a]).total_cmp(&reducible(&shares[b])))?;
            let (tile, share) = shares.swap_remove(worst);
            shares.extend(self.split(tile, &share).map(&mut apply));
        }
        let mut sum = Sum { reach, ..Sum::default() };
        for (_, share) in &shares {
            sum.value += share.value;
            sum.error += share.radial_error + share.angular_error;
            sum.rounding += noise * share.size;
        }
        let leak = |phase: usize| {
            shares.iter().map(|(_, share)| share.leak[phase]).sum::<Complex64>().norm()
        };
        sum.leak = LEAK_MARGIN * leak(0).hypot(leak(1));
        sum.error += sum.leak + sum.rounding + 3.0 * negligible.min(self.heaviest(|_| true));
        Some(sum)
    }

    /// The first tiles, out to `reach`.
    fn tiles(&self, reach: f64, allowed: f64) -> Vec<Tile> {
        let (frame, mut tiles) = (self.probe.frame, Vec::with_capacity(32));
        if reach == 0.0 {
            return tiles;
        }
        let (radian, spacing) = (frame.frequency.recip(), frame.cusp.length());
        let relative = (allowed / self.heaviest(|_| true)).clamp(1e-16, 1e-3);
        let radians = PANEL_RADIANS * relative.powf(1.0 / 32.0);
        let width = radians * radian;
        // The innermost ring may hold the cusps too, if it has next to no weight.
        let light = self.survey.iter().rev().take_while(|&&[_, weight]| weight < 10.0 * allowed);
        let light = light.last().map_or(0.0, |&[r, _]| r);
        let smooth = if self.apart { radian } else { CELLS[0] * spacing / 3.0 };
        let first = smooth.min(0.15 * reach).max(light).min(radian).min(reach);
        tiles.push(Tile { radii: [0.0, first], angles: None });
        let rings = |from: f64, to: f64, tiles: &mut Vec<Tile>| {
            let edges = march(from, to, radian, width);
            tiles.extend(edges.windows(2).map(|r| Tile { radii: [r[0], r[1]], angles: None }));
        };
        let [inner, outer] =
            [(CELLS[0] * spacing).max(spacing - width), (CELLS[1] * spacing).min(spacing + width)]
                .map(|radius| radius.min(reach));
        if self.apart || inner <= first || reach <= inner {
            rings(first, reach, &mut tiles);
            return tiles;
        }
        rings(first, inner, &mut tiles);
        rings(outer, reach, &mut tiles);
        let middle = spacing.min(outer);
        let sides = [[inner, middle], [middle, outer]].into_iter().filter(|[from, to]| from < to);
        for radii in sides.flat_map(|side| even_parts(side, width)) {
            // Next to the cusp, a cell is about square.
            let square = 1.2 * (radii[1] - spacing).max(spacing - radii[0]) / spacing;
            let corner = square.min(width / radii[1]);
            let rest = even_parts([corner, FRAC_PI_2], width / radii[1]);
            let angles = [[0.0, corner]].into_iter().chain(rest);
            tiles.extend(angles.map(|angles| Tile { radii, angles: Some(angles) }));
        }
        tiles
    }

    /// The two parts of a tile, cut across its larger error, and nearer to any cusp that it touches.
    fn split(&self, tile: Tile, share: &Share) -> [Tile; 2] {
        const TOWARDS_CUSP: f64 = 0.3;
        let (spacing, [inner, outer]) = (self.probe.frame.cusp.length(), tile.radii);
        let corner = tile.angles.is_some_and(|[first, _]| first == 0.0)
            && (inner == spacing || outer == spacing);
        let fraction = if corner { TOWARDS_CUSP } else { 0.5 };
        if let Some([first, last]) =
            tile.angles.filter(|_| share.angular_error > share.radial_error)
        {
            let cut = first + fraction * (last - first);
            return [[first, cut], [cut, last]].map(|angles| Tile { angles: Some(angles), ..tile });
        }
        let cut = if inner == 0.0 {
            outer / (LOGARITHMIC * PI)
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

/// The edges of rings from `from` to `to`: by ratios up to a `radian`, and at most `width` apart.
fn march(from: f64, to: f64, radian: f64, width: f64) -> Vec<f64> {
    let mut edges = vec![from];
    let steady_to = radian.min(to);
    if steady_to > LOGARITHMIC * from {
        let count = (steady_to / from).log(WIDEST).ceil();
        edges.extend(
            (1..=count as u32).map(|k| from * (steady_to / from).powf(f64::from(k) / count)),
        );
    }
    let mut at = edges[edges.len() - 1];
    while at * (LOGARITHMIC - 1.0) < width && at * LOGARITHMIC < to {
        at *= 0.999 * LOGARITHMIC;
        edges.push(at);
    }
    if to > at * (1.0 + 1e-12) {
        edges.extend(even_parts([at, to], width).map(|[_, end]| end));
    }
    edges
}

/// Equal parts of an interval, none longer than `longest`.
fn even_parts([start, end]: [f64; 2], longest: f64) -> impl Iterator<Item = [f64; 2]> {
    let count = ((end - start) / longest).ceil().max(1.0) as u32;
    let edge = move |k: u32| {
        if k == count { end } else { start + (end - start) * f64::from(k) / f64::from(count) }
    };
    (0..count).map(move |k| [edge(k), edge(k + 1)])
}
