//! Power laws of one or more pieces, with outer and inner scales.

use phasescreen_simd::Lanes;

use crate::ranges::{MAX_BREAKS, check_index, check_scale, check_strength};
use crate::spectrum::Seal;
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

fn piece_at(pieces: &[Piece], mu: f64) -> &Piece {
    &pieces[pieces.partition_point(|piece| piece.start < mu).saturating_sub(1)]
}

/// A continuous, piecewise power law.
///
/// Its strength U is P(1) before any outer or inner scale is applied (Carrano and Rino, 2016).
/// U may be from 1e-30 to 1e30, an index from 0 to 12, and a wavenumber from 1e-9 to 1e9.
#[derive(Clone, Debug, PartialEq)]
pub struct PowerLaw {
    u: f64,
    /// The law without its scales, in order of wavenumber.
    components: Vec<Piece>,
    mu_outer: Option<f64>,
    mu_inner: Option<f64>,
    /// The components, with a flat piece for an outer scale and a zero one for an inner scale.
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

    /// The two-component law whose first component is `u1`·μ^−`p1`.
    ///
    /// ```
    /// use phasescreen_spectra::PowerLaw;
    ///
    /// // U = U₁·μ0^(p2−p1) if μ0 < 1, and otherwise U₁.
    /// assert_eq!(PowerLaw::from_u1(8.0, 0.0, 3.0, 0.5)?.u(), 1.0);
    /// # Ok::<(), phasescreen_spectra::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a parameter is out of range, or the U that follows is.
    pub fn from_u1(u1: f64, p1: f64, p2: f64, mu0: f64) -> Result<Self, Error> {
        let per_unit_u = Self::two_component(1.0, p1, p2, mu0)?.u1();
        Self::two_component(u1 / per_unit_u, p1, p2, mu0)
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
        let at_one = piece_at(&pieces, 1.0).at(1.0);
        pieces.iter_mut().for_each(|piece| piece.coefficient = u * (piece.coefficient / at_one));
        Ok(Self { u, components: pieces.clone(), mu_outer: None, mu_inner: None, pieces })
    }

    /// Flattens the spectrum below `mu_outer`, in place of any earlier outer scale. Zero is none.
    ///
    /// # Errors
    /// Unless it lies below every break and any inner scale.
    pub fn with_outer_scale(self, mu_outer: f64) -> Result<Self, Error> {
        if mu_outer == 0.0 {
            return Ok(Self { mu_outer: None, ..self }.assembled());
        }
        check_scale("mu_outer", mu_outer)?;
        if let Some(next) = self.components.get(1).map(|piece| piece.start).or(self.mu_inner) {
            let allowed = format_args!("below {next}, in the order mu_outer < mu0 < mu_inner");
            DomainError::check("mu_outer", mu_outer, mu_outer < next, allowed)?;
        }
        let mu_outer = (self.components[0].index != 0.0).then_some(mu_outer);
        Ok(Self { mu_outer, ..self }.assembled())
    }

    /// Sets the spectrum to zero above `mu_inner`, in place of any earlier inner scale. Zero is none.
    ///
    /// # Errors
    /// Unless it lies above every break and any outer scale.
    pub fn with_inner_scale(self, mu_inner: f64) -> Result<Self, Error> {
        if mu_inner == 0.0 {
            return Ok(Self { mu_inner: None, ..self }.assembled());
        }
        check_scale("mu_inner", mu_inner)?;
        let last_break = self.components[self.components.len() - 1].start;
        let previous = last_break.max(self.mu_outer.unwrap_or_default());
        let allowed = format_args!("above {previous}, in the order mu_outer < mu0 < mu_inner");
        DomainError::check("mu_inner", mu_inner, mu_inner > previous, allowed)?;
        Ok(Self { mu_inner: Some(mu_inner), ..self }.assembled())
    }

