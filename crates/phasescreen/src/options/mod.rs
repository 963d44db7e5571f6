//! Parameters that are declared once, and so become fields, methods, flags and columns.

mod choices;
mod declaration;
mod place;
mod range;
mod units;
mod value;

pub(crate) use choices::{choices, choose};
pub use declaration::{Declaration, Declared, Group};
pub(crate) use declaration::{Fields, Slot, at_most_one, declare, first_given};
pub use range::LogRange;
pub use units::{Diameter, NamedCarrier};
pub use value::{Choice, Kind};
pub(crate) use value::{Value, number};
