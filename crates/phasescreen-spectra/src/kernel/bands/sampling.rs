//! Cutting a spectrum into bands on which a polynomial fits it.

use std::f64::consts::{PI, SQRT_2};

use phasescreen_quadrature::Legendre;
use phasescreen_simd::Lanes;

use super::Band;
use crate::{Dimension, Error, Spectrum, Tails};

/// The bands cover wavenumbers from 1/`RANGE` to `RANGE`.
const RANGE: f64 = 5e30;
const MAX_HALVINGS: i32 = 8;

pub(super) fn sample(
    spectrum: &dyn Spectrum,
    dimension: Dimension,
    strength: f64,
    breaks: &[f64],
) -> Result<Vec<Band>, Error> {
    let sampler = Sampler { spectrum, dimension, strength };
    let corners: Vec<f64> =
        [RANGE.recip()].into_iter().chain(breaks.iter().copied()).chain([RANGE]).collect();
    let mut bands = Vec::with_capacity(420 + breaks.len());
    for piece in corners.windows(2) {
        for band in edges(piece[0], piece[1]).windows(2) {
            bands.push(sampler.band(band[0], band[1], 0)?);
        }
    }
    if bands.iter().all(|band| band.weight.largest() == 0.0) {
        return Err(Error::Undefined("the spectrum is zero everywhere"));
    }
    // From the top, so that replacing a band by its parts moves none that is still to come.
    let rough: Vec<usize> = (0..bands.len()).rev().filter(|&k| !fits(&bands[k])).collect();
    for k in rough {
        let floor = negligible(&bands, k);
        let mut parts = Vec::new();
        sampler.refine(std::mem::take(&mut bands[k]), floor, &mut parts)?;
        bands.splice(k..=k, parts);
    }
    Ok(bands)
}

/// Edges at most half an octave apart. Away from both ends they are powers of √2, so that the
/// kernel at the nodes of one band serves again an octave on.
fn edges(low: f64, high: f64) -> Vec<f64> {
    let even = |from: f64, to: f64| {
        let count = (2.0 * (to / from).log2()).ceil().max(1.0);
        (0..count as u32).map(move |k| from * (to / from).powf(f64::from(k) / count))
    };
    let (first, last) =
        ((2.0 * low.log2()).ceil() as i32 + 3, (2.0 * high.log2()).floor() as i32 - 3);
    if first >= last {
        return even(low, high).chain([high]).collect();
    }
    let regular = (first..last).map(half_octave);
    even(low, half_octave(first))
        .chain(regular)
        .chain(even(half_octave(last), high))
        .chain([high])
        .collect()
}

/// √2 to the power `k`.
pub(super) fn half_octave(k: i32) -> f64 {
    2f64.powi(k >> 1) * if k % 2 == 0 { 1.0 } else { SQRT_2 }
}

/// The indices at the ends of the bands: as declared, if the spectrum bears that out.
pub(super) fn measure_tails(spectrum: &dyn Spectrum, start: f64, end: f64) -> Tails {
    let index = |mu: f64, declared: f64, if_zero: f64| {
        let (lower, upper) = (spectrum.density(mu), spectrum.density(2.0 * mu));
        let measured = if lower.min(upper) > 1e-280 { (lower / upper).log2() } else { if_zero };
        if (measured - declared).abs() < 1e-9 { declared } else { measured }
    };
    let Tails { low, high } = spectrum.tails();
    Tails { low: index(start, low, 0.0), high: index(0.5 * end, high, f64::INFINITY) }
}

fn fits(band: &Band) -> bool {
    Legendre::through(&band.weight).truncation() <= 1e-10 * band.weight.largest()
}

/// The w below which band `k` cannot matter beside the others, since γ weighs χ by 1 to χ⁴.
fn negligible(bands: &[Band], k: usize) -> f64 {
    let chi = bands[k].start;
    let rival = |band: &Band| {
        band.weight.largest() * band.start / chi * (band.start / chi).min(1.0).powi(4)
    };
    (1e-30 * bands.iter().map(rival).fold(0.0, f64::max)).max(1e-290)
}

struct Sampler<'a> {
    spectrum: &'a dyn Spectrum,
    dimension: Dimension,
    strength: f64,
}

impl Sampler<'_> {
    fn band(&self, start: f64, end: f64, halvings: i32) -> Result<Band, Error> {
        let nodes = Legendre::nodes(start, end);
        let densities = Lanes(self.spectrum.densities(&nodes.0));
        if let Some(node) = densities.0.iter().position(|density| !(0.0..1e290).contains(density)) {
            return Err(Error::Density { mu: nodes.0[node], density: densities.0[node] });
        }
        let weight = match self.dimension {
            Dimension::One => densities * (2.0 * self.strength / PI),
            Dimension::Two => densities * nodes * (self.strength / PI),
        };
        Ok(Band { start, end, halvings, weight, ..Band::default() })
    }

    fn refine(&self, band: Band, floor: f64, parts: &mut Vec<Band>) -> Result<(), Error> {
        let Band { start, end, halvings, .. } = band;
        if fits(&band) {
            parts.push(band);
        } else if band.weight.largest() < floor {
            parts.push(Band { weight: Lanes::ZERO, ..band });
        } else if halvings == MAX_HALVINGS {
            return Err(Error::Rough { mu: 0.5 * (start + end) });
        } else {
            let middle = (start * end).sqrt();
            self.refine(self.band(start, middle, halvings + 1)?, floor, parts)?;
            self.refine(self.band(middle, end, halvings + 1)?, floor, parts)?;
        }
        Ok(())
    }
}
