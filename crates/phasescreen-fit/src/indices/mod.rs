//! A monitor's indices for each window of the clock: S4, σφ and τ0, with no model.
//!
//! The filters reach past a window. So a [`Cutter`] gives [`Block`]s of windows with a margin at each end, and each
//! block is then judged alone, on any thread.

mod amplitude;
mod blocks;
mod clock;
mod high_pass;
mod phase;
mod result;
mod runs;
mod slips;
mod trace;

use phasescreen_sdf::DomainError;
use phasescreen_sdf::physical::{DecibelHertz, Radians};

use crate::window::stamps::agrees;
use crate::{Error, Hertz, Seconds, Windower};
pub use blocks::{Block, Cutter, Observation};
use blocks::{Schedule, within};
pub use clock::mark_clock;
use phase::Filtered;
pub use result::{Flaw, Indices};
use runs::Run;
use trace::Trace;

/// The frequency of both filters, by custom (Van Dierendonck, Klobuchar and Hua 1993).
pub const CUSTOMARY_CUTOFF: Hertz = Hertz(0.1);
/// The periods of its cut-off for which a filter remembers, to under 1%.
const MEMORY: f64 = 3.0;
/// A filter needs this many samples in each such period.
const FEWEST_PER_PERIOD: f64 = 4.0;
/// The share of a window that makes it whole, and the least that gives a σφ.
const WHOLE: f64 = 0.9;
const SOME: f64 = 0.25;

/// How the indices are taken.
#[derive(Clone, Debug)]
pub struct Indexer {
    schedule: Schedule,
    /// Zero divides by each window's mean.
    detrend: f64,
    phase_cutoff: f64,
    /// It has the rules for gaps and cleaning.
    windower: Windower,
}

impl Indexer {
    /// Takes windows of this `length`, with the rules of a `windower` for gaps, the rate and cleaning.
    ///
    /// # Errors
    /// If the length or a cut-off is out of range.
    pub fn new(
        length: Seconds,
        detrend: Hertz,
        phase_cutoff: Hertz,
        windower: Windower,
    ) -> Result<Self, Error> {
        let length = DomainError::within("window", length.0, 1e-6, 1e9)?;
        let detrend = DomainError::within("detrend", detrend.0, 0.0, 1e11)?;
        let phase_cutoff = DomainError::within("phase_cutoff", phase_cutoff.0, 1e-9, 1e11)?;
        let slowest = if detrend > 0.0 { detrend.clamp(1e-9, phase_cutoff) } else { phase_cutoff };
        Ok(Self {
            schedule: Schedule::new(length, MEMORY / slowest),
            detrend,
            phase_cutoff,
            windower,
        })
    }

    /// A cutter for one series. The windows start where its times plus this `offset` are multiples of their length.
    pub fn cutter(&self, offset: Seconds) -> Cutter {
        Cutter::new(self.schedule.shifted(offset.0))
    }

    /// The indices of each window in a `block` that has any samples.
    pub fn indices(&self, block: Block) -> Vec<Indices> {
        let Block { index, schedule, mut observations } = block;
        if !observations.is_sorted_by(|a, b| a.time <= b.time) {
            observations.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        }
        let received: Vec<_> = schedule.windows(index, &observations).collect();
        let dropped = runs::clean(&mut observations, &self.windower);
        let runs = runs::runs(if dropped.is_some() { &observations } else { &[] }, &self.windower);
        let filtered: Vec<_> = runs.iter().map(|run| self.filter(run)).collect();
        let judge = |([start, end], samples): ([f64; 2], usize)| {
            let (mut indices, bounds) =
                (Indices::new(Seconds(start), Seconds(end), samples), schedule.bounds_of(start));
            let kept = &observations[within(&observations, bounds, |own| own.time.0)];
            match &dropped {
                Some(dropped) => {
                    indices.dropped = within(dropped, bounds, |&time| time).len();
                    self.measure(&mut indices, kept, runs.iter().zip(&filtered), bounds);
                }
                None => indices.flaws.push(Flaw::Mixed),
            }
            indices
        };
        received.into_iter().map(judge).collect()
    }

    fn can_filter(cutoff: f64, run: &Run) -> bool {
        run.rate.0 >= FEWEST_PER_PERIOD * cutoff
    }

