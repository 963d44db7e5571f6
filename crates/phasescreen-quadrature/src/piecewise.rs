//! A function as polynomials on many spans, which are halved until they fit. It serves this workspace.

use phasescreen_simd::Lanes;

use crate::Legendre;

/// The ratio of its ends from which a span of scales is taken in its logarithm, where a power is smoother.
const LOGARITHMIC_FROM: f64 = 2.5;

/// An interval, and the variable x ∈ [−1, 1] in which a polynomial covers it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    /// The lower end.
    pub start: f64,
    /// The upper end.
    pub end: f64,
    /// How often a first span was halved to make it.
    pub halvings: u32,
    is_logarithmic: bool,
}

impl Span {
    /// One that is even in x.
    pub fn linear(start: f64, end: f64) -> Self {
        Self { start, end, halvings: 0, is_logarithmic: false }
    }

    /// One whose logarithm is even in x, if it is wide enough for that to matter.
    pub fn of_scales(start: f64, end: f64) -> Self {
        Self {
            is_logarithmic: start > 0.0 && end > LOGARITHMIC_FROM * start,
            ..Self::linear(start, end)
        }
    }

    /// Where x is 0.
    pub fn middle(&self) -> f64 {
        if self.is_logarithmic {
            (self.start * self.end).sqrt()
        } else {
            0.5 * (self.start + self.end)
        }
    }

    /// Its parts on either side of that.
    pub fn halves(&self) -> [Self; 2] {
        let new = if self.is_logarithmic { Self::of_scales } else { Self::linear };
        [new(self.start, self.middle()), new(self.middle(), self.end)]
            .map(|half| Self { halvings: self.halvings + 1, ..half })
    }

    /// The Gauss nodes, in order.
    pub fn nodes(&self) -> Lanes {
        if self.is_logarithmic {
            Legendre::nodes(0.0, (self.end / self.start).ln()).exp() * self.start
        } else {
            Legendre::nodes(self.start, self.end)
        }
    }

    /// d(position)/dx `at` these positions.
    pub fn stretch(&self, at: &Lanes) -> Lanes {
        if self.is_logarithmic {
            *at * (0.5 * (self.end / self.start).ln())
        } else {
            Lanes::splat(0.5 * (self.end - self.start))
        }
    }

    /// x there.
    pub fn place(&self, at: &Lanes) -> Lanes {
        let fraction = if self.is_logarithmic {
            (*at / self.start).ln() / (self.end / self.start).ln()
        } else {
            (*at - self.start) / (self.end - self.start)
        };
        2.0 * fraction - 1.0
    }
}

/// The polynomial in x through values at the nodes of a span.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Polynomial {
    /// Those of 1, x, x², ….
    pub coefficients: Lanes,
    /// A bound on its error between the nodes, if it has converged.
    pub misfit: f64,
}

impl Polynomial {
    /// The one through these `values`.
    pub fn through(values: &Lanes) -> Self {
        let series = Legendre::through(values);
        Self { coefficients: series.monomials(), misfit: series.truncation() }
    }

    /// Its values at `x`.
    pub fn at(&self, x: &Lanes) -> Lanes {
        x.polynomial(&self.coefficients.0)
    }
}

/// The fit of one span.
pub struct Piece<T> {
    /// Where it holds.
    pub span: Span,
    /// Its misfit over what is allowed. It is halved while that is above 1.
    pub excess: f64,
    /// What the caller keeps of it.
    pub fit: T,
}

/// A span to fit, and the fit that it is half of, if there is one.
pub type Request<'a, T> = (Span, Option<&'a T>);

/// Fits the `spans`, and halves the worst pieces until all fit or there are the `most`. They come in order.
///
/// `fit` gets all the requests of one round, so that it can batch them. It may leave out any.
///
/// ```
/// use phasescreen_quadrature::piecewise::{Piece, Polynomial, Request, Span, refine};
///
/// let fit = |&(span, _): &Request<Polynomial>| {
///     let fit = Polynomial::through(&span.nodes().sqrt());
///     Piece { span, excess: fit.misfit / 1e-9, fit }
/// };
/// let pieces = refine([Span::linear(1e-3, 1.0)], 99, |all| Ok::<_, ()>(all.iter().map(fit).collect()))?;
/// for Piece { span, fit, .. } in &pieces {
///     let ends = phasescreen_quadrature::Lanes::splat(span.start);
///     assert!((fit.at(&span.place(&ends)).0[0] - span.start.sqrt()).abs() < 1e-9);
/// }
/// # Ok::<(), ()>(())
/// ```
///
/// # Errors
/// The first that `fit` returns.
pub fn refine<T, E>(
    spans: impl IntoIterator<Item = Span>,
    most: usize,
    mut fit: impl FnMut(&[Request<T>]) -> Result<Vec<Piece<T>>, E>,
) -> Result<Vec<Piece<T>>, E> {
    let mut pieces = fit(&spans.into_iter().map(|span| (span, None)).collect::<Vec<_>>())?;
    loop {
        let mut open: Vec<Piece<T>> = pieces.extract_if(.., |piece| piece.excess > 1.0).collect();
        open.sort_by(|a, b| b.excess.total_cmp(&a.excess));
        // Half of the room is kept for the next round, in which the worst may need it more.
        let room = most.saturating_sub(pieces.len() + open.len()).div_ceil(2);
        pieces.extend(open.drain(room.min(open.len())..));
        if open.is_empty() {
            pieces.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
            return Ok(pieces);
        }
        let halves =
            open.iter().flat_map(|piece| piece.span.halves().map(|half| (half, Some(&piece.fit))));
        pieces.extend(fit(&halves.collect::<Vec<_>>())?);
    }
}
