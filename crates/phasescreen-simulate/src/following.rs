//! The samples of a record that follows a scenario, which lie between the points of its blocks.

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;
use phasescreen_spectra::Stage;

use crate::blocks::{Blocks, Line};
use crate::changing::Changing;
use crate::interpolation::{REACH, between};
use crate::physical::Scaling;
use crate::record::nearest_phase;
use crate::simulation::Setup;
use crate::{Error, Record, Sampling};

/// How far a record has come.
#[derive(Default)]
pub(crate) struct Progress {
    samples: usize,
    /// The unwrapped phase on each carrier, at the last point of the last block.
    phases: Vec<f64>,
    /// The scales longer than the grid at the last sample: as they were drawn, and as the scenario has them.
    drift: Option<[f64; 2]>,
}

impl Progress {
    /// What one `block` adds to the record on each carrier. It may have no samples.
    pub fn part(
        &mut self,
        (blocks, changing): (&Blocks, &Changing),
        block: u32,
        sampling: &Sampling,
        carriers: &[Scaling],
        stage: &Stage,
    ) -> Result<Vec<Record>, Error> {
        let (hop, Setup { plan, averaging, .. }) = (blocks.hop(), &blocks.setup);
        let (spacing, start) = (plan.grid.along.spacing, f64::from(block) * hop as f64);
        let point = |sample: usize| {
            (changing.scenario.place(sampling.time(sample).0) / spacing - start).max(0.0)
        };
        let points: Vec<f64> = (self.samples..sampling.samples())
            .map(point)
            .take_while(|&point| point < hop as f64)
            .collect();
        self.samples += points.len();

        let (drawn, mut drifts) = (blocks.drift(block), Vec::with_capacity(points.len()));
        for points in points.chunks(16) {
            for (point, drawn) in points
                .iter()
                .zip(drawn(&Lanes::from_fn(|lane| points[lane.min(points.len() - 1)])).0)
            {
                let gain = (changing.scenario.strength((start + point) * spacing)
                    / changing.strength)
                    .sqrt();
                let [last, sum] = self.drift.unwrap_or([drawn, 0.0]);
                drifts.push(self.drift.insert([drawn, sum + gain * (drawn - last)])[1]);
            }
        }

        let (lines, first_phase) = blocks.lines(block, REACH, carriers, stage)?;
        if self.phases.is_empty() {
            self.phases.extend(carriers.iter().map(|scaling| scaling.phase * first_phase));
        }
        let one = |((Line { field, intensity }, scaling), last): ((Line, &Scaling), &mut f64)| {
            let unwrap = |value: &Complex64| {
                *last = nearest_phase(value.arg(), *last);
                *last
            };
            let unwrapped: Vec<f64> = field[REACH..REACH + hop].iter().map(unwrap).collect();
            let sample = |(&point, drift): (&f64, &f64)| {
                let (place, value) = (point + REACH as f64, between(&field, point + REACH as f64));
                let power = if averaging.is_point() {
                    value.norm_sqr()
                } else {
                    between(&intensity, place).max(0.0)
                };
                (
                    power,
                    nearest_phase(value.arg(), unwrapped[point as usize]) + scaling.phase * drift,
                )
            };
            let (intensity, phase) = points.iter().zip(&drifts).map(sample).unzip();
            Record { intensity, phase, resolved: plan.resolved }
        };
        Ok(lines.into_iter().zip(carriers).zip(&mut self.phases).map(one).collect())
    }
}
