//! One stretch of x = ln μ, and the polynomial that fits the spectrum there.

use phasescreen_quadrature::piecewise::{self, Polynomial, Request, Span};
use phasescreen_simd::{LANES, Lanes};

/// The error of ln P that is allowed: outright, and as a share of ln P, for its rounding.
const MISFIT: [f64; 2] = [1e-12, 2e-13];
/// A span this narrow in which P still changes by this factor may be near a zero, where ln P has no
/// polynomial. P itself is then fitted too, to this share of its height there.
const NEAR_ZERO: [f64; 2] = [2e-3, 1.1];
const PLAIN_MISFIT: f64 = 3e-11;
/// A span this narrow is not halved again: it holds a jump.
const NARROWEST: f64 = 5e-14;
/// A density below this may have lost digits to underflow, and counts as zero. A cut-off that falls to
/// the second before it ends leaves no break.
const FAINT: [f64; 2] = [1e-290, 1e-280];
/// The samples of a span: its Gauss nodes, and then its two ends.
const SAMPLES: usize = LANES + 2;

/// A piece, or for a span that must be halved, the height of P if it is near a zero.
type Outcome = Result<Piece, Option<f64>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub start: f64,
    pub end: f64,
    is_logarithm: bool,
    /// The coefficients of P or of ln P, over [−1, 1].
    polynomial: Lanes,
}

/// Where a span must be sampled.
pub(super) fn places(span: &Span) -> impl Iterator<Item = f64> + use<> {
    span.nodes().0.into_iter().chain([span.start, span.end])
}

/// The fit through the `densities` at those places.
pub(super) fn fit(
    (span, whole): Request<Outcome>,
    densities: &[f64; SAMPLES],
) -> piecewise::Piece<Outcome> {
    let fit = attempt(span, whole.and_then(|whole| whole.err()?), densities);
    piecewise::Piece { span, excess: if fit.is_ok() { 0.0 } else { f64::INFINITY }, fit }
}

fn attempt(span: Span, height: Option<f64>, densities: &[f64; SAMPLES]) -> Outcome {
    let (least, largest) = densities.iter().fold((f64::MAX, 0.0), |(least, largest), &density| {
        (density.min(least), density.max(largest))
    });
    let (width, level) = (span.end - span.start, largest.ln());
    if least < FAINT[0] && largest < FAINT[1] {
        return Ok(flat(span, 0.0));
    }
    if width < NARROWEST {
        return Ok(flat(span, largest));
    }
    let levels = densities.map(|density| density.ln() - level);
    if let Some(mut piece) = through(span, &levels, MISFIT[0] + MISFIT[1] * level.abs()) {
        piece.polynomial.0[0] += level;
        return Ok(Piece { is_logarithm: true, ..piece });
    }
    let is_near_zero = width < NEAR_ZERO[0] && largest > NEAR_ZERO[1] * least;
    let height = height.or(is_near_zero.then_some(largest));
    height.and_then(|height| through(span, densities, PLAIN_MISFIT * height)).ok_or(height)
}

fn flat(Span { start, end, .. }: Span, density: f64) -> Piece {
    let polynomial = Lanes::from_fn(|k| if k == 0 { density } else { 0.0 });
    Piece { start, end, is_logarithm: false, polynomial }
}

/// The polynomial through these `values`, if it misses by no more than is `allowed`.
fn through(span: Span, values: &[f64; SAMPLES], allowed: f64) -> Option<Piece> {
    let Polynomial { coefficients, misfit } = Polynomial::through(&Lanes::from_fn(|k| values[k]));
    let piece = Piece { polynomial: coefficients, ..flat(span, 0.0) };
    let miss = |x: f64, k: usize| (piece.value(x) - values[k]).abs();
    let misses = [misfit, miss(span.start, LANES), miss(span.end, LANES + 1)];
    misses.iter().all(|&miss| miss <= allowed).then_some(piece)
}

impl Piece {
    pub fn width(&self) -> f64 {
        self.end - self.start
    }

    pub fn is_zero(&self) -> bool {
        !self.is_logarithm && self.polynomial.is_zero()
    }

    fn value(&self, x: f64) -> f64 {
        let place = (2.0 * (x - self.start) / self.width() - 1.0).clamp(-1.0, 1.0);
        self.polynomial.0.iter().rev().fold(0.0, |sum, coefficient| sum * place + coefficient)
    }

    pub fn density(&self, x: f64) -> f64 {
        if self.is_logarithm { self.value(x).exp() } else { self.value(x).max(0.0) }
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + use<> {
        [self.start, self.end, self.is_logarithm.into()].into_iter().chain(self.polynomial.0)
    }

    pub fn from_numbers(&[start, end, form, polynomial @ ..]: &[f64; LANES + 3]) -> Self {
        Self { start, end, is_logarithm: form != 0.0, polynomial: Lanes(polynomial) }
    }
}
