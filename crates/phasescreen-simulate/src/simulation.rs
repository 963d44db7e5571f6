//! A wave through a stack of random screens.

use std::sync::Arc;

use num_complex::Complex64;
use phasescreen_spectra::{Sheet, Stage};
use rand_chacha::ChaCha8Rng;

use crate::averaging::Averaging;
use crate::cells::{CellScreens, Drift};
use crate::diffraction::{FreeSpace, Gap, turn};
use crate::physical::{Degrees, Scaling};
use crate::planning::{Plan, Track, memory, plan};
use crate::random::stream;
use crate::{Bytes, Dimension, Disc, Error, Grid, Medium, Monitor, Scenario, Screen};

/// A medium and a seed. The grid is chosen to hold the medium.
#[derive(Clone, Debug)]
pub struct Simulation {
    pub(crate) medium: Medium,
    pub(crate) scenario: Option<Arc<Scenario>>,
    pub(crate) seed: u64,
    pub(crate) steps: usize,
    pub(crate) direction: Degrees,
    /// The aperture and the source.
    pub(crate) discs: [Disc; 2],
    pub(crate) limit: Bytes,
    pub(crate) monitor: Monitor,
}

impl Simulation {
    /// A simulation with 32 screens for each thick layer in 1-D, and 8 in 2-D.
    pub fn new(medium: &Medium, seed: u64) -> Self {
        let steps = if medium.dimension() == Dimension::One { 32 } else { 8 };
        Self {
            medium: medium.clone(),
            scenario: None,
            seed,
            steps,
            direction: Degrees(0.0),
            discs: Default::default(),
            limit: Bytes::DEFAULT_LIMIT,
            monitor: Monitor::default(),
        }
    }

    /// Sets the number of screens for each thick layer.
    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// Sets the direction of the scan across a 2-D screen, from x towards y.
    pub fn with_direction(self, direction: Degrees) -> Self {
        Self { direction, ..self }
    }

    /// Averages the intensity over a receiver's `aperture`. The phase stays that at its centre.
    pub fn with_aperture(self, aperture: Disc) -> Self {
        Self { discs: [aperture, self.discs[1]], ..self }
    }

    /// Averages the intensity over an incoherent source, which covers this `diameter` on a screen at the unit
    /// distance. The phase stays that from its centre.
    ///
    /// # Errors
    /// Unless the diameter is from 0 to 1e6.
    pub fn with_source_size(self, diameter: f64) -> Result<Self, Error> {
        Ok(Self { discs: [self.discs[0], Disc::new(diameter)?], ..self })
    }

    /// Makes its records follow a `scenario`, in place of its own medium and of their sampling's Fresnel time. The
    /// thickness of a slab, and the size of an aperture in Fresnel scales, stay the same throughout.
    ///
    /// Such a record is always made in blocks.
    pub fn with_scenario(self, scenario: Scenario) -> Self {
        Self { scenario: Some(Arc::new(scenario)), ..self }
    }

    /// Sets the memory that the simulation may take.
    pub fn with_memory_limit(self, limit: Bytes) -> Self {
        Self { limit, ..self }
    }

    /// Reports each screen that is crossed to a `monitor`, which may cancel the work.
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// The grid for the `worst` scaling, and what one realisation on it takes.
    pub(crate) fn plan(
        &self,
        worst: Scaling,
        track: Option<Track>,
    ) -> Result<(Plan, Bytes), Error> {
        let [aperture, source] = self.discs.map(Disc::diameter);
        let footprint = aperture + source * self.medium.depth();
        let plan = plan(&self.medium.outline()?, worst, self.direction, footprint, track)?;
        let Bytes(shared) = memory(&self.medium, plan.grid.size() as f64);
        let own = if self.medium.has_source() { self.medium.sheets(self.steps)?.len() } else { 0 };
        // An average is summed as complex numbers, beside the central field.
        let own = own + if footprint > 0.0 { 4 } else { 0 };
        let amplitudes =
            (own as u64 * size_of::<f64>() as u64).saturating_mul(plan.grid.size() as u64);
        Ok((plan, Bytes(shared.saturating_add(amplitudes))))
    }

