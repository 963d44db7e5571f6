//! The weakest screen of a given shape that has a given S4.
//!
//! S4² starts in proportion to the strength, and then levels off, often after a peak. If it stops rising
//! short of the target, the whole curve is surveyed.

use crate::problem::Problem;
use crate::root::{self, MOST_STEPS};
use crate::{Computed, DomainError, Error, Estimate, Quality, Tolerance, routes, weak};

/// The tolerance of a trial that is expected to miss by more than `FAR`.
const LOOSE: f64 = 1e-3;
const FAR: f64 = 0.02;
/// The most that the gain grows in one step, so that no peak is stepped over.
const LONGEST_STEP: f64 = 5.0;
/// A survey spans these multiples of the gain at which weak scatter has S4 = 1.
const WEAKEST: f64 = 1e-2;
const STRONGEST: f64 = 1e9;

#[derive(Clone, Copy)]
struct Trial {
    gain: f64,
    s4: Computed,
}

struct Search<'a> {
    problem: &'a Problem,
    target: f64,
    /// S4² over the gain, in weak scatter.
    weak: f64,
}

/// The least factor on the spectrum that gives S4 = `target`. Its quality is that of this S4.
pub(crate) fn gain_for(problem: &Problem, target: f64) -> Result<Computed, Error> {
    DomainError::within("target_s4", target, 1e-10, 100.0)?;
    let weak = weak::averaged_variance(
        &problem.screen,
        problem.aperture,
        0.1 * problem.tolerance.min(LOOSE),
    )
    .value;
    let search =
        Search { problem, target, weak: DomainError::positive("the weak-scatter S4", weak)? };
    // Two trials so weak that they need no computing.
    let faint = 1e-6 * target.min(1.0);
    let start = [0.0, faint].map(|s4| Trial { gain: s4 * s4 / weak, s4: Computed::exact(s4) });
    match search.close_in(start.to_vec(), target * target / weak)? {
        Some(gain) => Ok(gain),
        None => {
            let [below, above] = search.survey()?;
            let found =
                search.close_in(vec![start[0], below, above], 0.5 * (below.gain + above.gain))?;
            found.ok_or(Error::Undefined(
                "the search for the strength that gives target_s4 did not settle",
            ))
        }
    }
}

impl Search<'_> {
    fn trial(&self, gain: f64, is_rough: bool) -> Result<Trial, Error> {
        let mut problem = self.problem.with_screen(self.problem.screen.times(gain)?);
        if is_rough {
            problem = problem.with_tolerance(Tolerance::new(LOOSE.max(self.problem.tolerance))?);
        }
        match routes::s4(&problem, None) {
            s4 if s4.quality == Quality::Cancelled => Err(Error::Cancelled),
            s4 => Ok(Trial { gain, s4 }),
        }
    }

    /// Goes on from these `trials`, with `gain` as the next. It gives up if S4 stops rising.
    fn close_in(&self, mut trials: Vec<Trial>, mut gain: f64) -> Result<Option<Computed>, Error> {
        let miss = |trial: &Trial| (trial.s4.value - self.target).abs();
        // Weak scatter itself misses by about S4².
        let mut is_rough = self.target * self.target > FAR;
        for _ in 0..MOST_STEPS {
            let (last, trial) = (trials[trials.len() - 1], self.trial(gain, is_rough)?);
            trials.push(trial);
            let allowed = trial.s4.error.max(0.5 * self.problem.tolerance * self.target);
            if !is_rough && miss(&trial) <= allowed {
                return Ok(Some(self.conclude(&trials)));
            }
            let excess = |&Trial { gain, s4 }: &Trial| {
                (
                    gain,
                    (Estimate::from(s4) - Estimate { value: self.target, error: 0.0 })
                        * (s4.value + self.target),
                )
            };
            let search = root::Search(trials.iter().map(excess).collect());
            let [below, above] = search.bracket();
            let has_stalled = trial.s4.value <= last.s4.value + trial.s4.error + last.s4.error;
            if above.is_infinite()
                && has_stalled
                && miss(&trial) > 3.0 * (trial.s4.error + last.s4.error)
            {
                break;
            }
            gain = search.next(LONGEST_STEP * gain.max(below));
            is_rough = miss(&trial) > FAR * self.target;
        }
        Ok(None)
    }

    /// The gain of the last trial, with the error that the slope of S4 gives it.
    fn conclude(&self, trials: &[Trial]) -> Computed {
        /// The slope is a secant, and so may be this much too steep.
        const MARGIN: f64 = 2.0;
        let Trial { gain, s4 } = trials[trials.len() - 1];
        let rise = |other: &Trial| (other.s4.value - s4.value).abs() - other.s4.error - s4.error;
        let distinct =
            trials.iter().filter(|other| rise(other) > 3.0 * (other.s4.error + s4.error));
        let nearest =
            distinct.min_by(|a, b| (a.gain - gain).abs().total_cmp(&(b.gain - gain).abs()));
        let run = nearest.map_or(f64::MAX, |other| (other.gain - gain).abs() / rise(other));
        let error = MARGIN * run * (s4.error + (s4.value - self.target).abs());
        Computed { value: gain, error: error.min(f64::MAX), ..s4 }
    }

    /// The first two neighbouring trials that have the target between them.
    fn survey(&self) -> Result<[Trial; 2], Error> {
        let unit = weak::variance(&self.problem.screen, LOOSE).value.recip();
        let mut gain = WEAKEST * unit.min(self.target.powi(2) / self.weak);
        let mut trials: Vec<Trial> = Vec::new();
        let mut highest = 0.0_f64;
        while gain < STRONGEST * unit {
            let mut trial = self.trial(gain, true)?;
            if let [.., before, middle] = trials[..] {
                let margin = middle.s4.error + trial.s4.error;
                if middle.s4.value >= before.s4.value && middle.s4.value > trial.s4.value + margin {
                    let peak = self.peak(before.gain, trial.gain)?;
                    highest = highest.max(peak.s4.value);
                    if peak.s4.value >= self.target {
                        return Ok([before, peak]);
                    }
                }
            }
            if (trial.s4.value - self.target).abs() <= trial.s4.error {
                trial = self.trial(gain, false)?;
            }
            if let Some(&last) =
                trials.last().filter(|_| trial.s4.value - trial.s4.error > self.target)
            {
                return Ok([last, trial]);
            }
            highest = highest.max(trial.s4.value);
            trials.push(trial);
            gain *= 3.0;
        }
        let allowed = format_args!(
            "below {highest:.4}, which is the highest S4 that this law reaches at any strength"
        );
        Err(DomainError::new("target_s4", self.target, allowed).into())
    }

    /// The highest trial between two gains, by golden section in their logarithm.
    fn peak(&self, mut far: f64, mut near: f64) -> Result<Trial, Error> {
        const GOLDEN: f64 = 0.381_966;
        let toward = |from: f64, to: f64| from * (to / from).powf(GOLDEN);
        let mut best = self.trial(toward(near, far), false)?;
        // Twelve steps find its height to about 1e-5.
        for _ in 0..12 {
            let trial = self.trial(toward(best.gain, far), false)?;
            if trial.s4.value > best.s4.value {
                (near, best) = (best.gain, trial);
            } else {
                (far, near) = (near, trial.gain);
            }
            if best.s4.value - best.s4.error > self.target {
                break;
            }
        }
        Ok(best)
    }
}
