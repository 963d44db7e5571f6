//! What a thick or layered medium adds to a model.

use phasescreen_sdf::Aperture;
use phasescreen_sdf::limits::averaged_weak_s4_along_path;
use phasescreen_spectra::{Bytes, Dimension, Layer, Medium, Tolerance};
use phasescreen_thick::Solver;

use super::parts::Parts;
use super::path::ROUNDING;
use crate::error::Result;

#[derive(Debug)]
pub(crate) struct Thick {
    pub medium: Medium,
    pub solver: Solver,
    /// The speed of each layer over the one that sets ρF/v, unless the whole pattern moves as one.
    pub winds: Option<Vec<f64>>,
}

impl Thick {
    /// The `medium` as the `parts` see it, through an `aperture`. If it has `winds`, they are relative to the fastest.
    pub(super) fn new(
        medium: Medium,
        parts: &Parts,
        aperture: Aperture,
        winds: Option<Vec<f64>>,
        (steps, limit): (Option<usize>, Bytes),
    ) -> Result<Self> {
        let solver = Solver::new(&medium).with_aperture(aperture).with_memory_limit(limit);
        let solver = parts.tolerance.into_iter().fold(solver, Solver::with_tolerance);
        let solver =
            steps.filter(|_| !medium.is_thin()).into_iter().try_fold(solver, Solver::with_steps)?;
        let solver = solver.along(parts.motion.direction)?;
        // A spherical wave enlarges the pattern of each place by its own factor, and so its speed.
        let is_usual = |(layer, wind): (&Layer, &f64)| {
            let speeds = medium.crossing(layer).map(|place| wind * medium.magnification(place));
            speeds.iter().all(|speed| (speed - 1.0).abs() < ROUNDING)
        };
        let winds = winds.filter(|winds| !medium.layers().iter().zip(winds).all(is_usual));
        Ok(Self { medium, solver, winds })
    }
}

/// Whether S4 behind a `slab` is likely to be over 2% from that behind the `thin` screen at its centre.
///
/// In weak scatter that is known. Stronger scatter focuses better when it is spread out, by a share that goes as the
/// thickness. That was fitted to slabs of index d + 1 to d + 2.6, at a point and through 4 Fresnel scales.
pub(super) fn is_unlike(slab: &Medium, thin: &Medium, aperture: Aperture) -> Result<bool> {
    /// The difference that is warned of, which leaves a margin.
    const NOTABLE: f64 = 0.015;
    /// No slab that is thinner makes a notable difference.
    const SLIGHT: f64 = 0.05;
    // Under a point source, the distance that counts changes faster than the place.
    let thickness = slab.layers()[0].thickness();
    if thickness * (1.0 + slab.source().recip()) < SLIGHT {
        return Ok(false);
    }
    let tolerance = Tolerance::new(1e-2).map_err(phasescreen_spectra::Error::from)?;
    let weak = |medium, aperture| averaged_weak_s4_along_path(medium, aperture, tolerance).value;
    let variance = weak(thin, Aperture::default()).powi(2);
    let known = weak(slab, aperture) / weak(thin, aperture) - 1.0;
    // The most that focusing adds, over the thickness; and S4² in weak scatter where it adds half of that.
    let (most, halfway) = if slab.dimension() == Dimension::One { (0.1, 3.0) } else { (0.25, 8.0) };
    let focusing = thickness * most * variance / (variance + halfway);
    Ok((known + focusing).abs() > NOTABLE || known.abs().max(focusing) > 2.0 * NOTABLE)
}
