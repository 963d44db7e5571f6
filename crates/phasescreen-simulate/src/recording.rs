//! Time series, as the pattern drifts past a receiver.

use std::ops::Range;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::Stage;

use crate::blocks::{Blocks, Line};
use crate::following::Progress;
use crate::layout::Layout;
use crate::physical::Scaling;
use crate::record::nearest_phase;
use crate::simulation::Setup;
use crate::{Bytes, Error, Record, Sampling, Simulation};

impl Simulation {
    /// A record on the carrier that the medium is given for.
    ///
    /// # Errors
    /// If it would take more memory than the limit, or the steps or direction are out of range.
    pub fn record(&self, sampling: &Sampling) -> Result<Record, Error> {
        Ok(self.records(sampling, &[Scaling::NONE])?.swap_remove(0))
    }

    /// Records on several carriers, all through the same screens.
    ///
    /// # Errors
    /// As [`record`](Self::record), or unless there are 1 to 16 carriers, within a factor of 1000.
    pub fn records(&self, sampling: &Sampling, carriers: &[Scaling]) -> Result<Vec<Record>, Error> {
        let layout = self.layout(sampling, carriers)?;
        if let Layout::Blocks(_) = layout {
            let values = 2 * carriers.len() as u64 * sampling.samples() as u64;
            Bytes(values * size_of::<f64>() as u64).within(self.limit)?;
        }
        let mut records: Vec<Record> = Vec::new();
        self.run(&layout, sampling, carriers, |parts| {
            if records.is_empty() {
                records = parts;
                return Ok::<(), Error>(());
            }
            for (record, part) in records.iter_mut().zip(parts) {
                record.intensity.extend(part.intensity);
                record.phase.extend(part.phase);
            }
            Ok(())
        })?;
        Ok(records)
    }

