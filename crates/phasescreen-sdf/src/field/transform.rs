//! The transform of the coherence at one wavenumber, by quadrature.
//!
//! As for the intensity, what has a known transform is first taken out, so that the far tail keeps its
//! relative accuracy. The rest is a sum of `waves`.

use std::f64::consts::PI;

use phasescreen_quadrature::{Goal, Integral, Lanes, Samples};
use phasescreen_spectra::kernel::{Decoherence, Structure};

use super::waves::{Envelope, Oscillation};
use super::{length, marginal};
use crate::effort::{MAJOR, MINOR};
use crate::mesh::{End, Mesh, Rippled, SHORTEST_LENGTH, SLOW_RIPPLE, TAIL_RADIANS};
use crate::oscillation::Phasors;
use crate::spectrum::{Baseline, OPAQUE, SAME, isotropic_density};
use crate::{Dimension, Estimate, Screen};

/// The share of the tolerance for each of the many waves that are dropped.
const WAVE_SHARE: f64 = 1e-3;
/// The panels' own estimates can be this hopeful beside the cusp at y = 0, by the trials against the real axis.
const MARGIN: f64 = 2.0;
/// A wave that does not oscillate is followed this many times as far as its start, and is then no more
/// than the inverse of that.
const FOLLOWED_TO: f64 = 1e10;
/// The integral of an envelope that decays, over its height times its start, or times a radian.
const DECAY_STARTS: f64 = 30.0;
const DECAY_RADIANS: f64 = 4.0;
/// The most waves, and the highest harmonic of a ripple.
const MOST_WAVES: usize = 2000;
const HIGHEST_ORDER: i32 = 24;
/// A result is seldom resolved below this share of the integrand's size.
const FAINTEST: f64 = 1e-9;

pub(super) struct Transform<'a> {
    screen: &'a Screen,
    /// A line across a 2-D screen is one too.
    over: Dimension,
    tolerance: f64,
    /// The shortest length on which the coherence varies, its cusp aside.
    finest: f64,
}

impl<'a> Transform<'a> {
    pub fn new(screen: &'a Screen, over: Dimension, tolerance: f64) -> Self {
        let structure = screen.structure();
        let coherent_over = length::find(structure).map_or(f64::MAX, |length| length.value);
        // Weak scatter has its features where most of the phase's variance lies.
        let (decoherence, mut knee) = (structure.decoherence(), 1.0);
        let bounded = decoherence.limit().is_finite();
        while bounded
            && knee > SHORTEST_LENGTH.line
            && decoherence.at(&Lanes::splat(knee)).0[0] > 0.5 * decoherence.limit()
        {
            knee *= 0.1;
        }
        let finest = if bounded { coherent_over.min(10.0 * knee) } else { coherent_over };
        Self { screen, over, tolerance, finest: finest.max(SHORTEST_LENGTH.line) }
    }

    pub fn at(&self, kappa: f64) -> Estimate {
        let structure = self.screen.structure();
        let baseline = Baseline::of_field(structure.decoherence(), kappa.recip());
        let known = self.known(&baseline, kappa);
        let ripples = structure.ripples().iter().map(Oscillation::Ripple);
        let mut oscillations: Vec<_> =
            ripples.chain([Oscillation::Kernel(self.over, kappa)]).collect();
        oscillations.sort_by(|a, b| a.onset().total_cmp(&b.onset()));
        let size = self.finest.min(kappa.recip()).powf(self.over.count());
        let least = match baseline {
            Baseline::Tangent { level, .. } if known.value == 0.0 => {
                FAINTEST * size * level.min(1.0).powi(2)
            }
            _ if baseline.linear_weight() > 0.0 && known.value > 0.0 => known.value,
            _ => known.value.max(FAINTEST * size),
        };
        let mut sum = Sum {
            structure,
            decoherence: structure.decoherence(),
            baseline,
            oscillations,
            finest: self.finest.min(kappa.recip()),
            negligible: WAVE_SHARE * self.tolerance * least,
            integral: Integral::default(),
            waves: Vec::new(),
            dropped: 0.0,
        };
        sum.add(Vec::new(), 0.0);
        let goal = Goal::absolute(0.0).or_relative(MAJOR / MARGIN * self.tolerance, known.value);
        let rest = sum.integral.solve(goal, |wave, y| sum.samples(&sum.waves[wave], y)).real();
        let floor = structure.accuracy() * (known.value + rest.value).abs();
        known + Estimate { error: MARGIN * rest.error + sum.dropped + floor, ..rest }
    }

