//! The threads on which calls run.
//!
//! Rayon's global pool will not do. A process that `multiprocessing` forks inherits it without its threads,
//! and hangs. Calls that shared it would also wait for each other. So each call borrows a pool of its own.

use std::process;
use std::sync::{Mutex, MutexGuard, PoisonError};

use phasescreen::spectra::{DomainError, Error};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::Result;

struct Pools {
    /// The threads for work that can use many. Zero leaves the choice to rayon.
    threads: usize,
    /// The process in which the idle ones have their threads.
    process: u32,
    idle: Vec<Loan>,
}

static POOLS: Mutex<Pools> = Mutex::new(Pools { threads: 0, process: 0, idle: Vec::new() });

/// The lock is only held with the GIL, so no fork finds it taken.
fn pools(_: Python) -> MutexGuard<'static, Pools> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if pools.process != process::id() {
        pools.process = process::id();
        // To drop them would signal threads that are not there.
        std::mem::forget(std::mem::take(&mut pools.idle));
    }
    pools
}

/// The threads that some work can use. Spare ones would look for work on cores that other calls need.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    One,
    Many,
}

pub struct Loan {
    pub pool: ThreadPool,
    /// As they were asked for.
    threads: usize,
    process: u32,
}

impl Loan {
    pub fn new(py: Python, need: Need) -> PyResult<Self> {
        let mut pools = pools(py);
        let threads = if need == Need::One { 1 } else { pools.threads };
        if let Some(index) = pools.idle.iter().rposition(|loan| loan.threads == threads) {
            return Ok(pools.idle.remove(index));
        }
        let refusal = |error| PyRuntimeError::new_err(format!("cannot start threads: {error}"));
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(refusal)?;
        Ok(Self { pool, threads, process: pools.process })
    }

    /// Keeps a pool whose work is done for the next call.
    pub fn give_back(self, py: Python) {
        let mut pools = pools(py);
        if pools.process == self.process {
            pools.idle.push(self);
        }
    }
}

#[pyfunction]
pub fn set_threads(py: Python, count: Option<f64>) -> Result<()> {
    if let Some(count) = count {
        let is_valid = count.fract() == 0.0 && (1.0..=1024.0).contains(&count);
        DomainError::check("threads", count, is_valid, "a whole number from 1 to 1024")
            .map_err(Error::from)?;
    }
    let mut pools = pools(py);
    pools.threads = count.unwrap_or(0.0) as usize;
    pools.idle.clear();
    Ok(())
}
