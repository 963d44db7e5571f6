//! A *zone*: the neighbourhood of one cusp, or of all three when they lie close.
//!
//! Its part of I is ∫ [exp(−γ) − baseline]·exp(iκx) dᵈη, with x along the oscillation. A line along x
//! is cut into half-lines at each cusp that it passes. In a plane, the lines are then summed over y.

use std::cell::Cell;
use std::f64::consts::TAU;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Outcome, Samples};
use phasescreen_simd::LANES;
use phasescreen_spectra::kernel::{Points, Ripple};

use super::Probe;
use super::baseline::{Baseline, OPAQUE};
use crate::Dimension;
use crate::breaks::leakage::Leakage;
use crate::effort::{Accuracy, MINOR};
use crate::mesh::{End, Grain, Mesh, SHORTEST_LENGTH};

/// The panel at a cusp spans at most these radians of a ripple, and this share of the zone's reach.
const FIRST_RADIANS: f64 = 3.0;
const FIRST_SHARE: f64 = 0.1;
/// The splits that an integral may take, and the radians of taper that earn it one more.
const BUDGET: usize = 20;
const RADIANS_PER_SPLIT: usize = 3;

pub(super) struct Zone<'a> {
    probe: &'a Probe<'a>,
    pub baseline: Baseline,
    /// The cusp, as a multiple of μ.
    centre: f64,
    /// Whether the other cusps are outside this zone.
    apart: bool,
    /// The distance from the cusp past which the integrand vanishes.
    reach: f64,
    mesh: Mesh<'a>,
    /// What the samples so far show of the taper.
    leak: Cell<Leakage>,
}

pub(super) struct Contribution {
    pub outcome: Outcome,
    pub leak: Leakage,
}

/// A half-line from the point where a line along x passes a cusp.
#[derive(Clone, Copy, Default)]
struct Ray {
    centre: f64,
    direction: f64,
    /// The offset of the line from the cusp.
    y: f64,
}

impl<'a> Zone<'a> {
    pub fn new(
        probe: &'a Probe<'a>,
        centre: f64,
        apart: bool,
        subtract: bool,
        grain: Grain,
    ) -> Self {
        let baseline =
            if subtract { Baseline::choose(probe, centre, apart) } else { Baseline::Nothing };
        let reach = match baseline {
            Baseline::Opaque => 0.0,
            Baseline::Nothing => reach(probe, centre, apart),
            _ => f64::INFINITY,
        };
        let radian = probe.frame.frequency.recip();
        let scales = probe.ripples.iter().map(|ripple| FIRST_RADIANS / ripple.wavenumber);
        let finest = scales
            .fold(radian.min(0.5 * probe.frame.cusp.length()).min(FIRST_SHARE * reach), f64::min);
        let mesh = Mesh {
            radian,
            finest,
            ripples: &probe.followed,
            grain,
            is_mild: probe.frame.structure.has_mild_cusps(),
        };
        Self { probe, baseline, centre, apart, reach, mesh, leak: Cell::default() }
    }

    /// The integral, which joins `known` in the result. Around η = 0 only its real part counts.
    pub fn integrate(&self, accuracy: Accuracy, known: f64) -> Contribution {
        let mut outcome = match self.probe.frame.structure.dimension() {
            _ if self.reach == 0.0 => Outcome::default(),
            Dimension::One => self
                .line(0.0, Goal::absolute(accuracy.absolute).or_relative(accuracy.relative, known)),
            Dimension::Two => self.plane(accuracy, known),
        };
        if self.centre == 0.0 {
            outcome.error += self.seam_error();
        }
        // exp(−γ) ≤ 1, so a part larger than the zone itself is only the growth of a baseline.
        if outcome.value.l1_norm() > self.size() {
            outcome.error += outcome.value.l1_norm();
        }
        Contribution { outcome, leak: self.leak.get() }
    }

