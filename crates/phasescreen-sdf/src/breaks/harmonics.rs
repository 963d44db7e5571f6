//! *Harmonics*: the products of ripples in exp(−γ), past the distance to which a quadrature follows them.
//!
//! A ripple A·cos(bx) of γ gives exp(−γ) a wave exp(i(m − n)bx) of (A/2)ᵐ⁺ⁿ/(m!·n!), for each whole m and n
//! (DLMF 10.35.2). Several give every sum of those wavenumbers. One that keeps step with the oscillation adds up
//! slowly, so two tapers can agree and both miss it. Past the end of a spectrum, such waves are all of I.

use std::f64::consts::TAU;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::kernel::{Points, Ripple, Taper};

use super::leakage::passed;
use super::resonance::{IN_STEP_ON_LINE, in_step};
use crate::Dimension;
use crate::spectrum::Probe;

/// The highest multiple of one wavenumber that is counted. The next is below the rounding of γ.
const HIGHEST: i32 = 8;
/// The most products that are kept, among many breaks.
const MOST_TERMS: usize = 200;
/// A ripple that has turned by fewer radians is still a smooth part of γ.
const SMOOTH: f64 = 2.0;
/// A product is dropped if it is under this share of the allowed error.
const NEGLIGIBLE: f64 = 1e-3;
/// The trials near multiples of a break set it.
const MARGIN: f64 = 2.0;

/// One wave of exp(−γ).
#[derive(Clone, Copy)]
struct Term {
    wavenumber: f64,
    amplitude: f64,
    /// How many ripples it is the product of.
    order: i32,
}

/// A bound on what they add to I, where this error is `allowed`.
pub(crate) fn bound(probe: &Probe, allowed: f64) -> f64 {
    let ripples = probe.frame.structure.ripples();
    let highest: f64 = ripples.iter().map(|ripple| ripple.wavenumber() * f64::from(HIGHEST)).sum();
    let frequency = probe.frame.frequency;
    // Those of one kink that is far the faster are less than its own leakage.
    let is_slight =
        |one: &Ripple| !one.is_jump() && frequency < IN_STEP_ON_LINE.start * one.wavenumber();
    if highest < frequency || matches!(ripples, [one] if is_slight(one)) {
        return 0.0;
    }
    let mut sum = 0.0;
    for (index, ripple) in ripples.iter().enumerate() {
        let products = Products { probe, distance: probe.followed_to(ripple), allowed };
        sum += products.of(ripple, None, &ripples[..index]);
        // A ripple that is restored carries the slower ones to the end of their own tapers.
        let products = Products { distance: 0.5 * ripple.extent(probe.taper), ..products };
        for carrier in ripples[index + 1..].iter().filter(|fast| in_step(probe, fast.wavenumber()))
        {
            sum += products.of(ripple, Some(carrier), &[]);
        }
    }
    sum
}

/// The waves of exp(−γ) from this `distance` on.
struct Products<'a> {
    probe: &'a Probe<'a>,
    distance: f64,
    allowed: f64,
}

impl Products<'_> {
    /// What those add that hold the ripple which `ends` there, the `carrier` once, and any of the `slower` ones.
    fn of(&self, ends: &Ripple, carrier: Option<&Ripple>, slower: &[Ripple]) -> f64 {
        let (frequency, negligible) = (self.probe.frame.frequency, NEGLIGIBLE * self.allowed);
        let times = |terms: &[Term], ripple: &Ripple, signs: &[f64]| -> Vec<Term> {
            let (b, height) = (ripple.wavenumber(), self.height(ripple));
            let both = |&term: &Term| {
                signs.iter().flat_map(move |sign| term.times(sign * b, height, negligible))
            };
            terms.iter().flat_map(both).collect()
        };
        let one = Term { wavenumber: 0.0, amplitude: self.weight(), order: 0 };
        let mut terms = match carrier {
            Some(carrier) => {
                let once = one.times(carrier.wavenumber(), self.height(carrier), negligible);
                times(&once.take(1).collect::<Vec<_>>(), ends, &[1.0, -1.0])
            }
            None => {
                let mut terms = times(&[one], ends, &[1.0]);
                let half = 0.5 * ends.wavenumber();
                let mixed = times(&terms, ends, &[-1.0]);
                terms.extend(mixed.into_iter().filter(|term| term.wavenumber > -half));
                // The first power is restored if it is in step, and else the mean of the square is.
                let is_in_step = in_step(self.probe, ends.wavenumber());
                terms.retain(|term| match is_in_step {
                    true => term.order > 1,
                    false => term.order != 2 || term.wavenumber > half,
                });
                terms
            }
        };
        for other in slower.iter().filter(|other| other.wavenumber() * self.distance > SMOOTH) {
            terms.extend(times(&terms, other, &[1.0, -1.0]));
            terms.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
            terms.truncate(MOST_TERMS);
        }
        // Each factor falls at least as 1/x.
        let integral = |term: &Term| {
            let share = passed(2.0 * self.distance, term.wavenumber.abs() - frequency);
            share * term.amplitude / f64::from(term.order - 1)
        };
        terms.iter().filter(|term| term.order > 1).map(integral).sum()
    }

    /// What a wave of unit height adds to I, if it keeps step and falls as 1/x².
    fn weight(&self) -> f64 {
        let Probe { frame, slice, .. } = self.probe;
        let points = Points { centre: 0.0, x: Lanes::splat(self.distance), y: Lanes::ZERO };
        // In a plane, it keeps step across a Fresnel zone.
        let breadth = match frame.structure.dimension() {
            Dimension::One => 1.0,
            Dimension::Two => (TAU * self.distance / frame.frequency).sqrt(),
        };
        MARGIN * 2.0 * self.distance * breadth * (-slice.gamma(&points).0[0]).exp()
    }

    /// A, the height of a `ripple` in γ, which it enters as a second difference over μ.
    fn height(&self, ripple: &Ripple) -> f64 {
        /// Its greatest factor. The waves of three cusps reach 2, but seldom add up.
        const APART: f64 = 1.3;
        // Its series does not hold much nearer than the middle of the shortest taper.
        let far = self.distance.max(0.5 * ripple.extent(Taper::SHORTEST));
        let amplitude = ripple.amplitude(far) * (far / self.distance).powf(ripple.fall());
        amplitude * (0.5 * (ripple.wavenumber() * self.probe.frame.spacing).powi(2)).min(APART)
    }
}

impl Term {
    /// Its products with the harmonics of a ripple of this `wavenumber` and `height`, until they are `negligible`.
    fn times(self, wavenumber: f64, height: f64, negligible: f64) -> impl Iterator<Item = Self> {
        let products = (1..=HIGHEST).scan(self, move |term, n| {
            term.wavenumber += wavenumber;
            term.amplitude *= 0.5 * height / f64::from(n);
            term.order += 1;
            Some(*term)
        });
        products.take_while(move |term| term.amplitude > negligible)
    }
}
