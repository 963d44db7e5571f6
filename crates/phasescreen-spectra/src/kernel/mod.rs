//! γ on 16 points at a time, for the solvers of this workspace. Not part of the stable API.
//!
//! An unbounded law has a closed form. For any other spectrum a `table` of D is fitted: from closed forms if
//! it is a `piecewise` power law on a line, and else from `bands` of polynomials. Each break leaves a
//! [`Ripple`] in D that the table omits, so that a solver can fade it out with a [`Taper`] where it
//! averages to nothing. `docs/methods.md` has the reasoning.

mod bands;
mod decoherence;
mod piecewise;
mod quadratic;
mod ring;
mod ripple;
mod slice;
mod source;
mod stencil;
mod structure;
mod table;
mod unbounded;
mod wave;

pub use bands::Detail;
pub use decoherence::Decoherence;
pub use quadratic::Core;
pub use ring::Ring;
pub use ripple::{Ripple, Taper};
pub use slice::{Fade, Points, Slice};
pub use stencil::Stencil;
pub use structure::Structure;
pub use unbounded::Unbounded;
