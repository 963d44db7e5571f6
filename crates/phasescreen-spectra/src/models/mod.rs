//! The built-in spectra.

mod inner_scale;
mod power_law;
mod rescaled;
mod sampled;
mod tabulated;
mod von_karman;

pub use inner_scale::{InnerScale, InnerShape};
pub use power_law::PowerLaw;
pub use rescaled::Rescaled;
pub use sampled::Sampled;
pub use tabulated::Tabulated;
pub use von_karman::VonKarman;