    fn assembled(self) -> Self {
        let mut pieces = self.components.clone();
        if let Some(mu_outer) = self.mu_outer {
            pieces[0].start = mu_outer;
            pieces.insert(0, Piece { start: 0.0, coefficient: pieces[0].at(mu_outer), index: 0.0 });
        }
        pieces.extend(self.mu_inner.map(|start| Piece { start, coefficient: 0.0, index: 0.0 }));
        Self { pieces, ..self }
    }

    /// The strength U.
    pub fn u(&self) -> f64 {
        self.u
    }

    /// U₁ = Cp·ρF^(p1−d), the coefficient of the first component. No scale changes it.
    pub fn u1(&self) -> f64 {
        self.components[0].coefficient
    }

    /// U₂, the coefficient of the last component. No scale changes it.
    pub fn u2(&self) -> f64 {
        self.components[self.components.len() - 1].coefficient
    }

    /// The note's U of (24) and (50): U₁^(1/(p1−d)).
    ///
    /// # Errors
    /// If p1 is so near d that it is not a finite, positive number.
    pub fn note_u(&self, dimension: Dimension) -> Result<f64, Error> {
        let Piece { coefficient, index, .. } = self.components[0];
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
}

impl Spectrum for PowerLaw {
    fn density(&self, mu: f64) -> f64 {
        piece_at(&self.pieces, mu).at(mu)
    }

    fn tails(&self) -> Tails {
        let last = self.pieces[self.pieces.len() - 1];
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
        let (middle, piece) = (mu[8], piece_at(&self.pieces, mu[8]));
        ((Lanes(*mu) / middle).powf(-piece.index) * piece.at(middle)).0
    }

    fn indices(&self, _: Seal) -> Option<Vec<f64>> {
        Some(self.pieces.iter().map(|piece| piece.index).collect())
    }

    fn is_built_in(&self, _: Seal) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn u1_is_the_coefficient_of_the_first_component() {
        // U, p1, p2, μ0, and U₁ = U/μ0^(p2−p1) below μ0 = 1 (Carrano and Rino, 2016).
        for (u, p1, p2, mu0, u1) in
            [(1.0, 0.0, 3.0, 0.5, 8.0), (3.0, 2.0, 4.0, 0.25, 48.0), (3.0, 2.0, 4.0, 5.0, 3.0)]
        {
            let law = PowerLaw::two_component(u, p1, p2, mu0).unwrap();
            assert_eq!(PowerLaw::from_u1(u1, p1, p2, mu0).unwrap(), law);
            let bounded = law.with_outer_scale(0.1).unwrap().with_inner_scale(9.0).unwrap();
            assert_eq!(bounded.u1(), u1);
            let note_u = bounded.note_u(Dimension::One).unwrap();
            assert!((note_u.powf(p1 - 1.0) / u1 - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn a_second_scale_replaces_the_first() -> Result<(), Error> {
        let law = || PowerLaw::two_component(1.0, 2.0, 4.0, 1.0).unwrap();
        for (first, second) in [(0.1, 0.01), (0.01, 0.1), (0.1, 0.1), (0.1, 0.0)] {
            let twice = law().with_outer_scale(first)?.with_outer_scale(second)?;
            assert_eq!(twice, law().with_outer_scale(second)?);
            assert_eq!(twice.density(1e-3), second.max(1e-3).powf(-2.0));
            let [first, second] = [first, second].map(|mu| 1e3 * mu);
            let twice = law().with_inner_scale(first)?.with_inner_scale(second)?;
            assert_eq!(twice, law().with_inner_scale(second)?);
            assert_eq!(twice.density(50.0) == 0.0, second == 10.0);
        }
        Ok(())
    }

    #[test]
    fn scales_keep_their_order_whichever_is_set_first() {
        let law = || PowerLaw::new(1.0, 3.0).unwrap();
        assert!(law().with_inner_scale(2.0).unwrap().with_outer_scale(3.0).is_err());
        assert!(law().with_outer_scale(3.0).unwrap().with_inner_scale(2.0).is_err());
    }
}
