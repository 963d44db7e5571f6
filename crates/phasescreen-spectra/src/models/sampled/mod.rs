//! A spectrum from a function that is sampled once.
//!
//! ln P is fitted against x = ln μ by a polynomial on each of many *pieces*, which are halved until they
//! fit. At a kink or a jump they shrink almost to nothing, and that shows where it is.

mod piece;

use phasescreen_quadrature::piecewise::{Span, refine};

use crate::ranges::MAX_BREAKS;
use crate::{DomainError, Error, Spectrum, Tails};
use piece::{Piece, fit, places};

/// The ends of x: just past the wavenumbers that a screen samples. They differ, so that no edge falls on
/// a round number, where it would hide a kink.
const ENDS: [f64; 2] = [-70.9137, 70.8361];
/// The first pieces. Their samples are at most 1.3% of μ apart.
const FIRST_PIECES: u32 = 1024;
/// A spectrum that needs more is noisy, or has kinks without number.
const MOST_PIECES: usize = 20_000;
/// A piece narrower than this marks a break.
const NARROW: f64 = 1e-4;
/// Two indices that differ by less than this do so by rounding.
const SAME_INDEX: f64 = 1e-11;

/// A copy of a spectrum that is slow to call, or that cannot be called from other threads.
///
/// It follows the function to about 1e-12, and finds its kinks and jumps. Only a line or a notch narrower
/// than 1% of its wavenumber can go unseen. For measurements, use [`Tabulated`](crate::Tabulated).
///
/// ```
/// use phasescreen_spectra::{Error, Sampled, Spectrum};
///
/// let law = |mu: f64| mu.powi(-2).min(9.0 * mu.powi(-4));
/// let copy = Sampled::new(|mu| Ok::<_, Error>(mu.iter().copied().map(law).collect()))?;
/// assert!((copy.density(7.0) / law(7.0) - 1.0).abs() < 1e-11);
/// assert!((copy.breaks()[0] - 3.0).abs() < 1e-9);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Sampled {
    /// In order, and without a gap.
    pieces: Vec<Piece>,
}

impl Sampled {
    /// Samples the `densities`, which give P at each of many μ from 1e-31 to 1e31.
    ///
    /// They are called once for a smooth spectrum, and up to about forty times for one with breaks.
    ///
    /// # Errors
    /// The first that they return; if a density is negative or not finite; or if they are not smooth but
    /// for at most 64 breaks.
    pub fn new<E: From<Error>>(
        mut densities: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<Self, E> {
        let edge = |k: u32| ENDS[0] + (ENDS[1] - ENDS[0]) * f64::from(k) / f64::from(FIRST_PIECES);
        let spans = (0..FIRST_PIECES).map(|k| Span::linear(edge(k), edge(k + 1)));
        let mut count = 0;
        let pieces = refine(spans, usize::MAX, |open| {
            count += if count == 0 { open.len() } else { open.len() / 2 };
            if count > MOST_PIECES {
                return Err(E::from(Error::Noisy { mu: open[open.len() / 2].0.middle().exp() }));
            }
            let mu: Vec<f64> =
                open.iter().flat_map(|(span, _)| places(span)).map(f64::exp).collect();
            let values = densities(&mu)?;
            check(&mu, &values)?;
            Ok(open
                .iter()
                .zip(values.as_chunks().0)
                .map(|(&request, values)| fit(request, values))
                .collect())
        })?;
        let this = Self { pieces: pieces.into_iter().filter_map(|piece| piece.fit.ok()).collect() };
        match this.breaks().get(MAX_BREAKS) {
            Some(&mu) => Err(Error::Noisy { mu }.into()),
            None => Ok(this),
        }
    }

    fn piece_at(&self, x: f64) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.end < x).min(self.pieces.len() - 1)]
    }

    /// All that [`from_numbers`](Self::from_numbers) needs. Python's pickles hold these, so their layout
    /// must stay.
    #[doc(hidden)]
    pub fn numbers(&self) -> Vec<f64> {
        self.pieces.iter().flat_map(Piece::numbers).collect()
    }

    /// The spectrum that gave these [`numbers`](Self::numbers), if one can have.
    #[doc(hidden)]
    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (pieces @ [_, ..], []) = numbers.as_chunks() else { return None };
        Some(Self { pieces: pieces.iter().map(Piece::from_numbers).collect() })
    }
}

fn check(mu: &[f64], densities: &[f64]) -> Result<(), Error> {
    let (count, allowed) = (densities.len(), format_args!("{}, one for each mu", mu.len()));
    DomainError::check("the number of densities", count as f64, count == mu.len(), allowed)?;
    match densities.iter().position(|density| !(0.0..f64::INFINITY).contains(density)) {
        Some(index) => Err(Error::Density { mu: mu[index], density: densities[index] }),
        None => Ok(()),
    }
}

impl Spectrum for Sampled {
    fn density(&self, mu: f64) -> f64 {
        let (x, end) = (mu.ln(), mu.ln().clamp(ENDS[0], ENDS[1]));
        let density = self.piece_at(end).density(end);
        if x == end || density == 0.0 {
            return density;
        }
        // In another unit of length, a screen looks past the ends.
        let Tails { low, high } = self.tails();
        density * ((end - x) * if x < end { low } else { high }).exp()
    }

