//! The diffraction step (11), (12), with a quarter of the transforms that a plain one takes.
//!
//! Γ₂₂(−α₁, α₂) is the conjugate of Γ₂₂(α₁, α₂), so its transform F(κ₁, α₂) over α₁ is real, and two
//! lines share one complex FFT. Γ₂₂ and F are also even in both arguments together, so only half of
//! the lines are kept. Free space then shifts each line of F along α₂ by κ₁ times the distance.

use std::f64::consts::TAU;

use num_complex::Complex64;
use phasescreen_fourier::FftDirection;
use phasescreen_simd::{LANES, Lanes};
use rayon::prelude::*;

use crate::Grid;
use crate::grid::Transform;

/// Pairs of lines gathered at once, so that each strided read uses whole cache lines.
const PAIRS: usize = 8;

/// Which lines are kept: one of each pair of opposite points.
pub(crate) struct Layout {
    pub size: usize,
    /// The point of each kept line.
    pub kept: Vec<usize>,
    /// The opposite of each point.
    pub negated: Vec<usize>,
}

impl Layout {
    pub fn new(grid: &Grid) -> Self {
        let negated: Vec<usize> = (0..grid.size()).map(|index| grid.negated(index)).collect();
        Self {
            size: grid.size(),
            kept: (0..grid.size()).filter(|&index| index <= negated[index]).collect(),
            negated,
        }
    }

    /// The number of values held, with the lines rounded up to a pair.
    pub fn len(&self) -> usize {
        self.kept.len().next_multiple_of(2) * self.size
    }

    /// Transposes: fills `pairs` with the lines from `first` on along the other argument of `source`.
    fn gather(&self, source: &[f64], first: usize, pairs: &mut [Complex64]) {
        let count = pairs.len() / self.size;
        let columns: [usize; 2 * PAIRS] =
            std::array::from_fn(|k| self.kept[(first + k).min(self.kept.len() - 1)]);
        let opposite = columns.map(|column| self.negated[column]);
        for (line, &point) in source.chunks_exact(self.size).zip(&self.kept) {
            for (target, columns) in [(self.negated[point], &opposite), (point, &columns)] {
                for pair in 0..count {
                    pairs[pair * self.size + target] =
                        Complex64::new(line[columns[2 * pair]], line[columns[2 * pair + 1]]);
                }
            }
        }
    }
}

/// What one thread works in.
struct Workspace {
    pairs: Vec<Complex64>,
    scratch: Vec<Complex64>,
    /// exp(iκ₁·κ₂z) along x and along y, for the two lines of a pair.
    phases: [[Vec<Complex64>; 2]; 2],
}

/// Plans and buffers for the step.
pub(crate) struct Diffraction {
    grid: Grid,
    forward: Transform,
    inverse: Transform,
    /// F, with lines along α₂.
    transposed: Vec<f64>,
    workspaces: Vec<Workspace>,
}

impl Diffraction {
    pub fn new(grid: &Grid, layout: &Layout) -> Self {
        let [forward, inverse] = [FftDirection::Forward, FftDirection::Inverse]
            .map(|direction| Transform::new(grid, direction));
        let phases = || {
            [grid.points(), grid.size() / grid.points()].map(|count| vec![Complex64::ONE; count])
        };
        let workspace = |_| Workspace {
            pairs: vec![Complex64::ZERO; PAIRS * layout.size],
            scratch: forward.scratch(),
            phases: [phases(), phases()],
        };
        let workspaces = (0..rayon::current_num_threads()).map(workspace).collect();
        Self { grid: *grid, forward, inverse, transposed: vec![0.0; layout.len()], workspaces }
    }

