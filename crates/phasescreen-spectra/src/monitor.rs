//! Following a long computation, and stopping it.

use std::fmt;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::Error;

/// How far one stage of a computation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being computed, in a word or two.
    pub stage: &'static str,
    /// The steps done so far. Each stage starts with a report of none.
    pub done: u64,
    /// The steps in all, unless the stage goes on until it is accurate enough.
    pub total: Option<u64>,
}

type Callback = Box<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

struct Shared {
    callback: AssertUnwindSafe<Callback>,
    cancelled: AtomicBool,
}

/// Tells a caller how a solver is getting on, and lets the caller cancel it.
///
/// The callback may be called from any thread, thousands of times a second, so it should be quick.
/// Once it returns `Break`, all work under this monitor and its clones ends with
/// [`Error::Cancelled`], then and later. The default monitor reports to nobody.
///
/// ```
/// use std::ops::ControlFlow;
/// use std::time::{Duration, Instant};
///
/// use phasescreen_spectra::Monitor;
///
/// let deadline = Instant::now() + Duration::from_secs(60);
/// let monitor = Monitor::new(move |progress| {
///     eprint!("\r{}: {}", progress.stage, progress.done);
///     if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// });
/// assert!(!monitor.is_cancelled());
/// ```
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Shared>>);

impl Monitor {
    /// A monitor that reports to this `callback`.
    pub fn new(callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        let callback = AssertUnwindSafe(Box::new(callback) as Callback);
        Self(Some(Arc::new(Shared { callback, cancelled: AtomicBool::new(false) })))
    }

    /// Whether the callback has asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.0.as_ref().is_some_and(|shared| shared.cancelled.load(Ordering::Relaxed))
    }

    /// Begins a stage of `total` steps.
    #[doc(hidden)]
    pub fn stage(&self, name: &'static str, total: Option<usize>) -> Stage<'_> {
        let stage = Stage { monitor: self, name, total, done: AtomicU64::new(0) };
        stage.advance(0);
        stage
    }

    /// Begins to count tasks that each run a solver of their own.
    #[doc(hidden)]
    pub fn tally(&self, name: &'static str) -> Tally {
        Tally { monitor: self.clone(), name, done: Arc::default() }
    }

    /// Passes `progress` on. False once the work is cancelled.
    fn report(&self, progress: impl FnOnce() -> Progress) -> bool {
        let Some(shared) = &self.0 else { return true };
        if !self.is_cancelled() && (shared.callback.0)(progress()).is_break() {
            shared.cancelled.store(true, Ordering::Relaxed);
        }
        !self.is_cancelled()
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish()
    }
}

/// The count of one stage, which threads may share. It serves the solvers of this workspace.
#[doc(hidden)]
#[derive(Debug)]
pub struct Stage<'a> {
    monitor: &'a Monitor,
    name: &'static str,
    total: Option<usize>,
    done: AtomicU64,
}

impl Stage<'_> {
    /// Reports these further `steps`. False once the work is cancelled.
    pub fn advance(&self, steps: usize) -> bool {
        self.monitor.report(|| Progress {
            stage: self.name,
            done: self.done.fetch_add(steps as u64, Ordering::Relaxed) + steps as u64,
            total: self.total.map(|total| total as u64),
        })
    }

    /// Does one step of `work`, unless the work is cancelled.
    pub fn step<T>(&self, work: impl FnOnce() -> T) -> Result<T, Error> {
        self.check()?;
        let result = work();
        self.advance(1);
        self.check().map(|()| result)
    }

    /// An error if the work is cancelled.
    pub fn check(&self) -> Result<(), Error> {
        if self.monitor.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// The count of tasks that are done, among many that run at once. It serves this workspace.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Tally {
    monitor: Monitor,
    name: &'static str,
    done: Arc<AtomicU64>,
}

impl Tally {
    fn advance(&self, tasks: u64) -> bool {
        let done = self.done.fetch_add(tasks, Ordering::Relaxed) + tasks;
        self.monitor.report(|| Progress { stage: self.name, done, total: None })
    }

    /// Counts one task. It is an error if the work is cancelled.
    pub fn count(&self) -> Result<(), Error> {
        if self.advance(1) { Ok(()) } else { Err(Error::Cancelled) }
    }

    /// A monitor for the tasks. It repeats this count in place of theirs, so they can be cancelled.
    pub fn monitor(&self) -> Monitor {
        let tally = self.clone();
        let repeat = move |_| {
            if tally.advance(0) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        if self.monitor.0.is_some() { Monitor::new(repeat) } else { Monitor::default() }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn steps_are_reported_until_the_callback_stops_them() {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let monitor = Monitor::new(move |progress| {
            log.lock().unwrap().push((progress.stage, progress.done, progress.total));
            if progress.done < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let stage = monitor.stage("test", Some(5));
        let results: Vec<_> = (0..4).map(|k| stage.step(|| k)).collect();
        assert_eq!(results[..2], [Ok(0), Err(Error::Cancelled)]);
        assert_eq!(*seen.lock().unwrap(), [0, 1, 2].map(|done| ("test", done, Some(5))));
        assert!(monitor.clone().stage("later", None).check().is_err());
    }
}
