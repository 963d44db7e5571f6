//! Arithmetic on sixteen `f64` values at once: the nodes of one quadrature panel.
//!
//! This crate serves the other `phasescreen` crates. Code inside [`vectorized`] is compiled for
//! AVX-512, AVX2, SSE and NEON, and the best that the processor has is chosen at run time. No
//! operation is fused or reordered, so every instruction set gives the same bits.
//!
//! ```
//! use phasescreen_simd::{Lanes, vectorized};
//!
//! let x = Lanes::from_fn(|lane| lane as f64);
//! let one = vectorized(#[inline(always)] || x.exp() * (-x).exp());
//! assert!((one - 1.0).abs().largest() < 1e-15);
//! ```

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
