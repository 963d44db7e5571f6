//! Plots, as SVG or PNG.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use kuva::prelude::{
    BandPlot, ContourPlot, Figure, Layout, LegendPosition, LinePlot, MarkerShape, Plot, PngBackend,
    ScatterPlot, SvgBackend, TickFormat,
};
use kuva::render::render::{Scene, render_multiple};
use phasescreen::Row;

use super::messages::printable;
use super::sink::Sink;
use super::titles::brief;

/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/// The dots of each further round of those colours.
const MARKERS: [MarkerShape; 6] = [
    MarkerShape::Circle,
    MarkerShape::Triangle,
    MarkerShape::Square,
    MarkerShape::Diamond,
    MarkerShape::Cross,
    MarkerShape::Plus,
];
/// The decades that a logarithmic y axis shows.
const DECADES: f64 = 22.0;
const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Log,
    /// Linear, and down to zero.
    FromZero,
    /// Seconds, shown as a time of day.
    Clock,
}

#[derive(Clone, Copy)]
pub enum Stroke {
    Solid,
    Thin,
    /// A dashed line for comparison, which is cut off where it leaves the axes of the others.
    Guide,
    Dots,
}

/// A line is broken where a logarithmic axis has no place for a point, as for an unresolved zero.
pub struct Curve {
    pub label: String,
    pub stroke: Stroke,
    pub points: Vec<[f64; 2]>,
    /// How far a band reaches above and below each point of a line, on linear axes, or a bar from each dot. It is empty
    /// for neither.
    pub errors: Vec<f64>,
}

impl Curve {
    pub fn new(label: &str, stroke: Stroke, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self {
            label: label.into(),
            stroke,
            points: points.into_iter().collect(),
            errors: Vec::new(),
        }
    }

    /// The second column of each row against the first.
    pub fn of_rows(stroke: Stroke, rows: impl Iterator<Item = Row>) -> Self {
        let point = |row: Row| {
            let mut numbers = row.cells().map(|(_, cell)| cell.number());
            Some([numbers.next()??, numbers.next()??])
        };
        Self::new("", stroke, rows.filter_map(point))
    }

    /// A long series, cut down to the extremes of each of a thousand stretches.
    pub fn series(label: &str, values: &[f64], time: impl Fn(usize) -> f64) -> Self {
        Self::part_of_series(label, values, values.len(), time)
    }

    /// The same for one part of a series that has this `length` in all.
    pub fn part_of_series(
        label: &str,
        values: &[f64],
        length: usize,
        time: impl Fn(usize) -> f64,
    ) -> Self {
        let stretch = length.div_ceil(1000).max(1);
        let extremes = (0..values.len()).step_by(stretch).flat_map(|start| {
            let indices = start..values.len().min(start + stretch);
            let order = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
            let (low, high) = (indices.clone().min_by(order), indices.max_by(order));
            [low.min(high), low.max(high)]
        });
        Self::new(label, Stroke::Thin, extremes.flatten().map(|k| [time(k), values[k]]))
    }
}

pub struct Chart {
    pub title: String,
    pub labels: [String; 2],
    pub scales: [Scale; 2],
    pub curves: Vec<Curve>,
    has_legend_outside: bool,
}

impl Chart {
    pub fn new(title: &str, labels: [&str; 2], scales: [Scale; 2], curves: Vec<Curve>) -> Self {
        Self {
            title: title.into(),
            labels: labels.map(String::from),
            scales,
            curves,
            has_legend_outside: false,
        }
    }

    /// For curves that may fill any corner.
    pub fn with_legend_outside(self) -> Self {
        Self { has_legend_outside: true, ..self }
    }

    /// Where a point lies on the page. The plotting library's own logarithmic axes end at 1e-10.
    fn place(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(
            |axis| if self.scales[axis] == Scale::Log { point[axis].log10() } else { point[axis] },
        )
    }