    fn tails(&self) -> Tails {
        /// The stretch of x over which an index is measured, and the fraction that it is rounded to if it
        /// is that near. So 11/3 is exact, and 3 is not taken for just under it.
        const STRETCH: f64 = 8.0;
        const FRACTION: f64 = 3000.0;
        let index = |x: f64, if_zero: f64| {
            let [lower, upper] = [x, x + STRETCH].map(|x| self.piece_at(x).density(x).ln());
            let index = (lower - upper) / STRETCH;
            let round = (index * FRACTION).round() / FRACTION;
            match index.is_finite() {
                true if (index - round).abs() < SAME_INDEX => round,
                true => index,
                false => if_zero,
            }
        };
        Tails { low: index(ENDS[0], 0.0), high: index(ENDS[1] - STRETCH, f64::INFINITY) }
    }

    fn breaks(&self) -> Vec<f64> {
        let is_narrow = |piece: &Piece| piece.width() < NARROW;
        let runs = self.pieces.chunk_by(|a, b| is_narrow(a) == is_narrow(b));
        let place = |run: &[Piece]| {
            let narrowest = run.iter().min_by(|a, b| a.width().total_cmp(&b.width()))?;
            // Where P ends, nothing of it may be left past the break.
            let mut joints = run.iter().flat_map(|piece| [piece.start, piece.end]);
            let is_zero = |x: f64| self.piece_at(x).is_zero();
            let joint = joints.find(|&x| is_zero(x) != is_zero(x.next_up()));
            Some(joint.unwrap_or(0.5 * (narrowest.start + narrowest.end)).exp())
        };
        runs.filter(|run| is_narrow(&run[0])).filter_map(place).collect()
    }

    fn is_unbounded_power_law(&self) -> bool {
        // A screen checks this claim.
        let Tails { low, high } = self.tails();
        (low - high).abs() < SAME_INDEX && self.pieces.len() == FIRST_PIECES as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, InnerScale, InnerShape, PowerLaw, Screen, VonKarman};

    fn copy(density: impl Fn(f64) -> f64) -> Result<Sampled, Error> {
        Sampled::new(|mu| Ok(mu.iter().copied().map(&density).collect()))
    }

    #[test]
    fn a_copy_has_the_breaks_and_the_gamma_of_its_law() {
        let two = PowerLaw::two_component(2.0, 2.2, 3.8, 1.0).unwrap();
        let knee = VonKarman::new(2.0, 11.0 / 3.0, 0.7).unwrap();
        let laws: [Box<dyn Spectrum>; 5] = [
            Box::new(PowerLaw::new(1e-20, 3.0).unwrap()),
            Box::new(PowerLaw::two_component(1e9, 2.2, 12.0, 1e-4).unwrap()),
            Box::new(two.with_outer_scale(0.01).unwrap().with_inner_scale(20.0).unwrap()),
            Box::new(InnerScale::new(knee, InnerShape::Hill, 3e4).unwrap()),
            Box::new(knee),
        ];
        for law in laws {
            let copy = copy(|mu| law.density(mu)).unwrap();
            assert_eq!(Sampled::from_numbers(&copy.numbers()).as_ref(), Some(&copy));
            assert_eq!(copy.breaks().len(), law.breaks().len(), "{:?}", copy.breaks());
            for (found, stated) in copy.breaks().into_iter().zip(law.breaks()) {
                assert!((found / stated - 1.0).abs() < 1e-9, "{found}, not {stated}");
            }
            let screens = [Screen::new(copy, Dimension::One), Screen::new(law, Dimension::One)];
            let [copy, law] = screens.map(Result::unwrap);
            assert_eq!(copy.power_index(), law.power_index());
            assert!(
                (copy.gamma(0.3, 2.0).unwrap() / law.gamma(0.3, 2.0).unwrap() - 1.0).abs() < 1e-9
            );
        }
    }

    #[test]
    fn a_copy_goes_on_past_its_ends() {
        let law = |mu: f64| mu.powi(-2).min(mu.powi(-4));
        let copy = copy(law).unwrap();
        assert!([1e-45, 1e45].iter().all(|&mu| (copy.density(mu) / law(mu) - 1.0).abs() < 1e-9));
    }

    #[test]
    fn a_taper_is_followed_to_its_zero() {
        for (power, end) in (1..=3).flat_map(|power| (0..20).map(move |k| (power, 1.9f64.powi(k))))
        {
            let taper = |mu: f64| (1.0 - mu / end).max(0.0).powi(power);
            let copy = copy(taper).unwrap();
            assert!(
                (0..300)
                    .map(|k| end * 0.9999f64.powi(k - 9))
                    .all(|mu| (copy.density(mu) - taper(mu)).abs() < 1e-12)
            );
            assert_eq!(Screen::new(copy, Dimension::One).err(), None, "{power}, {end}");
        }
    }

    #[test]
    fn noise_and_senseless_values_are_refused() {
        assert!(matches!(
            copy(|mu| f64::from((1.0 / (1.0 + mu)) as f32)),
            Err(Error::Noisy { .. })
        ));
        assert!(matches!(copy(|mu| 1.0 - mu), Err(Error::Density { .. })));
        assert!(Sampled::new(|_| Ok::<_, Error>(vec![1.0])).is_err());
    }
}
