//! D of a piecewise power law on a 1-D screen, in closed form.
//!
//! A piece w ∝ χ⁻ᵖ that starts at α has ∫ w·exp(iχy) dχ = α·w(α)·Eₚ(−iαy) from there on, where Eₚ is the
//! generalised exponential integral (DLMF 8.19.3). Its moments are powers. No term has a pole at a whole p.

use std::f64::consts::FRAC_2_PI;
use std::sync::OnceLock;

use num_complex::Complex64;
use phasescreen_quadrature::Legendre;
use phasescreen_simd::{Lanes, vectorized};

use super::ripple::Ripple;
use super::source::{HALF_RANGE, Source, Wide, long_waves, orders, taylor};
use super::wave::{Jet, Wave};
use crate::{Dimension, Estimate, Spectrum};

/// The cut of an octave, times the start of that octave.
const CUT: f64 = 2.0;
/// The relative error of a sum of these closed forms.
const ROUNDING: f64 = 2e-13;

/// w = `weight`·(χ/`anchor`)^−(1 + `exponent`), from `start` to `end`.
#[derive(Clone, Copy)]
struct Piece {
    start: f64,
    end: f64,
    /// p − 1, which keeps its digits as the mass of the piece diverges.
    exponent: f64,
    anchor: f64,
    weight: f64,
}

impl Piece {
    fn index(&self) -> f64 {
        1.0 + self.exponent
    }

    fn at(&self, chi: f64) -> f64 {
        self.weight * (chi / self.anchor).powf(-self.index())
    }

    /// ∫ w·(χ/`unit`)ⁿ dχ for each n of the `orders`, over its part between `low` and `high`.
    fn moments(&self, [low, high]: [f64; 2], unit: f64, orders: Lanes) -> Lanes {
        /// Stands for a power of zero, at which the integral is a logarithm.
        const LEAST_POWER: f64 = 1e-100;
        let (low, high) = (low.max(self.start), high.min(self.end));
        if low >= high || self.weight == 0.0 {
            return Lanes::ZERO;
        }
        // Each is measured from the end that dominates, so that nothing cancels or overflows.
        let [lower, upper] = [low, high].map(|chi| match chi {
            0.0 | f64::INFINITY => Lanes::splat(f64::INFINITY),
            _ => (orders * (chi / unit).ln()).exp() * (chi * self.at(chi)),
        });
        let powers = orders - self.exponent;
        let rate = powers.abs().max(Lanes::splat(LEAST_POWER));
        powers.if_below(0.0, lower, upper) * (rate * (low / high).ln()).exp_m1() / -rate
    }

    /// −∫ w·cos χy dχ from `chi` on, were the piece endless. The `integrals` are at χy.
    fn beyond(&self, chi: f64, [value, curvature]: &[Lanes; 2]) -> Jet<Lanes> {
        let mass = chi * self.at(chi);
        Jet {
            value: *value * -mass,
            slope: Lanes::ZERO,
            curvature: *curvature * (mass * chi * chi),
        }
    }
}

/// The real parts of Eₚ(−ix) and of Eₚ₋₂(−ix), for x from 2 on.
fn exponential_integrals(p: f64, x: &Lanes) -> [Lanes; 2] {
    // The even part of the continued fraction DLMF 8.19.17. After n terms its error is exp(−√(8nx)), and
    // at a large x it needs a few more than that.
    let terms = (162.0 / x.smallest()) as u32 + 8;
    let (sin, cos) = x.sin_cos();
    vectorized(
        #[inline(always)]
        || {
            let (mut re, mut im) = (Lanes::ZERO, Lanes::ZERO);
            for k in (0..terms).rev().map(f64::from) {
                let numerator = (k + 1.0) * (p + k);
                let (real, imaginary) = (p + 2.0 * k - re * numerator, *x + im * numerator);
                let inverse = 1.0 / (real.squared() + imaginary.squared());
                (re, im) = (real * inverse, imaginary * inverse);
            }
            // Twice the recurrence DLMF 8.19.12.
            let value = re * cos - im * sin;
            [value, (((p - 2.0) * (cos - (p - 1.0) * value)) / *x - sin) / *x]
        },
    )
}

