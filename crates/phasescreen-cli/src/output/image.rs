//! Values on a square grid, as colours.

use anyhow::Result;
use kuva::prelude::{ColorMap, Figure, Heatmap, Layout, Plot};

use super::plot::{PlotFile, literal};

/// The most cells along a side. Each is a shape of its own in an SVG file.
const MOST_CELLS: usize = 256;
/// The share of the cells that are brighter than the scale, so that a few peaks do not darken the rest.
const BRIGHTEST: f64 = 1e-3;

pub struct Image {
    pub name: &'static str,
    /// Indexed by x and then y.
    pub values: Vec<f64>,
    pub points: usize,
}

impl Image {
    /// Its means over blocks of points, row by row from the bottom.
    fn cells(&self) -> Vec<Vec<f64>> {
        let block = self.points.div_ceil(MOST_CELLS);
        let span = |first: usize| first..self.points.min(first + block);
        let mean = |x: usize, y: usize| {
            let values =
                span(x).flat_map(|x| span(y).map(move |y| self.values[x * self.points + y]));
            values.sum::<f64>() / (span(x).len() * span(y).len()) as f64
        };
        let firsts = || (0..self.points).step_by(block);
        let mut rows: Vec<Vec<f64>> =
            firsts().map(|y| firsts().map(|x| mean(x, y)).collect()).collect();
        let mut all = rows.concat();
        let rank = all.len() - 1 - (BRIGHTEST * all.len() as f64) as usize;
        let top = *all.select_nth_unstable_by(rank, f64::total_cmp).1;
        rows.iter_mut().flatten().for_each(|value| *value = value.min(top));
        rows
    }
}

impl PlotFile {
    /// Side by side. Their points are a `step` of this `unit` apart.
    pub fn draw_images(
        self,
        title: &str,
        (unit, step): (&str, f64),
        images: [Image; 2],
    ) -> Result<()> {
        let panel = |(image, colours): (&Image, ColorMap)| {
            let side = image.points as f64 * step;
            let cells =
                Heatmap::new().with_data(image.cells()).with_color_map(colours).with_cell_size(1.0);
            let plots: Vec<Plot> =
                vec![cells.with_x_range(0.0, side).with_y_range(0.0, side).into()];
            let layout = Layout::auto_from_plots(&plots)
                .with_title(image.name)
                .with_title_size(14)
                .with_x_label(format!("x ({unit})"))
                .with_y_label(format!("y ({unit})"))
                .with_x_axis_min(0.0)
                .with_x_axis_max(side)
                .with_y_axis_min(0.0)
                .with_y_axis_max(side);
            (plots, layout)
        };
        let (plots, layouts) =
            images.iter().zip([ColorMap::Viridis, ColorMap::Inferno]).map(panel).unzip();
        let figure = Figure::new(1, 2)
            .with_cell_size(590.0, 520.0)
            .with_title(literal(title))
            .with_title_size(15);
        self.save(&figure.with_plots(plots).with_layouts(layouts).render())
    }
}