    /// At least its length on a line, or its area in a plane.
    fn size(&self) -> f64 {
        let radius = self.probe.radius() + if self.apart { 0.0 } else { self.probe.frame.spacing };
        match self.probe.frame.structure.dimension() {
            Dimension::One => 2.0 * radius,
            Dimension::Two => 4.0 * radius * radius,
        }
    }

    /// What the jumps of the integrand at the seams of γ add. They are far too small for a panel's estimate to
    /// see, but their transform falls only as 1/κ, and so outlasts the tail of a steep spectrum.
    fn seam_error(&self) -> f64 {
        /// The sides of a seam, as multiples of it.
        const SIDES: [f64; 2] = [1.0 - 2.0 * f64::EPSILON, 1.0 + 2.0 * f64::EPSILON];
        let Probe { frame, slice, .. } = self.probe;
        let sampled = if self.apart { self.leak.get().farthest } else { self.reach };
        let one = |seam: f64| {
            let x = Lanes::from_fn(|lane| seam * SIDES[lane % 2]);
            let (remainder, _) =
                self.baseline.remainder(slice, &Points { centre: 0.0, x, y: Lanes::ZERO });
            // A step at r gives 2·sin(κr)/κ on a line, and 2πr·J₁(κr)/κ in a plane.
            let breadth = match frame.structure.dimension() {
                Dimension::One => 1.0,
                Dimension::Two => (TAU * seam / frame.frequency).sqrt(),
            };
            2.0 * breadth * (remainder.0[1] - remainder.0[0]).abs() / frame.frequency
        };
        slice.seams().filter(|&seam| seam < sampled).map(one).sum()
    }

    /// The splits that each of the two nested integrals may take.
    fn budget(&self) -> usize {
        BUDGET + self.probe.taper.radians() as usize / RADIANS_PER_SPLIT
    }

    /// Whether the integrand is even in y, and about η = 0 in x too.
    fn mirrored(&self) -> bool {
        self.probe.frame.cusp.y == 0.0
    }

    fn plane(&self, accuracy: Accuracy, known: f64) -> Outcome {
        /// The guess is from one line, at this share of the finest feature, and to this relative error.
        const NEAR: f64 = 0.3;
        const ROUGH: f64 = 0.1;
        /// It is corrected this often at most, and only if the result is below this share of it.
        const CORRECTIONS: usize = 3;
        const TOO_LOW: f64 = 0.7;
        // The lines need an absolute tolerance, so a first guess at the result is corrected if too high.
        let mut size = known.abs();
        if accuracy.relative > 0.0 {
            let near = NEAR * self.mesh.finest;
            size = size.max(
                near * self
                    .line(near, Goal::relative(ROUGH).with_budget(BUDGET / 2))
                    .value
                    .re
                    .abs(),
            );
        }
        let mut outcome = self.plane_within(accuracy.allows(size), accuracy.relative, known);
        for _ in 0..CORRECTIONS {
            let found = (known + outcome.value.re).abs().max(ROUGH * outcome.error);
            if outcome.error <= accuracy.allows(found)
                || accuracy.allows(found) > TOO_LOW * accuracy.allows(size)
            {
                break;
            }
            size = TOO_LOW * found;
            outcome = self.plane_within(accuracy.allows(size), accuracy.relative, known);
        }
        outcome
    }

    /// The distance from a cusp past which the lines add less than this `error`.
    ///
    /// They fall off like exp(−κy). But the Gaussian peak of strong scatter can be three times as
    /// flat across μ as along it, and its lines cancel alike at every y, so it may reach further.
    fn breadth(&self, error: f64) -> f64 {
        /// The breadth grows by this factor, at most so often. By then the peak is lost in rounding.
        const GROWTH: f64 = 1.5;
        const MOST: usize = 2;
        /// The lines past the last add under a tenth of it times the breadth. This has a margin of 30.
        const REST: f64 = 3.0;
        let mut breadth = self.probe.radius();
        for _ in (0..MOST).filter(|_| self.centre == 0.0) {
            let negligible = error / (REST * breadth);
            let goal = Goal::absolute(negligible).with_budget(BUDGET / 2);
            let last = (breadth < self.reach).then(|| self.line(breadth, goal));
            if last.is_none_or(|last| last.value.re.abs() <= negligible + last.error) {
                break;
            }
            breadth *= GROWTH;
        }
        breadth.min(self.reach)
    }

