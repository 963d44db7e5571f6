//! Work that runs on other threads, while the caller waits without the GIL and watches for Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel, sync_channel};
use std::time::Duration;

use phasescreen::{Context, Level, Monitor, Note, Notes, spectra};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::{Result, with_keywords};
use crate::pools::{Loan, Need};

/// Ctrl-C is noticed within this time, which feels immediate.
const PATIENCE: Duration = Duration::from_millis(50);

/// What a job is given.
pub struct Surroundings {
    pub context: Context,
    cancelled: Arc<AtomicBool>,
}

impl Surroundings {
    /// An error once nobody waits for the result. The library's own jobs ask the `context` instead.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(spectra::Error::Cancelled.into())
        } else {
            Ok(())
        }
    }
}

/// A job that gives its results one at a time. It is cancelled when this is dropped.
pub struct Task<T> {
    results: Receiver<Result<T>>,
    notes: Receiver<Note>,
    cancelled: Arc<AtomicBool>,
    loan: Option<Loan>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts a `job`, which passes each result to its second argument.
    pub fn start(
        py: Python,
        context: Context,
        need: Need,
        job: impl FnOnce(&Surroundings, &dyn Fn(T) -> Result<()>) -> Result<()> + Send + 'static,
    ) -> PyResult<Self> {
        let ((sender, results), (teller, notes)) = (sync_channel(1), channel());
        let (cancelled, loan) = (Arc::new(AtomicBool::new(false)), Loan::new(py, need)?);
        let watched = Arc::clone(&cancelled);
        let monitor = Monitor::new(move |_| match watched.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        });
        let context = context
            .with_monitor(monitor)
            .with_notes(Notes::new(move |note| drop(teller.send(note))));
        let surroundings = Surroundings { context, cancelled: Arc::clone(&cancelled) };
        loan.pool.spawn(move || {
            let give =
                |result| sender.send(Ok(result)).map_err(|_| spectra::Error::Cancelled.into());
            // Rayon would end the whole interpreter.
            let outcome = catch_unwind(AssertUnwindSafe(|| job(&surroundings, &give)));
            let fault = |_| {
                Err(PyRuntimeError::new_err("this is a fault in phasescreen: please report it")
                    .into())
            };
            if let Err(failure) = outcome.unwrap_or_else(fault) {
                sender.send(Err(failure)).ok();
            }
        });
        Ok(Self { results, notes, cancelled, loan: Some(loan) })
    }

    /// Waits for the next result, if there is one, and tells the notes that came before it.
    pub fn next(&mut self, py: Python) -> Result<Option<T>> {
        let result = loop {
            let results = &mut self.results;
            match py.detach(move || results.recv_timeout(PATIENCE)) {
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                received => break received.ok(),
            }
        };
        for Note { level, text, .. } in self.notes.try_iter() {
            let function = if level == Level::Note { "note" } else { "warn" };
            py.import("phasescreen._messages")?.call_method1(function, (with_keywords(&text),))?;
        }
        result.transpose()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

/// Runs a `job` that has one result.
pub fn run<T: Send + 'static>(
    py: Python,
    context: Context,
    need: Need,
    job: impl FnOnce(&Surroundings) -> Result<T> + Send + 'static,
) -> Result<T> {
    let mut task = Task::start(py, context, need, |surroundings, give| give(job(surroundings)?))?;
    let result = task.next(py)?.ok_or(spectra::Error::Cancelled)?;
    task.loan.take().into_iter().for_each(|loan| loan.give_back(py));
    Ok(result)
}
