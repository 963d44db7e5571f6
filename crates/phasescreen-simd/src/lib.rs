#![doc = include_str!("../README.md")]

mod elementary;
mod lanes;

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

pub use lanes::{LANES, Lanes};

static LEVEL: LazyLock<Level> = LazyLock::new(Level::new);

/// Runs `kernel` with the widest vector instructions of this processor.
///
/// Only inlined code is widened: mark the closure, and what it calls, `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    dispatch!(*LEVEL, _ => kernel())
}
