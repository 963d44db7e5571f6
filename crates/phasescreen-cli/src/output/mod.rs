//! Results, plots, messages and progress.

mod array;
mod messages;
mod plot;
mod progress;
mod report;
mod sink;
mod sky;
mod titles;

pub use array::{is_array, save_array};
pub use messages::tell;
pub use plot::{Chart, Curve, PlotFile, Scale, Stroke};
pub use progress::{monitor, progress};
pub use report::{Format, Report};
pub use sink::Sink;
pub use sky::SkyPoint;
pub use titles::{brief, medium_title, model_title};
