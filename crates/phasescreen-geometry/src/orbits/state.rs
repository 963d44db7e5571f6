//! A satellite's place and velocity.

use nalgebra::Vector3;

/// A satellite's place and velocity, fixed to the Earth, in metres and seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    /// Along the axes x, y and z of WGS 84.
    pub position: [f64; 3],
    /// Likewise.
    pub velocity: [f64; 3],
}

impl State {
    /// From the `position` at any seconds from now, if that is in orbit.
    pub(super) fn of(position: impl Fn(f64) -> Option<Vector3<f64>>) -> Option<Self> {
        /// Half the step of the difference, which is right to a millimetre a second.
        const STEP: f64 = 0.25;
        let (here, velocity) =
            (position(0.0)?, (position(STEP)? - position(-STEP)?) / (2.0 * STEP));
        (is_in_orbit(&here) && velocity.norm() < 1e5)
            .then(|| Self { position: here.into(), velocity: velocity.into() })
    }
}

/// Whether a `position` lies above the ground, and within the Earth's hold.
pub(super) fn is_in_orbit(position: &Vector3<f64>) -> bool {
    (6.35e6..1.5e9).contains(&position.norm())
}
