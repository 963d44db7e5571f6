//! Cutting a stream of samples into windows, in bounded memory.

use phasescreen_sdf::DomainError;

use crate::window::{Sample, Window};
use crate::{Error, Hertz, Seconds, Series};

/// With more seconds than this between samples, a pass has few of them, and is worth keeping whole.
const SLOW_STEP: f64 = 1.5;
/// The missing samples that are then bridged.
const SLOW_GAP: f64 = 100.0;

/// Collects samples, and gives a [`Window`] whenever one is full or a long gap ends it.
#[derive(Clone, Debug)]
pub struct Windower {
    length: f64,
    longest_gap: Option<f64>,
    pub(crate) cleans: bool,
    /// The readings that were out of range since the last window ended.
    marks: usize,
    pub(crate) rate: Option<Hertz>,
    samples: Vec<Sample>,
    /// Where the current window starts, and its latest time.
    start: f64,
    latest: f64,
    /// The usual step between time stamps that differ.
    step: Option<f64>,
}

impl Default for Windower {
    /// Windows that are cleaned, and end only at a long gap or at [`Series::LONGEST`] samples. A long
    /// gap is over a second, or over 100 samples where those are more than 1.5 s apart.
    fn default() -> Self {
        Self {
            length: f64::INFINITY,
            longest_gap: None,
            cleans: true,
            marks: 0,
            rate: None,
            samples: Vec::new(),
            start: 0.0,
            latest: 0.0,
            step: None,
        }
    }
}

impl Windower {
    /// Sets the length of a window.
    ///
    /// # Errors
    /// Unless it is positive.
    pub fn with_length(self, length: Seconds) -> Result<Self, Error> {
        Ok(Self { length: DomainError::positive("window", length.0)?, ..self })
    }

    /// Sets the longest gap to bridge. Two missing samples are always bridged.
    ///
    /// # Errors
    /// Unless it is from 0 to an hour.
    pub fn with_longest_gap(self, gap: Seconds) -> Result<Self, Error> {
        Ok(Self { longest_gap: Some(DomainError::within("max_gap", gap.0, 0.0, 3600.0)?), ..self })
    }

    /// States the sampling rate, which is otherwise found from the time stamps.
    ///
    /// # Errors
    /// Unless it is from 1e-9 to 1e12.
    pub fn with_rate(self, rate: Hertz) -> Result<Self, Error> {
        DomainError::within("rate", rate.0, 1e-9, 1e12)?;
        Ok(Self { rate: Some(rate), ..self })
    }

    /// Keeps spikes, marks of lost lock and held values.
    pub fn without_cleaning(self) -> Self {
        Self { cleans: false, ..self }
    }

    pub(crate) fn is_reading(power: f64) -> bool {
        power.abs() <= 1e200
    }

    /// The most seconds from one sample to the next that are bridged, if this `step` is usual.
    pub(crate) fn longest_step(&self, step: f64) -> f64 {
        let usual = if step > SLOW_STEP { SLOW_GAP * step } else { 1.0 };
        (self.longest_gap.unwrap_or(usual) + 1.01 * step).max(3.5 * step)
    }

    /// Takes a sample, and returns the window that ended before it, if one did.
    pub fn push(&mut self, sample: Sample) -> Option<Window> {
        let time = sample.time.0;
        if !time.is_finite() || !Self::is_reading(sample.power) {
            self.marks += usize::from(time.is_finite() && sample.power.is_finite());
            return None;
        }
        let elapsed = time - self.latest;
        // Until a step is known, the first may be anything.
        let tolerated = self.step.map_or(f64::INFINITY, |step| self.longest_step(step));
        let broken = self.samples.is_empty() || elapsed.abs() > tolerated;
        let full = time - self.start >= self.length - 0.4 * self.step.unwrap_or(0.0)
            || self.samples.len() >= Series::LONGEST;
        let ended = if broken || full { self.finish() } else { None };
        if broken || full {
            let on_schedule =
                !broken && (time - self.start - self.length).abs() <= tolerated.min(self.length);
            self.start = if on_schedule { self.start + self.length } else { time };
        }
        if !broken && elapsed > 0.0 {
            self.step = Some(
                self.step.map_or(elapsed, |step| step + 0.05 * (elapsed.min(3.0 * step) - step)),
            );
        }
        // Stamps that keep breaking the record show that the step has changed.
        if ended.as_ref().is_some_and(|window| broken && window.received < 3) {
            self.step = None;
        }
        self.latest = if broken { time } else { self.latest.max(time) };
        self.samples.push(sample);
        ended
    }

    /// The samples that are left, if there are any.
    pub fn finish(&mut self) -> Option<Window> {
        let samples =
            Some(std::mem::take(&mut self.samples)).filter(|samples| !samples.is_empty())?;
        let mut window = Window::new(samples, self.rate, self.cleans);
        window.dropped += std::mem::take(&mut self.marks);
        Some(window)
    }
}
