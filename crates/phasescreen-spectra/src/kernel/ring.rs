//! γ around circles in the plane of η, at a tenth of the cost of a general point.
//!
//! Of the four terms of γ = D(η) + D(μ) − ½D(η + μ) − ½D(η − μ), two are the same all round a circle
//! about a cusp. The other two come from a fine table of D against the squared distance, whose
//! leading bits are the number of the cell. Nothing here guards against cancellation: the error is
//! absolute, and the caller decides whether it will do.

use std::sync::{LazyLock, OnceLock};

use nalgebra::{SMatrix, SVector};
use phasescreen_simd::{LANES, Lanes, vectorized};

use super::Taper;

/// The terms of each cell's polynomial.
const TERMS: usize = 8;
/// An octave of the square has 2 to this power cells, which makes a power law exact to rounding.
/// Each doubling of a taper doubles them, to follow its ripples.
const CELL_BITS: usize = 4;
/// The octaves of distance that a table covers, below and above its length.
const OCTAVES: [i32; 2] = [13, 11];
/// One table serves this many octaves of length.
const SHARED: i32 = 2;
/// The octaves of length, either side of 1, that have tables.
const HALF_RANGE: i32 = 70;

/// The sum of the factors on the terms of γ, each of which has the error of D.
const TERMS_OF_GAMMA: f64 = 3.0;

/// The error of γ on a ring.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RingError {
    /// From the rounding of D, which any difference of its values has too.
    pub rounding: f64,
    /// From the degree of the cells.
    pub misfit: f64,
}

/// D on the squares of distances, less the term in y² that suits one length.
pub(super) struct Squares {
    cells: Vec<[f64; TERMS]>,
    /// The bits that lie below the number of a cell, and the first such number.
    shift: usize,
    first: u64,
    range: [f64; 2],
    /// A bound on the error, up to the end of each octave of the square.
    errors: Vec<RingError>,
    pub length: f64,
}

/// The tables of one screen, by taper and by length, each made on first use.
#[derive(Default)]
pub(super) struct Shelves([OnceLock<Box<[OnceLock<Squares>]>>; Taper::LEVELS]);

impl Shelves {
    /// The table for about this `distance`. It is made from `local`, which is D to this relative `accuracy`.
    pub fn get(
        &self,
        taper: Taper,
        distance: f64,
        accuracy: f64,
        local: impl Fn(&Lanes, f64) -> Lanes,
    ) -> Option<&Squares> {
        let shelf = self.0[taper.0]
            .get_or_init(|| (0..2 * HALF_RANGE / SHARED).map(|_| OnceLock::new()).collect());
        let number = (distance.log2().floor() as i32 + HALF_RANGE).div_euclid(SHARED);
        let length = 2f64.powi(number * SHARED - HALF_RANGE);
        let slot = shelf.get(usize::try_from(number).ok()?)?;
        Some(slot.get_or_init(|| Squares::new(length, CELL_BITS + taper.0, accuracy, local)))
    }
}

/// The nodes of a cell in [−1, 1], and the matrix from values there to coefficients.
static RULE: LazyLock<([f64; TERMS], SMatrix<f64, TERMS, TERMS>)> = LazyLock::new(|| {
    let nodes: [f64; TERMS] =
        std::array::from_fn(|k| -(std::f64::consts::PI * (k as f64 + 0.5) / TERMS as f64).cos());
    let powers = SMatrix::<f64, TERMS, TERMS>::from_fn(|k, power| nodes[k].powi(power as i32));
    (nodes, powers.try_inverse().expect("the nodes differ"))
});

impl Squares {
    fn new(length: f64, bits: usize, accuracy: f64, local: impl Fn(&Lanes, f64) -> Lanes) -> Self {
        let range = [-OCTAVES[0], OCTAVES[1]].map(|octave| (length * 2f64.powi(octave)).powi(2));
        let (shift, (nodes, analysis)) = (f64::MANTISSA_DIGITS as usize - 1 - bits, &*RULE);
        let [first, last] = range.map(|square| square.to_bits() >> shift);
        let (mut cells, mut errors, mut error) = (Vec::new(), Vec::new(), RingError::default());
        for pair in (first..last).step_by(LANES / TERMS) {
            let squares = Lanes::from_fn(|lane| {
                let [start, end] = [0, 1]
                    .map(|next| f64::from_bits((pair + (lane / TERMS) as u64 + next) << shift));
                0.5 * (start + end + nodes[lane % TERMS] * (end - start))
            });
            for values in local(&squares.sqrt(), length).0.chunks(TERMS) {
                // A constant taken out first leaves no rounding noise in the higher coefficients.
                let mut cell: [f64; TERMS] =
                    (analysis * SVector::from_fn(|k, _| values[k] - values[0])).into();
                cell[0] += values[0];
                // x⁷ holds 2⁻⁶ of the last Chebyshev polynomial, and the next is smaller by far.
                let fall = (cell[TERMS - 1] / cell[TERMS - 3]).abs().sqrt().min(1.0);
                error.rounding = error.rounding.max(TERMS_OF_GAMMA * accuracy * cell[0].abs());
                error.misfit =
                    error.misfit.max(TERMS_OF_GAMMA * cell[TERMS - 1].abs() / 64.0 * fall);
                cells.push(cell);
            }
            if cells.len() >> bits > errors.len() {
                errors.push(error);
            }
        }
        Self { cells, shift, first, range, errors, length }
    }

