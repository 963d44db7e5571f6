//! γ on 16 points at a time, for the solvers of this workspace. Not part of the stable API.
//!
//! An unbounded law has a closed form. Any other spectrum is cut into `bands`, from which a `table`
//! of D is fitted. Each break leaves a [`Ripple`] in D that the table omits, so that a solver can
//! fade it out with a [`Taper`] where it averages to nothing. `docs/methods.md` has the reasoning.

mod bands;
mod decoherence;
mod quadratic;
mod ring;
mod ripple;
mod slice;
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
