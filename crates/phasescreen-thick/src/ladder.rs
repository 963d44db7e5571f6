//! Which method serves, at what resolution, and with what error.
//!
//! A result is read from one run, and again from runs with half the points and half the screens. Their
//! differences are its errors from the grid and from the slicing. Whatever adds the most is then doubled, until the
//! tolerance is met or the work would be too much.

use crate::grid::{Method, NEARLY_ROUND, Resolution};
use crate::problem::Problem;
use crate::{Dimension, Error, Estimate};

/// The standard errors in the error of a simulation. The noise in the differences adds one more, on average.
const COVERAGE: f64 = 2.0;
/// The shares of those two differences that count. In the second order, a third of one is left.
const OF_GRID: f64 = 0.6;
const OF_SLICING: f64 = 0.4;
/// Two exact runs may agree by chance. So a difference is taken to be no less than the one before, over this.
const BY_CHANCE: f64 = 8.0;
/// The most work for the split-step, which is a second or two, in 1-D and in 2-D.
const SPLIT_STEP_WORK: [f64; 2] = [1.5e8, 4e7];
/// The work of a simulation that is a few seconds, and that which is half a minute.
const MODEST_WORK: f64 = 1.5e8;
const MOST_WORK: f64 = 2e9;
/// The excess from which a simulation is tried on a line.
const FAR_FROM_CONVERGED: f64 = 30.0;
/// The most screens that refinement takes.
const MOST_SCREENS: usize = 256;

/// Where a method begins.
struct Start {
    /// The points along each axis: at least, for each square of the saturation, and at most. The grid of half as many
    /// then holds three deviations of the rays' angles.
    fewest: usize,
    each: f64,
    most: usize,
    screens: usize,
}

impl Start {
    fn of(method: Method, dimension: Dimension) -> Self {
        match (method, dimension) {
            (Method::Simulation, Dimension::One) => {
                Self { fewest: 2048, each: 32.0, most: 1 << 17, screens: 16 }
            }
            (Method::Simulation, Dimension::Two) => {
                Self { fewest: 128, each: 14.0, most: 2048, screens: 8 }
            }
            (_, Dimension::One) => Self { fewest: 128, each: 16.0, most: 1 << 16, screens: 16 },
            (_, Dimension::Two) => Self { fewest: 24, each: 16.0, most: 256, screens: 8 },
        }
    }
}

/// One value from one run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub value: f64,
    /// Its standard error, if it is simulated.
    pub noise: f64,
    /// An error from the grid that the run itself shows.
    pub unresolved: f64,
    /// An error that no refinement is asked to lessen.
    pub fixed: f64,
}

/// What a result needs.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    /// The error that a value may have.
    pub allowed: &'a dyn Fn(f64) -> f64,
    pub patience: Patience,
}

/// How long a result is worth waiting for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Patience {
    /// It is one of many, at the default tolerance. Some of those nearly always fall short.
    Little,
    Usual,
    /// The caller chose its tolerance.
    Much,
}

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub at: Resolution,
    pub values: Vec<Estimate>,
    /// The greatest ratio of an error to what is allowed, among those that refinement could meet.
    pub excess: f64,
}

impl Found {
    /// Itself, unless the `other` comes nearer to its tolerance.
    fn or(self, other: Self) -> Self {
        if other.excess < self.excess { other } else { self }
    }
}

/// The parts of one value's error.
#[derive(Clone, Copy)]
struct Errors {
    noise: f64,
    grid: Difference,
    slicing: Difference,
    fixed: f64,
}

#[derive(Clone, Copy, Default)]
struct Difference {
    error: f64,
    /// What is left of that if one and a half standard errors of the difference are taken off.
    sure: f64,
}

impl Difference {
    fn between(first: Reading, second: Reading, share: f64) -> Self {
        let (size, noise) = ((first.value - second.value).abs(), first.noise.hypot(second.noise));
        Self { error: share * size, sure: share * (size - 1.5 * noise).max(0.0) }
    }

    fn or(self, other: Self) -> Self {
        if other.error > self.error { other } else { self }
    }
}

impl Errors {
    fn total(&self) -> f64 {
        self.noise + self.grid.error + self.slicing.error + self.fixed
    }
}

type Measure<'a> = &'a dyn Fn(Resolution) -> Result<Vec<Reading>, Error>;