    /// Checks that `memory`, and makes the screens of each layer by this `method`.
    pub(crate) fn prepare(
        &self,
        (mut plan, memory): (Plan, Bytes),
        method: impl Fn(&Screen, &Grid) -> CellScreens,
    ) -> Result<Setup, Error> {
        let sheets = self.medium.sheets(self.steps)?;
        memory.within(self.limit)?;
        let preparing = self.monitor.stage("spectra of the screens", Some(sheets.len()));
        let mut made: Vec<Option<Arc<CellScreens>>> = vec![None; self.medium.layers().len()];
        let generator = |sheet: &Sheet| {
            // The sheets of a layer are alike only for a plane wave.
            let generator = match made[sheet.layer].take().filter(|_| !self.medium.has_source()) {
                Some(generator) => generator,
                None => Arc::new(method(&self.medium.screen_of(sheet)?, &plan.grid)),
            };
            preparing.step(|| Arc::clone(made[sheet.layer].insert(generator)))
        };
        let generators = sheets.iter().map(generator).collect::<Result<_, _>>()?;
        let (space, averaging) =
            (FreeSpace::new(&plan.grid), Averaging::new(self.discs, &sheets, &plan.grid));
        plan.resolved &= averaging.resolved;
        Ok(Setup { plan, memory, space, averaging, sheets, generators, seed: self.seed })
    }
}

/// Everything that the realisations share.
pub(crate) struct Setup {
    pub plan: Plan,
    /// What one realisation takes.
    pub memory: Bytes,
    pub space: FreeSpace,
    pub averaging: Averaging,
    pub sheets: Vec<Sheet>,
    /// For each sheet.
    pub generators: Vec<Arc<CellScreens>>,
    pub seed: u64,
}

/// One realisation at the receiver.
pub(crate) struct Wave {
    pub field: Vec<Complex64>,
    /// The sum of the screens' phases at the first point, which tells the field's cycle there.
    pub first_phase: f64,
    /// The scales longer than the grid, with their factors. They turn the phase but cannot focus.
    pub drifts: Vec<(Drift, f64)>,
}

impl Setup {
    /// Begins to count the screens that so many `waves` will cross.
    pub fn count<'a>(&self, monitor: &'a Monitor, waves: usize) -> Stage<'a> {
        monitor.stage("screens", Some(waves * (1 + self.averaging.tilts.len()) * self.sheets.len()))
    }

    /// The periodic part of the screen `sheet` in the realisation of this `number`, for the whole of its
    /// layer's spectrum; and the random numbers that follow it.
    pub fn draw(&self, number: u32, sheet: usize) -> (Vec<f64>, ChaCha8Rng) {
        let mut random = stream(self.seed, u64::from(number) << 32 | sheet as u64);
        (self.generators[sheet].harmonics.draw(&self.space.inverse, &mut random), random)
    }

    /// The realisation of this `number`, at a carrier that has this `scaling`, and the intensity that is received.
    pub fn receive(
        &self,
        number: u32,
        scaling: Scaling,
        stage: &Stage,
    ) -> Result<(Wave, Vec<f64>), Error> {
        let wave = self.wave(number, scaling, [0.0; 2], stage)?;
        let tilted = |tilt| Ok(self.wave(number, scaling, tilt, stage)?.field);
        let intensity =
            self.averaging.intensity(&wave.field, (&self.plan.grid, &self.space), tilted)?;
        Ok((wave, intensity))
    }

    fn wave(
        &self,
        number: u32,
        scaling: Scaling,
        tilt: [f64; 2],
        stage: &Stage,
    ) -> Result<Wave, Error> {
        stage.check()?;
        let mut wave = Wave {
            field: vec![Complex64::ONE; self.plan.grid.size()],
            first_phase: 0.0,
            drifts: Vec::new(),
        };
        for (index, sheet) in self.sheets.iter().enumerate() {
            let ((phase, mut random), factor) =
                (self.draw(number, index), scaling.phase * sheet.share.sqrt());
            turn(&mut wave.field, |point| factor * phase[point]);
            wave.first_phase += factor * phase[0];
            wave.drifts.push((self.generators[index].drift(&mut random), factor));
            self.space.cross(&mut wave.field, Gap::new(sheet.gap, tilt, scaling.fresnel));
            stage.step(|| ())?;
        }
        Ok(wave)
    }
}
