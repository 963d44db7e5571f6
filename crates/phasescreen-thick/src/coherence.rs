//! The mutual coherence of the field, exp(−D/2), in which the D of all the parts add.

use phasescreen_sdf::first_zero;

use crate::parts::{Part, parts, shared_out};
use crate::{Error, Estimate, Medium, Vector};

/// The parts of all the thick layers together.
const PARTS: usize = 256;
/// The relative error of a layer's own D.
const ERROR_OF_D: f64 = 1e-9;

pub(crate) struct Coherence<'a> {
    medium: &'a Medium,
    /// The parts, and half as many.
    parts: [Vec<Part>; 2],
}

impl<'a> Coherence<'a> {
    pub fn new(medium: &'a Medium) -> Self {
        let count = shared_out(medium, PARTS);
        Self {
            medium,
            parts: [count, count / 2]
                .map(|count| parts(medium, if medium.has_source() { count } else { 1 })),
        }
    }

    /// ½D at a `separation`.
    pub fn exponent(&self, Vector { x, y }: Vector) -> Result<Estimate, Error> {
        let term = |part: &Part| {
            let own = [x, y].map(|own| own / part.magnification);
            Ok(0.5
                * part.share
                * self.medium.layers()[part.layer].screen().structure_function(own)?)
        };
        let [fine, coarse] =
            self.parts.each_ref().map(|parts| parts.iter().map(term).sum::<Result<f64, Error>>());
        let value = fine?;
        Ok(Estimate { value, error: (value - coarse?).abs() + ERROR_OF_D * value })
    }

    /// The least multiple of a `unit` vector at which ½D = 1, if there is one.
    pub fn length(&self, unit: Vector) -> Result<Option<Estimate>, Error> {
        /// The search takes steps of this size in the logarithm, within this range, from where ½D is under this.
        const STEP: f64 = 0.5;
        const RANGE: f64 = 30.0;
        const SURELY_SHORT: f64 = 0.2;
        let at = |log: f64| self.exponent(Vector { x: unit.x * log.exp(), y: unit.y * log.exp() });
        let mut start = 0.0;
        while at(start)?.value > SURELY_SHORT {
            start -= 4.0 * STEP;
            if start < -RANGE {
                return Ok(Some(Estimate { value: 0.0, error: (start + 4.0 * STEP).exp() }));
            }
        }
        let excess = |log: f64| at(log).unwrap_or_default() - Estimate { value: 1.0, error: 0.0 };
        let log = first_zero(excess, [start, RANGE], |_| STEP, ERROR_OF_D);
        Ok(log.map(|log| Estimate::within(log.value.exp(), log.error.min(1.0))))
    }
}
