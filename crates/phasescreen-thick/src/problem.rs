//! A medium and its twin, and the runs that have been made through them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::grid::{Method, Resolution, Run, Setting};
use crate::physical::Degrees;
use crate::slices::Column;
use crate::twin::Twin;
use crate::weak::{Covariances, Weak};
use crate::{Aperture, Bytes, Dimension, Error, Medium, Monitor, Tolerance};

/// The share of the tolerance that the twin and the integrals of weak scatter are each asked for, and the loosest
/// tolerance at which they are still worth less work.
const SHARE: f64 = 0.03;
const LOOSEST: f64 = 1e-3;

/// What a solver has been told.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub medium: Medium,
    pub aperture: Aperture,
    pub direction: Degrees,
    pub tolerance: f64,
    /// The screens in all, if the caller has fixed them.
    pub screens: Option<usize>,
    pub limit: Bytes,
}

/// The medium, or its twin.
#[derive(Debug)]
pub(crate) struct Scene {
    pub weak: Weak,
    pub covariances: Covariances,
    /// Weak scatter at a point, whatever the aperture, and the sum of its smooth form.
    pub point: Weak,
    smooth: f64,
    pub column: Column,
    runs: Mutex<HashMap<Resolution, Arc<Run>>>,
}

#[derive(Debug)]
pub(crate) struct Problem {
    pub request: Request,
    pub twin: Twin,
    pub thick: Scene,
    pub thin: Scene,
}

impl Scene {
    /// S4² at a point in weak scatter, less the same on the grid of a `run`. Neither has its fringes.
    pub fn missed(&self, run: &Run) -> f64 {
        self.smooth - run.smooth
    }
}

impl Problem {
    pub fn new(request: &Request, monitor: &Monitor) -> Result<Self, Error> {
        let mut request = request.clone();
        if request.medium.dimension() == Dimension::One {
            request.direction = Degrees(0.0);
        }
        let Request { ref medium, aperture, direction, .. } = request;
        let tolerance = Tolerance::new((SHARE * request.tolerance).clamp(1e-9, LOOSEST))?;
        let column = Column::new(medium)?;
        let twin = Twin::new(medium, &column, aperture, tolerance)?;
        let scene = |medium: &Medium, column: Column| -> Result<Scene, Error> {
            let table =
                |weak: &Weak| Covariances::new(weak, direction, &|mu| twin.damping(mu), monitor);
            let weak = Weak::new(medium, aperture, tolerance);
            let covariances = table(&weak)?;
            let (point, smooth) = if aperture.is_point() {
                (weak.clone(), covariances.smooth)
            } else {
                let point = Weak::new(medium, Aperture::default(), tolerance);
                let smooth = table(&point)?.smooth;
                (point, smooth)
            };
            Ok(Scene { weak, covariances, point, smooth, column, runs: Mutex::default() })
        };
        let (thick, thin) =
            (scene(medium, column)?, scene(&twin.medium, Column::new(&twin.medium)?)?);
        Ok(Self { request, twin, thick, thin })
    }

    pub fn setting(&self) -> Setting<'_> {
        let Request { direction, aperture, limit, .. } = self.request;
        Setting { twin: &self.twin, depth: self.thick.column.depth, direction, aperture, limit }
    }

    /// The run through a `scene` at a resolution. It is the same whatever was asked before.
    pub fn run(&self, scene: &Scene, at: Resolution, monitor: &Monitor) -> Result<Arc<Run>, Error> {
        let at = Resolution { screens: at.screens.min(scene.column.cells.len()), ..at };
        let runs = || scene.runs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(run) = runs().get(&at) {
            return Ok(Arc::clone(run));
        }
        let fewer = (1..at.draws).rev().filter(|_| at.method == Method::Simulation);
        let earlier =
            fewer.into_iter().find_map(|draws| runs().get(&Resolution { draws, ..at }).cloned());
        let run = self.setting().run(
            (&scene.weak.medium, &scene.column),
            at,
            earlier.as_deref(),
            monitor,
        )?;
        Ok(Arc::clone(runs().entry(at).or_insert(Arc::new(run))))
    }
}
