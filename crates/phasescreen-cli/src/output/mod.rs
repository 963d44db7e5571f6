//! Results, plots, messages and progress.

mod messages;
mod plot;
mod progress;
mod report;
mod sink;
mod titles;

pub use messages::tell;
pub use plot::{Chart, Curve, PlotFile, Scale, Stroke};
pub use progress::{monitor, progress};
pub use report::{Format, Report};
pub use sink::Sink;
pub use titles::{brief, medium_title, model_title};
