//! Averaging over a disc, as a filter on the intensity spectrum.
//!
//! The filter of each disc is (2J₁(x)/x)², which oscillates for ever. From its *onset* it is written
//! as a smooth mean and two waves, so that an integral against it costs the same for any diameter.

use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome};
use phasescreen_special::bessel::j0_expansion;

use crate::mesh::{End, Mesh, Rippled};
use crate::oscillation::{HANKEL_FROM, Phasors, fresnel_integral};
use crate::{DomainError, Error};

/// What averages the intensity: the disc of a receiver, that of an incoherent source, or both.
///
/// A diameter is in units of ρF, on the screen. A source of angular size θ at a distance x has the
/// diameter θx. Each disc multiplies I(μ) by (2J₁(x)/x)², where x is |μ| times its radius.
///
/// ```
/// use phasescreen_sdf::{Aperture, Dimension, PowerLaw, Screen, Solver};
///
/// let solver = Solver::new(&Screen::new(PowerLaw::new(1.0, 3.0)?, Dimension::One)?);
/// let averaged = solver.clone().with_aperture(Aperture::disc(5.0)?);
/// assert!(averaged.s4().value < 0.7 * solver.s4().value);
/// # Ok::<(), phasescreen_sdf::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Aperture {
    /// The larger first.
    discs: [Disc; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Disc {
    diameter: f64,
    /// Whether its two waves are left out, past their onset.
    is_smoothed: bool,
}

impl Aperture {
    /// A receiver of this `diameter`. Zero is a point.
    ///
    /// # Errors
    /// Unless it is from 0 to 1e6.
    pub fn disc(diameter: f64) -> Result<Self, Error> {
        Self::with_source(diameter, 0.0)
    }

    /// A receiver of the first diameter, and a source of the second. Zero is a point.
    ///
    /// # Errors
    /// Unless each is from 0 to 1e6.
    pub fn with_source(receiver: f64, source: f64) -> Result<Self, Error> {
        let receiver = DomainError::within("the aperture in Fresnel scales", receiver, 0.0, 1e6)?;
        let source = DomainError::within("the source's size in Fresnel scales", source, 0.0, 1e6)?;
        let diameters = [receiver.max(source), receiver.min(source)];
        Ok(Self { discs: diameters.map(|diameter| Disc { diameter, is_smoothed: false }) })
    }

    /// The factor on the spectrum at a wavenumber of this length.
    pub fn response(&self, mu: f64) -> f64 {
        self.discs.iter().map(|disc| disc.response(mu.abs())).product()
    }

    /// Whether it averages over nothing.
    pub fn is_point(&self) -> bool {
        self.widest() == 0.0
    }

    /// The two diameters, the larger first.
    #[doc(hidden)]
    pub fn sizes(&self) -> [f64; 2] {
        self.discs.map(|disc| disc.diameter)
    }

    pub(crate) fn widest(&self) -> f64 {
        self.discs[0].diameter
    }

    /// Those that are not zero, the larger first.
    pub(crate) fn diameters(&self) -> impl Iterator<Item = f64> {
        self.discs.into_iter().map(|disc| disc.diameter).filter(|&diameter| diameter > 0.0)
    }

    /// The same discs, in a unit that is this many times longer.
    #[doc(hidden)]
    pub fn in_unit(self, unit: f64) -> Self {
        Self { discs: self.discs.map(|disc| Disc { diameter: disc.diameter / unit, ..disc }) }
    }

    /// The same with only the mean of each disc whose waves have turned these `radians` by `mu`.
    pub(crate) fn smoothed(self, mu: f64, radians: f64) -> Self {
        Self {
            discs: self
                .discs
                .map(|disc| Disc { is_smoothed: mu * disc.diameter > radians, ..disc }),
        }
    }

    /// The most that the response reaches from `mu` on.
    pub(crate) fn ceiling(&self, mu: f64) -> f64 {
        /// The greatest value of 4x·J₁(x)².
        const HIGHEST: f64 = 2.73;
        self.diameters()
            .map(|diameter| (HIGHEST * (0.5 * mu * diameter).powi(-3)).min(1.0))
            .product()
    }

    /// ∫ `envelope`(t)·response(`origin` + t) dt over a `range` of positive t.
    ///
    /// The envelope is real, and may be singular at t = 0.
    pub(crate) fn integrate(
        &self,
        origin: f64,
        range: [f64; 2],
        goal: Goal,
        envelope: impl Fn(&Lanes) -> Lanes,
    ) -> Outcome {
        // A wave stands for its conjugate too.
        let waves: Vec<Wave> =
            self.waves(origin, range).filter(|wave| wave.orders >= [0, 0]).collect();
        let mut integral = Integral::default();
        for wave in &waves {
            let followed = self.diameters().skip(wave.set_in);
            let followed: Vec<Rippled> =
                followed.map(|wavenumber| Rippled { wavenumber, extent: f64::INFINITY }).collect();
            let (frequency, copies) =
                (wave.frequency(self), if wave.orders == [0, 0] { 1.0 } else { 2.0 });
            let mesh = Mesh { ripples: &followed, ..Mesh::plain(frequency.abs()) };
            let panels = mesh.onward(wave.range[0], End::At(wave.range[1]));
            integral.add(Complex64::cis(frequency * origin) * copies, frequency, panels);
        }
        integral.solve(goal, |index, t| {
            waves[index].envelope(self, &(*t + origin)).times(envelope(t)).into()
        })
    }

    /// The same with a complex envelope, and the factor exp(i(μ² − `origin`²)), where μ = `origin` + t.
    ///
    /// The `goal` is that of each wave.
    pub(crate) fn integrate_chirp(
        &self,
        origin: f64,
        range: [f64; 2],
        goal: Goal,
        envelope: impl Fn(&Lanes) -> Phasors,
    ) -> (Complex64, f64) {
        self.waves(origin, range).fold((Complex64::ZERO, 0.0), |(value, error), wave| {
            let (frequency, whole) = (wave.frequency(self), |t: &Lanes| {
                wave.envelope(self, &(*t + origin)) * envelope(t)
            });
            let shift = origin + 0.5 * frequency;
            let part = fresnel_integral(wave.range, shift, goal, whole);
            let phase = Complex64::cis(frequency * origin - shift * shift);
            (value + part.value * phase, error + part.error)
        })
    }

    /// The terms of the response over a `range` of offsets from `origin`.
    fn waves(&self, origin: f64, [start, end]: [f64; 2]) -> impl Iterator<Item = Wave> {
        let [first, second] = self.discs.map(|disc| (disc.onset() - origin).clamp(start, end));
        let ranges = [[start, first], [first, second], [second, end]].into_iter().enumerate();
        ranges.filter(|(_, range)| range[0] < range[1]).flat_map(move |(set_in, range)| {
            let [own, other] = [0, 1].map(|k| i32::from(k < set_in && !self.discs[k].is_smoothed));
            (-own..=own).flat_map(move |first| {
                (-other..=other).map(move |second| Wave { range, set_in, orders: [first, second] })
            })
        })
    }
}

/// One term of the response: an envelope times exp(i·frequency·μ).
struct Wave {
    range: [f64; 2],
    /// How many discs are past their onset. The rest are whole in the envelope.
    set_in: usize,
    orders: [i32; 2],
}

impl Wave {
    fn frequency(&self, aperture: &Aperture) -> f64 {
        (0..2).map(|k| f64::from(self.orders[k]) * aperture.discs[k].diameter).sum()
    }

    fn envelope(&self, aperture: &Aperture, mu: &Lanes) -> Phasors {
        let [first, second] = [0, 1].map(|k| match aperture.discs[k] {
            disc if k < self.set_in => disc.harmonic(self.orders[k], mu),
            disc => Phasors::real(mu.map(|mu| disc.response(mu))),
        });
        first * second
    }
}

impl Disc {
    fn onset(self) -> f64 {
        2.0 * HANKEL_FROM / self.diameter
    }

    fn response(self, mu: f64) -> f64 {
        /// Below this x, the response is 1 to the last digit.
        const SMALL: f64 = 1e-8;
        match 0.5 * mu * self.diameter {
            x if x < SMALL => 1.0,
            _ if self.is_smoothed && mu >= self.onset() => {
                self.harmonic(0, &Lanes::splat(mu)).re.0[0]
            }
            x => (2.0 * libm::j1(x) / x).powi(2),
        }
    }

    /// With J₁(x) = Re[H·exp(ix)], the mean is 2|H|²/x², and the wave exp(2ix) has the factor H²/x².
    fn harmonic(self, order: i32, mu: &Lanes) -> Phasors {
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
        let inverse = (2.0 / self.diameter) / *mu;
        let [re, im] = SERIES.each_ref().map(|series| inverse.polynomial(series));
        let (hankel, cube) = (Phasors { re, im }, inverse.squared() * inverse);
        match order {
            0 => Phasors::real((re.squared() + im.squared()) * cube * 2.0),
            _ => (hankel * hankel).times(cube).turning(order.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use phasescreen_quadrature::Legendre;

    use super::*;

    #[test]
    fn its_waves_integrate_as_the_plain_response_does() {
        let (aperture, origin) = (Aperture::with_source(9.0, 31.0).unwrap(), 0.5);
        let plain = |chirp: f64| {
            let panel = |k: u32| {
                let [low, high] = [k, k + 1].map(|k| 0.1 + 0.05 * f64::from(k));
                let (t, weights) = (Legendre::nodes(low, high), Legendre::weights(low, high));
                let values = t.map(|t| t.powi(5) * aperture.response(origin + t)) * weights;
                let terms = Phasors::cis(&(t * (t + 2.0 * origin) * chirp)).times(values);
                Complex64::new(terms.re.sum(), terms.im.sum())
            };
            (0..400).map(panel).sum::<Complex64>()
        };
        let (range, goal) = ([0.1, 20.1], Goal::absolute(1e-15));
        let steady = aperture.integrate(origin, range, goal, |t| t.powf(5.0)).value.re;
        let chirp = aperture.integrate_chirp(origin, range, goal, |t| Phasors::real(t.powf(5.0))).0;
        assert!((steady / plain(0.0).re - 1.0).abs() < 1e-9);
        assert!((chirp - plain(1.0)).norm() < 1e-9 * steady);
    }
}