    /// The places of the ends of each error bar of a `curve`. On a logarithmic axis, an error is a share of its value.
    fn bars(&self, curve: &Curve) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let ends = |(&[x, y], error): (&[f64; 2], &f64)| {
            [-1.0, 1.0].map(|sign: f64| match self.scales[1] {
                Scale::Log => self.place([x, y * (sign * error / y).exp()]),
                _ => self.place([x, y + sign * error]),
            })
        };
        curve.points.iter().zip(&curve.errors).map(ends)
    }

    /// The extent of the places along an axis. A logarithmic one has at least two ticks.
    fn extent(&self, axis: usize) -> [f64; 2] {
        let leading = self.curves.iter().filter(|curve| !matches!(curve.stroke, Stroke::Guide));
        let bars = leading
            .clone()
            .filter(|curve| matches!(curve.stroke, Stroke::Dots))
            .flat_map(|curve| self.bars(curve));
        let places = leading
            .flat_map(|curve| &curve.points)
            .map(|&point| self.place(point))
            .chain(bars.flatten());
        let places = places.filter(|[x, y]| (x + y).is_finite()).map(|place| place[axis]);
        let [low, high] =
            places.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)]);
        match self.scales[axis] {
            Scale::Log if axis == 1 || high < low + 2.0 => {
                let top = (high + 0.1).ceil();
                [low.floor().max(top - DECADES), top]
            }
            Scale::Log => [low - 0.02, high + 0.02],
            Scale::Linear | Scale::FromZero | Scale::Clock => [low, high],
        }
    }

    fn build(&self) -> Result<(Vec<Plot>, Layout)> {
        let ([left, right], [bottom, top]) = (self.extent(0), self.extent(1));
        ensure!(left <= right, "there is nothing to plot: no value was resolved");
        let mut plots = Vec::new();
        for (index, curve) in self.curves.iter().enumerate() {
            let (colour, marker) =
                (COLOURS[index % COLOURS.len()], MARKERS[index / COLOURS.len() % MARKERS.len()]);
            let mut label = Some(literal(&curve.label)).filter(|_| self.curves.len() > 1);
            let places: Vec<[f64; 2]> =
                curve.points.iter().map(|&point| self.place(point)).collect();
            if matches!(curve.stroke, Stroke::Dots) {
                let bars =
                    self.bars(curve).map(|ends| ends.map(|[x, y]| [x, y.clamp(bottom, top)]));
                plots.extend(bars.map(|ends| stroke(&ends, Stroke::Thin, (colour, marker), None)));
            } else if !curve.errors.is_empty() {
                let edge = |sign: f64| {
                    places
                        .iter()
                        .zip(&curve.errors)
                        .map(move |([_, y], error)| (y + sign * error).max(0.0))
                };
                let band =
                    BandPlot::new(places.iter().map(|place| place[0]), edge(-1.0), edge(1.0));
                plots.push(band.with_color(colour).into());
            }
            let outside =
                |[x, y]: &[f64; 2]| !(left..=right).contains(x) || !(bottom..=top).contains(y);
            for run in places.split(outside).filter(|run| !run.is_empty()) {
                // A line has no markers, so each further round of colours is dashed.
                let is_again = matches!(curve.stroke, Stroke::Solid)
                    && index >= COLOURS.len()
                    && run.len() > 1;
                let style = if is_again { Stroke::Guide } else { curve.stroke };
                let corners = matches!(style, Stroke::Guide).then(|| corners(run, top - bottom));
                plots.push(stroke(
                    corners.as_deref().unwrap_or(run),
                    style,
                    (colour, marker),
                    label.take(),
                ));
            }
        }
        let mut layout = Layout::auto_from_plots(&plots)
            .with_title(literal(&self.title))
            .with_title_size(15)
            .with_x_label(literal(&self.labels[0]))
            .with_y_label(literal(&self.labels[1]));
        let decades = || TickFormat::Custom(Arc::new(power_of_ten));
        if self.scales[0] == Scale::Log {
            layout = layout.with_x_axis_min(left).with_x_axis_max(right);
            layout = layout
                .with_x_tick_step(((right - left) / 11.0).ceil())
                .with_x_tick_format(decades());
        }
        if self.scales[1] == Scale::Log {
            layout = layout.with_y_axis_min(bottom).with_y_axis_max(top);
            layout = layout
                .with_y_tick_step(((top - bottom) / 11.0).ceil())
                .with_y_tick_format(decades());
        }
        let is_extreme = |ends: [f64; 2]| !(1e-3..1e6).contains(&ends[0].abs().max(ends[1].abs()));
        if self.scales[0] == Scale::Linear && is_extreme([left, right]) {
            layout = layout.with_x_tick_format(TickFormat::Custom(Arc::new(brief)));
        }
        if self.scales[1] != Scale::Log && is_extreme([bottom, top]) {
            layout = layout.with_y_tick_format(TickFormat::Custom(Arc::new(brief)));
        }
        if self.scales[1] == Scale::FromZero {
            layout = layout.with_y_axis_min(0.0);
        }
        if self.scales[0] == Scale::Clock {
            let step = clock_step(right - left);
            layout = layout
                .with_x_axis_min((left / step - 0.01).floor() * step)
                .with_x_axis_max((right / step + 0.01).ceil() * step)
                .with_x_tick_step(step)
                .with_x_tick_format(TickFormat::Custom(Arc::new(move |seconds| {
                    time_of_day(seconds, step)
                })));
        }
        // A spectrum or a distribution leaves that corner free.
        if self.scales[1] == Scale::Log
            && self.scales[0] != Scale::Clock
            && !self.has_legend_outside
        {
            layout = layout.with_legend_position(LegendPosition::InsideBottomLeft);
        }
        Ok((plots, layout))
    }
}

/// The `points` of a line without those that the eye would not miss, in a chart of this `height`. In a PNG, dashes start
/// again at each.
fn corners(points: &[[f64; 2]], height: f64) -> Vec<[f64; 2]> {
    const UNSEEN: f64 = 5e-4;
    let (mut kept, mut start) = (vec![points[0]], 0);
    for end in 2..points.len() {
        let (from, to) = (points[start], points[end]);
        let is_near = |[x, y]: &[f64; 2]| {
            (from[1] + (to[1] - from[1]) * (x - from[0]) / (to[0] - from[0]) - y).abs()
                < UNSEEN * height
        };
        if !points[start + 1..end].iter().all(is_near) {
            start = end - 1;
            kept.push(points[start]);
        }
    }
    kept.extend(points[1..].last());
    kept
}

