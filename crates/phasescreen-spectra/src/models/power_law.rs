//! Power laws of one or more pieces, with outer and inner scales.

use phasescreen_simd::Lanes;

use super::{MAX_BREAKS, check_index, check_scale, check_strength};
use crate::{Dimension, DomainError, Error, Spectrum, Tails};

/// `coefficient`·μ^−`index`, for μ above `start`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    start: f64,
    coefficient: f64,
    index: f64,
}

impl Piece {
    fn at(&self, mu: f64) -> f64 {
        self.coefficient * mu.powf(-self.index)
    }
}

/// A continuous, piecewise power law.
///
/// Its strength U is P(1) before any outer or inner scale is applied (Carrano and Rino, 2016).
/// U may be from 1e-30 to 1e30, an index from 0 to 12, and a wavenumber from 1e-9 to 1e9.
#[derive(Clone, Debug, PartialEq)]
pub struct PowerLaw {
    u: f64,
    /// In order of wavenumber. An outer scale is a flat first piece, an inner scale a zero last one.
    pieces: Vec<Piece>,
}

impl PowerLaw {
    /// The unbounded law P(μ) = U·μ^−p.
    ///
    /// # Errors
    /// If a parameter is out of range.
    pub fn new(u: f64, p: f64) -> Result<Self, Error> {
        Self::piecewise(u, &[check_index("p", p)?], &[])
    }

    /// The two-component law (20): index `p1` below `mu0`, and `p2` above.
    ///
    /// # Errors
    /// If a parameter is out of range.
    pub fn two_component(u: f64, p1: f64, p2: f64, mu0: f64) -> Result<Self, Error> {
        Self::piecewise(
            u,
            &[check_index("p1", p1)?, check_index("p2", p2)?],
            &[check_scale("mu0", mu0)?],
        )
    }

    /// A law with `indices[k]` below `breaks[k]`, and the last index above the last break.
    ///
    /// # Errors
    /// Unless there is one more index than breaks, and at most 62 breaks, in increasing order.
    pub fn piecewise(u: f64, indices: &[f64], breaks: &[f64]) -> Result<Self, Error> {
        check_strength(u)?;
        DomainError::within(
            "the number of breaks",
            breaks.len() as f64,
            0.0,
            (MAX_BREAKS - 2) as f64,
        )?;
        let (count, expected) = (indices.len(), breaks.len() + 1);
        let allowed = format_args!("{expected}, one more than the breaks");
        DomainError::check("the number of indices", count as f64, count == expected, allowed)?;
        let mut last = Piece { start: 0.0, coefficient: 1.0, index: check_index("p", indices[0])? };
        let (mut pieces, mut previous) = (vec![last], 0.0);
        for (&start, &index) in breaks.iter().zip(&indices[1..]) {
            check_scale("a break", start)?;
            previous = DomainError::check(
                "a break",
                start,
                start > previous,
                format_args!("above {previous}"),
            )?;
            if check_index("p", index)? != last.index {
                last = Piece {
                    start,
                    coefficient: last.coefficient * start.powf(index - last.index),
                    index,
                };
                pieces.push(last);
            }
        }
        let mut law = Self { u, pieces };
        let at_one = law.density(1.0);
        law.pieces
            .iter_mut()
            .for_each(|piece| piece.coefficient = u * (piece.coefficient / at_one));
        Ok(law)
    }

    /// Flattens the spectrum below `mu_outer`. Zero changes nothing.
    ///
    /// # Errors
    /// Unless it lies below every break and any inner scale.
    pub fn with_outer_scale(mut self, mu_outer: f64) -> Result<Self, Error> {
        if mu_outer == 0.0 {
            return Ok(self);
        }
        check_scale("mu_outer", mu_outer)?;
        if let Some(&Piece { start, .. }) = self.pieces.get(1) {
            let allowed = format_args!("below {start}, in the order mu_outer < mu0 < mu_inner");
            DomainError::check("mu_outer", mu_outer, mu_outer < start, allowed)?;
        }
        if self.pieces[0].index != 0.0 {
            self.pieces[0].start = mu_outer;
            self.pieces.insert(
                0,
                Piece { start: 0.0, coefficient: self.pieces[0].at(mu_outer), index: 0.0 },
            );
        }
        Ok(self)
    }