    /// Sums the lines along x.
    fn plane_within(&self, error: f64, relative: f64, known: f64) -> Outcome {
        /// Cusps at heights that differ by this share of the finest feature lie on one line.
        const LEVEL: f64 = 0.01;
        /// The share of the error for all the lines together.
        const LINES_SHARE: f64 = 0.15;
        let (radius, height) = (self.breadth(error), self.probe.frame.cusp.y.abs());
        let strips: &[(f64, f64, f64)] = if self.centre != 0.0 && !self.mirrored() {
            &[(0.0, 1.0, radius), (0.0, -1.0, radius)]
        } else if self.apart || height < LEVEL * self.mesh.finest || height > self.reach {
            &[(0.0, 1.0, radius)]
        } else {
            &[(0.0, 1.0, 0.5 * height), (height, -1.0, 0.5 * height), (height, 1.0, radius)]
        };
        let factor = if strips.len() == 2 { 1.0 } else { 2.0 };
        let mut integral = Integral::default();
        for &(_, _, length) in strips {
            integral.add(factor.into(), 0.0, self.mesh.half_line(0.0, End::At(length)));
        }
        let share =
            LINES_SHARE * error / (strips.len() as f64 * (radius / self.mesh.finest).ln_1p());
        let goal = Goal::absolute(error).or_relative(relative, known).with_budget(self.budget());
        integral.solve(goal, |strip, distances| {
            let (start, direction, _) = strips[strip];
            let lines = distances.0.map(|distance| {
                let goal = Goal::absolute(share / (distance + self.mesh.finest))
                    .or_relative(MINOR * relative, 0.0);
                self.line(start + direction * distance, goal.with_budget(self.budget()))
            });
            let (real, errors) =
                (Lanes::from_fn(|k| lines[k].value.re), Lanes::from_fn(|k| lines[k].error));
            let samples = if self.centre == 0.0 {
                real.into()
            } else {
                Samples::complex(real, Lanes::from_fn(|k| lines[k].value.im))
            };
            samples.with_error(errors)
        })
    }

    /// ∫ remainder·exp(iκx) dx at the height `y` above the zone's cusp.
    fn line(&self, y: f64, goal: Goal) -> Outcome {
        let (frame, mut integral) = (self.probe.frame, Integral::default());
        let folded = self.centre == 0.0 && self.mirrored();
        let (passes, count) = self.passes(y, folded);
        let (mut rays, mut added) = ([Ray::default(); 6], 0);
        for (k, &(centre, offset)) in passes[..count].iter().enumerate() {
            let position = (centre - self.centre) * frame.cusp.x;
            let phase = if position == 0.0 {
                Complex64::ONE
            } else {
                Complex64::new(frame.phase.re, centre * frame.phase.im)
            };
            for direction in [1.0, -1.0] {
                let neighbour =
                    if direction > 0.0 { passes[..count].get(k + 1) } else { passes[..k].last() };
                let end = match neighbour {
                    Some((other, _)) => End::At(0.5 * (other - centre).abs() * frame.cusp.x),
                    None if folded && direction < 0.0 => continue,
                    None => self.open_end(direction * position),
                };
                let factor = if folded { 2.0 * phase } else { phase };
                integral.add(
                    factor,
                    direction * frame.frequency,
                    self.mesh.half_line(offset.abs(), end),
                );
                rays[added] = Ray { centre, direction, y: offset };
                added += 1;
            }
        }
        integral.solve(goal, |ray, distances| {
            let Ray { centre, direction, y } = rays[ray];
            let points = Points { centre, x: *distances * direction, y: Lanes::splat(y) };
            let (mut remainder, gamma) = self.baseline.remainder(&self.probe.slice, &points);
            self.restore_power(&points, &gamma, &mut remainder);
            remainder.into()
        })
    }

