//! Detail that is smooth enough to fit, but too fine for the solvers to come upon by themselves.
//!
//! A narrow line, or a jump in curvature, may fall between the nodes of their tables, so they put an
//! edge on it. It also leaves a faint and lasting oscillation in D, which makes the error estimates
//! of their quadratures hopeful.

use std::cmp::Reverse;

use phasescreen_quadrature::Legendre;

use super::band::Band;
use super::sampler::Sampler;
use crate::Error;
use crate::ranges::check_scale;

/// The solvers find what one polynomial follows over this factor either side: a quarter octave in all.
const SEEN: f64 = 1.09;
/// So they find all that is in a band that was halved less often than this.
const FINE: i32 = 2;
/// Detail is judged against the largest w within this factor, so that a steep tail counts for little.
const NEIGHBOURS: f64 = 2.0;
/// Detail of these relative sizes can upset an error estimate, and can spoil a table.
const FELT: f64 = 1e-10;
const WORTH_AN_EDGE: f64 = 1e-5;

#[derive(Default)]
pub(in crate::kernel) struct Detail {
    /// Where tables need an edge, in order.
    pub wavenumbers: Vec<f64>,
    /// Whether there is any detail at all.
    pub is_felt: bool,
}

struct Place {
    edge: f64,
    halvings: i32,
    size: f64,
}

impl Detail {
    /// The `corners` are the listed breaks, between the two ends of the `bands`.
    pub(super) fn find(sampler: &Sampler, bands: &[Band], corners: &[f64]) -> Result<Self, Error> {
        let fine = bands.iter().filter(|band| band.halvings >= FINE && band.weight.largest() > 0.0);
        let mut candidates = fine
            .filter(|band| check_scale("a break", band.start).is_ok())
            .map(|band| Place::of(band, sampler, bands, corners))
            .collect::<Result<Vec<_>, _>>()?;
        // The narrowest band of a cluster lies at its heart, and stands for the rest.
        candidates.sort_by(|a, b| b.size.total_cmp(&a.size));
        candidates.sort_by_key(|place| Reverse(place.halvings));
        let mut places: Vec<Place> = Vec::new();
        for place in candidates {
            let near = |other: &&mut Place| (place.edge / other.edge).ln().abs() < 2.0 * SEEN.ln();
            match places.iter_mut().find(near) {
                Some(heart) => heart.size = heart.size.max(place.size),
                None => places.push(place),
            }
        }
        places.sort_by(|a, b| a.edge.total_cmp(&b.edge));
        let marked = places.iter().filter(|place| place.size > WORTH_AN_EDGE);
        Ok(Self {
            wavenumbers: marked.map(|place| place.edge).collect(),
            is_felt: places.iter().any(|place| place.size > FELT),
        })
    }
}

impl Place {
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
        Ok(Self { edge: band.start, halvings: band.halvings, size })
    }
}
