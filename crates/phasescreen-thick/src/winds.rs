//! The spectrum in time when the layers move at different speeds.
//!
//! No frozen pattern is left then. But in weak scatter the layers add, each scanned at its own speed.

use rayon::prelude::*;

use crate::parts::Part;
use crate::problem::Problem;
use crate::weak::Weak;
use crate::{Error, Estimate, Monitor};

impl Problem {
    /// The spectrum along a scan at unit speed, if each layer has its own of these `speeds`.
    ///
    /// Its error allows for the next order of scatter in two ways. The twin shows that within a layer, and how far the
    /// fringes are damped. Between two, the intensities multiply, which moves variance to any frequency that either has
    /// before it is averaged, and to all lower ones.
    pub fn in_winds(
        &self,
        speeds: &[f64],
        wavenumbers: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Estimate>, Error> {
        /// The twin's departure from weak scatter counts so many times, and S4² at a point so many.
        const OF_DEPARTURE: f64 = 1.5;
        const OF_VARIANCE: f64 = 0.25;
        /// The twin is scanned at no less than this share of the fastest speed.
        const SLOWEST: f64 = 1e-3;
        let (weak, direction) = (&self.thick.weak, self.request.direction);
        let speed = |part: &Part| speeds[part.layer] * part.magnification;
        let cells = self.thick.column.cells.iter();
        let phase: f64 = cells.clone().map(|cell| cell.phase).sum();
        let usual = cells.map(|cell| cell.phase / phase * speed(&cell.part)).sum::<f64>();
        let departures = |speed: f64| -> Result<Vec<f64>, Error> {
            let scanned: Vec<f64> =
                wavenumbers.iter().map(|mu| (mu / speed).clamp(1e-20, 1e20)).collect();
            Ok(self
                .guesses(&scanned, true, monitor)?
                .iter()
                .map(|guess| guess.departure / speed)
                .collect())
        };
        let fastest = speeds.iter().copied().fold(0.0, f64::max);
        let usual = usual.max(SLOWEST * fastest);
        let (slow, fast) = (departures(usual)?, departures(fastest)?);
        // Below the Fresnel frequency the product's spectrum is level, though on a line each layer's falls.
        let knee = usual / self.thick.column.depth.sqrt();
        let stage = monitor.stage("layers", Some(wavenumbers.len()));
        let each = wavenumbers.par_iter().zip(slow).zip(fast).map(|((&mu, slow), fast)| {
            let sum = |weak: &Weak, mu: f64| {
                weak.spectrum((mu, direction, true), speed, |mu| self.twin.damping(mu))
            };
            let ((own, error), (point, _)) =
                stage.step(|| (sum(weak, mu), sum(&self.thick.point, mu.max(knee))))?;
            let between = self.thick.point.s4.value.powi(2) * own.smooth
                + weak.s4.value.powi(2) * point.smooth;
            let next = OF_DEPARTURE * slow.max(fast)
                + OF_VARIANCE * between
                + (own.whole - own.softened()).abs();
            Ok(Estimate { value: own.whole, error: error + next })
        });
        each.collect()
    }
}