    /// The same [`records`](Self::records) in consecutive parts, each of which is passed to `consume`.
    ///
    /// A record whose grid is within the memory limit comes in one part. A longer one is made in
    /// blocks, whose memory does not depend on its length. It has no seam, and does not repeat.
    ///
    /// # Errors
    /// As `records`, though only a block need be within the limit; or the first that `consume` returns.
    pub fn stream<E: From<Error>>(
        &self,
        sampling: &Sampling,
        carriers: &[Scaling],
        consume: impl FnMut(Vec<Record>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.run(&self.layout(sampling, carriers)?, sampling, carriers, consume)
    }

    fn run<E: From<Error>>(
        &self,
        layout: &Layout,
        sampling: &Sampling,
        carriers: &[Scaling],
        mut consume: impl FnMut(Vec<Record>) -> Result<(), E>,
    ) -> Result<(), E> {
        match layout {
            Layout::Whole(setup) => {
                let stage = setup.count(&self.monitor, carriers.len());
                let each = carriers.iter().map(|&scaling| whole(setup, sampling, scaling, &stage));
                let records = each.collect::<Result<_, _>>()?;
                consume(records)
            }
            Layout::Blocks(blocks) => {
                // The carriers share the screens of the central wave alone.
                let Blocks { setup, count, .. } = blocks;
                let waves = *count as usize * (1 + setup.averaging.tilts.len() * carriers.len());
                let stage = self.monitor.stage("screens", Some(waves * setup.sheets.len()));
                let (mut last_phases, mut progress) = (Vec::new(), Progress::default());
                (0..blocks.count).try_for_each(|block| {
                    let records = match &blocks.changing {
                        Some(changing) => {
                            progress.part((blocks, changing), block, sampling, carriers, &stage)?
                        }
                        None => part(blocks, block, sampling, carriers, &mut last_phases, &stage)?,
                    };
                    if blocks.changing.is_some() && records[0].intensity.is_empty() {
                        Ok(())
                    } else {
                        consume(records)
                    }
                })
            }
        }
    }
}

/// Every `stride`-th value of a `line` in a range of `points`. The phase is unwrapped onward from `last_phase`.
fn sample(setup: &Setup, line: &Line, points: Range<usize>, last_phase: &mut f64) -> Record {
    let (field, first) = (&line.field[..points.end], points.start);
    let (stride, mut phase) =
        (setup.plan.stride, Vec::with_capacity(field.len() / setup.plan.stride + 1));
    let mut next = first;
    for (point, value) in field.iter().enumerate() {
        *last_phase = nearest_phase(value.arg(), *last_phase);
        if point == next {
            phase.push(*last_phase);
            next += stride;
        }
    }
    let intensity =
        line.intensity[..points.end].iter().skip(first).step_by(stride).copied().collect();
    Record { intensity, phase, resolved: setup.plan.resolved }
}

fn whole(
    setup: &Setup,
    sampling: &Sampling,
    scaling: Scaling,
    stage: &Stage,
) -> Result<Record, Error> {
    let ((mut wave, intensity), stride) = (setup.receive(0, scaling, stage)?, setup.plan.stride);
    let (line, points) =
        (Line { field: wave.field, intensity }, (sampling.samples() - 1) * stride + 1);
    let mut record = sample(setup, &line, 0..points, &mut wave.first_phase);
    for (drift, factor) in &wave.drifts {
        drift.add_to(&mut record.phase, 0, stride, *factor);
    }
    Ok(record)
}

/// What one `block` adds to the record on each carrier, whose phases have come to `last_phases`.
fn part(
    blocks: &Blocks,
    block: u32,
    sampling: &Sampling,
    carriers: &[Scaling],
    last_phases: &mut Vec<f64>,
    stage: &Stage,
) -> Result<Vec<Record>, Error> {
    let (hop, stride) = (blocks.hop() as u64, blocks.setup.plan.stride as u64);
    let (lines, first_phase) = blocks.lines(block, 0, carriers, stage)?;
    if last_phases.is_empty() {
        last_phases.extend(carriers.iter().map(|scaling| scaling.phase * first_phase));
    }
    let start = u64::from(block) * hop;
    let first = (start.next_multiple_of(stride) - start) as usize;
    let points = hop.min((sampling.samples() as u64 - 1) * stride + 1 - start) as usize;
    // The phase starts as that of the screens, as in a whole record.
    let (drift, origin) = (blocks.drift(block), blocks.drift(0)(&Lanes::ZERO));
    let one = |((line, scaling), last_phase): ((Line, &Scaling), &mut f64)| {
        let mut record = sample(&blocks.setup, &line, first..points, last_phase);
        for (index, phases) in record.phase.chunks_mut(16).enumerate() {
            let points =
                Lanes::from_fn(|lane| (first + (16 * index + lane) * stride as usize) as f64);
            let drift = drift(&points) - origin;
            phases
                .iter_mut()
                .zip(drift.0)
                .for_each(|(phase, drift)| *phase += scaling.phase * drift);
        }
        record
    };
    Ok(lines.into_iter().zip(carriers).zip(last_phases).map(one).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physical::{Hertz, Seconds};
    use crate::{Dimension, Medium, PowerLaw, Screen};

    #[test]
    fn a_crest_of_phase_is_a_converging_lens() {
        // Long, weak waves give I − 1 = −φ″. These reach μ = 0.3, where that holds to 0.1%.
        let law = PowerLaw::new(1e-6, 0.0).unwrap().with_inner_scale(0.3).unwrap();
        let medium = Medium::slab(Screen::new(law, Dimension::One).unwrap(), 0.0).unwrap();
        let sampling = Sampling::new(Seconds(1.0), Hertz(10.0), Seconds(100.0)).unwrap();
        let Record { intensity, phase, .. } =
            Simulation::new(&medium, 1).record(&sampling).unwrap();
        let largest = intensity.iter().map(|value| (value - 1.0).abs()).fold(0.0, f64::max);
        for (around, intensity) in phase.windows(3).zip(&intensity[1..]) {
            let curvature = 100.0 * (around[0] - 2.0 * around[1] + around[2]);
            assert!((intensity - 1.0 + curvature).abs() < 0.01 * largest);
        }
    }
}
