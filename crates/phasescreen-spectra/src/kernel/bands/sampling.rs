//! Cutting a spectrum into bands on which a polynomial fits it, and checking what it claims.
//!
//! A kink or a jump between the nodes of a band spoils its fit, however often the band is halved. One
//! outside the last node shows where the polynomial misses the density just inside the edge. One on
//! the edge itself spoils the fit of a *seam*: a band laid across that edge.

use std::f64::consts::{PI, SQRT_2};

use phasescreen_quadrature::Legendre;
use phasescreen_simd::{LANES, Lanes};

use super::band::Band;
use crate::spectrum::Seal;
use crate::{Dimension, Error, Spectrum, Tails};

/// The bands cover wavenumbers from 1/`RANGE` to `RANGE`.
const RANGE: f64 = 5e30;
/// A band that does not fit at 0.1% of its wavenumber in width holds a break.
const MAX_HALVINGS: i32 = 8;
/// The error of a polynomial that fits, over the largest value in its band.
const FIT: f64 = 1e-10;
/// The same at the edge of the band, where it is extrapolated.
const FIT_AT_EDGE: f64 = 1e-8;
/// How far inside an edge that is tested, over its wavenumber: a break may be misplaced by this much.
const INSET: f64 = 1e-9;
/// Two ways to one density agree to this, with room for the rounding of a power of 1e30.
const AGREEMENT: f64 = 1e-11;
/// A density below this may have lost digits to underflow.
const FAINT: f64 = 1e-280;

pub(super) fn sample(
    spectrum: &dyn Spectrum,
    dimension: Dimension,
    strength: f64,
    breaks: &[f64],
) -> Result<Vec<Band>, Error> {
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
        let mut parts = Vec::new();
        sampler.refine(std::mem::take(&mut bands[k]), floor, &mut parts)?;
        bands.splice(k..=k, parts);
    }
    if sampler.wary {
        sampler.check_seams(&mut bands, breaks)?;
    }
    Ok(bands)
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
    /// Whether to check the spectrum's claims.
    wary: bool,
}

impl Sampler<'_> {
    fn weight(&self, densities: Lanes, mu: &Lanes) -> Lanes {
        match self.dimension {
            Dimension::One => densities * (2.0 * self.strength / PI),
            Dimension::Two => densities * *mu * (self.strength / PI),
        }
    }

    fn band(&self, start: f64, end: f64, halvings: i32) -> Result<Band, Error> {
        let nodes = Legendre::nodes(start, end);
        let densities = Lanes(self.spectrum.densities(&nodes.0));
        if let Some(node) = densities.0.iter().position(|density| !(0.0..1e290).contains(density)) {
            return Err(Error::Density { mu: nodes.0[node], density: densities.0[node] });
        }
        // Any other node that differed would spoil the fit.
        for node in [0, LANES - 1].into_iter().filter(|_| self.wary) {
            let (mu, batched) = (nodes.0[node], densities.0[node]);
            let density = self.spectrum.density(mu);
            let agrees = (density - batched).abs() <= FIT_AT_EDGE * densities.largest() + FAINT;
            if !agrees {
                return Err(Error::Inconsistent { mu, density, batched });
            }
        }
        Ok(Band { start, end, halvings, weight: self.weight(densities, &nodes), ..Band::default() })
    }

    fn fits(&self, band: &Band) -> bool {
        is_smooth(band) && (!self.wary || self.reaches_edges(band))
    }

    fn reaches_edges(&self, band: &Band) -> bool {
        let inset = (INSET * band.start)
            .min(0.5 * (Legendre::nodes(band.start, band.end).0[0] - band.start));
        [band.start + inset, band.end - inset].into_iter().all(|mu| {
            let at = Lanes::splat(mu);
            let miss =
                self.weight(Lanes::splat(self.spectrum.density(mu)), &at) - band.weight_at(&at);
            miss.0[0].abs() <= FIT_AT_EDGE * band.weight.largest() + FAINT
        })
    }

    fn refine(&self, band: Band, floor: f64, parts: &mut Vec<Band>) -> Result<(), Error> {
        if self.fits(&band) {
            parts.push(band);
        } else if band.weight.largest() < floor {
            parts.push(Band { weight: Lanes::ZERO, ..band });
        } else {
            self.halve(&band, floor, parts)?;
        }
        Ok(())
    }

    fn halve(&self, band: &Band, floor: f64, parts: &mut Vec<Band>) -> Result<(), Error> {
        let Band { start, end, halvings, .. } = *band;
        if halvings == MAX_HALVINGS {
            return Err(Error::Rough { mu: 0.5 * (start + end) });
        }
        let middle = (start * end).sqrt();
        self.refine(self.band(start, middle, halvings + 1)?, floor, parts)?;
        self.refine(self.band(middle, end, halvings + 1)?, floor, parts)
    }

    /// Halves the bands on either side of each edge that is no break, until its seam fits.
    fn check_seams(&self, bands: &mut Vec<Band>, breaks: &[f64]) -> Result<(), Error> {
        let mut k = 1;
        while let Some([below, above]) = bands.get(k - 1..=k) {
            let (edge, widths) = (above.start, [below, above].map(|band| band.end - band.start));
            let reach = 0.5 * widths[0].min(widths[1]);
            let seam = (!breaks.contains(&edge)).then(|| self.band(edge - reach, edge + reach, 0));
            let holds =
                |seam: Band| is_smooth(&seam) || seam.weight.largest() < negligible(bands, k);
            if seam.transpose()?.is_none_or(holds) {
                k += 1;
                continue;
            }
            let (wider, mut parts) = (k - usize::from(widths[0] > widths[1]), Vec::new());
            self.halve(&bands[wider], negligible(bands, wider), &mut parts)?;
            bands.splice(wider..=wider, parts);
            k = wider.max(1);
        }
        Ok(())
    }
}

fn is_smooth(band: &Band) -> bool {
    Legendre::through(&band.weight).truncation() <= FIT * band.weight.largest()
}
