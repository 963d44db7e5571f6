//! The intensity through an aperture, from a source of some size.
//!
//! An aperture filters the intensity. Behind one thin screen so does a source, since each of its points casts
//! the same pattern, shifted. Through a thick medium each casts its own. The source is then split into equal
//! discs, each small enough to act as a filter, and a wave is sent from the centre of each.

use std::f64::consts::PI;

use num_complex::Complex64;
use phasescreen_spectra::Sheet;

use crate::diffraction::FreeSpace;
use crate::{Disc, Error, Grid};

/// The most waves that stand for a source.
const MOST_WAVES: f64 = 64.0;
/// Across one of its discs, the patterns of two sheets may slip by this many spacings of the grid, or by this
/// share of the aperture.
const SLIP_IN_SPACINGS: f64 = 2.0;
const SLIP_IN_APERTURES: f64 = 0.3;

pub(crate) struct Averaging {
    aperture: Disc,
    /// One part of the source, as a disc at the receiver.
    part: Disc,
    /// The direction of each part but the central one.
    pub tilts: Vec<[f64; 2]>,
    /// Whether the parts are small enough.
    pub resolved: bool,
}

impl Averaging {
    pub fn new([aperture, source]: [Disc; 2], sheets: &[Sheet], grid: &Grid) -> Self {
        let middle = sheets[sheets.len() / 2].distance;
        let depths =
            sheets.iter().map(|sheet| (sheet.distance - middle).abs() / sheet.magnification);
        let spacing = if grid.across.points > 1 { grid.across.spacing } else { grid.along.spacing };
        let slip = (SLIP_IN_SPACINGS * spacing).max(SLIP_IN_APERTURES * aperture.diameter());
        let needed = (source.diameter() * depths.fold(0.0, f64::max) / slip).powi(2).ceil();
        let count = needed.clamp(1.0, MOST_WAVES);
        // On Vogel's spiral, at radii that with the parts' own give the whole its second moment.
        let tilt = |k: u32| {
            let (sin, cos) = (f64::from(k) * PI * (3.0 - 5f64.sqrt())).sin_cos();
            [cos, sin].map(|own| own * 0.5 * source.diameter() * (f64::from(k) / count).sqrt())
        };
        Self {
            aperture,
            part: source.times(middle / count.sqrt()),
            tilts: (1..count as u32).map(tilt).collect(),
            resolved: needed <= MOST_WAVES,
        }
    }

    /// Whether it leaves the intensity as it is.
    pub fn is_point(&self) -> bool {
        self.aperture.diameter() + self.part.diameter() == 0.0 && self.tilts.is_empty()
    }

    /// The factor of its filter on a harmonic of the intensity.
    pub fn amplitude(&self, mu: f64) -> f64 {
        self.aperture.amplitude(mu) * self.part.amplitude(mu)
    }

    /// The intensity at each point, from the `central` field, and the one that `tilted` gives for each direction.
    pub fn intensity(
        &self,
        central: &[Complex64],
        (grid, space): (&Grid, &FreeSpace),
        tilted: impl Fn([f64; 2]) -> Result<Vec<Complex64>, Error>,
    ) -> Result<Vec<f64>, Error> {
        let powers = central.iter().map(Complex64::norm_sqr);
        if self.is_point() {
            return Ok(powers.collect());
        }
        let mut sum: Vec<Complex64> = powers.map(Into::into).collect();
        for &tilt in &self.tilts {
            sum.iter_mut().zip(tilted(tilt)?).for_each(|(sum, value)| *sum += value.norm_sqr());
        }
        let scale = ((sum.len() * (1 + self.tilts.len())) as f64).recip();
        space.forward.apply(&mut sum);
        for (index, value) in sum.iter_mut().enumerate() {
            let mu = grid.wavenumber(grid.harmonics(index)).length();
            *value *= scale * self.amplitude(mu);
        }
        space.inverse.apply(&mut sum);
        // The filter's band ends with the grid's, so it can ring a little in a deep fade.
        Ok(sum.iter().map(|value| value.re.max(0.0)).collect())
    }
}
