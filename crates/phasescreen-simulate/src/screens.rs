//! The screens that the wave of a record crosses.

use std::fmt;

use crate::layout::Layout;
use crate::physical::Scaling;
use crate::simulation::Setup;
use crate::{Dimension, Error, Grid, Sampling, Simulation};

/// The screens behind a record, from [`Simulation::screens`]. They are drawn as they are read.
///
/// They hold the phase in radians, on the carrier that the medium is given for. The receiver moves along
/// the first row, from its first point. Scales longer than the grid, which only turn the record's phase,
/// are left out. So the screens of a record that is made in one part are periodic.
pub struct Screens {
    layout: Layout,
}

impl Simulation {
    /// The screens that [`records`](Self::records) crosses for the same arguments.
    ///
    /// # Errors
    /// As [`stream`](Self::stream).
    pub fn screens(&self, sampling: &Sampling, carriers: &[Scaling]) -> Result<Screens, Error> {
        Ok(Screens { layout: self.layout(sampling, carriers)? })
    }
}

impl Screens {
    fn setup(&self) -> &Setup {
        match &self.layout {
            Layout::Whole(setup) => setup,
            Layout::Blocks(blocks) => &blocks.setup,
        }
    }

    /// The number of screens, of points along the record, and on a 2-D screen of points across it.
    pub fn shape(&self) -> Vec<u64> {
        let Setup { sheets, plan, .. } = self.setup();
        let along = match &self.layout {
            Layout::Whole(_) => plan.grid.along.points as u64,
            Layout::Blocks(blocks) => u64::from(blocks.count) * blocks.hop() as u64,
        };
        let across =
            (plan.grid.dimension() == Dimension::Two).then_some(plan.grid.across.points as u64);
        [sheets.len() as u64, along].into_iter().chain(across).collect()
    }

    /// The grid, or that of one block. It gives the spacing of the points.
    pub fn grid(&self) -> Grid {
        self.setup().plan.grid
    }

    /// The points from one sample of the record to the next. In a scenario, that holds only at its slowest.
    pub fn stride(&self) -> usize {
        self.setup().plan.stride
    }

    /// The distance of each screen from the receiver, the farthest first.
    pub fn distances(&self) -> Vec<f64> {
        self.setup().sheets.iter().map(|sheet| sheet.place).collect()
    }

    /// The phases in the order of the [`shape`](Self::shape), whose last index runs fastest.
    pub fn phases(&self) -> impl Iterator<Item = f64> {
        let (Setup { sheets, plan, .. }, grid) = (self.setup(), self.grid());
        let (parts, columns) = match &self.layout {
            Layout::Whole(_) => (1, 0..plan.grid.along.points),
            Layout::Blocks(blocks) => {
                (blocks.count, blocks.hop() / 2..blocks.hop() / 2 + blocks.hop())
            }
        };
        let each =
            (0..sheets.len()).flat_map(move |sheet| (0..parts).map(move |part| (sheet, part)));
        each.flat_map(move |(sheet, part)| {
            let phase = match &self.layout {
                Layout::Whole(setup) => setup.draw(0, sheet).0,
                Layout::Blocks(blocks) => blocks.screen(sheet, part),
            };
            let points = columns
                .clone()
                .flat_map(move |column| (column..grid.size()).step_by(grid.along.points));
            points.map(move |point| sheets[sheet].share.sqrt() * phase[point])
        })
    }
}

impl fmt::Debug for Screens {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Screens").field("shape", &self.shape()).finish_non_exhaustive()
    }
}
