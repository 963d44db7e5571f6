//! U and the S4 on a second carrier against the S4 on the first, as a curve that many cases share.
//!
//! Both are smooth in logarithms until the first S4 nears its peak. So each octave of it is fitted through
//! sixteen solutions when it is first needed, and halved where that misses the tolerance.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Mutex, PoisonError};

use phasescreen_quadrature::Lanes;
use phasescreen_quadrature::piecewise::{Piece, Polynomial, Request, Span, refine};
use phasescreen_sdf::{Computed, Quality};

use crate::error::Result;

/// The most times that an octave is halved.
const DEEPEST: u32 = 4;
/// A fit can double the errors of its samples, and its last terms may understate its own.
const AMPLIFIED: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub u: Computed,
    pub s4: Computed,
}

impl Point {
    pub fn quality(&self) -> Quality {
        self.u.quality.max(self.s4.quality)
    }
}

/// The logarithms of U and of S4 as polynomials, each with its whole error for a misfit.
type Curves = [Polynomial; 2];

pub(super) struct Response {
    tolerance: f64,
    /// By the halvings and the start of a span. `None` is one that could not be fitted.
    pieces: Mutex<HashMap<(u32, u64), Option<Curves>>>,
}

impl Response {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, pieces: Mutex::default() }
    }

    /// The point at this `target`, unless no piece serves there.
    pub fn at(&self, target: f64, exact: impl Fn(f64) -> Result<Point>) -> Option<Point> {
        let (place, pieces) =
            (target.log2(), || self.pieces.lock().unwrap_or_else(PoisonError::into_inner));
        let piece = |&(span, _): &Request<Option<Curves>>| {
            // The lock is not held meanwhile, since the solvers may run other cases while they wait.
            let key = (span.halvings, span.start.to_bits());
            let kept = pieces().get(&key).copied();
            let fit = kept.unwrap_or_else(|| self.fit(span, &exact));
            pieces().insert(key, fit);
            Piece {
                span,
                excess: if fit.is_none() && span.halvings < DEEPEST { f64::INFINITY } else { 0.0 },
                fit,
            }
        };
        let holds_it =
            |(span, _): &&Request<Option<Curves>>| (span.start..span.end).contains(&place);
        let octave = Span::linear(place.floor(), place.floor() + 1.0);
        let Ok(found) = refine([octave], usize::MAX, |open| {
            Ok::<_, Infallible>(open.iter().filter(holds_it).map(piece).collect())
        });
        let Piece { span, fit, .. } = found.first()?;
        let [u, s4] = (*fit)?.map(|curve| {
            let mut found = Computed::exact(curve.at(&span.place(&Lanes::splat(place))).0[0].exp());
            found.error = curve.misfit * found.value;
            found
        });
        Some(Point { u, s4 })
    }

    fn fit(&self, span: Span, exact: impl Fn(f64) -> Result<Point>) -> Option<Curves> {
        let targets = span.nodes().map(f64::exp2);
        // The highest is the likeliest to be out of reach.
        let solved = targets.0.iter().rev().map(|&target| {
            exact(target).ok().filter(|point| point.quality() == Quality::Converged)
        });
        let points: Vec<Point> = solved.collect::<Option<_>>()?;
        let fit = |part: fn(&Point) -> Computed| {
            let logarithms = Lanes::from_fn(|k| part(&points[points.len() - 1 - k]).value).ln();
            let own = points
                .iter()
                .map(|point| part(point).error / part(point).value)
                .fold(0.0, f64::max);
            (Polynomial::through(&logarithms), own)
        };
        let [u, s4] = [fit(|point| point.u), fit(|point| point.s4)];
        let is_good = u.0.misfit <= self.tolerance.max(u.1) && s4.0.misfit <= self.tolerance;
        is_good.then(|| {
            [u, s4].map(|(curve, own)| Polynomial {
                misfit: AMPLIFIED * (curve.misfit + own),
                ..curve
            })
        })
    }
}