    /// The transform of the `baseline`. That of −½D is the phase spectrum.
    fn known(&self, baseline: &Baseline, kappa: f64) -> Estimate {
        let (weight, accuracy) = (baseline.linear_weight(), self.screen.structure().accuracy());
        let linear = match self.over == self.screen.dimension() {
            _ if weight == 0.0 => Estimate::default(),
            true => Estimate::within(isotropic_density(self.screen, kappa), accuracy),
            false => marginal::density(self.screen, kappa, MINOR * self.tolerance),
        };
        let (Baseline::Gaussian(core) | Baseline::NarrowGaussian(core)) = baseline else {
            return linear * weight;
        };
        let exponent = 0.25 * kappa * kappa / core.along;
        let log_peak = 0.5 * self.over.count() * (PI / core.along).ln();
        linear * weight + Estimate::within((log_peak - exponent).exp(), accuracy * (1.0 + exponent))
    }
}

/// The waves of one transform. Each is named by its orders: one for each oscillation that has set in.
struct Sum<'a> {
    structure: &'a Structure,
    decoherence: Decoherence<'a>,
    baseline: Baseline,
    /// In order of onset.
    oscillations: Vec<Oscillation<'a>>,
    finest: f64,
    negligible: f64,
    /// It has a branch for each of the `waves`.
    integral: Integral,
    waves: Vec<Vec<i32>>,
    /// A bound on the waves that were left out.
    dropped: f64,
}