    /// Propagates `values`, which hold Re Γ₂₂ + Im Γ₂₂ on lines along α₁.
    pub fn step(&mut self, layout: &Layout, values: &mut [f64], distance: f64) {
        let Self { grid, forward, inverse, transposed, workspaces } = self;
        let size = layout.size;
        in_blocks(values, size, workspaces, |_, block, work| {
            for lines in block.chunks_exact_mut(2 * size) {
                let ((first, second), pair) = (lines.split_at_mut(size), &mut work.pairs[..size]);
                // The even part of a line is Re Γ₂₂, and the odd part Im Γ₂₂.
                for (index, (value, &opposite)) in pair.iter_mut().zip(&layout.negated).enumerate()
                {
                    let (a, b, c, d) =
                        (first[index], first[opposite], second[index], second[opposite]);
                    *value = Complex64::new(a + b - c + d, a - b + c + d);
                }
                forward.apply(pair, &mut work.scratch);
                unzip(pair, lines);
            }
        });
        let scale = 0.125 / (size * size) as f64;
        in_blocks(transposed, size, workspaces, |first, block, work| {
            layout.gather(values, first, &mut work.pairs[..block.len() / 2]);
            for (number, (lines, pair)) in
                block.chunks_exact_mut(2 * size).zip(work.pairs.chunks_exact_mut(size)).enumerate()
            {
                for (line, phases) in (first + 2 * number..).zip(&mut work.phases) {
                    fill_phases(
                        grid,
                        layout.kept[line.min(layout.kept.len() - 1)],
                        distance,
                        phases,
                    );
                }
                forward.apply(pair, &mut work.scratch);
                shift(layout, pair, &work.phases, scale);
                inverse.apply(pair, &mut work.scratch);
                unzip(pair, lines);
            }
        });
        in_blocks(values, size, workspaces, |first, block, work| {
            layout.gather(transposed, first, &mut work.pairs[..block.len() / 2]);
            for (lines, pair) in
                block.chunks_exact_mut(2 * size).zip(work.pairs.chunks_exact_mut(size))
            {
                inverse.apply(pair, &mut work.scratch);
                let (first, second) = lines.split_at_mut(size);
                for (((first, second), here), &opposite) in
                    first.iter_mut().zip(second).zip(&*pair).zip(&layout.negated)
                {
                    let there = pair[opposite];
                    *first = (here.re + there.re) + (here.im - there.im);
                    *second = (here.im + there.im) - (here.re - there.re);
                }
            }
        });
    }
}

/// Runs `work` on blocks of lines, giving it the number of the first. Each thread takes one stretch.
fn in_blocks(
    values: &mut [f64],
    size: usize,
    workspaces: &mut [Workspace],
    work: impl Fn(usize, &mut [f64], &mut Workspace) + Sync,
) {
    let lines = (values.len() / size).div_ceil(workspaces.len()).next_multiple_of(2 * PAIRS);
    values.par_chunks_mut(lines * size).zip(workspaces).enumerate().for_each(
        |(stretch, (values, workspace))| {
            for (number, block) in values.chunks_mut(2 * PAIRS * size).enumerate() {
                work(stretch * lines + number * 2 * PAIRS, block, workspace);
            }
        },
    );
}

fn unzip(pair: &[Complex64], lines: &mut [f64]) {
    let (first, second) = lines.split_at_mut(pair.len());
    for ((first, second), value) in first.iter_mut().zip(second).zip(pair) {
        (*first, *second) = (value.re, value.im);
    }
}

/// exp(iκ₁κ₂·`distance`) along each axis of κ₂, for the κ₁ at `point`.
fn fill_phases(grid: &Grid, point: usize, distance: f64, phases: &mut [Vec<Complex64>; 2]) {
    let n = grid.points();
    let unit = (TAU / grid.period()).powi(2) * distance;
    for (phases, k) in
        phases.iter_mut().zip([point % n, point / n]).filter(|(phases, _)| phases.len() == n)
    {
        // The Nyquist wavenumber has no sign, so it is given no phase.
        let rate = if 2 * k == n { 0.0 } else { unit * grid.signed(k) };
        for start in (1..n / 2).step_by(LANES) {
            let (sin, cos) = Lanes::from_fn(|lane| rate * (start + lane) as f64).sin_cos();
            for (index, (sin, cos)) in (start..n / 2).zip(sin.0.into_iter().zip(cos.0)) {
                (phases[index], phases[n - index]) =
                    (Complex64::new(cos, sin), Complex64::new(cos, -sin));
            }
        }
    }
}

/// Gives each of the two real lines in the transformed `pair` its own phases, and `scale` times 2.
fn shift(layout: &Layout, pair: &mut [Complex64], phases: &[[Vec<Complex64>; 2]; 2], scale: f64) {
    let ([[ax, ay], [bx, by]], n) = (phases, phases[0][0].len());
    for (row, (ay, by)) in ay.iter().zip(by).enumerate() {
        let (ay, by) = (ay * scale, by * scale);
        for (index, (ax, bx)) in (row * n..).zip(ax.iter().zip(bx)) {
            let opposite = layout.negated[index];
            if index <= opposite {
                let (here, there) = (pair[index], pair[opposite].conj());
                let (a, b) = ((here + there) * (ax * ay), (here - there) * (bx * by));
                (pair[index], pair[opposite]) = (a + b, (a - b).conj());
            }
        }
    }
}
