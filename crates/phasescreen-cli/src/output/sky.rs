//! Points on the sky, coloured by a value.

use std::collections::HashSet;

use anyhow::Result;
use kuva::prelude::{Layout, LegendPosition, LinePlot, Plot, ScatterPlot};
use kuva::render::render::render_multiple;
use phasescreen::Degrees;

use super::plot::{PlotFile, literal};
use super::titles::brief;

/// From dark to light, so that their order shows in grey too.
const SHADES: [&str; 6] = ["#2a1a5e", "#3b528b", "#21918c", "#5ec962", "#e6b800", "#e8590c"];
/// The zenith angles of the rings, and the edge of the plot.
const RINGS: [f64; 3] = [30.0, 60.0, 90.0];
const EDGE: f64 = 90.0;

#[derive(Clone)]
pub struct SkyPoint {
    /// Its satellite, if it has one.
    pub name: Option<String>,
    pub azimuth: Degrees,
    pub elevation: Degrees,
    /// It is positive.
    pub value: f64,
}

/// The zenith is in the middle, with north up and east to the right.
fn place(azimuth: f64, zenith: f64) -> (f64, f64) {
    let (east, north) = azimuth.to_radians().sin_cos();
    (zenith * east, zenith * north)
}

impl PlotFile {
    /// The shades divide the values evenly in their logarithm, and each has the `label` and its range.
    pub fn draw_sky(self, title: &str, label: &str, points: &[SkyPoint]) -> Result<()> {
        let ring = |zenith: f64| {
            let circle = (0..=120).map(|step| place(3.0 * f64::from(step), zenith));
            LinePlot::new().with_data(circle).with_color("#999999").with_stroke_width(0.8).into()
        };
        let mut plots: Vec<Plot> = RINGS.map(ring).into();
        let (low, high) = points.iter().fold((f64::MAX, 0.0), |(low, high), point| {
            (point.value.min(low), point.value.max(high))
        });
        let edge = |shade: usize| low * (high / low).powf(shade as f64 / SHADES.len() as f64);
        let shade_of =
            |point: &SkyPoint| (1..SHADES.len()).filter(|&shade| point.value > edge(shade)).count();
        for (shade, colour) in SHADES.into_iter().enumerate() {
            let own = points.iter().filter(|point| shade_of(point) == shade);
            let places: Vec<_> =
                own.map(|point| place(point.azimuth.0, 90.0 - point.elevation.0)).collect();
            let legend = format!("{label} {} to {}", brief(edge(shade)), brief(edge(shade + 1)));
            let dots = (!places.is_empty())
                .then(|| ScatterPlot::new().with_data(places).with_color(colour).with_size(3.0));
            plots.extend(dots.map(|dots| dots.with_legend(legend).into()));
        }
        // Each name stands at the last point of its track.
        let mut named = HashSet::new();
        let ends = points
            .iter()
            .rev()
            .filter_map(|point| Some((point, point.name.as_ref()?)))
            .filter(|own| named.insert(own.1));
        let (places, names): (Vec<_>, Vec<_>) = ends
            .map(|(point, name)| (place(point.azimuth.0, 90.0 - point.elevation.0), literal(name)))
            .unzip();
        if !names.is_empty() {
            plots.push(
                ScatterPlot::new()
                    .with_data(places)
                    .with_color("#000000")
                    .with_size(1.5)
                    .with_labels(names)
                    .into(),
            );
        }
        let layout = Layout::auto_from_plots(&plots)
            .with_title(literal(title))
            .with_title_size(15)
            .with_x_label("Degrees from the zenith, to the east")
            .with_y_label("Degrees from the zenith, to the north")
            .with_x_axis_min(-EDGE)
            .with_x_axis_max(EDGE)
            .with_y_axis_min(-EDGE)
            .with_y_axis_max(EDGE)
            .with_x_tick_step(RINGS[0])
            .with_y_tick_step(RINGS[0])
            .with_legend_position(LegendPosition::OutsideRightTop);
        self.save(&render_multiple(plots, layout.with_width(820.0).with_height(680.0)))
    }
}
