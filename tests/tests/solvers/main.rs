//! The tests that span crates. They share one program, which is quicker to build than many.

mod claims;
mod finite;
mod gamma;
mod grids;
mod hidden_waves;
mod lengths;
mod limits;
mod long_work;
mod own_spectrum;
mod phase;
mod reference;
mod tabulated;
mod tails;
mod thick;
mod windows;