fn stroke(
    points: &[[f64; 2]],
    stroke: Stroke,
    (colour, marker): (&str, MarkerShape),
    label: Option<String>,
) -> Plot {
    let data = points.iter().map(|&[x, y]| (x, y));
    let line = LinePlot::new().with_data(data.clone()).with_color(colour);
    let line = match stroke {
        Stroke::Solid if points.len() > 1 => line.with_stroke_width(2.0),
        Stroke::Thin => line.with_stroke_width(0.8),
        Stroke::Guide => line.with_stroke_width(1.0).with_dashed(),
        Stroke::Dots | Stroke::Solid => {
            let dots = ScatterPlot::new()
                .with_data(data)
                .with_color(colour)
                .with_marker(marker)
                .with_size(2.5);
            return label.into_iter().fold(dots, ScatterPlot::with_legend).into();
        }
    };
    label.into_iter().fold(line, LinePlot::with_legend).into()
}

/// A tick on a logarithmic axis, such as 10⁻³.
fn power_of_ten(exponent: f64) -> String {
    let raise = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(c.to_digit(10).unwrap_or(10) as usize);
    let digits = (exponent.round() as i32).to_string();
    format!("10{}", digits.chars().map(|c| raise(c).unwrap_or('⁻')).collect::<String>())
}

/// The seconds between the ticks of a clock's axis that has this `span`.
fn clock_step(span: f64) -> f64 {
    const STEPS: [f64; 12] =
        [1.0, 5.0, 15.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 10_800.0, 21_600.0];
    const MOST_TICKS: f64 = 9.0;
    STEPS
        .into_iter()
        .find(|step| span <= MOST_TICKS * step)
        .unwrap_or(DAY * (span / (MOST_TICKS * DAY)).ceil())
}

/// A tick on that axis, such as 21:30.
fn time_of_day(seconds: f64, step: f64) -> String {
    let whole = seconds.round().rem_euclid(DAY) as u32;
    let minutes = format!("{:02}:{:02}", whole / 3600, whole / 60 % 60);
    match step {
        ..60.0 => format!("{minutes}:{:02}", whole % 60),
        ..DAY => minutes,
        _ => format!("day {}", (seconds / DAY).round() + 1.0),
    }
}

/// Text that is shown as it stands. Dollar signs would start a formula.
pub(super) fn literal(text: &str) -> String {
    printable(text).replace('$', "\\$")
}

/// An open file that waits for its picture.
pub struct PlotFile {
    sink: Sink,
    png: bool,
}

impl PlotFile {
    pub fn create(path: &Path) -> Result<Self> {
        let png = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" || extension == "png" => extension == "png",
            _ => bail!("--plot {}: the name must end in .svg or .png", path.display()),
        };
        Ok(Self { sink: Sink::create(path)?, png })
    }

    pub fn draw(self, chart: &Chart) -> Result<()> {
        let (plots, layout) = chart.build()?;
        self.save(&render_multiple(plots, layout.with_width(760.0).with_height(520.0)))
    }

    pub fn draw_stacked(self, charts: impl AsRef<[Chart]>) -> Result<()> {
        let (plots, layouts) = charts.as_ref().iter().map(Chart::build).collect::<Result<_>>()?;
        let figure = Figure::new(charts.as_ref().len(), 1).with_cell_size(820.0, 380.0);
        self.save(&figure.with_plots(plots).with_layouts(layouts).render())
    }

    /// Filled contours of log₁₀ of a spectrum, given row by row over the same `axis` in x and y.
    pub fn draw_contours(self, title: &str, axis: &[f64], rows: Vec<Vec<f64>>) -> Result<()> {
        let contours = ContourPlot::new().with_grid(rows, axis.to_vec(), axis.to_vec());
        let plots =
            vec![contours.with_filled().with_n_levels(12).with_legend("log₁₀ spectrum").into()];
        let (low, high) = (axis[0], axis[axis.len() - 1]);
        let layout = Layout::auto_from_plots(&plots)
            .with_title(literal(title))
            .with_title_size(15)
            .with_x_label("μ along x")
            .with_y_label("μ along y")
            .with_x_axis_min(low)
            .with_x_axis_max(high)
            .with_y_axis_min(low)
            .with_y_axis_max(high);
        self.save(&render_multiple(plots, layout.with_width(720.0).with_height(640.0)))
    }

    pub(super) fn save(mut self, scene: &Scene) -> Result<()> {
        let bytes = if self.png {
            PngBackend::new()
                .render_scene(scene)
                .map_err(|error| anyhow!("cannot draw: {error}"))?
        } else {
            SvgBackend.render_scene(scene).into_bytes()
        };
        self.sink.put(|out| out.write_all(&bytes))?;
        self.sink.finish()
    }
}
