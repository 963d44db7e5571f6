//! Detail that is smooth enough to fit, but too fine for the solvers to come upon by themselves.

use std::cmp::Reverse;

use phasescreen_quadrature::Legendre;

use super::band::Band;
use super::sampler::Sampler;
use crate::Error;
use crate::ranges::check_scale;

/// The solvers find what one polynomial follows over this factor either side: half an octave in all.
const SEEN: f64 = 1.19;
/// Detail is judged against the largest w within this factor, so that a steep tail counts for little.
const NEIGHBOURS: f64 = 2.0;
/// Detail of these relative sizes can upset an error estimate, and can fall between a table's nodes.
const FELT: f64 = 1e-9;
const WORTH_AN_EDGE: f64 = 1e-5;

/// A narrow line, noise, or a jump in curvature. Like a break it makes D oscillate, but not for ever.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// Where it lies.
    pub wavenumber: f64,
    /// The y at which its oscillation has died out.
    pub extent: f64,
    /// By how much of the spectrum a polynomial over half an octave misses it.
    size: f64,
    halvings: i32,
}

impl Detail {
    /// Whether a table of I needs an edge here.
    pub fn needs_edge(&self) -> bool {
        self.size > WORTH_AN_EDGE
    }

    /// Edges around it, between which a quadrature over the spectrum cannot miss it.
    pub fn surroundings(&self) -> [f64; 5] {
        [-200.0, -20.0, 0.0, 20.0, 200.0].map(|radians| self.wavenumber + radians / self.extent)
    }

    /// All of them, in order. The `corners` are the listed breaks, between the ends of the `bands`.
    pub(super) fn find(
        sampler: &Sampler,
        bands: &[Band],
        corners: &[f64],
    ) -> Result<Vec<Self>, Error> {
        let halved = bands.iter().filter(|band| band.halvings > 0 && band.weight.largest() > 0.0);
        let mut candidates = halved
            .filter(|band| check_scale("a break", band.start).is_ok())
            .map(|band| Self::of(band, sampler, bands, corners))
            .collect::<Result<Vec<_>, _>>()?;
        // The narrowest band of a cluster lies at its heart, and stands for the rest.
        candidates.sort_by(|a, b| b.size.total_cmp(&a.size));
        candidates.sort_by_key(|detail| Reverse(detail.halvings));
        let mut details: Vec<Self> = Vec::new();
        for detail in candidates.into_iter().filter(|detail| detail.size > FELT) {
            let near = |heart: &&mut Self| {
                (detail.wavenumber / heart.wavenumber).ln().abs() < 2.0 * SEEN.ln()
            };
            match details.iter_mut().find(near) {
                Some(heart) => heart.size = heart.size.max(detail.size),
                None => details.push(detail),
            }
        }
        details.sort_by(|a, b| a.wavenumber.total_cmp(&b.wavenumber));
        Ok(details)
    }

    fn of(band: &Band, sampler: &Sampler, bands: &[Band], corners: &[f64]) -> Result<Self, Error> {
        let (middle, piece) =
            ((band.start * band.end).sqrt(), corners.partition_point(|&mu| mu <= band.start));
        let (low, high) =
            (corners[piece - 1].max(middle / SEEN), corners[piece].min(middle * SEEN));
        let seen = sampler.band(low, high, 0)?.weight_at(&Legendre::nodes(band.start, band.end));
        let [first, last] = [middle / NEIGHBOURS, middle * NEIGHBOURS]
            .map(|mu| bands.partition_point(|band| band.start < mu));
        let scale = bands[first..last].iter().map(|band| band.weight.largest()).fold(0.0, f64::max);
        let size = (seen - band.weight).abs().largest() / scale;
        Ok(Self { wavenumber: band.start, extent: band.fast_from(), halvings: band.halvings, size })
    }
}