    /// Sets the spectrum to zero above `mu_inner`. Zero changes nothing.
    ///
    /// # Errors
    /// Unless it lies above every break and any outer scale.
    pub fn with_inner_scale(mut self, mu_inner: f64) -> Result<Self, Error> {
        if mu_inner == 0.0 {
            return Ok(self);
        }
        check_scale("mu_inner", mu_inner)?;
        let start = self.last().start;
        let allowed = format_args!("above {start}, in the order mu_outer < mu0 < mu_inner");
        DomainError::check("mu_inner", mu_inner, mu_inner > start, allowed)?;
        self.pieces.push(Piece { start: mu_inner, coefficient: 0.0, index: 0.0 });
        Ok(self)
    }

    /// The strength U.
    pub fn u(&self) -> f64 {
        self.u
    }

    /// U₁ = Cp·ρF^(p1−d), the coefficient of the first component that slopes.
    ///
    /// A flat first component counts as an outer scale.
    pub fn u1(&self) -> f64 {
        self.first_slope().coefficient
    }

    /// The note's U of (24) and (50): U₁^(1/(p1−d)).
    ///
    /// # Errors
    /// If p1 is so near d that it is not a finite, positive number.
    pub fn note_u(&self, dimension: Dimension) -> Result<f64, Error> {
        let Piece { coefficient, index, .. } = self.first_slope();
        Ok(DomainError::positive(
            "the note's U",
            coefficient.powf((index - dimension.count()).recip()),
        )?)
    }

    /// ∫₀^∞ μⁿ P(μ) dμ for n = `order`, or `None` if it diverges.
    pub fn moment(&self, order: f64) -> Option<f64> {
        let ends = self.pieces.iter().skip(1).map(|piece| piece.start).chain([f64::INFINITY]);
        let pieces = self.pieces.iter().zip(ends).filter(|(piece, _)| piece.coefficient > 0.0);
        let integrals = pieces.map(|(piece, end)| {
            let (power, span) = (order + 1.0 - piece.index, (end / piece.start).ln());
            // Measured from the end that dominates, so that nothing cancels as the power nears 0.
            let anchor = if power > 0.0 { end } else { piece.start };
            let width =
                if power == 0.0 { span } else { -(-power.abs() * span).exp_m1() / power.abs() };
            piece.coefficient * anchor.powf(power) * width
        });
        Some(integrals.sum::<f64>()).filter(|sum| sum.is_finite())
    }

    fn first_slope(&self) -> Piece {
        *self.pieces.iter().find(|piece| piece.index != 0.0).unwrap_or(&self.pieces[0])
    }

    fn last(&self) -> &Piece {
        &self.pieces[self.pieces.len() - 1]
    }

    fn piece_at(&self, mu: f64) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.start < mu).saturating_sub(1)]
    }
}

impl Spectrum for PowerLaw {
    fn density(&self, mu: f64) -> f64 {
        self.piece_at(mu).at(mu)
    }

    fn tails(&self) -> Tails {
        let last = self.last();
        Tails {
            low: self.pieces[0].index,
            high: if last.coefficient == 0.0 { f64::INFINITY } else { last.index },
        }
    }

    fn breaks(&self) -> Vec<f64> {
        self.pieces[1..].iter().map(|piece| piece.start).collect()
    }

    fn is_unbounded_power_law(&self) -> bool {
        self.pieces.len() == 1
    }

    fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
        // Powers of a ratio near 1 keep the digits that powers of a huge μ would lose.
        let (middle, piece) = (mu[8], self.piece_at(mu[8]));
        ((Lanes(*mu) / middle).powf(-piece.index) * piece.at(middle)).0
    }
}
