//! Screens whose harmonics have given variances, for a solver that mends what the grid lacks.

use num_complex::Complex64;
use phasescreen_spectra::Stage;

use crate::diffraction::{FreeSpace, Gap, phasors, turn};
use crate::harmonics::Harmonics;
use crate::random::stream;
use crate::{Bytes, Error, Grid};

/// Periodic screens along a path. It serves this workspace.
pub struct Stack {
    grid: Grid,
    space: FreeSpace,
    /// The distance of each from the receiver, the farthest first.
    screens: Vec<(f64, Harmonics)>,
}

/// The variance of the intensity in each harmonic, as the mean of two realisations. Only its sum with that
/// of the opposite harmonic has a meaning.
#[derive(Debug)]
pub struct Powers {
    /// That of the intensity itself.
    pub whole: Vec<f64>,
    /// That of its term of the first order in the phase, whose expected value is known.
    pub linear: Vec<f64>,
}

/// Two waves that go the same way, and the harmonics of the first-order term of their intensities.
struct Pair {
    tilt: [f64; 2],
    fields: [Vec<Complex64>; 2],
    linear: Vec<Complex64>,
}

impl Stack {
    /// The `screens` are the distance of each, the farthest first, and the variance of each of its harmonics.
    pub fn new(grid: &Grid, screens: impl IntoIterator<Item = (f64, Vec<f64>)>) -> Self {
        let harmonics = |(distance, mut amplitudes): (f64, Vec<f64>)| {
            amplitudes.iter_mut().for_each(|variance| *variance = variance.sqrt());
            (distance, Harmonics { amplitudes })
        };
        let screens = screens.into_iter().map(harmonics).collect();
        Self { grid: *grid, space: FreeSpace::new(grid), screens }
    }

    /// The most that one [`draw`](Self::draw) takes on so many `points`: a screen, and two pairs.
    pub fn memory_of_draw(points: usize) -> Bytes {
        Bytes((8 * size_of::<Complex64>() * points) as u64)
    }

    /// The two realisations of this `number`. They are the real and the imaginary part of the same screens.
    ///
    /// With a `tilt`, along the rows and across, it gives the covariances with the waves that have that tilt.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn draw(
        &self,
        (seed, number): (u64, u64),
        tilt: Option<[f64; 2]>,
        stage: &Stage,
    ) -> Result<Powers, Error> {
        let (size, mut random) = (self.grid.size(), stream(seed, number));
        let pair = |tilt: [f64; 2]| Pair {
            tilt,
            fields: [(); 2].map(|()| vec![Complex64::ONE; size]),
            linear: vec![Complex64::ZERO; size],
        };
        let mut pairs: Vec<Pair> = [[0.0; 2]].into_iter().chain(tilt).map(pair).collect();
        for (index, (distance, harmonics)) in self.screens.iter().enumerate() {
            stage.check()?;
            let length = distance - self.screens.get(index + 1).map_or(0.0, |next| next.0);
            let mut screen = harmonics.coefficients(&mut random);
            pairs.iter_mut().for_each(|pair| self.scatter_once(pair, &screen, *distance));
            self.space.inverse.apply(&mut screen);
            for Pair { tilt, fields, .. } in &mut pairs {
                turn(&mut fields[0], |point| screen[point].re);
                turn(&mut fields[1], |point| screen[point].im);
                fields
                    .iter_mut()
                    .for_each(|own| self.space.cross(own, Gap::new(length, *tilt, 1.0)));
            }
        }
        for Pair { fields: [first, second], .. } in &mut pairs {
            for (first, second) in first.iter_mut().zip(second) {
                *first =
                    Complex64::new(first.norm_sqr() - 1.0, second.norm_sqr() - 1.0) / size as f64;
            }
            self.space.forward.apply(first);
        }
        let product = |own: &[Complex64], other: &[Complex64]| {
            own.iter().zip(other).map(|(own, other)| 0.5 * (own * other.conj()).re).collect()
        };
        let (own, other) = (&pairs[0], &pairs[pairs.len() - 1]);
        Ok(Powers {
            whole: product(&own.fields[0], &other.fields[0]),
            linear: product(&own.linear, &other.linear),
        })
    }

    /// Adds 2·sin(μ²x/2) times each harmonic of a `screen` at the `distance` x: the root of (64).
    fn scatter_once(&self, pair: &mut Pair, screen: &[Complex64], distance: f64) {
        let axes = [self.grid.along, self.grid.across];
        let [along, across] = axes.map(|axis| phasors(axis, 1.0, |mu| 0.5 * distance * mu * mu));
        let [forth, aside] =
            [0, 1].map(|k| phasors(axes[k], 1.0, |mu| mu * pair.tilt[k] * distance));
        let rows = pair.linear.chunks_exact_mut(along.len()).zip(screen.chunks_exact(along.len()));
        for ((sums, row), (across, aside)) in rows.zip(across.iter().zip(aside)) {
            for ((sum, harmonic), (along, forth)) in
                sums.iter_mut().zip(row).zip(along.iter().zip(&forth))
            {
                *sum += harmonic * (forth * aside) * (2.0 * (along * across).im);
            }
        }
    }
}