/// The integrals of w up to one cut, and from it.
#[derive(Clone, Copy, Default)]
struct Cut {
    /// ∫ w·(χ/cut)ⁿ dχ from below, for each order n. The first is garbage if it diverges.
    moments: Lanes,
    /// The coefficient of y² from below, up to a constant.
    quadratic: Wide,
    mass_above: f64,
}

pub(super) struct Piecewise {
    /// In order, from 0 to infinity.
    pieces: Vec<Piece>,
    taylor: Lanes,
    ripples: Vec<Ripple>,
    /// One for each octave of y, in order of wavenumber.
    cuts: Vec<Cut>,
    /// For each piece, its integrals from the cut at the nodes of a whole octave.
    at_cut: Vec<OnceLock<[Lanes; 2]>>,
}

impl Piecewise {
    /// The law of `strength` times `spectrum`, which has these `indices` around its `breaks`.
    pub fn new(spectrum: &dyn Spectrum, strength: f64, indices: &[f64], breaks: &[f64]) -> Self {
        let edges: Vec<f64> = [0.0].iter().chain(breaks).chain(&[f64::INFINITY]).copied().collect();
        let piece = |(pair, &index): (&[f64], &f64)| {
            let (start, end) = (pair[0], pair[1]);
            let anchor =
                if start == 0.0 { 0.5 * end } else { (2.0 * start).min(0.5 * (start + end)) };
            Piece {
                start,
                end,
                exponent: index - 1.0,
                anchor,
                weight: FRAC_2_PI * strength * spectrum.density(anchor),
            }
        };
        let mut law = Self::of(edges.windows(2).zip(indices).map(piece).collect());
        law.ripples = law.pieces.windows(2).map(|pair| ripple(&pair[0], &pair[1])).collect();
        law.cuts = law.accumulate();
        law
    }

    fn of(pieces: Vec<Piece>) -> Self {
        let at_cut = vec![OnceLock::new(); pieces.len()];
        Self {
            pieces,
            taylor: taylor(Dimension::One),
            ripples: Vec::new(),
            cuts: Vec::new(),
            at_cut,
        }
    }

    fn accumulate(&self) -> Vec<Cut> {
        let place = |k: usize| CUT * 2f64.powi(k as i32 + 1 - HALF_RANGE as i32);
        let shrink = orders().map(|order| 0.5f64.powi(order as i32));
        // Every octave within one piece has the same moments and mass, but for the factor χ·w(χ).
        let of_octave = |piece: &Piece| {
            let unit = Piece { start: 0.0, end: f64::INFINITY, anchor: 1.0, weight: 1.0, ..*piece };
            [orders(), Lanes::ZERO].map(|orders| unit.moments([0.5, 1.0], 1.0, orders))
        };
        let shapes: Vec<[Lanes; 2]> = self.pieces.iter().map(of_octave).collect();
        let (mut cuts, mut steps) =
            (Vec::with_capacity(2 * HALF_RANGE), [[0.0; 2]; 2 * HALF_RANGE]);
        cuts.push(self.cut(place(0)));
        for k in 1..2 * HALF_RANGE {
            let (high, index) = (place(k), self.piece_at(place(k - 1)));
            let [moments, mass] = match &self.pieces[index] {
                piece if piece.end < high => [orders(), Lanes::ZERO]
                    .map(|orders| self.moments([0.5 * high, high], high, orders)),
                piece => {
                    let size = high * piece.at(high);
                    shapes[index].map(|shape| shape * size)
                }
            };
            steps[k] = [0.5 * high * high * moments.0[0], mass.0[0]];
            cuts.push(Cut { moments: cuts[k - 1].moments * shrink + moments, ..Cut::default() });
        }
        cuts[2 * HALF_RANGE - 1].mass_above = self.cut(place(2 * HALF_RANGE - 1)).mass_above;
        (1..cuts.len())
            .rev()
            .for_each(|k| cuts[k - 1].mass_above = cuts[k].mass_above + steps[k][1]);
        // The quadratics start from the middle, so that neither end swamps the other.
        (HALF_RANGE..cuts.len())
            .for_each(|k| cuts[k].quadratic = cuts[k - 1].quadratic.plus(steps[k][0]));
        (1..HALF_RANGE)
            .rev()
            .for_each(|k| cuts[k - 1].quadratic = cuts[k].quadratic.plus(-steps[k][0]));
        cuts
    }

