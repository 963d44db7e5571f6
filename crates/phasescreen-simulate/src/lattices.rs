//! Screens that have the right structure function, from one step up to half the grid.
//!
//! A sum over a lattice of wavenumbers gives D well only if the spectrum is smooth on that lattice.
//! So smooth windows share the spectrum out: the FFT takes all but its peak, each of a few finer
//! lattices takes a ring of the peak, and what is left only tilts the screen. Wavenumbers past the
//! FFT's band are folded into it, as sampling folds them.

use std::f64::consts::{PI, TAU};
use std::iter::successors;

use num_complex::Complex64;
use phasescreen_simd::{Lanes, vectorized};
use phasescreen_spectra::{Dimension, Screen, Vector};
use rand_chacha::ChaCha8Rng;

use crate::grid::{Axis, Grid, Transform};
use crate::harmonics::Harmonics;
use crate::moments::radial_moment;
use crate::random::gaussian;

/// The radius of a window, in steps of the lattice that takes what lies outside it.
const RADIUS: f64 = 4.0;
/// Past this multiple of its radius, a window is under 1e-4.
const REACH: f64 = 1.75;
/// The ratio of the steps of one lattice and the next.
const FINER: f64 = 3.0;
/// A wave that turns by under this many radians across the grid is a tilt.
const STRAIGHT: f64 = 0.5;
/// Images of the band are summed out to this multiple of its edge. Further ones are as good as white.
const IMAGES: f64 = 3.0;
/// The most by which a stretched spectrum may raise their number.
const MOST_IMAGES: f64 = 8.0;
/// The most waves on a lattice, and waves times points of a row. Both grow with any elongation.
const MOST_WAVES: f64 = 1e5;
const MOST_WORK: f64 = 2e8;

/// The share of the spectrum inside a window, at this multiple of its radius.
fn inside(ratio: f64) -> f64 {
    (-ratio.powi(4)).exp()
}

/// The points that one [`Lanes`] holds.
const BLOCK: usize = 16;

pub(crate) struct LatticeScreens {
    pub harmonics: Harmonics,
    pub lines: Vec<Line>,
    /// The gradients of two independent tilts, per point and per row, at one standard deviation.
    pub tilts: [[f64; 2]; 2],
    points: [usize; 2],
}

/// Waves that have the same cycles `across` the grid.
pub(crate) struct Line {
    pub across: f64,
    /// The cycles of each along the grid, and its amplitude.
    pub waves: Vec<[f64; 2]>,
}

/// The steps across the band at which the images of a nearly round spectrum are summed. Between them that sum is then
/// linear to 0.4%.
const COARSE: usize = 48;

/// A smooth function over the band of a plane, from its values at those steps.
struct Coarse {
    points: [f64; 2],
    values: Vec<f64>,
}

impl Coarse {
    fn new(points: [f64; 2], function: impl Fn([f64; 2]) -> f64) -> Self {
        let cycles = |step: usize, axis: usize| (step as f64 / COARSE as f64 - 0.5) * points[axis];
        let steps = (0..=COARSE)
            .flat_map(|row| (0..=COARSE).map(move |column| [cycles(column, 0), cycles(row, 1)]));
        Self { points, values: steps.map(function).collect() }
    }

    fn at(&self, cycles: [f64; 2]) -> f64 {
        let [(column, right), (row, up)] = [0, 1].map(|axis| {
            let place = (cycles[axis] / self.points[axis] + 0.5) * COARSE as f64;
            let step = (place as usize).min(COARSE - 1);
            (step, place - step as f64)
        });
        let along = |row: usize| {
            let pair = &self.values[row * (COARSE + 1) + column..];
            pair[0] + right * (pair[1] - pair[0])
        };
        along(row) + up * (along(row + 1) - along(row))
    }
}

/// A screen and a grid, in the coordinates that make the spectrum isotropic.
struct Stretched<'a> {
    screen: &'a Screen,
    grid: &'a Grid,
    /// The wavenumbers of one cycle along and one across. On a line the second is zero.
    steps: [Vector; 2],
    breaks: Vec<f64>,
}

