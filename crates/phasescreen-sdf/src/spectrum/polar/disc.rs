//! The integral over a disc around one cusp, or around all three when they lie close.
//!
//! A `survey` shows where the integrand has weight. That sets the length of the `window` and the
//! first `tiling`, and the worst tiles are then split until the error is small enough.

use num_complex::Complex64;
use phasescreen_simd::Lanes;

use super::bessel;
use super::rule::{Rule, Scratch, Share, Tile, is_plateau, wave_height};
use super::survey::Survey;
use super::tiling::Tiling;
use super::window::{Efolds, Window};
use crate::breaks::rings::{self, Fine};
use crate::effort::{MINOR, ROUGH};

/// The shortest window that is still a window, and the longest that rounding leaves any use for.
const FEWEST_EFOLDS: f64 = 5.0;
const MOST_EFOLDS: f64 = 36.0;
/// The share of the allowed error for the angles of one ring.
const PER_RING: f64 = 0.1;
/// A weight, in allowed errors, that one ring integrates well enough whatever its shape.
const LIGHT: f64 = 10.0;
/// Gauss's rule integrates a wave over this many radians times its error to the power 1/32.
const PANEL_RADIANS: f64 = 39.0;
/// The measure of what the window leaks is itself good to about this factor, by the trials of the rule.
const LEAK_MARGIN: f64 = 1.5;
/// A remainder can carry this many times the rounding of γ, since it is a difference.
const NOISY: f64 = 50.0;
/// The most tiles that are split.
const BUDGET: usize = 120;

/// The integral over one [`Disc`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    pub value: Complex64,
    pub error: f64,
    /// The part of the error that is rounding, and that no effort would remove.
    pub rounding: f64,
    /// The part that comes from the window.
    leak: f64,
    /// The largest radius that was sampled.
    pub reach: f64,
}

/// A surveyed integrand, and the error that its integral may have.
#[derive(Clone, Copy)]
pub(super) struct Disc<'a> {
    pub survey: &'a Survey<'a>,
    pub allowed: f64,
    /// The size of the whole transform, which the other cusps may hold.
    pub total: f64,
}

