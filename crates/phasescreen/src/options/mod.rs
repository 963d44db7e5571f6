//! Parameters that are declared once, and so become fields, methods, flags and columns.

mod choices;
mod declaration;
mod place;
mod range;
mod scope;
mod units;
mod value;

pub(crate) use choices::{choices, choose};
pub use declaration::{Declaration, Declared, Group};
pub(crate) use declaration::{Slot, at_most_one, declare, first_given};
pub use range::LogRange;
pub use scope::Scope;
pub(crate) use units::is_unit;
pub use units::{Diameter, NamedCarrier};
pub(crate) use value::Value;
pub use value::{Choice, Kind};
