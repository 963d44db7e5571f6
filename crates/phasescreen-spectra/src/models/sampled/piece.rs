//! One stretch of x = ln μ, and the polynomial that fits the spectrum there.

use phasescreen_quadrature::Legendre;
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

/// A stretch that is not yet fitted.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: f64,
    end: f64,
    /// The height of P, if this is near a zero.
    height: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub start: f64,
    pub end: f64,
    is_logarithm: bool,
    /// The coefficients of P or of ln P, over [−1, 1].
    polynomial: Lanes,
}

impl Span {
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end, height: None }
    }

    pub fn middle(&self) -> f64 {
        0.5 * (self.start + self.end)
    }

    /// Where it must be sampled.
    pub fn places(&self) -> impl Iterator<Item = f64> + use<> {
        Legendre::nodes(self.start, self.end).0.into_iter().chain([self.start, self.end])
    }

    /// The piece through the `densities` at those places, or else the two halves.
    pub fn fit(self, densities: &[f64; SAMPLES]) -> Result<Piece, [Self; 2]> {
        let (least, largest) =
            densities.iter().fold((f64::MAX, 0.0), |(least, largest), &density| {
                (density.min(least), density.max(largest))
            });
        let (width, level) = (self.end - self.start, largest.ln());
        if least < FAINT[0] && largest < FAINT[1] {
            return Ok(self.flat(0.0));
        }
        if width < NARROWEST {
            return Ok(self.flat(largest));
        }
        let levels = densities.map(|density| density.ln() - level);
        if let Some(mut piece) = self.through(&levels, MISFIT[0] + MISFIT[1] * level.abs()) {
            piece.polynomial.0[0] += level;
            return Ok(Piece { is_logarithm: true, ..piece });
        }
        let is_near_zero = width < NEAR_ZERO[0] && largest > NEAR_ZERO[1] * least;
        let height = self.height.or(is_near_zero.then_some(largest));
        let halves = [
            Self { end: self.middle(), height, ..self },
            Self { start: self.middle(), height, ..self },
        ];
        height.and_then(|height| self.through(densities, PLAIN_MISFIT * height)).ok_or(halves)
    }

    fn flat(self, density: f64) -> Piece {
        let polynomial = Lanes::from_fn(|k| if k == 0 { density } else { 0.0 });
        Piece { start: self.start, end: self.end, is_logarithm: false, polynomial }
    }

    /// The polynomial through these `values`, if it misses by no more than is `allowed`.
    fn through(self, values: &[f64; SAMPLES], allowed: f64) -> Option<Piece> {
        let series = Legendre::through(&Lanes::from_fn(|k| values[k]));
        let piece = Piece { polynomial: series.monomials(), ..self.flat(0.0) };
        let miss = |x: f64, k: usize| (piece.value(x) - values[k]).abs();
        let misses = [series.truncation(), miss(self.start, LANES), miss(self.end, LANES + 1)];
        misses.iter().all(|&miss| miss <= allowed).then_some(piece)
    }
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
