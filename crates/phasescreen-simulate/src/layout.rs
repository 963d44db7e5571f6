//! Whether a record lies on one grid, or is made in blocks.

use crate::blocks::Blocks;
use crate::cells::CellScreens;
use crate::physical::Scaling;
use crate::planning::Track;
use crate::simulation::Setup;
use crate::splicing::blur;
use crate::{Bytes, DomainError, Error, Sampling, Simulation};

/// The most points along a record. They take hours, and fit in fewer than 2³² blocks.
const MOST_POINTS: f64 = 1e11;
/// The bytes for each point of a block: for the pieces of a screen, and for each carrier's field.
const BYTES_IN_BLOCK: [u64; 2] = [48, 24];

pub(crate) enum Layout {
    Whole(Setup),
    Blocks(Blocks),
}

impl Simulation {
    /// One grid if that is within the memory limit, and otherwise blocks.
    pub(crate) fn layout(
        &self,
        sampling: &Sampling,
        carriers: &[Scaling],
    ) -> Result<Layout, Error> {
        let (worst, spacing) = (worst(carriers)?, sampling.spacing);
        let whole = self.plan(worst, Some(Track { samples: Some(sampling.samples()), spacing }));
        let needed = whole.as_ref().map_or(Bytes(u64::MAX), |whole| whole.1);
        if needed <= self.limit {
            return Ok(Layout::Whole(self.prepare(whole?, CellScreens::new)?));
        }
        let (plan, memory) = self.plan(worst, Some(Track { samples: None, spacing }))?;
        let further = BYTES_IN_BLOCK[0] + BYTES_IN_BLOCK[1] * carriers.len() as u64;
        let memory = Bytes(memory.0 + further * plan.grid.size() as u64).min(needed);
        let points = (sampling.samples() - 1) as f64 * plan.stride as f64 + 1.0;
        DomainError::within(
            "the number of grid points along the record",
            points,
            1.0,
            MOST_POINTS,
        )?;
        let count = (2.0 * points / plan.grid.along.points as f64).ceil();
        let rings = (0.5 * count).log(3.0).round().max(0.0) as i32;
        let setup = self.prepare((plan, memory), |screen, grid| {
            CellScreens::blurred(screen, grid, blur(), rings)
        })?;
        Ok(Layout::Blocks(Blocks { setup, count: count as u32, rings }))
    }
}

/// The strongest phase and the longest Fresnel scale among the `carriers`, and the medium's own.
fn worst(carriers: &[Scaling]) -> Result<Scaling, Error> {
    DomainError::within("the number of carriers", carriers.len() as f64, 1.0, 16.0)?;
    let mut worst = Scaling::NONE;
    for &Scaling { phase, fresnel, .. } in carriers {
        worst.phase =
            worst.phase.max(DomainError::within("the ratio of the carriers", phase, 1e-3, 1e3)?);
        let fresnel = DomainError::within("the ratio of the Fresnel scales", fresnel, 0.03, 32.0)?;
        worst.fresnel = worst.fresnel.max(fresnel);
    }
    Ok(worst)
}