    /// Puts back the mean effect of the ripples that the taper removed, and notes what may leak.
    fn restore_power(&self, points: &Points, gamma: &Lanes, remainder: &mut Lanes) {
        let mut leak = Leakage::reaching(points.x.0[LANES - 1].abs().max(points.y.0[0].abs()));
        if self.probe.frame.structure.dimension() == Dimension::One
            && let Some(lost) = self.probe.slice.removed_power(points)
        {
            *remainder += leak.observe(&lost, gamma, self.baseline.linear_weight());
        }
        self.leak.set(self.leak.get().join(leak));
    }

    /// The cusps that the line at height `y` passes closely enough to feel, with its offset from each.
    fn passes(&self, y: f64, folded: bool) -> ([(f64, f64); 3], usize) {
        let cusp = self.probe.frame.cusp;
        let mut passes = [(self.centre, y); 3];
        if self.apart || cusp.length() > self.reach {
            return (passes, 1);
        }
        let offset = |centre: f64| y - centre * cusp.y;
        let nearest = [1.0, -1.0]
            .into_iter()
            .fold(0.0, |best, c| if offset(c).abs() < offset(best).abs() { c } else { best });
        let mut count = 0;
        for centre in [-1.0, 0.0, 1.0] {
            let felt =
                centre == nearest || offset(centre).abs() < (centre - nearest).abs() * cusp.x;
            if felt && !(folded && centre < 0.0) {
                passes[count] = (centre, offset(centre));
                count += 1;
            }
        }
        (passes, count)
    }

    /// The end of an outermost ray, which starts `ahead` of the zone's cusp in its own direction.
    fn open_end(&self, ahead: f64) -> End {
        /// A tail stays within this share of the way to the next cusp, which it must not feel.
        const CLEAR: f64 = 0.6;
        let cusp = self.probe.frame.cusp;
        if self.reach < self.probe.radius() + ahead {
            return End::At((self.reach - ahead).max(FIRST_SHARE * self.reach));
        }
        if self.apart {
            // That baseline is the table of D, which drops each ripple at its onset.
            let onsets = self.probe.frame.structure.ripples().iter().map(Ripple::onset);
            let onsets = onsets.filter(|_| matches!(self.baseline, Baseline::Cusp { .. }));
            let limit = CLEAR * onsets.fold(cusp.length(), f64::min);
            return End::Tail { start: self.probe.ripple_reach, limit };
        }
        End::Tail { start: self.probe.ripple_reach + (cusp.x - ahead), limit: f64::INFINITY }
    }
}

/// The distance from a cusp past which γ exceeds [`OPAQUE`]: zero if it always does, and infinite
/// if it never does within the zone.
fn reach(probe: &Probe, centre: f64, apart: bool) -> f64 {
    /// The ratio of successive distances. One pass overlaps the next by the second.
    const STEP: f64 = 4.0;
    const OVERLAP: f64 = 1.001;
    let steps = Lanes::from_fn(|lane| 1.0 / f64::from(1 << (2 * lane)));
    let shortest = SHORTEST_LENGTH.of(probe.frame.structure.dimension());
    let mut top = probe.radius() + if apart { 0.0 } else { 2.0 * probe.frame.cusp.length() };
    while top > shortest {
        let gamma = probe.slice.gamma(&Points { centre, x: steps * top, y: Lanes::ZERO }).0;
        match gamma.iter().position(|&gamma| gamma < OPAQUE) {
            Some(0) => return f64::INFINITY,
            // The other cusps lie on a plateau of γ, which has no edge to look for.
            _ if centre != 0.0 => {
                return if gamma.iter().all(|&gamma| gamma >= OPAQUE) {
                    0.0
                } else {
                    f64::INFINITY
                };
            }
            Some(lane) => {
                let fraction = (OPAQUE / gamma[lane]).ln() / (gamma[lane - 1] / gamma[lane]).ln();
                return top * steps.0[lane] * STEP.powf(fraction.min(1.0));
            }
            None => top *= OVERLAP * steps.0[LANES - 1],
        }
    }
    0.0
}