impl Problem {
    /// Finds the values that `measure` reads from a run. It goes on `from` the resolution of S4, if that is known.
    pub fn climb(
        &self,
        from: Option<Resolution>,
        aim: Aim,
        measure: Measure,
    ) -> Result<Found, Error> {
        let mut best =
            self.refine(from.unwrap_or_else(|| self.first_resolution()), aim, measure)?;
        let start = self.start(Method::Simulation);
        // On a line, a simulation can only better a split-step that is far from converging.
        let least = match self.request.medium.dimension() {
            Dimension::One if from.is_some() => f64::INFINITY,
            Dimension::One => FAR_FROM_CONVERGED,
            Dimension::Two => 1.0,
        };
        let fits = self.setting().memory(start) <= self.request.limit;
        if best.at.method == Method::SplitStep && best.excess > least && fits {
            best = best.or(self.refine(start, aim, measure)?);
        }
        // Through a wide source a simulation is mostly noise, and the first order may say more.
        if best.at.method == Method::Simulation && best.excess > 1.0 && from.is_none() {
            let weak =
                self.refine(Resolution { method: Method::WeakScatter, ..start }, aim, measure)?;
            best = if weak.values[0].error < best.values[0].error { weak } else { best };
        }
        Ok(best)
    }

    fn first_resolution(&self) -> Resolution {
        /// Under this S4² the next order is lost in any tolerance, and soon in the rounding of Γ₂₂ too.
        const WEAK: f64 = 1e-6;
        let (split_step, setting) = (self.start(Method::SplitStep), self.setting());
        // Under a source of some size, the moment would need two more arguments.
        let serves = self.request.aperture.discs()[1].diameter() == 0.0
            && self.twin.screen().anisotropy().ratio() <= NEARLY_ROUND
            && setting.memory(split_step) <= self.request.limit
            && (self.request.screens.is_some()
                || setting.work(split_step) <= self.most_for_split_step())
            && setting.work(Resolution { screens: 4, ..split_step }) <= self.most_for_split_step();
        match serves {
            _ if self.thick.column.cells.len() == 1 || self.is_saturated() => {
                Resolution { method: Method::ThinScreen, ..split_step }
            }
            _ if self.thick.point.s4.value.powi(2) < WEAK => {
                Resolution { method: Method::WeakScatter, ..split_step }
            }
            true => split_step,
            false => self.start(Method::Simulation),
        }
    }

    /// Whether the scatter is too strong for the largest grid.
    pub fn is_saturated(&self) -> bool {
        let Start { each, most, .. } =
            Start::of(Method::Simulation, self.request.medium.dimension());
        each * self.twin.saturation.powi(2) > most as f64
    }

    fn most_for_split_step(&self) -> f64 {
        SPLIT_STEP_WORK[usize::from(self.request.medium.dimension() == Dimension::Two)]
    }

    /// The least resolution that is worth trying.
    fn start(&self, method: Method) -> Resolution {
        let Start { fewest, each, most, screens } =
            Start::of(method, self.request.medium.dimension());
        let needed = ((each * self.twin.saturation.powi(2)) as usize).clamp(fewest, most);
        // Two or three times a power of two.
        let whole = needed.next_power_of_two();
        let points = if 3 * whole / 4 >= needed { 3 * whole / 4 } else { whole };
        // Under a point source both ends of the path need them.
        let screens = screens * (1 + usize::from(self.request.medium.has_source()));
        let screens = self.request.screens.unwrap_or(screens).min(self.thick.column.cells.len());
        Resolution { method, points, screens, draws: 1 }
    }

    fn refine(&self, mut at: Resolution, aim: Aim, measure: Measure) -> Result<Found, Error> {
        loop {
            let (values, errors): (Vec<f64>, Vec<Errors>) =
                self.compare(at, measure)?.into_iter().unzip();
            let cases =
                values.iter().zip(&errors).map(|(&value, errors)| ((aim.allowed)(value), *errors));
            // A value whose fixed error is already too large asks only that the rest be no larger.
            let cases = cases.map(|(allowed, own)| {
                (if own.fixed < 0.8 * allowed { allowed } else { 2.0 * own.fixed + allowed }, own)
            });
            let ratio =
                |(allowed, errors): &(f64, Errors)| errors.total() / allowed.max(f64::MIN_POSITIVE);
            let worst = cases.max_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            let excess = worst.as_ref().map_or(0.0, ratio);
            match worst
                .filter(|_| excess > 1.0 && at.method.has_grid())
                .and_then(|worst| self.finer(at, worst, aim.patience))
            {
                Some(finer) => at = finer,
                None => {
                    let estimate =
                        |(value, errors): (f64, Errors)| Estimate { value, error: errors.total() };
                    return Ok(Found {
                        at,
                        values: values.into_iter().zip(errors).map(estimate).collect(),
                        excess,
                    });
                }
            }
        }
    }