impl Disc<'_> {
    /// Whether the cusp itself has any weight. If not, the integrand is smooth and cancels.
    fn counts(&self) -> bool {
        self.survey.centre == 0.0 || self.survey.size() > MINOR * self.allowed
    }

    /// Whether the window fits in before the next cusp.
    pub fn fits(&self) -> bool {
        !self.counts() || self.window(MINOR * self.allowed).clear < self.survey.probe.frame.spacing
    }

    /// A window with this `error`, past the cusps and past any ripple that could keep step.
    fn window(&self, error: f64) -> Window {
        let Survey { probe, apart, circles, .. } = self.survey;
        let frequency = probe.frame.frequency;
        let (mut start, beat) = rings::window_past_ripples(probe);
        start += if *apart { 0.0 } else { probe.frame.spacing };
        let efolds = |size: f64| (size / error).max(1.0).ln().clamp(FEWEST_EFOLDS, MOST_EFOLDS);
        let cusp = efolds(self.survey.size().max(self.total));
        // The integrand may grow outwards, so a longer window can meet more that it must hold back.
        let (mut window, mut largest) =
            (Window::new(start, Efolds { leak: FEWEST_EFOLDS, cusp }, beat), 0.0);
        for circle in circles.iter().rev() {
            if circle.radius > std::f64::consts::SQRT_2 * window.end {
                break;
            }
            let radians = circle.radius * frequency;
            let per_radian = circle.weight * wave_height(radians) / radians.max(1.0);
            if per_radian > largest {
                largest = per_radian;
                window = Window::new(start, Efolds { leak: efolds(largest), cusp }, beat);
            }
        }
        window
    }

    /// The integral, or `None` if it spans too many radians. A window that leaks is made longer.
    pub fn integrate(&self) -> Option<Sum> {
        let (allowed, negligible) = (self.allowed, MINOR * self.allowed);
        let first = self.under(self.window(negligible))?;
        if first.leak <= 0.5 * allowed.max(first.rounding) {
            return Some(first);
        }
        let longer = self.window(MINOR * negligible * (allowed / first.leak));
        if self.survey.apart && longer.clear > self.survey.probe.frame.spacing {
            return Some(first);
        }
        let second = self.under(longer).unwrap_or(first);
        Some(if second.error < first.error { second } else { first })
    }

    fn under(&self, window: Window) -> Option<Sum> {
        let Self { survey, allowed, .. } = *self;
        let (frame, negligible) = (survey.probe.frame, MINOR * allowed);
        // Three errors: what is left out at each end, and that of the quick γ.
        let neglected = 3.0 * negligible.min(survey.heaviest_within(f64::INFINITY));
        let spike = survey.spike(negligible);
        let least = spike.map_or(0.0, |_| Tiling::past(frame.spacing));
        let reach =
            if self.counts() { survey.reach(negligible).max(least).min(window.end) } else { 0.0 };
        if reach == 0.0 || reach * frame.frequency > bessel::LARGEST {
            return (reach == 0.0).then_some(Sum { error: neglected, ..Sum::default() });
        }
        let noise = frame.structure.rounding();
        let rule = Rule {
            noise: NOISY * noise,
            sharp: !frame.structure.has_mild_cusps(),
            integrand: |r: Lanes| survey.integrand(r, negligible, spike.is_some()),
            centred: survey.centre == 0.0,
            frequency: frame.frequency,
            heading: frame.heading(),
            window,
        };
        let (tiling, mut scratch) = (self.tiling(reach, spike), Scratch::default());
        let mut apply = |tile: Tile| (tile, rule.apply(tile, PER_RING * allowed, &mut scratch));
        let mut shares: Vec<(Tile, Share)> = tiling.tiles().into_iter().map(&mut apply).collect();
        let truncation = |(tile, share): &(Tile, Share)| {
            share.radial_error + tile.angles.map_or(0.0, |_| share.angular_error)
        };
        let reducible = |pair: &(Tile, Share)| {
            let open = !pair.1.settled && truncation(pair) > NOISY * noise * pair.1.size;
            if open { truncation(pair) } else { 0.0 }
        };
        let rounding = noise * shares.iter().map(|(_, share)| share.size).sum::<f64>();
        for _ in 0..BUDGET {
            if shares.iter().map(reducible).sum::<f64>() <= rounding.max(0.5 * allowed) {
                break;
            }
            let worst = (0..shares.len())
                .max_by(|&a, &b| reducible(&shares[a]).total_cmp(&reducible(&shares[b])))?;
            let whole @ (tile, share) = shares.swap_remove(worst);
            let parts = tiling.split(tile, &share).map(&mut apply);
            let errors = [truncation(&whole), parts.iter().map(truncation).sum()];
            let settled = tile.angles.is_none() && is_plateau(errors, share.size);
            shares.extend(parts.map(|(tile, share)| (tile, Share { settled, ..share })));
        }
        let sum = |part: &dyn Fn(&Share) -> Complex64| {
            shares.iter().map(|(_, share)| part(share)).sum::<Complex64>()
        };
        let leak = LEAK_MARGIN
            * sum(&|share| share.leak[0]).norm().hypot(sum(&|share| share.leak[1]).norm());
        let noisy = |(_, share): &(Tile, Share)| {
            (share.radial_error + share.angular_error).min(NOISY * noise * share.size)
        };
        let lost = if shares.iter().map(truncation).sum::<f64>() > allowed {
            shares.iter().map(noisy).sum()
        } else {
            0.0
        };
        let truncation = sum(&|share| (share.radial_error + share.angular_error).into()).re;
        let error = truncation + leak + rounding + neglected;
        Some(Sum {
            value: sum(&|share| share.value),
            error,
            rounding: rounding + lost,
            leak,
            reach,
        })
    }

    fn tiling(&self, reach: f64, spike: Option<f64>) -> Tiling {
        /// The innermost ring ends well inside an integrand that dies out.
        const INSIDE_REACH: f64 = 0.15;
        let Self { survey, allowed, .. } = *self;
        let radian = survey.probe.frame.frequency.recip();
        let spacing = if survey.apart { f64::INFINITY } else { survey.probe.frame.spacing };
        let error =
            (allowed / survey.heaviest_within(2.0 * reach)).clamp(f64::EPSILON, ROUGH * 0.1);
        // It may hold the cusps too, if it has next to no weight.
        let first = Tiling::clear_of(spacing).min(INSIDE_REACH * reach).max(if spike.is_some() {
            0.0
        } else {
            survey.light_within(LIGHT * allowed)
        });
        // The error of a Gauss rule grows as its width to twice the number of its nodes.
        let width = PANEL_RADIANS * error.powf(0.5 / phasescreen_simd::LANES as f64) * radian;
        // Around another cusp, a ripple covers a small part of the ring through it.
        let around_cusp =
            |extent: f64| survey.sensitivity([spacing; 2]) * (extent / spacing).min(1.0).powi(2);
        let sensitivity = |extent: f64| {
            survey.sensitivity([0.5 * extent, extent]).max(around_cusp(extent)) / allowed
        };
        let ripples: Vec<Fine> = rings::fine_stretches(survey.probe, sensitivity)
            .filter(|fine| fine.width < width)
            .collect();
        /// The innermost ring spends its nodes near the centre, so spans only this share of a panel.
        const INNERMOST: f64 = 0.3;
        let first = ripples
            .iter()
            .fold(first.min(radian).min(reach), |first, fine| first.min(INNERMOST * fine.width));
        Tiling { first, reach, radian, width, spacing, spike, ripples }
    }
}
