//! The samples of one carrier.

use std::f64::consts::TAU;

/// What a receiver records on one carrier. It has no noise until [`Noise`](crate::Noise) adds some.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The intensity, whose expected value is 1.
    pub intensity: Vec<f64>,
    /// The phase in radians. It is unwrapped on the grid, which is finer than the samples, and
    /// gains or loses a cycle in some deep fades, as a real signal does. It grows with the length of
    /// the optical path: the wave is exp(i(kx + phase − ωt)).
    pub phase: Vec<f64>,
    /// False if the scatter is too strong for the largest grid, or the source too wide, so that the finest detail is wrong.
    pub resolved: bool,
}

impl Record {
    /// The in-phase and quadrature parts of each sample: √intensity times the cosine and the sine of
    /// the phase.
    pub fn iq(&self) -> impl Iterator<Item = [f64; 2]> {
        self.intensity.iter().zip(&self.phase).map(|(intensity, phase)| {
            let (sin, cos) = phase.sin_cos();
            [cos, sin].map(|part| part * intensity.sqrt())
        })
    }
}

/// The phase that is whole cycles from a `wrapped` one, and nearest `to` another.
pub(crate) fn nearest_phase(wrapped: f64, to: f64) -> f64 {
    wrapped + TAU * ((to - wrapped) / TAU).round()
}
