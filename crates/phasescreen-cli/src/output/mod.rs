//! Results, plots, messages and progress.

mod array;
mod image;
mod messages;
mod names;
mod night;
mod plot;
mod progress;
mod report;
mod sink;
mod sky;
mod titles;

pub use array::save_array;
pub use image::Image;
pub use messages::{tell, with_flags};
pub use names::{Content, Format, check_name};
pub use night::Night;
pub use plot::{Chart, Curve, PlotFile, Scale, Stroke};
pub use progress::{monitor, progress};
pub use report::Report;
pub use sink::Sink;
pub use sky::SkyPoint;
pub use titles::{brief, distinct, model_title, shaping, symbol};
