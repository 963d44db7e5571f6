//! Averaging over a disc, as a filter on the intensity spectrum.
//!
//! The `filter` of each disc is split into a smooth mean and waves, so that an integral against it costs
//! the same for any diameter.

mod filter;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome};

use crate::mesh::{End, Mesh, Rippled};
use crate::oscillation::{Phasors, fresnel_integral};
use crate::{Disc, DomainError, Error};
pub(crate) use filter::Beat;
use filter::{Filter, Orders};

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
    /// The receiver's, and the source's.
    filters: [Filter; 2],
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
        Ok(Self::of([Disc::new(receiver)?, Disc::new(source)?]))
    }

    /// The same with a central hole in the receiver, which has this `share` of its diameter.
    ///
    /// # Errors
    /// Unless the share is from 0 to 0.95.
    pub fn with_obscuration(self, share: f64) -> Result<Self, Error> {
        let [receiver, source] = self.discs();
        Ok(Self::of([receiver.with_obscuration(share)?, source]))
    }

    /// The factor on the spectrum at a wavenumber of this length.
    pub fn response(&self, mu: f64) -> f64 {
        self.filters.iter().map(|filter| filter.response(mu.abs())).product()
    }

    /// Whether it averages over nothing.
    pub fn is_point(&self) -> bool {
        self.widest() == 0.0
    }

    /// That of a receiver and a source.
    #[doc(hidden)]
    pub fn of(discs: [Disc; 2]) -> Self {
        Self { filters: discs.map(|disc| Filter { disc, fastest: None }) }
    }

    /// The receiver and the source.
    #[doc(hidden)]
    pub fn discs(&self) -> [Disc; 2] {
        self.filters.map(|filter| filter.disc)
    }

    pub(crate) fn widest(&self) -> f64 {
        self.diameters().fold(0.0, f64::max)
    }

    pub(crate) fn diameters(&self) -> impl Iterator<Item = f64> {
        self.discs().into_iter().map(Disc::diameter)
    }

    /// The waves of each disc. With each comes the most by which slower ones of the other disc detune it.
    pub(crate) fn beats(&self) -> impl Iterator<Item = (Beat, f64)> + Clone {
        let [receiver, source] = self.filters;
        [[receiver, source], [source, receiver]].into_iter().flat_map(|[own, other]| {
            own.beats().map(move |beat| {
                let is_detuned = other.beats().any(|slower| slower.rate <= beat.rate);
                (beat, if is_detuned { other.disc.diameter() } else { 0.0 })
            })
        })
    }

    /// The same discs, in a unit that is this many times longer.
    #[doc(hidden)]
    pub fn in_unit(self, unit: f64) -> Self {
        Self::of(self.discs().map(|disc| disc.times(unit.recip())))
    }

    /// The same without the waves that have turned these `radians` by `mu`, which must be over 40.
    #[doc(hidden)]
    pub fn smoothed(self, mu: f64, radians: f64) -> Self {
        Self { filters: self.filters.map(|own| Filter { fastest: Some(radians / mu), ..own }) }
    }

    /// The most that the response reaches from `mu` on.
    pub(crate) fn ceiling(&self, mu: f64) -> f64 {
        self.filters.iter().map(|filter| filter.ceiling(mu)).product()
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
            self.waves(origin, range).filter(|wave| wave.orders >= [[0, 0]; 2]).collect();
        let mut integral = Integral::default();
        for wave in &waves {
            let whole = (0..2).flat_map(|k| self.filters[k].circles().skip(wave.set_in[k]));
            let followed: Vec<Rippled> = whole
                .map(|circle| Rippled { wavenumber: 2.0 * circle.radius, extent: f64::INFINITY })
                .collect();
            let (frequency, copies) =
                (wave.frequency(self), if wave.orders == [[0, 0]; 2] { 1.0 } else { 2.0 });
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
        let filters = self.filters;
        let onsets = move |own: Filter| own.onsets().map(move |onset| onset - origin);
        let inner = filters.into_iter().flat_map(onsets).map(|onset| onset.clamp(start, end));
        let mut edges: Vec<f64> = inner.chain([start, end]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        (1..edges.len()).flat_map(move |k| {
            let range = [edges[k - 1], edges[k]];
            let set_in = filters.map(|own| onsets(own).filter(|&onset| onset <= range[0]).count());
            let [own, other] = [0, 1].map(|k| filters[k].orders(set_in[k]));
            own.flat_map(move |first| {
                other.clone().map(move |second| Wave { range, set_in, orders: [first, second] })
            })
        })
    }
}

/// One term of the response: an envelope times exp(i·frequency·μ).
struct Wave {
    range: [f64; 2],
    /// How many circles of each disc are past their onset. The rest are whole in the envelope.
    set_in: [usize; 2],
    orders: [Orders; 2],
}

impl Wave {
    fn frequency(&self, aperture: &Aperture) -> f64 {
        (0..2).map(|k| aperture.filters[k].beat(self.orders[k]).frequency).sum()
    }

    fn envelope(&self, aperture: &Aperture, mu: &Lanes) -> Phasors {
        let [first, second] =
            [0, 1].map(|k| aperture.filters[k].envelope(self.orders[k], self.set_in[k], mu));
        first * second
    }
}

#[cfg(test)]
mod tests {
    use phasescreen_quadrature::Legendre;

    use super::*;

    #[test]
    fn its_waves_integrate_as_the_plain_response_does() {
        let discs = Aperture::with_source(9.0, 31.0).unwrap();
        let ringed = |share| discs.with_obscuration(share).unwrap();
        [discs, ringed(0.1), ringed(0.4), ringed(0.9)].into_iter().for_each(integrates);
    }

    #[test]
    fn the_smoothed_response_of_a_ring_is_its_mean() {
        let (ring, mu) = (Aperture::disc(2.0).unwrap().with_obscuration(0.4).unwrap(), 1e5);
        // These are whole periods of every wave.
        let offsets = (-500..500).map(|k| f64::from(k) * std::f64::consts::TAU / 200.0);
        let mean = offsets.map(|offset| ring.response(mu + offset)).sum::<f64>() / 1000.0;
        assert!((ring.smoothed(mu, 100.0).response(mu) / mean - 1.0).abs() < 1e-3);
    }

    fn integrates(aperture: Aperture) {
        let origin = 0.5;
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
