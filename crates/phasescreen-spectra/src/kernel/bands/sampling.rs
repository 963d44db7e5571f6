//! Cutting a spectrum into bands on which a polynomial fits it, and checking what it claims.

use std::f64::consts::SQRT_2;

use phasescreen_quadrature::{Lanes, Legendre};

use super::band::Band;
use super::detail::Detail;
use super::sampler::{FAINT, LARGEST, Sampler, negligible};
use crate::spectrum::Seal;
use crate::{Dimension, Error, Spectrum, Tails};

/// The bands cover wavenumbers from 1/`RANGE` to `RANGE`.
const RANGE: f64 = 5e30;
/// Two ways to one density agree to this, with room for the rounding of a power of 1e30.
const AGREEMENT: f64 = 1e-11;

pub(super) fn sample(
    spectrum: &dyn Spectrum,
    dimension: Dimension,
    strength: f64,
    breaks: &[f64],
) -> Result<(Vec<Band>, Vec<Detail>), Error> {
    let sampler = Sampler { spectrum, dimension, strength, wary: !spectrum.is_built_in(Seal) };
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
    let rough: Vec<usize> = (0..bands.len()).rev().filter(|&k| !sampler.fits(&bands[k])).collect();
    for k in rough {
        let floor = negligible(&bands, k);
        if sampler.is_faint(&bands[k], floor) {
            bands[k].weight = Lanes::ZERO;
        } else {
            let parts = sampler.parts(&bands[k], floor)?;
            bands.splice(k..=k, parts);
        }
    }
    if !sampler.wary {
        return Ok((bands, Vec::new()));
    }
    sampler.check_seams(&mut bands, breaks)?;
    let details = Detail::find(&sampler, &bands, &corners)?;
    Ok((bands, details))
}

/// Whether the spectrum claims to be an unbounded power law of its lowest index, and is one.
pub(in crate::kernel) fn is_one_power(spectrum: &dyn Spectrum) -> bool {
    let follows = || {
        let (u, p) = (spectrum.density(1.0), spectrum.tails().low);
        edges(RANGE.recip(), RANGE).windows(2).all(|band| {
            let nodes = Legendre::nodes(band[0], band[1]);
            let ratios = nodes.map(|mu| spectrum.density(mu)) / (nodes.powf(-p) * u);
            ratios.0.iter().all(|ratio| (ratio - 1.0).abs() < AGREEMENT)
        })
    };
    spectrum.is_unbounded_power_law() && (spectrum.is_built_in(Seal) || follows())
}

/// Whether a spectrum that only falls is neither too large for a band nor too faint.
pub(in crate::kernel) fn is_in_range(spectrum: &dyn Spectrum) -> bool {
    (FAINT..LARGEST).contains(&spectrum.density(RANGE.recip()))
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
        let measured = if lower.min(upper) > FAINT { (lower / upper).log2() } else { if_zero };
        if (measured - declared).abs() < 1e-9 { declared } else { measured }
    };
    let Tails { low, high } = spectrum.tails();
    Tails { low: index(start, low, 0.0), high: index(0.5 * end, high, f64::INFINITY) }
}
