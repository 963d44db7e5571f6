//! U and the S4 on a second carrier against the S4 on the first, as a curve that many cases share.
//!
//! Both are smooth in logarithms until the first S4 nears its peak. So each octave of it is fitted through
//! sixteen solutions when it is first needed, and halved where that misses the tolerance.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use phasescreen_quadrature::{Lanes, Legendre};
use phasescreen_sdf::Computed;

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

/// The logarithms of U and of S4 as polynomials, each with its relative error.
type Piece = [(Lanes, f64); 2];

pub(super) struct Response {
    tolerance: f64,
    /// By depth and place. `None` is a piece that could not be fitted.
    pieces: Mutex<HashMap<(u32, i64), Option<Piece>>>,
}

impl Response {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, pieces: Mutex::default() }
    }

    /// The point at this `target`, unless no piece serves there.
    pub fn at(&self, target: f64, exact: impl Fn(f64) -> Result<Point>) -> Option<Point> {
        (0..=DEEPEST).find_map(|depth| {
            let place = target.log2() * f64::from(1 << depth);
            let (key, pieces) = ((depth, place.floor() as i64), || {
                self.pieces.lock().unwrap_or_else(PoisonError::into_inner)
            });
            // The lock is not held meanwhile, since the solvers may run other cases while they wait.
            let kept = pieces().get(&key).copied();
            let piece = kept.unwrap_or_else(|| {
                let piece = self.fit(key, &exact);
                pieces().insert(key, piece);
                piece
            })?;
            let [u, s4] = piece.map(|(polynomial, error)| {
                let mut found = Computed::exact(
                    Lanes::splat(2.0 * (place - place.floor()) - 1.0).polynomial(&polynomial.0).0
                        [0]
                    .exp(),
                );
                found.error = error * found.value;
                found
            });
            Some(Point { u, s4 })
        })
    }

    fn fit(
        &self,
        (depth, place): (u32, i64),
        exact: impl Fn(f64) -> Result<Point>,
    ) -> Option<Piece> {
        let targets = Legendre::nodes(place as f64, place as f64 + 1.0)
            .map(|place| (place / f64::from(1 << depth)).exp2());
        // The highest is the likeliest to be out of reach.
        let solved = targets.0.iter().rev().map(|&target| {
            exact(target).ok().filter(|point| point.u.is_converged() && point.s4.is_converged())
        });
        let points: Vec<Point> = solved.collect::<Option<_>>()?;
        let fit = |part: fn(&Point) -> Computed| {
            let series = Legendre::through(
                &Lanes::from_fn(|k| part(&points[points.len() - 1 - k]).value).ln(),
            );
            let own = points
                .iter()
                .map(|point| part(point).error / part(point).value)
                .fold(0.0, f64::max);
            (series.monomials(), series.truncation(), own)
        };
        let [u, s4] = [fit(|point| point.u), fit(|point| point.s4)];
        let is_good = u.1 <= self.tolerance.max(u.2) && s4.1 <= self.tolerance;
        is_good.then(|| {
            [u, s4].map(|(polynomial, misfit, own)| (polynomial, AMPLIFIED * (misfit + own)))
        })
    }
}
