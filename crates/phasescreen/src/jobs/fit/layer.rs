//! From the screen of a window, and its ray, to the strength and the drift of the layer.

use phasescreen_fit::Fit;
use phasescreen_sdf::{Estimate, Vector};
use phasescreen_spectra::Dimension;
use phasescreen_spectra::physical::{Carrier, Degrees};

use super::physical::{derived, index_at_1km, speed};
use crate::error::Result;
use crate::model::Ray;

/// Where the dip is under this, the layer usually drifts east at night at about this speed in m/s.
const EQUATORIAL_DIP: Degrees = Degrees(45.0);
const EQUATORIAL_DRIFT: f64 = 100.0;
/// The Fresnel nulls of a window whose geometry changes may give the speed of any of its moments. On simulated passes
/// that scatters by this share of the change from its start to its middle, and CkL with it.
const WANDER: f64 = 0.3;

/// What a window says of the layer. Its errors are standard errors, which take the layer's height and
/// axial ratio as known.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LayerFit {
    /// The vertically integrated strength at 1 km, for the index of the first component.
    pub ckl: Estimate,
    /// The same for the component that holds that scale, which is the strength that the layer has there.
    pub ckl_at_1km: Estimate,
    /// The speed in m/s at which a 1-D screen would fade as fast.
    pub effective_speed: Estimate,
    /// The two eastward drifts in m/s that give that speed, the preferred one first.
    pub drifts: [Estimate; 2],
    /// Why that one is preferred.
    pub reason: String,
    /// False if no drift makes the record fade so slowly.
    pub is_reached: bool,
}

/// A window's ray, and what is needed to read its fit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    /// At its middle, and at its start if the satellite was in sight then.
    pub ray: Ray,
    pub first: Option<Ray>,
    pub carrier: Carrier,
}

impl Path {
    /// How much faster or slower the pattern passes at the start than at the middle, in m/s there, at this `drift`.
    fn change(&self, drift: f64) -> f64 {
        let speed = |ray: Ray| {
            ray.motion.effective_speed(drift)
                * (self.ray.sight.distance.0 / ray.sight.distance.0).sqrt()
        };
        self.first.map_or(0.0, |first| (speed(first) - speed(self.ray)).abs())
    }

    /// Reads a `fit` of a 1-D screen, or of a 2-D one that was crossed along a `heading`.
    pub fn layer(&self, fit: &Fit, heading: Option<Degrees>) -> Result<LayerFit> {
        let (link, dimension) =
            (self.ray.link(self.carrier)?, heading.map_or(Dimension::One, |_| Dimension::Two));
        let shape = self.ray.anisotropy()?;
        let contraction =
            heading.map_or(1.0, |heading| shape.shrink(Vector::polar(1.0, heading)).length());
        let speed = speed(fit, contraction * link.fresnel_scale().0);
        let (expected, why) = match self.ray.given_drift {
            Some(drift) => (drift, "the drift that was given"),
            None if self.ray.sight.dip.0.abs() < EQUATORIAL_DIP.0 => {
                (EQUATORIAL_DRIFT, "the usual drift at night near the magnetic equator")
            }
            None => (0.0, "since no direction is usual at this latitude"),
        };
        let roots = self.ray.motion.drifts(speed.value).roots;
        let nearer = usize::from((roots[1] - expected).abs() < (roots[0] - expected).abs());
        let wander = WANDER * self.change(roots[nearer]) / speed.value;
        // What was fixed has no error.
        let widened = |own: Estimate| Estimate {
            error: if own.error > 0.0 { own.error.hypot(wander * own.value) } else { 0.0 },
            ..own
        };
        let speed = widened(speed);
        let [best, slower, faster] = [0.0, -1.0, 1.0]
            .map(|sign| self.ray.motion.drifts((speed.value + sign * speed.error).max(0.0)));
        let mut drifts = [0, 1].map(|k| {
            let error = (faster.roots[k] - best.roots[k])
                .abs()
                .max((slower.roots[k] - best.roots[k]).abs());
            Estimate { value: best.roots[k], error }
        });
        drifts.sort_by(|a, b| (a.value - expected).abs().total_cmp(&(b.value - expected).abs()));
        // A drift that was fixed gives its own speed back, but for rounding.
        let is_held = speed.error == 0.0 && (drifts[0].value - expected).abs() < 1e-3;
        let reason = match best.is_reached || is_held {
            true => format!("it is the nearer to {expected} m/s, {why}"),
            false => "no drift makes the record fade so slowly, and this one comes nearest".into(),
        };
        let (index, gain) = (index_at_1km(fit, &link), self.ray.gain(dimension).recip());
        Ok(LayerFit {
            ckl: widened(derived(fit, |law| law.ckl(&link, dimension))? * gain),
            ckl_at_1km: widened(
                derived(fit, |law| law.ckl_at_1km(&link, dimension, index))? * gain,
            ),
            effective_speed: speed,
            drifts,
            reason,
            is_reached: faster.is_reached || is_held,
        })
    }
}
