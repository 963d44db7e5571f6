//! A record of any length, one block of the grid at a time.
//!
//! Each screen is endless: it is spliced from periodic pieces. A block gives the middle half of its
//! points, and the quarters on either side are margins that supply every ray which arrives there. So
//! neighbouring blocks compute the same wave where they meet.

use num_complex::Complex64;
use phasescreen_quadrature::{Lanes, Legendre};
use phasescreen_spectra::Stage;
use rayon::prelude::*;

use crate::Error;
use crate::changing::Changing;
use crate::diffraction::{Gap, turn};
use crate::physical::Scaling;
use crate::simulation::Setup;
use crate::splicing::{Wander, fade};

/// The share of a margin over which the wave fades in, so that it has no edge to diffract at; and the share
/// that a ray may cross. Only fringes far too fine to see depend on that limit.
const FADED: f64 = 0.2;
const CROSSED: f64 = 0.7;

pub(crate) struct Blocks {
    pub setup: Setup,
    pub count: u32,
    /// The rings of subharmonics that are shorter than the record.
    pub rings: i32,
    pub changing: Option<Changing>,
}

/// The field along the receiver's track, and the intensity that it receives there.
pub(crate) struct Line {
    pub field: Vec<Complex64>,
    pub intensity: Vec<f64>,
}

impl Blocks {
    /// The points of a row that each block gives.
    pub fn hop(&self) -> usize {
        self.setup.plan.grid.along.points / 2
    }

    /// The periodic piece of this `number`. It spans the block before, with its margins.
    fn piece(&self, number: u32, sheet: usize) -> Vec<f64> {
        let Some(changing) = &self.changing else { return self.setup.draw(number, sheet).0 };
        let first = (f64::from(number) - 1.5) * self.hop() as f64;
        changing.piece(&self.setup, number, sheet, first * self.setup.plan.grid.along.spacing)
    }

    /// The phase of the screen `sheet` over the whole of this `block`, with its margins.
    pub fn screen(&self, sheet: usize, block: u32) -> Vec<f64> {
        let pieces: Vec<Vec<f64>> =
            (block..block + 3).into_par_iter().map(|piece| self.piece(piece, sheet)).collect();
        let (hop, mut screen) = (self.hop(), vec![0.0; pieces[0].len()]);
        for start in (0..hop).step_by(16) {
            let [falling, rising] =
                fade(&Lanes::from_fn(|lane| (start + lane) as f64 / hop as f64));
            for row in (0..screen.len()).step_by(2 * hop) {
                for (half, lane) in
                    (0..2).flat_map(|half| (0..16.min(hop - start)).map(move |lane| (half, lane)))
                {
                    let point = row + start + lane;
                    screen[point + half * hop] = falling.0[lane] * pieces[half][point + hop]
                        + rising.0[lane] * pieces[half + 1][point];
                }
            }
        }
        screen
    }

    /// What this `block` gives along the first row, and so many `more` points at each end, on each of the `carriers`; and
    /// the sum of the screens at its first point.
    pub fn lines(
        &self,
        block: u32,
        more: usize,
        carriers: &[Scaling],
        stage: &Stage,
    ) -> Result<(Vec<Line>, f64), Error> {
        let Setup { plan, space, averaging, .. } = &self.setup;
        let (fields, first_phase) = self.fields(block, carriers, [0.0; 2], stage)?;
        let given = self.hop() / 2 - more..self.hop() / 2 + self.hop() + more;
        let line = |(field, &scaling): (Vec<Complex64>, &Scaling)| {
            let tilted = |tilt| Ok(self.fields(block, &[scaling], tilt, stage)?.0.swap_remove(0));
            let intensity = averaging.intensity(&field, (&plan.grid, space), tilted)?;
            Ok(Line {
                field: field[given.clone()].into(),
                intensity: intensity[given.clone()].into(),
            })
        };
        Ok((fields.into_iter().zip(carriers).map(line).collect::<Result<_, Error>>()?, first_phase))
    }

    /// The same for the whole field of a wave that has this `tilt`.
    fn fields(
        &self,
        block: u32,
        carriers: &[Scaling],
        tilt: [f64; 2],
        stage: &Stage,
    ) -> Result<(Vec<Vec<Complex64>>, f64), Error> {
        let Setup { plan, sheets, .. } = &self.setup;
        let (margin, mut first_phase) = (self.hop() / 2, 0.0);
        let mut fields = vec![self.incident(); carriers.len()];
        for (index, sheet) in sheets.iter().enumerate() {
            let (phase, share) = (self.screen(index, block), sheet.share.sqrt());
            // Each gap has its share of the margin, by its length along the path.
            let length = sheet.place - sheets.get(index + 1).map_or(0.0, |next| next.place);
            let reach =
                CROSSED * margin as f64 * plan.grid.along.spacing * length / sheets[0].place;
            first_phase += share * phase[margin];
            fields.par_iter_mut().zip(carriers).for_each(|(field, scaling)| {
                turn(field, |point| scaling.phase * share * phase[point]);
                let gap = Gap::new(sheet.gap, tilt, scaling.fresnel);
                self.setup.space.cross(field, Gap { steepest: reach / gap.distance, ..gap });
            });
            stage.step(|| ())?;
        }
        Ok((fields, first_phase))
    }

    /// A plane wave that fades out at both ends of each row.
    fn incident(&self) -> Vec<Complex64> {
        let (width, grid) = (2 * self.hop(), self.setup.plan.grid);
        let (mut row, edge) = (vec![Complex64::ONE; width], FADED * 0.25 * width as f64);
        for start in (0..edge as usize).step_by(16) {
            let rising = fade(&Lanes::from_fn(|lane| ((start + lane) as f64 / edge).min(1.0)))[1];
            for (point, weight) in (start..width / 2).zip(rising.0) {
                (row[point], row[width - 1 - point]) = (weight.into(), weight.into());
            }
        }
        row.repeat(grid.across.points)
    }

    /// The scales longer than the grid, which only turn the phase, at the points that this `block` gives.
    pub fn drift(&self, block: u32) -> impl Fn(&Lanes) -> Lanes + use<> {
        /// On each of so many parts of a block, a polynomial follows them to rounding.
        const PARTS: usize = 8;
        let Setup { sheets, generators, seed, .. } = &self.setup;
        let polynomials: [Lanes; PARTS] = std::array::from_fn(|part| {
            let [start, end] = [part, part + 1].map(|k| f64::from(block) + k as f64 / PARTS as f64);
            let places = Legendre::nodes(start, end) * 0.5;
            let sum = sheets.iter().enumerate().fold(Lanes::ZERO, |sum, (index, sheet)| {
                let subharmonics = &generators[index].subharmonics;
                let wander = Wander { subharmonics, rings: self.rings, seed: *seed, sheet: index };
                sum + wander.at(&places) * sheet.share.sqrt()
            });
            Legendre::through(&sum).monomials()
        });
        let per_point = PARTS as f64 / self.hop() as f64;
        move |points| {
            let parts = points.0.map(|point| ((point * per_point) as usize).min(PARTS - 1));
            let x = (*points * per_point - Lanes(parts.map(|part| part as f64))) * 2.0 - 1.0;
            x.polynomials(&parts.map(|part| &polynomials[part]))
        }
    }
}