    /// Each value at a resolution, and its errors.
    fn compare(&self, at: Resolution, measure: Measure) -> Result<Vec<(f64, Errors)>, Error> {
        let fine = measure(at)?;
        let (is_drawn, is_gridded) = (at.method == Method::Simulation, at.method.has_grid());
        let read = |wanted: bool, other: Resolution| wanted.then(|| measure(other)).transpose();
        // A smaller grid covers less, so it takes more draws.
        let halved = Resolution {
            points: at.points / 2,
            draws: at.draws * (1 + usize::from(is_drawn)),
            ..at
        };
        let resliced =
            Resolution { screens: if at.screens == 1 { 2 } else { at.screens / 2 }, ..halved };
        let half = read(is_gridded, halved)?;
        let other = read(is_gridded && at.screens < self.thick.column.cells.len(), resliced)?;
        let quarter = read(is_gridded && !is_drawn, Resolution { points: at.points / 4, ..at })?;
        let fewer = Resolution { screens: at.screens / 4, ..halved };
        let fewer = read(other.is_some() && !is_drawn && fewer.screens > 0, fewer)?;
        let errors = |(index, &fine): (usize, &Reading)| {
            let [half, other, quarter, fewer] =
                [&half, &other, &quarter, &fewer].map(|own| Some(own.as_ref()?[index]));
            let between = |first: Option<Reading>, second: Option<Reading>, share: f64| {
                first
                    .zip(second)
                    .map_or_else(Difference::default, |(a, b)| Difference::between(a, b, share))
            };
            let grid =
                between(Some(fine), half, OF_GRID).or(between(half, quarter, OF_GRID / BY_CHANCE));
            let grid = Difference {
                error: grid.error + fine.unresolved,
                sure: grid.sure + fine.unresolved,
            };
            let slicing =
                between(half, other, if at.screens == 1 { 4.0 * OF_SLICING } else { OF_SLICING });
            let slicing = slicing.or(between(other, fewer, OF_SLICING / BY_CHANCE));
            let errors = Errors { noise: COVERAGE * fine.noise, grid, slicing, fixed: fine.fixed };
            // Screens that the caller has fixed leave what they leave.
            let (error, sure) = (slicing.error - slicing.sure, 0.0);
            let as_given = Errors {
                slicing: Difference { error, sure },
                fixed: fine.fixed + slicing.sure,
                ..errors
            };
            (fine.value, if self.request.screens.is_some() { as_given } else { errors })
        };
        Ok(fine.iter().enumerate().map(errors).collect())
    }

    /// The next resolution for a value that has these `errors`, if one is worth its work.
    fn finer(
        &self,
        at: Resolution,
        (allowed, errors): (f64, Errors),
        patience: Patience,
    ) -> Option<Resolution> {
        /// The least share of the error that is worth a step.
        const WORTHWHILE: f64 = 0.2;
        /// The least and the greatest factor by which draws are added.
        const GROWTH: [f64; 2] = [1.25, 2.0];
        let (setting, Errors { grid, slicing, .. }) = (self.setting(), errors);
        let chance = errors.noise + (grid.error - grid.sure) + (slicing.error - slicing.sure);
        // Where the tolerance is out of reach, the error falls too slowly to be worth a wait.
        let is_in_reach = setting.work(at) * (errors.noise / allowed).powi(2) <= MOST_WORK;
        let most = match (at.method, patience) {
            (Method::Simulation, Patience::Much) if is_in_reach => MOST_WORK,
            (Method::Simulation, _) => MODEST_WORK,
            (_, Patience::Little) => self.most_for_split_step() * MODEST_WORK / MOST_WORK,
            _ => self.most_for_split_step(),
        };
        let growth = (errors.total() / allowed).powi(2).clamp(GROWTH[0], GROWTH[1]);
        let has_more = self.request.screens.is_none()
            && at.screens < MOST_SCREENS.min(self.thick.column.cells.len());
        // A sure difference stays however many draws there are, so it counts three times.
        let mut options = [
            (
                3.0 * grid.sure,
                Resolution { points: 2 * at.points, draws: at.draws.div_ceil(2), ..at },
            ),
            (
                if has_more { 3.0 * slicing.sure } else { 0.0 },
                Resolution { screens: 2 * at.screens, ..at },
            ),
            (chance, Resolution { draws: (growth * at.draws as f64).ceil() as usize, ..at }),
        ];
        options.sort_by(|a, b| b.0.total_cmp(&a.0));
        let serves = |&(part, next): &(f64, Resolution)| {
            part > WORTHWHILE * errors.total()
                && setting.work(next) <= most
                && setting.memory(next) <= self.request.limit
        };
        options.into_iter().find(serves).map(|option| option.1)
    }
}