impl LatticeScreens {
    /// `None` if the grid or the pattern is too elongated for the lattices to be affordable.
    pub fn new(screen: &Screen, grid: &Grid) -> Option<Self> {
        let plane = grid.dimension() == Dimension::Two;
        let steps = [[1.0, 0.0], [0.0, f64::from(plane)]]
            .map(|cycles| screen.anisotropy().stretch(grid.wavenumber(cycles)));
        let stretched = Stretched { screen, grid, steps, breaks: screen.spectrum().breaks() };
        let outermost = RADIUS * steps[0].length().max(steps[1].length());
        let waves = 0.5 * PI * (FINER * REACH * outermost).powi(2) / steps[0].cross(steps[1]).abs();
        if plane && (waves > MOST_WAVES || waves * grid.along.points as f64 > MOST_WORK) {
            return None;
        }
        let (mut radius, mut step, mut lines) = (outermost, 1.0, Vec::new());
        while TAU * stretched.most_cycles(REACH * radius).iter().sum::<f64>() > STRAIGHT {
            step /= FINER;
            lines.extend(stretched.ring(radius, step));
            radius /= FINER;
        }
        Some(Self {
            harmonics: stretched.harmonics(outermost),
            lines,
            tilts: stretched.tilts(radius),
            points: [grid.along.points, grid.across.points],
        })
    }

    pub fn draw(&self, inverse: &Transform, random: &mut ChaCha8Rng) -> Vec<f64> {
        let (mut phase, [width, height]) = (self.harmonics.draw(inverse, random), self.points);
        let profiles: Vec<_> = self.lines.iter().map(|line| line.draw(width, random)).collect();
        let Complex64 { re, im } = gaussian(random);
        let [per_point, per_row] = [0, 1].map(|k| re * self.tilts[0][k] + im * self.tilts[1][k]);
        let steps: Vec<Complex64> = self
            .lines
            .iter()
            .map(|line| Complex64::cis(TAU * line.across / height as f64))
            .collect();
        let next = |turns: &Vec<Complex64>| {
            Some(turns.iter().zip(&steps).map(|(turn, step)| turn * step).collect())
        };
        let turns: Vec<Vec<Complex64>> =
            successors(Some(vec![Complex64::ONE; steps.len()]), next).take(height).collect();
        // A block of every line stays in the cache while it serves all the rows.
        for (block, first) in (0..width).step_by(BLOCK).enumerate() {
            let waves: Vec<[Lanes; 2]> = profiles.iter().map(|profile| profile[block]).collect();
            let tilt = Lanes::from_fn(|point| (first + point) as f64 * per_point);
            vectorized(
                #[inline(always)]
                || {
                    for (row, (phase, turns)) in
                        phase.chunks_exact_mut(width).zip(&turns).enumerate()
                    {
                        let mut sum = tilt + per_row * row as f64;
                        for (&[re, im], turn) in waves.iter().zip(turns) {
                            sum += re * turn.re - im * turn.im;
                        }
                        phase[first..]
                            .iter_mut()
                            .zip(sum.0)
                            .for_each(|(phase, term)| *phase += term);
                    }
                },
            );
        }
        phase
    }
}

impl Line {
    /// The real and imaginary parts of the sum of its waves, along a row of this `width`.
    fn draw(&self, width: usize, random: &mut ChaCha8Rng) -> Vec<[Lanes; 2]> {
        let mut profile = vec![[Lanes::ZERO; 2]; width.div_ceil(BLOCK)];
        let turned = |[re, im]: [Lanes; 2], by: Complex64| {
            [re * by.re - im * by.im, re * by.im + im * by.re]
        };
        for &[along, amplitude] in &self.waves {
            let per_point = TAU * along / width as f64;
            let (sin, cos) = (Lanes::from_fn(|point| point as f64) * per_point).sin_cos();
            let mut wave = turned([cos, sin], gaussian(random) * amplitude);
            let per_block = Complex64::cis(BLOCK as f64 * per_point);
            for sum in &mut profile {
                *sum = [sum[0] + wave[0], sum[1] + wave[1]];
                wave = turned(wave, per_block);
            }
        }
        profile
    }
}

