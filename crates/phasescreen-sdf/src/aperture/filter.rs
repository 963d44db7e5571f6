//! The response of one disc, as a sum of waves.
//!
//! The amplitude of a circle is 2J₁(x)/x, which oscillates for ever. From its *onset* it is written as
//! h·exp(ix) plus the conjugate, where h is smooth. The response is the square of the sum over the rim
//! and the hole, so it has a mean and up to four pairs of waves.

use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;
use phasescreen_special::bessel::j0_expansion;
use phasescreen_spectra::{Circle, Disc};

use crate::oscillation::{HANKEL_FROM, Phasors};

/// A wave's frequency in μ, as so many times the radius of the rim plus so many times that of the hole.
pub(super) type Orders = [i32; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Filter {
    pub disc: Disc,
    /// The waves of a higher [rate](Beat::rate) than this are left out.
    pub fastest: Option<f64>,
}

/// A pair of waves of the response.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beat {
    pub frequency: f64,
    /// The frequency that decides where it is left out. The two between rim and hole share the lower one.
    pub rate: f64,
}

impl Filter {
    pub fn circles(self) -> impl Iterator<Item = Circle> {
        self.disc.circles().into_iter().filter(|circle| circle.radius > 0.0)
    }

    pub fn onsets(self) -> impl Iterator<Item = f64> {
        self.circles().map(|circle| HANKEL_FROM / circle.radius)
    }

    /// The waves that are kept where so many circles are `set_in`, which is to say past their onset.
    pub fn orders(self, set_in: usize) -> impl Iterator<Item = Orders> + Clone {
        let own: &[Orders] = match (set_in, self.circles().count()) {
            (0, _) => &[],
            (1, 1) => &[[2, 0]],
            (1, _) => &[[2, 0], [1, 0]],
            _ => &[[2, 0], [1, 1], [1, -1], [0, 2]],
        };
        let kept = own.iter().filter(move |&&own| self.is_kept(own));
        kept.flat_map(|&[rim, hole]| [[rim, hole], [-rim, -hole]]).chain([[0, 0]])
    }

    fn is_kept(self, orders: Orders) -> bool {
        self.fastest.is_none_or(|fastest| self.beat(orders).rate <= fastest)
    }

    pub fn beat(self, [rim, hole]: Orders) -> Beat {
        let [outer, inner] = self.disc.circles().map(|circle| circle.radius);
        let frequency = f64::from(rim) * outer + f64::from(hole) * inner;
        Beat { frequency, rate: if rim.abs() == 1 { outer - inner } else { frequency.abs() } }
    }

    pub fn beats(self) -> impl Iterator<Item = Beat> + Clone {
        let all = Self { fastest: None, ..self }.orders(self.circles().count());
        all.filter(|&orders| orders > [0, 0]).map(move |orders| self.beat(orders))
    }

    pub fn response(self, mu: f64) -> f64 {
        let is_whole = self.is_kept([2, 0]);
        if is_whole {
            return self.disc.amplitude(mu).powi(2);
        }
        let set_in = self.onsets().filter(|&onset| onset <= mu).count();
        let wave = |orders: Orders| {
            let Phasors { re, im } = self.envelope(orders, set_in, &Lanes::splat(mu));
            (Complex64::new(re.0[0], im.0[0]) * Complex64::cis(self.beat(orders).frequency * mu)).re
        };
        self.orders(set_in).map(wave).sum()
    }

    /// The most that the response reaches from `mu` on.
    pub fn ceiling(self, mu: f64) -> f64 {
        /// The greatest value of 4x·J₁(x)².
        const HIGHEST: f64 = 2.73;
        let hole = self.disc.obscuration();
        let gain = ((1.0 + hole.sqrt()) / (1.0 - hole * hole)).powi(2);
        (HIGHEST * gain * (0.5 * mu * self.disc.diameter()).powi(-3)).min(1.0)
    }

    /// The smooth factor of one wave.
    pub fn envelope(self, orders: Orders, set_in: usize, mu: &Lanes) -> Phasors {
        if set_in == 0 {
            return Phasors::real(mu.map(|mu| self.disc.amplitude(mu).powi(2)));
        }
        let [rim, hole] = self.disc.circles();
        let turned = |circle: Circle, order: i32| match order {
            0 => Phasors::real(mu.map(|mu| circle.amplitude(mu))),
            _ => hankel(circle, mu).turning(order.signum().into()),
        };
        let (power, square) =
            (|own: Phasors| own.re.squared() + own.im.squared(), |own: Phasors| own * own);
        match orders {
            [0, 0] if set_in == 1 => {
                Phasors::real(power(turned(rim, 1)) * 2.0 + power(turned(hole, 0)))
            }
            [0, 0] => Phasors::real((power(turned(rim, 1)) + power(turned(hole, 1))) * 2.0),
            [order @ (2 | -2), _] => square(turned(rim, order)),
            [0, order] => square(turned(hole, order)),
            [first, second] => (turned(rim, first) * turned(hole, second)).times(Lanes::splat(2.0)),
        }
    }
}

/// h = H/x times the circle's weight, where J₁(x) = Re[H·exp(ix)].
fn hankel(Circle { radius, weight }: Circle, mu: &Lanes) -> Phasors {
    // J₁ is −J₀′.
    static SERIES: LazyLock<[[f64; 12]; 2]> = LazyLock::new(|| {
        let j0 = j0_expansion();
        let j1: [Complex64; 12] = std::array::from_fn(|m| {
            let lowered =
                m.checked_sub(1).map_or(Complex64::ZERO, |last| j0[last] * (m as f64 - 0.5));
            lowered - Complex64::I * j0[m]
        });
        [j1.map(|c| c.re), j1.map(|c| c.im)]
    });
    let inverse = radius.recip() / *mu;
    let [re, im] = SERIES.each_ref().map(|series| inverse.polynomial(series));
    Phasors { re, im }.times(inverse * inverse.sqrt() * weight)
}
