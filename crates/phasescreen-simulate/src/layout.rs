//! Whether a record lies on one grid, or is made in blocks.

use std::sync::Arc;

use crate::blocks::Blocks;
use crate::cells::CellScreens;
use crate::changing::Changing;
use crate::physical::Scaling;
use crate::planning::{Extent, Track};
use crate::simulation::Setup;
use crate::splicing::blur;
use crate::{Bytes, DomainError, Error, Sampling, Scenario, Simulation};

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
        if let Some(scenario) = &self.scenario {
            return self.following(scenario, sampling, carriers);
        }
        let whole =
            self.plan(worst, Some(Track { extent: Extent::Samples(sampling.samples()), spacing }));
        let needed = whole.as_ref().map_or(Bytes(u64::MAX), |whole| whole.1);
        if needed <= self.limit {
            return Ok(Layout::Whole(self.prepare(whole?, CellScreens::new)?));
        }
        let track = Track { extent: Extent::Block, spacing };
        self.blocks(track, (sampling.samples() - 1) as f64, carriers, needed).map(Layout::Blocks)
    }

    /// Blocks that hold the strongest moment of a `scenario`, and resolve its slow ones.
    fn following(
        &self,
        scenario: &Arc<Scenario>,
        sampling: &Sampling,
        carriers: &[Scaling],
    ) -> Result<Layout, Error> {
        /// A moment that is more times than this slower than the mean has its highest frequencies left out.
        const SLOWEST: f64 = 8.0;
        let (duration, rate) = (sampling.time(sampling.samples()).0, sampling.rate.0);
        let (moments, length) = (scenario.during(duration), scenario.place(duration));
        let strongest = moments
            .iter()
            .fold(&moments[0], |most, own| if own.strength > most.strength { own } else { most });
        let speed = moments
            .iter()
            .map(|own| own.speed)
            .fold(f64::MAX, f64::min)
            .max(length / duration / SLOWEST);
        let spacing = DomainError::within("rate × fresnel_time", rate / speed, 1e-3, 1e5)?.recip();
        let own = Self {
            medium: strongest.medium.clone(),
            direction: strongest.direction,
            ..self.clone()
        };
        let blocks = own.blocks(
            Track { extent: Extent::ShortBlock, spacing },
            length / spacing,
            carriers,
            Bytes(u64::MAX),
        )?;
        let changing = Changing::new(Arc::clone(scenario), strongest, self.steps)?;
        Ok(Layout::Blocks(Blocks { changing: Some(changing), ..blocks }))
    }

    /// Those of a record that spans so many `steps` of its `track`. No block takes more than the `whole` would.
    fn blocks(
        &self,
        track: Track,
        steps: f64,
        carriers: &[Scaling],
        whole: Bytes,
    ) -> Result<Blocks, Error> {
        let (plan, memory) = self.plan(worst(carriers)?, Some(track))?;
        let further = BYTES_IN_BLOCK[0] + BYTES_IN_BLOCK[1] * carriers.len() as u64;
        let memory = Bytes(memory.0 + further * plan.grid.size() as u64).min(whole);
        let points = steps * plan.stride as f64 + 1.0;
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
        Ok(Blocks { setup, count: count as u32, rings, changing: None })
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
