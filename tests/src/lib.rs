//! Expected values that owe nothing to the solvers, for the tests and for `cargo xtask validate`.
//!
//! ```
//! use phasescreen_sdf::Solver;
//!
//! let case = &phasescreen_tests::tables::s4_1d()[0];
//! assert!((Solver::new(&case.screen()).s4().value / case.value - 1.0).abs() < 2e-6);
//! ```

pub mod direct;
pub mod tables;
pub mod trials;
pub mod witness;
