//! Fitting one band, and finding a break that was not listed.
//!
//! A kink or a jump between the nodes of a band spoils its fit, however often the band is halved. One
//! outside the last node shows where the polynomial misses the density just inside the edge. One on
//! the edge itself spoils the fit of a *seam*: a band laid across that edge.

use std::f64::consts::PI;

use phasescreen_quadrature::Legendre;
use phasescreen_quadrature::piecewise::{Piece, Request, Span, refine};
use phasescreen_simd::{LANES, Lanes};

use super::band::Band;
use crate::{Dimension, Error, Spectrum};

/// A band that does not fit at 0.1% of its wavenumber in width holds a break.
const MAX_HALVINGS: i32 = 8;
/// The error of a polynomial that fits, over the largest value in its band.
const FIT: f64 = 1e-10;
/// The same at the edge of the band, where it is extrapolated.
const FIT_AT_EDGE: f64 = 1e-8;
/// How far inside an edge that is tested, over its wavenumber: a break may be misplaced by this much.
const INSET: f64 = 1e-9;
/// A density below this may have lost digits to underflow.
pub(super) const FAINT: f64 = 1e-280;

/// One above this leaves no room for its moments.
pub(super) const LARGEST: f64 = 1e290;

pub(super) struct Sampler<'a> {
    pub spectrum: &'a dyn Spectrum,
    pub dimension: Dimension,
    pub strength: f64,
    /// Whether to check the spectrum's claims.
    pub wary: bool,
}

impl Sampler<'_> {
    fn weight(&self, densities: Lanes, mu: &Lanes) -> Lanes {
        match self.dimension {
            Dimension::One => densities * (2.0 * self.strength / PI),
            Dimension::Two => densities * *mu * (self.strength / PI),
        }
    }

    pub fn band(&self, start: f64, end: f64, halvings: i32) -> Result<Band, Error> {
        let nodes = Legendre::nodes(start, end);
        let densities = Lanes(self.spectrum.densities(&nodes.0));
        if let Some(node) = densities.0.iter().position(|density| !(0.0..LARGEST).contains(density))
        {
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

    pub fn fits(&self, band: &Band) -> bool {
        is_smooth(band) && self.miss_at_edges(band) <= FIT_AT_EDGE * band.weight.largest() + FAINT
    }

    /// How far the polynomial is from the spectrum, just inside the edges.
    fn miss_at_edges(&self, band: &Band) -> f64 {
        if !self.wary {
            return 0.0;
        }
        let unsampled = Legendre::nodes(band.start, band.end).0[0] - band.start;
        let inset = (INSET * band.start).min(0.5 * unsampled);
        let miss = |mu: f64| {
            let at = Lanes::splat(mu);
            let weight = self.weight(Lanes::splat(self.spectrum.density(mu)), &at);
            (weight - band.weight_at(&at)).0[0].abs()
        };
        miss(band.start + inset) + miss(band.end - inset)
    }

    /// The parts of a `band` that each fit, or else lie below the `floor` and count as zero.
    pub fn parts(&self, band: &Band, floor: f64) -> Result<Vec<Band>, Error> {
        let fit = |&(span, _): &Request<Band>| {
            let mut fit = self.band(span.start, span.end, band.halvings + span.halvings as i32)?;
            let fits = self.fits(&fit);
            let is_faint = !fits && self.is_faint(&fit, floor);
            if is_faint {
                fit.weight = Lanes::ZERO;
            } else if fit.halvings > MAX_HALVINGS || fit.halvings == MAX_HALVINGS && !fits {
                return Err(Error::Rough { mu: span.middle() });
            }
            Ok(Piece { span, excess: if fits || is_faint { 0.0 } else { f64::INFINITY }, fit })
        };
        let halves = Span::linear(band.start, band.end).halves();
        let pieces = refine(halves, usize::MAX, |open| open.iter().map(fit).collect())?;
        Ok(pieces.into_iter().map(|piece| piece.fit).collect())
    }

    /// Whether a `band` is zero but for less than the `floor`.
    pub fn is_faint(&self, band: &Band, floor: f64) -> bool {
        band.weight.largest() + self.miss_at_edges(band) < floor
    }

    /// Halves the bands on either side of each edge that is no break, until its seam fits.
    pub fn check_seams(&self, bands: &mut Vec<Band>, breaks: &[f64]) -> Result<(), Error> {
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
            let wider = k - usize::from(widths[0] > widths[1]);
            let parts = self.parts(&bands[wider], negligible(bands, wider))?;
            bands.splice(wider..=wider, parts);
            k = wider.max(1);
        }
        Ok(())
    }
}

fn is_smooth(band: &Band) -> bool {
    Legendre::through(&band.weight).truncation() <= FIT * band.weight.largest()
}

/// The w below which band `k` cannot matter beside the others, since γ weighs χ by 1 to χ⁴.
pub(super) fn negligible(bands: &[Band], k: usize) -> f64 {
    let chi = bands[k].start;
    let rival = |band: &Band| {
        band.weight.largest() * band.start / chi * (band.start / chi).min(1.0).powi(4)
    };
    (1e-30 * bands.iter().map(rival).fold(0.0, f64::max)).max(1e-290)
}