    /// A bound on the error of γ from distances up to the `farthest`, unless that is past the table.
    pub fn error(&self, farthest: f64) -> Option<RingError> {
        let square = farthest * farthest;
        let octave = |square: f64| square.to_bits() >> (f64::MANTISSA_DIGITS - 1);
        self.errors.get(octave(square).checked_sub(octave(self.range[0]))? as usize).copied()
    }

    #[inline(always)]
    fn at(&self, squares: Lanes) -> Lanes {
        let squares = squares.clamp(self.range[0], self.range[1].next_down());
        // The bits below the number of the cell, moved up to make a number from 2 to 4.
        let fraction =
            |square: f64| (square.to_bits() << (64 - self.shift)) >> (65 - f64::MANTISSA_DIGITS);
        let x = squares.map(|square| f64::from_bits(fraction(square) | 2f64.to_bits())) - 3.0;
        x.short_polynomials(
            #[inline(always)]
            |lane| &self.cells[((squares.0[lane].to_bits() >> self.shift) - self.first) as usize],
        )
    }
}

/// γ on sixteen circles about one cusp.
pub struct Ring<'a> {
    squares: &'a Squares,
    /// The two terms that do not vary.
    constant: Lanes,
    /// For each other term: its factor, its least square, and the growth of that per unit of 1 + cos θ.
    terms: [(f64, Lanes, Lanes); 2],
    /// Whether the second is nearest at θ = 0, as on a circle about the origin.
    mirrored: bool,
}

impl<'a> Ring<'a> {
    /// Circles of radius `r` about `centre`·μ, where the centre is 0 or 1. The last are D(μ) and D(r).
    pub(super) fn new(
        squares: &'a Squares,
        mu: f64,
        centre: f64,
        r: &Lanes,
        [at_mu, own]: [&Lanes; 2],
    ) -> Self {
        vectorized(
            #[inline(always)]
            || {
                let term = |factor: f64, distance: f64| {
                    (factor, (*r - distance).squared(), *r * (2.0 * distance))
                };
                let mirrored = centre == 0.0;
                let (constant, terms) = if mirrored {
                    (*at_mu + *own, [term(-0.5, mu), term(-0.5, mu)])
                } else {
                    (*at_mu - *own * 0.5, [term(1.0, mu), term(-0.5, 2.0 * mu)])
                };
                Self { squares, constant, terms, mirrored }
            },
        )
    }

    /// γ at the angles from μ that have these cosines. Within 1e-4·|μ| of another cusp, it is rough.
    #[inline(always)]
    pub fn gamma(&self, cos: Lanes) -> Lanes {
        let [(first, near, rate), (second, other_near, other_rate)] = &self.terms;
        let other_cos = if self.mirrored { -cos } else { cos };
        self.constant
            + self.squares.at(*near + *rate * (1.0 + cos)) * *first
            + self.squares.at(*other_near + *other_rate * (1.0 + other_cos)) * *second
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Fade, Points};
    use super::*;
    use crate::{Dimension, PowerLaw, Screen};

    #[test]
    fn it_is_the_general_gamma_to_within_its_error() {
        let laws = [
            PowerLaw::new(2.0, 2.5),
            PowerLaw::new(2.0, 5.5),
            PowerLaw::two_component(5.0, 3.2, 4.7, 0.7),
        ];
        for law in laws {
            let screen = Screen::new(law.unwrap(), Dimension::Two).unwrap();
            for (mu, centre) in [(0.003, 0.0), (1.7, 0.0), (40.0, 0.0), (40.0, 1.0)] {
                let slice = screen.structure().slice(mu.into(), Fade::Rounded(Taper::SHORTEST));
                let r = Lanes::from_fn(|lane| mu * 1e-3 * 2.1f64.powi(lane as i32));
                let error = 1e-6 * slice.gamma(&Points { centre, x: r, y: Lanes::ZERO }).largest();
                assert!(slice.ring(centre, &r, 1e-12 * error).is_none());
                let ring = slice.ring(centre, &r, error).unwrap();
                for angle in [0.1_f64, 1.0, 2.9] {
                    let general =
                        slice.gamma(&Points { centre, x: r * angle.cos(), y: r * angle.sin() });
                    let difference =
                        (ring.gamma(Lanes::splat(angle.cos())) - general).abs().largest();
                    assert!(difference <= error, "{mu}: {difference}");
                }
            }
        }
    }
}