    fn cut(&self, chi: f64) -> Cut {
        let mass_above = self.moments([chi, f64::INFINITY], 1.0, Lanes::ZERO).0[0];
        Cut { moments: self.moments([0.0, chi], chi, orders()), mass_above, ..Cut::default() }
    }

    fn cut_of(&self, octave: f64) -> &Cut {
        &self.cuts[(HALF_RANGE as f64 - 1.0 - octave.log2()) as usize]
    }

    fn piece_at(&self, chi: f64) -> usize {
        self.pieces.partition_point(|piece| piece.end <= chi)
    }

    fn moments(&self, range: [f64; 2], unit: f64, orders: Lanes) -> Lanes {
        self.pieces.iter().fold(Lanes::ZERO, |sum, piece| sum + piece.moments(range, unit, orders))
    }

    /// As [`Source::integrate`], given the integrals `below` the cut of the `octave`.
    fn structure(&self, octave: f64, below: &Cut, y: &Lanes) -> Jet<Lanes> {
        let cut = CUT / octave;
        let terms = below.moments * self.taylor;
        let (mut sum, first) = (long_waves(&terms, cut, below.mass_above, y), self.piece_at(cut));
        let compute = || exponential_integrals(self.pieces[first].index(), &(*y * cut));
        let is_whole = *y == Legendre::nodes(octave, 2.0 * octave);
        let integrals = if is_whole { self.at_cut[first].get_or_init(compute) } else { &compute() };
        sum.add(1.0, &self.pieces[first].beyond(cut, integrals));
        for (k, pair) in self.pieces.windows(2).enumerate().skip(first) {
            let b = pair[0].end;
            // From these radians on, the ripple's series is within 1e-11 of its first term.
            let is_asymptotic = b * octave > 26.0 + 3.0 * pair[0].index().max(pair[1].index());
            let omitted = self.ripples.get(k).filter(|ripple| octave >= ripple.onset);
            if is_asymptotic && omitted.is_some() {
                continue;
            }
            for (piece, sign) in
                pair.iter().zip([-1.0, 1.0]).filter(|(piece, _)| piece.weight > 0.0)
            {
                sum.add(sign, &piece.beyond(b, &exponential_integrals(piece.index(), &(*y * b))));
            }
            omitted.inspect(|ripple| sum.add(-1.0, &ripple.wave.jet(y)));
        }
        Jet { slope: Lanes::ZERO, ..sum }
    }
}

/// The asymptotic series of the break between two pieces: DLMF 8.20.2.
fn ripple(below: &Piece, above: &Piece) -> Ripple {
    /// Two weights that differ by less than this share do so by rounding.
    const CONTINUOUS: f64 = 1e-12;
    let b = above.start;
    let (lower, upper) = (below.at(b), above.at(b));
    let upper = if (upper - lower).abs() < CONTINUOUS * lower { lower } else { upper };
    let (mut sides, mut factor) = ([lower, upper], Complex64::new(0.0, b));
    let term = |k: usize| {
        let term = factor * (sides[0] - sides[1]);
        sides = [sides[0] * (below.index() + k as f64), sides[1] * (above.index() + k as f64)];
        factor *= -Complex64::I;
        term
    };
    Ripple::new(Wave::on_line(b, term), b.recip())
}