impl Stretched<'_> {
    fn wavenumber(&self, [along, across]: [f64; 2]) -> f64 {
        let [first, second] = self.steps;
        Vector { x: along * first.x + across * second.x, y: along * first.y + across * second.y }
            .length()
    }

    /// The spectrum at a point of the lattice of this `step`. At a break, it is the mean over one step.
    fn density(&self, wavenumber: f64, step: f64) -> f64 {
        /// Enough to place a jump within a fiftieth of a step.
        const SAMPLES: u32 = 25;
        let (spectrum, [first, second]) = (self.screen.spectrum(), self.steps);
        let area = first.cross(second).abs();
        let width = (step * if area > 0.0 { area.sqrt() } else { first.length() }).min(wavenumber);
        let near = self.breaks.iter().any(|own| (own - wavenumber).abs() < 0.5 * width);
        let count = if near { SAMPLES } else { 1 };
        let sample = |k: u32| {
            spectrum.density(wavenumber + width * ((f64::from(k) + 0.5) / f64::from(count) - 0.5))
        };
        self.screen.anisotropy().gain() * (0..count).map(sample).sum::<f64>() / f64::from(count)
    }

    /// The most cycles along and across of any wave within this `radius`.
    fn most_cycles(&self, radius: f64) -> [f64; 2] {
        let [first, second] = self.steps;
        match self.grid.dimension() {
            Dimension::One => [radius / first.length(), 0.0],
            Dimension::Two => {
                [second, first].map(|other| radius * other.length() / first.cross(second).abs())
            }
        }
    }

    /// The lattice of this `step`, for the spectrum between the window of this `radius` and the next.
    fn ring(&self, radius: f64, step: f64) -> impl Iterator<Item = Line> {
        let [along, across] = self.most_cycles(REACH * radius).map(|cycles| (cycles / step) as i32);
        // Each wave stands for its opposite too.
        let line = move |row: i32| {
            let wave = |column: i32| {
                let cycles = [column, row].map(|k| f64::from(k) * step);
                let chi = Some(self.wavenumber(cycles)).filter(|&chi| chi < REACH * radius)?;
                let share = inside(chi / radius) - inside(FINER * chi / radius);
                Some([
                    cycles[0],
                    (2.0 * self.grid.cell(step) * share * self.density(chi, step)).sqrt(),
                ])
            };
            let waves = (if row == 0 { 1 } else { -along }..=along).filter_map(wave).collect();
            Line { across: f64::from(row) * step, waves }
        };
        (0..=across).map(line)
    }

    /// The FFT's part: all that lies outside the window of this `radius`.
    fn harmonics(&self, radius: f64) -> Harmonics {
        let (grid, points) =
            (self.grid, [self.grid.along, self.grid.across].map(|axis| axis.points as f64));
        let edges =
            [[0.5 * points[0], 0.0], [0.0, 0.5 * points[1]]].map(|edge| self.wavenumber(edge));
        let (near, far) = (edges[0].min(edges[1]), edges[0].max(edges[1]));
        let limit =
            if near > 0.0 { far.max(IMAGES * far.min(MOST_IMAGES * near)) } else { IMAGES * far };
        let outside = |chi: f64| {
            if chi > 2.0 * REACH * radius { 1.0 } else { -(-(chi / radius).powi(4)).exp_m1() }
        };
        let white =
            radial_moment(self.screen, limit..f64::INFINITY, 0, outside) / grid.size() as f64;

        let reach = self.most_cycles(limit);
        let [along, across] = [0, 1].map(|k| (reach[k] / points[k] + 0.5) as i32);
        let images: Vec<[f64; 2]> = (-across..=across)
            .flat_map(|row| (-along..=along).map(move |column| [column, row]))
            .map(|image| [0, 1].map(|k| f64::from(image[k]) * points[k]))
            .filter(|&image| self.wavenumber(image) < limit + edges[0] + edges[1])
            .collect();
        let term = |cycles: [f64; 2]| {
            let chi = self.wavenumber(cycles);
            if chi < limit { outside(chi) * self.density(chi, 1.0) } else { 0.0 }
        };
        let others = |[along, across]: [f64; 2]| -> f64 {
            let others = images.iter().filter(|&&image| image != [0.0; 2]);
            others.map(|image| term([along + image[0], across + image[1]])).sum()
        };
        let is_round = near > 0.5 * far && self.screen.anisotropy().ratio() <= 2.0;
        let coarse = (is_round && points[0].min(points[1]) > 4.0 * COARSE as f64)
            .then(|| Coarse::new(points, others));
        let variance = |cycles: [f64; 2]| {
            let others = coarse.as_ref().map_or_else(|| others(cycles), |coarse| coarse.at(cycles));
            white + grid.cell(1.0) * (term(cycles) + others)
        };
        match self.steps[0].dot(self.steps[1]) == 0.0 {
            true => Harmonics::mirrored(grid, variance),
            false => Harmonics::new(grid, variance),
        }
    }

    /// The tilts from the spectrum inside the window of this `radius`.
    fn tilts(&self, radius: f64) -> [[f64; 2]; 2] {
        let (grid, d) = (self.grid, self.grid.dimension().count());
        let slope = radial_moment(self.screen, 0.0..REACH * radius, 2, |chi| inside(chi / radius));
        let step = |axis: Axis, cycles: [f64; 2]| {
            let unit = self.screen.anisotropy().shrink(grid.wavenumber(cycles));
            [unit.x, unit.y]
                .map(|part| part * (slope / d).sqrt() * axis.spacing / axis.fundamental())
        };
        let [along, across] = [step(grid.along, [1.0, 0.0]), step(grid.across, [0.0, d - 1.0])];
        [0, 1].map(|k| [along[k], across[k]])
    }
}
