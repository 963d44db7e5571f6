//! Screens for a wave to cross, in which each harmonic stands for the cell of wavenumbers around it.
//!
//! An FFT lacks the scales longer than the grid and shorter than its spacing. The first cannot focus,
//! so they are kept apart, as subharmonics (Lane et al., 1992). The second are [`Folded`] into the band.

use std::f64::consts::TAU;

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;
use phasescreen_spectra::{Dimension, Screen};
use rand_chacha::ChaCha8Rng;

use crate::folding::Folded;
use crate::grid::Grid;
use crate::harmonics::Harmonics;
use crate::random::gaussian;

/// Rings of subharmonics, each a third of the wavenumber of the last.
const RINGS: i32 = 20;
/// Below this wavenumber no spectrum has a break, however it is stretched.
const ONE_POWER: f64 = 1e-14;

pub(crate) struct CellScreens {
    pub harmonics: Harmonics,
    /// There are none if D diverges: the grid's period then serves as the outer scale.
    pub subharmonics: Vec<Subharmonic>,
    points: [usize; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Subharmonic {
    /// Over the grid, along and across.
    pub cycles: [f64; 2],
    pub amplitude: f64,
    /// The number of its ring: its period is about 3 to this power, in lengths of the grid.
    pub level: i32,
}

/// The means of the square and of the fourth power by which a window shifts a harmonic, in cycles.
#[derive(Clone, Copy, Default)]
pub(crate) struct Blur {
    pub square: f64,
    pub fourth: f64,
}

impl CellScreens {
    pub fn new(screen: &Screen, grid: &Grid) -> Self {
        Self::weighted(screen, grid, |_| 1.0, 0)
    }

    /// Screens for a window that has this `blur` along the grid. They have the first `rings` of
    /// subharmonics even if D diverges.
    ///
    /// A long wave scintillates by its mean square curvature, so that is what each harmonic keeps. It
    /// then has too little slope, which one more wave makes up.
    pub fn blurred(screen: &Screen, grid: &Grid, blur: Blur, rings: i32) -> Self {
        /// The cycles over the grid around which most of that slope is lost.
        const CYCLES: f64 = 1.3;
        let kept = |[along, across]: [f64; 2]| {
            let square = along * along + across * across;
            square * square
                / (square * square
                    + blur.square * (2.0 * square + 4.0 * along * along)
                    + blur.fourth)
        };
        let mut this = Self::weighted(screen, grid, kept, rings);
        let lost =
            this.harmonics.amplitudes.iter().enumerate().skip(1).map(|(index, amplitude)| {
                let cycles = grid.harmonics(index);
                amplitude.powi(2) * (cycles[0].powi(2) * (kept(cycles).recip() - 1.0) - blur.square)
            });
        let amplitude = lost.sum::<f64>().max(0.0).sqrt() / CYCLES;
        this.subharmonics.push(Subharmonic { cycles: [CYCLES, 0.0], amplitude, level: 0 });
        this
    }

    fn weighted(
        screen: &Screen,
        grid: &Grid,
        weight: impl Fn([f64; 2]) -> f64 + Sync,
        rings: i32,
    ) -> Self {
        let (cells, points) = (Cells { screen, grid }, [grid.along.points, grid.across.points]);
        let folded = Folded::new(screen, grid);
        // A long wave adds to D by its mean square slope, so that is what each harmonic keeps.
        let variance = |cycles: [f64; 2]| {
            let [along, across, _] = cells.slopes(cycles, 1.0);
            weight(cycles) * (along + across) / (cycles[0].powi(2) + cycles[1].powi(2))
                + folded.variance(cycles)
        };
        let ring: &[[f64; 2]] = match grid.dimension() {
            Dimension::One => &[[1.0, 0.0]],
            Dimension::Two => &[[1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [-1.0, 1.0]],
        };
        let levels = if cells.slope_power() > 0.0 { RINGS } else { rings.min(RINGS - 1) };
        let rings = (1..=levels).flat_map(|level| ring.iter().map(move |&cell| (level, cell)));
        let subharmonics = rings.map(|(level, cell)| cells.subharmonic(level, cell)).collect();
        Self { harmonics: Harmonics::new(grid, variance), subharmonics, points }
    }

    /// The part that is longer than the grid.
    pub fn drift(&self, random: &mut ChaCha8Rng) -> Drift {
        let wave = |&Subharmonic { cycles: [along, across], amplitude, .. }: &Subharmonic| Wave {
            per_point: TAU * along / self.points[0] as f64,
            per_row: TAU * across / self.points[1] as f64,
            coefficient: gaussian(random) * amplitude,
        };
        Drift(self.subharmonics.iter().map(wave).collect())
    }
}

struct Wave {
    per_point: f64,
    per_row: f64,
    coefficient: Complex64,
}

/// One draw of the subharmonics. It is zero at the first point.
pub(crate) struct Drift(Vec<Wave>);

impl Drift {
    /// Adds `factor` times the drift to `phase`, which holds every `stride`-th point of a `row`.
    pub fn add_to(&self, phase: &mut [f64], row: usize, stride: usize, factor: f64) {
        for (block, phase) in phase.chunks_mut(16).enumerate() {
            let (points, mut sum) =
                (Lanes::from_fn(|lane| ((16 * block + lane) * stride) as f64), Lanes::ZERO);
            for Wave { per_point, per_row, coefficient } in &self.0 {
                // Half angles keep cos θ − 1 accurate, however large the coefficient.
                let (sin, cos) = ((points * *per_point + row as f64 * per_row) * 0.5).sin_cos();
                sum -= sin * (sin * coefficient.re + cos * coefficient.im);
            }
            phase.iter_mut().zip(sum.0).for_each(|(phase, sum)| *phase += 2.0 * factor * sum);
        }
    }
}

/// The integrals of P times along², across² and along·across, which are in cycles over the grid.
type Slopes = [f64; 3];

fn add(sum: Slopes, factor: f64, term: Slopes) -> Slopes {
    [0, 1, 2].map(|k| sum[k] + factor * term[k])
}

/// The spectrum over cells of wavenumber.
struct Cells<'a> {
    screen: &'a Screen,
    grid: &'a Grid,
}

impl Cells<'_> {
    /// The power of the wavenumber with which the slope of the longest waves falls.
    fn slope_power(&self) -> f64 {
        self.grid.dimension().count() + 2.0 - self.screen.structure().tails().low
    }

    /// The wave that has the slopes of a `cell` of the ring at this `level`, and of its opposite.
    fn subharmonic(&self, level: i32, cell: [f64; 2]) -> Subharmonic {
        let size = 3f64.powi(-level);
        let centre = cell.map(|k| k * size);
        let mut slopes = self.slopes(centre, size);
        if level == RINGS {
            slopes = add(slopes, 1.0, self.longer_waves(cell, size));
        }
        // The harmonics that run straight across cannot give their cells' slope along a row.
        if level == 1 && cell[0] == 0.0 {
            let column =
                (1..=self.grid.across.points / 2).map(|k| self.slopes([0.0, k as f64], 1.0));
            slopes[0] += column.map(|slopes| slopes[0]).sum::<f64>();
        }
        let ([along, across, mixed], length) = (slopes, centre[0].hypot(centre[1]));
        let total = (along + across).max(f64::MIN_POSITIVE);
        // Where the cell is symmetric, the waves along and across lean opposite ways, and so cancel.
        let lean = if mixed.abs() > 1e-9 * total { mixed } else { cell[0] - 0.5 };
        let cycles = [(along / total).sqrt().copysign(lean), (across / total).sqrt()];
        Subharmonic {
            cycles: cycles.map(|k| k * length),
            amplitude: (2.0 * total).sqrt() / length,
            level,
        }
    }

    /// The slopes of this `cell` in all the rings further in. Waves so long only tilt the screen, but
    /// as the index nears d + 2 they hold most of D.
    fn longer_waves(&self, cell: [f64; 2], mut size: f64) -> Slopes {
        let mut sum = [0.0; 3];
        loop {
            size /= 3.0;
            let centre = cell.map(|k| k * size);
            if self.grid.wavenumber(centre).length() < ONE_POWER {
                let series = -(-self.slope_power() * 3f64.ln()).exp_m1().recip();
                return add(sum, series, self.slopes(centre, size));
            }
            sum = add(sum, 1.0, self.slopes(centre, size));
        }
    }

    /// Over the cell of this `size` around `cycles`.
    fn slopes(&self, cycles: [f64; 2], size: f64) -> Slopes {
        let plane = self.grid.dimension() == Dimension::Two;
        let sides = [size, if plane { size } else { 0.0 }];
        add([0.0; 3], self.grid.cell(size), self.mean_slopes(cycles, sides, 0))
    }

    /// The means over a cell, which is halved until P varies little across it.
    fn mean_slopes(&self, centre: [f64; 2], sides: [f64; 2], depth: u32) -> Slopes {
        let square = |cycles: [f64; 2]| {
            let stretched = self.screen.anisotropy().stretch(self.grid.wavenumber(cycles));
            stretched.dot(stretched)
        };
        let extents = [square([sides[0], 0.0]), square([0.0, sides[1]])];
        let axis = usize::from(extents[1] > extents[0]);
        if extents[axis] < 0.01 * square(centre) || depth == 16 {
            let ([along, across], density) =
                (centre, self.screen.density(self.grid.wavenumber(centre)));
            return [along * along, across * across, along * across]
                .map(|product| density * product);
        }
        [1.0, -1.0].into_iter().fold([0.0; 3], |sum, sign| {
            let (mut centre, mut sides) = (centre, sides);
            sides[axis] *= 0.5;
            centre[axis] += 0.5 * sign * sides[axis];
            add(sum, 0.5, self.mean_slopes(centre, sides, depth + 1))
        })
    }
}
