//! How often the intensity lies below each level, and how often it falls through it.

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;

use crate::interpolation::{REACH, between};

/// The levels for each unit of ln I over S4, and the units that they reach below the mean and above it.
const PER_UNIT: usize = 64;
const BELOW: usize = 32;
const ABOVE: usize = 8;
pub(crate) const LEVELS: usize = PER_UNIT * (BELOW + ABOVE);

/// Levels that are evenly spaced in ln I.
#[derive(Clone, Copy)]
pub(crate) struct Ladder {
    /// From one to the next.
    pub step: f64,
}

impl Ladder {
    /// Those that suit a record of this `s4`.
    pub fn new(s4: f64) -> Self {
        Self { step: s4.clamp(1e-12, 1.0) / PER_UNIT as f64 }
    }

    /// That S4, if it is under 1.
    pub fn unit(self) -> f64 {
        self.step * PER_UNIT as f64
    }

    /// ln I at a `rung`, which may lie between two.
    pub fn level(self, rung: f64) -> f64 {
        (rung - (PER_UNIT * BELOW) as f64) * self.step
    }

    /// The lowest rung that is above each of the `intensities`.
    fn rungs(self, intensities: &[f64]) -> Vec<u16> {
        let mut rungs = Vec::with_capacity(intensities.len() + 16);
        for block in intensities.chunks(16) {
            let logs = Lanes::from_fn(|lane| block[lane.min(block.len() - 1)].max(1e-300)).ln();
            let places = logs * self.step.recip() + (PER_UNIT * BELOW + 1) as f64;
            rungs.extend(
                places.0[..block.len()].iter().map(|&place| (place as u16).min(LEVELS as u16)),
            );
        }
        rungs
    }
}

/// Counts at each rung of a [`Ladder`]. Each is kept as its rise from the rung below.
#[derive(Clone)]
pub(crate) struct Census {
    below: Vec<i64>,
    falls: Vec<i64>,
    points: u64,
    steps: u64,
}

impl Census {
    pub fn new() -> Self {
        Self { below: vec![0; LEVELS + 1], falls: vec![0; LEVELS + 1], points: 0, steps: 0 }
    }

    /// Counts the `intensities` of a row.
    pub fn count(&mut self, ladder: Ladder, intensities: &[f64]) {
        ladder.rungs(intensities).into_iter().for_each(|rung| self.below[usize::from(rung)] += 1);
        self.points += intensities.len() as u64;
    }

    /// Counts the falls in a `course` of intensities, which spans so many `steps` of the grid.
    pub fn follow(&mut self, ladder: Ladder, course: &[f64], steps: usize) {
        for pair in ladder.rungs(course).windows(2) {
            let (from, to) = (usize::from(pair[0]), usize::from(pair[0].min(pair[1])));
            self.falls[to] += 1;
            self.falls[from] -= 1;
        }
        self.steps += steps as u64;
    }

    /// The share of the points that lie below each rung.
    pub fn shares(&self) -> Vec<f64> {
        running(&self.below, self.points)
    }

    /// The falls through each rung, for a step of the grid.
    pub fn falls(&self) -> Vec<f64> {
        running(&self.falls, self.steps)
    }
}

fn running(rises: &[i64], total: u64) -> Vec<f64> {
    let add = |sum: &mut i64, rise: &i64| {
        *sum += rise;
        Some(*sum as f64 / total.max(1) as f64)
    };
    rises.iter().scan(0, add).collect()
}

/// The intensity along a row of the `field`, and at the bottom of each fade that lies between two points. A deep fade is
/// far shorter than a step, although the field itself is smooth.
pub(crate) fn with_bottoms(field: &[Complex64]) -> Vec<f64> {
    /// A chord must dip by this share to be worth a look.
    const DIP: f64 = 0.98;
    let mut course = Vec::with_capacity(field.len() * 5 / 4);
    for (point, pair) in field.windows(2).enumerate() {
        let (chord, lower) = (pair[1] - pair[0], pair[0].norm_sqr().min(pair[1].norm_sqr()));
        // How far along the chord from this value the origin lies.
        let onward = |value: Complex64| -(value * chord.conj()).re / chord.norm_sqr();
        let nearest = onward(pair[0]);
        course.push(pair[0].norm_sqr());
        let dips =
            0.0 < nearest && nearest < 1.0 && (pair[0] + chord * nearest).norm_sqr() < DIP * lower;
        if dips && (REACH..field.len() - REACH - 1).contains(&point) {
            let at = |share: f64| between(field, point as f64 + share);
            course.push(at((nearest + onward(at(nearest))).clamp(0.0, 1.0)).norm_sqr());
        }
    }
    course.extend(field.last().map(Complex64::norm_sqr));
    course
}