impl Sum<'_> {
    fn frequency(&self, orders: &[i32]) -> f64 {
        let terms = orders.iter().zip(&self.oscillations);
        let terms = terms.map(|(&order, oscillation)| f64::from(order) * oscillation.wavenumber());
        let (sum, largest) = (terms.clone().sum::<f64>(), terms.map(f64::abs).fold(0.0, f64::max));
        if sum.abs() < SAME * largest { 0.0 } else { sum }
    }

    /// Adds the wave of these `orders` from `start`, and those that it splits into.
    fn add(&mut self, orders: Vec<i32>, start: f64) {
        let (frequency, ahead) = (self.frequency(&orders), &self.oscillations[orders.len()..]);
        let (radian, next) = (frequency.abs().recip(), ahead.first().copied());
        let onset = next.map_or(f64::INFINITY, Oscillation::onset);
        let is_fast = |wavenumber: f64| SLOW_RIPPLE * wavenumber * radian > 1.0;
        let details = self.structure.details().iter();
        let mut followed: Vec<Rippled> = (details.filter(|detail| is_fast(detail.wavenumber)))
            .map(|detail| Rippled { wavenumber: detail.wavenumber, extent: detail.extent })
            .collect();
        // A tail is fitted through samples on both sides of its start.
        let reach = 0.5 * TAIL_RADIANS * radian;
        let calm = followed.iter().map(|detail| detail.extent).fold(start + reach, f64::max);
        let ends = calm.max(2.0 * reach) + reach < onset
            && !ahead.iter().any(|oscillation| is_fast(oscillation.wavenumber()));
        followed.extend(ahead.iter().map(|oscillation| Rippled {
            wavenumber: oscillation.wavenumber(),
            extent: f64::INFINITY,
        }));
        let end = match next {
            _ if ends => End::Tail { start: calm, limit: onset - reach },
            Some(_) => End::At(onset),
            None => End::At(FOLLOWED_TO * start),
        };
        if onset > start {
            let mesh =
                Mesh { finest: self.finest, ripples: &followed, ..Mesh::plain(frequency.abs()) };
            let panels = match start {
                0.0 => Mesh { finest: mesh.finest.min(0.1 * onset), ..mesh }.half_line(0.0, end),
                _ => mesh.onward(start, end),
            };
            // A wave stands for its conjugate too.
            let copies = if orders.iter().all(|&order| order == 0) { 1.0 } else { 2.0 };
            self.integral.add(copies.into(), frequency, panels);
            self.waves.push(orders.clone());
        }
        if let Some(next) = next.filter(|_| !ends) {
            self.split(&orders, next);
        }
    }

    /// Adds each harmonic of the `next` oscillation that is worth it.
    fn split(&mut self, orders: &[i32], next: Oscillation) {
        let signs: &[i32] = if orders.iter().all(|&order| order == 0) { &[1] } else { &[1, -1] };
        let (start, with) = (next.onset(), |order: i32| [orders, &[order]].concat());
        if let Oscillation::Kernel(..) = next {
            return signs.iter().for_each(|&sign| self.add(with(sign), start));
        }
        self.add(with(0), start);
        for order in 1..=HIGHEST_ORDER {
            let height = 2.0 * self.height(&with(order), start);
            let slowest = height * DECAY_STARTS * start;
            if slowest <= self.negligible || order == HIGHEST_ORDER || self.waves.len() > MOST_WAVES
            {
                self.dropped += slowest * signs.len() as f64;
                return;
            }
            for orders in signs.iter().map(|sign| with(sign * order)) {
                // A later oscillation may bring a wave into step again.
                let is_last = orders.len() == self.oscillations.len();
                let bound = height * DECAY_RADIANS / self.frequency(&orders).abs();
                if is_last && bound <= self.negligible {
                    self.dropped += bound;
                } else {
                    self.add(orders, start);
                }
            }
        }
    }

    /// The most that the envelope of a wave reaches from `start` on, with the growth of the measure.
    fn height(&self, orders: &[i32], start: f64) -> f64 {
        let y = Lanes::from_fn(|lane| start * 1.2f64.powi(lane as i32));
        let exponent = self.decoherence.at(&y);
        let Envelope { leading, correction, degree, .. } =
            Envelope::new(&self.oscillations, orders, &y);
        let coherence =
            exponent.if_below(OPAQUE, (-exponent).exp() * (correction + 1.0), Lanes::ZERO);
        let weight = if degree == 1 { self.baseline.linear_weight() } else { 0.0 };
        let plane = (self.oscillations.iter())
            .any(|own| matches!(own, Oscillation::Kernel(Dimension::Two, _)));
        let measure = if plane { y * (2.0 * PI) } else { Lanes::splat(1.0) };
        (leading.norm() * coherence.max(Lanes::splat(weight)) * measure).largest()
    }

    fn samples(&self, orders: &[i32], y: &Lanes) -> Samples {
        let Envelope { kernel, leading, correction, degree } =
            Envelope::new(&self.oscillations, orders, y);
        let coherence = || {
            let exponent = self.decoherence.at(y);
            exponent.if_below(OPAQUE, (-exponent).exp(), Lanes::ZERO)
        };
        let (values, doubt) = if degree == 0 {
            let (remainder, doubt) = self.baseline.remainder_of_field(self.decoherence, y);
            let mean = if correction.is_zero() { correction } else { coherence() * correction };
            (kernel.times(remainder + mean), doubt)
        } else {
            let weight = if degree == 1 { self.baseline.linear_weight() } else { 0.0 };
            let factor = coherence() * (correction + 1.0) - weight;
            ((kernel * leading).times(factor), leading.l1_norm() * (factor.abs() + 1e-2 * weight))
        };
        let Phasors { re, im } = values;
        let samples = if im.is_zero() { re.into() } else { Samples::complex(re, im) };
        samples.with_error(doubt * kernel.l1_norm() * self.structure.rounding())
    }
}