    /// The trend of a run's power and its filtered phase, where it has them.
    fn filter(&self, run: &Run) -> (Option<Vec<f64>>, Option<Filtered>) {
        let has_trend = self.detrend > 0.0 && Self::can_filter(self.detrend, run);
        let trend = has_trend.then(|| amplitude::trend(&run.power, self.detrend / run.rate.0));
        let phase =
            Self::can_filter(self.phase_cutoff, run).then(|| phase::filter(run, self.phase_cutoff));
        (trend, phase.flatten())
    }

    /// Fills in the `indices` of the window within these `bounds`, whose samples are `kept`.
    fn measure<'a>(
        &self,
        indices: &mut Indices,
        kept: &[Observation],
        runs: impl Iterator<Item = (&'a Run, &'a (Option<Vec<f64>>, Option<Filtered>))>,
        bounds: [f64; 2],
    ) {
        let length = bounds[1] - bounds[0];
        let (mut fading, mut phase) = (amplitude::Fading::default(), phase::Wander::default());
        let (mut trace, mut flaws) = (Trace::new(length * self.phase_cutoff), Vec::new());
        let has_phase = kept.iter().any(|own| own.phase.is_finite());
        let mut is_uneven = false;
        for (run, (trend, filtered)) in runs {
            let slots = within(&run.times, bounds, |&time| time);
            if slots.is_empty() {
                continue;
            }
            is_uneven |= indices
                .rate
                .replace(run.rate)
                .is_some_and(|last| !agrees(last, run.rate.0.recip()));
            fading
                .add(&run.power[slots.clone()], trend.as_ref().map(|trend| &trend[slots.clone()]));
            if self.detrend > 0.0 && trend.is_none()
                || has_phase && !Self::can_filter(self.phase_cutoff, run)
            {
                flaws.push(Flaw::Unfiltered);
            }
            if let Some(filtered) = filtered {
                phase.add(filtered, slots.clone());
                let places =
                    run.times[slots.clone()].iter().map(|time| (time - bounds[0]) / length);
                trace.add(places.zip(filtered.values[slots].iter().copied()));
            }
        }
        let Some(Hertz(rate)) = indices.rate.filter(|_| fading.count() >= runs::FEWEST) else {
            indices.s4_total = crate::statistics::s4(kept.iter().map(|own| own.power));
            let is_other = self
                .windower
                .rate
                .zip(runs::step_of(kept))
                .is_some_and(|(rate, step)| !agrees(rate, step));
            indices.flaws.push(if is_other { Flaw::OtherRate } else { Flaw::TooShort });
            return;
        };
        let ratios = kept.iter().map(|own| own.cn0).filter(|cn0| cn0.is_finite());
        let (sum, count) = ratios.fold((0.0, 0.0), |(sum, count), cn0| (sum + cn0, count + 1.0));
        let cn0 = (count > 0.0).then_some(sum / count);
        indices.cn0 = cn0.map(|cn0| DecibelHertz(10.0 * cn0.log10()));
        indices.s4_total = fading.s4();
        indices.s4 = indices
            .s4_total
            .zip(cn0)
            .map(|(total, cn0)| amplitude::without_noise(total, rate / cn0));
        indices.tau0 = fading.e_folding_lag().filter(|_| !is_uneven).map(|lag| Seconds(lag / rate));
        let is_partial = is_uneven || (fading.count() as f64) < WHOLE * length * rate;
        flaws.extend(is_partial.then_some(Flaw::Partial));
        flaws.extend(fading.has_deep_trend.then_some(Flaw::SlowFade));
        if phase.present > 0 {
            let share = phase.settled as f64 / fading.count() as f64;
            let is_enough = phase.settled as f64 >= (SOME * length * rate).max(runs::FEWEST as f64);
            indices.sigma_phi = is_enough.then(|| Radians(phase.deviation()));
            indices.slips = phase.slips;
            indices.trace = trace;
            flaws.extend((share < WHOLE).then_some(Flaw::Settling).into_iter().chain(phase.flaw()));
        }
        flaws.sort_unstable();
        flaws.dedup();
        indices.flaws = flaws;
    }
}