impl Source for Piecewise {
    fn ripples(&self) -> Vec<Ripple> {
        self.ripples.clone()
    }

    fn integrate(&self, octave: f64, y: &Lanes) -> Jet<Lanes> {
        self.structure(octave, self.cut_of(octave), y)
    }

    fn quadratic(&self, octave: f64) -> Wide {
        self.cut_of(octave).quadratic
    }

    fn whole_quadratic(&self, octave: f64) -> f64 {
        0.5 * (CUT / octave).powi(2) * self.cut_of(octave).moments.0[0]
    }

    fn scale(&self, octave: f64) -> f64 {
        let cut = self.cut_of(octave);
        cut.mass_above + cut.moments.0[1]
    }

    fn total_mass(&self) -> f64 {
        let mass = || self.moments([0.0, f64::INFINITY], 1.0, Lanes::ZERO).0[0];
        if self.pieces[0].index() < 1.0 { mass() } else { f64::INFINITY }
    }

    /// In s = χ²/q this is D(1) of another such law, whose indices are (p + 1)/2.
    fn weak_variance(&self, q: f64) -> Estimate {
        let squared = |piece: &Piece| {
            let [start, end, anchor] =
                [piece.start, piece.end, piece.anchor].map(|chi| chi * chi / q);
            let weight = 0.5 * piece.weight * q / piece.anchor;
            Piece { start, end, exponent: 0.5 * piece.exponent, anchor, weight }
        };
        let law = Self::of(self.pieces.iter().map(squared).collect());
        let below = law.cut(CUT);
        let value = law.structure(1.0, &below, &Lanes::splat(1.0)).value.0[0]
            + 0.5 * CUT * CUT * below.moments.0[0];
        Estimate::within(value, ROUNDING)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Dimension, PowerLaw, Screen, Spectrum, Tails};

    /// Hides that a law is one, so that its D is integrated over bands.
    struct Hidden(PowerLaw);

    impl Spectrum for Hidden {
        fn density(&self, mu: f64) -> f64 {
            self.0.density(mu)
        }
        fn tails(&self) -> Tails {
            self.0.tails()
        }
        fn breaks(&self) -> Vec<f64> {
            self.0.breaks()
        }
    }

    #[test]
    fn the_closed_form_is_the_quadrature_at_whole_indices_and_between() {
        let two = |p1, p2, mu0| PowerLaw::two_component(3.0, p1, p2, mu0).unwrap();
        for law in [
            two(2.2, 3.8, 0.7),
            two(1.0, 3.0, 1.0),
            two(3.0, 5.0, 1e-4),
            two(0.0, 12.0, 300.0),
            two(4.9, 1.05, 4.0),
            two(7.0, 0.5, 2.0).with_outer_scale(0.01).unwrap().with_inner_scale(2.1).unwrap(),
        ] {
            let closed = Screen::new(law.clone(), Dimension::One).unwrap();
            let screens = [closed, Screen::new(Hidden(law), Dimension::One).unwrap()];
            let assert_same = |of: &dyn Fn(&Screen) -> f64| {
                let [own, other] = screens.each_ref().map(of);
                assert!(
                    own == other || (own / other - 1.0).abs() < 1e-9,
                    "{own}, not {other}: {screens:?}"
                );
            };
            for (k, mu) in (-60..60).flat_map(|k| [1e-7, 0.9, 55.0].map(|mu| (k, mu))) {
                assert_same(&|screen| screen.gamma(1.7f64.powi(k), mu).unwrap());
                assert_same(&|screen| screen.structure_function(1.7f64.powi(k)).unwrap_or(0.0));
            }
            assert_same(&|screen| screen.structure().weak_variance(0.3).value);
            assert_same(&|screen| screen.structure().decoherence().limit());
        }
    }
}
