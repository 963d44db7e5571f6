//! The screens and the samples of a record that follows a [`Scenario`].
//!
//! A long wave has far more phase than a short one, so a gain that varies within it would bend it, and make fades of its
//! own. So each band of wavenumbers takes the gain after a smoothing over its own scale.

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;
use phasescreen_spectra::{Screen, Sheet, Stage, Vector};

use crate::blocks::{Blocks, Line};
use crate::cells::CellScreens;
use crate::interpolation::{REACH, between};
use crate::physical::Scaling;
use crate::random::stream;
use crate::scenario::{Moment, Scenario};
use crate::simulation::Setup;
use crate::splicing::blur;
use crate::{Error, Grid, Record, Sampling};

/// The pieces that a block is spliced from.
const PIECES: usize = 3;
/// The wavenumber that stands for the first band, and the ratio from each band to the next.
const HIGHEST_BAND: f64 = 1.0;
const BAND_RATIO: f64 = 4.0;
/// The radians of that wavenumber over which a band's gain is smoothed.
const SMOOTHING: f64 = 2.0;

/// The screens of one sheet, and the strength that they have.
type Generator = Arc<(CellScreens, f64)>;

pub(crate) struct Changing {
    pub scenario: Arc<Scenario>,
    /// That of the medium which the setup was made for.
    strength: f64,
    /// For each moment, the first of the run that has its shape.
    shapes: Vec<usize>,
    /// The screen of each sheet, in each of those.
    screens: Vec<Vec<Screen>>,
    /// The generators that were last used, each with its shape and its sheet.
    recent: Mutex<Vec<([usize; 2], Generator)>>,
}

/// Whether the spectra of two moments differ by more than 1% in anything but their strength.
fn has_other_shape(a: &Moment, b: &Moment) -> bool {
    let density = |moment: &Moment, [length, degrees]: [f64; 2]| {
        let mu = Vector::polar(length, crate::physical::Degrees(moment.direction.0 + degrees));
        moment.medium.layers()[0].screen().density(mu) / moment.strength
    };
    let is_plane = a.medium.dimension() == crate::Dimension::Two;
    let angles: &[f64] = if is_plane { &[0.0, 45.0, 90.0] } else { &[0.0] };
    let mut points =
        angles.iter().flat_map(|&angle| [1e-3, 0.1, 1.0, 3.0, 10.0, 100.0].map(|mu| [mu, angle]));
    points.any(|point| (density(a, point) - density(b, point)).abs() > 0.01 * density(a, point))
}

impl Changing {
    /// The `setup` is that of the `strongest` moment, which has so many `steps`.
    pub fn new(scenario: Arc<Scenario>, strongest: &Moment, steps: usize) -> Result<Self, Error> {
        let (mut shapes, mut screens) = (Vec::<usize>::new(), Vec::new());
        for (index, moment) in scenario.moments.iter().enumerate() {
            let same = shapes
                .last()
                .copied()
                .filter(|&last| !has_other_shape(&scenario.moments[last], moment));
            let sheets = if same.is_none() { moment.medium.sheets(steps)? } else { Vec::new() };
            // The sheets of a layer are alike for a plane wave.
            let distinct =
                sheets.iter().take(if moment.medium.has_source() { sheets.len() } else { 1 });
            screens.push(
                distinct
                    .map(|sheet: &Sheet| moment.medium.screen_of(sheet))
                    .collect::<Result<_, _>>()?,
            );
            shapes.push(same.unwrap_or(index));
        }
        Ok(Self {
            scenario,
            strength: strongest.strength,
            shapes,
            screens,
            recent: Mutex::default(),
        })
    }

    fn generator(&self, setup: &Setup, place: f64, sheet: usize) -> Generator {
        let shape = self.shapes[self.scenario.nearest(place)];
        let key = [shape, sheet.min(self.screens[shape].len() - 1)];
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = recent().iter().find(|own| own.0 == key) {
            return Arc::clone(&known.1);
        }
        let moment = &self.scenario.moments[shape];
        let grid = match setup.plan.grid {
            line if line.across.points == 1 => line,
            plane => Grid { direction: Vector::polar(1.0, moment.direction), ..plane },
        };
        let made = Arc::new((
            CellScreens::blurred(&self.screens[shape][key[1]], &grid, blur(), 0),
            moment.strength,
        ));
        let mut recent = recent();
        if recent.len() >= PIECES * setup.sheets.len() {
            recent.remove(0);
        }
        recent.push((key, Arc::clone(&made)));
        made
    }

    /// The periodic piece of this `number` in the screen `sheet`, whose first point is at this `place`.
    pub fn piece(&self, setup: &Setup, number: u32, sheet: usize, place: f64) -> Vec<f64> {
        let (grid, space) = (setup.plan.grid, &setup.space);
        let at = |point: usize| place + point as f64 * grid.along.spacing;
        let generator = self.generator(setup, at(grid.along.points / 2), sheet);
        // Of the gain. Smoothing that lets less of a strong stretch into a weak one.
        let root = |point: usize| (self.scenario.strength(at(point)) / generator.1).sqrt().sqrt();
        let mut roots: Vec<f64> = (0..grid.along.points).map(root).collect();
        let coefficients = generator
            .0
            .harmonics
            .coefficients(&mut stream(setup.seed, u64::from(number) << 32 | sheet as u64));
        let below = |highest: f64| {
            let passed = |(index, value): (usize, &Complex64)| {
                let mu = grid.wavenumber(grid.harmonics(index));
                match (mu.dot(mu) / (highest * highest)).powi(2) {
                    fourth @ ..40.0 => value * (-fourth).exp(),
                    _ => Complex64::ZERO,
                }
            };
            let mut values: Vec<Complex64> = match highest.is_finite() {
                true => coefficients.iter().enumerate().map(passed).collect(),
                false => coefficients.clone(),
            };
            space.inverse.apply(&mut values);
            values
        };
        // Each band adds the change from the gain of the one before it, to all that lies below its top.
        let (mut phase, mut applied) = (vec![0.0; grid.size()], vec![0.0; roots.len()]);
        let (is_steady, mut top) = (roots.iter().all(|&root| root == roots[0]), HIGHEST_BAND);
        while top == HIGHEST_BAND || !is_steady && top > 0.5 * grid.along.fundamental() {
            if !is_steady {
                smooth(&mut roots, (SMOOTHING / (top * grid.along.spacing)) as usize);
            }
            let change = |(root, applied): (&f64, &mut f64)| {
                root * root - std::mem::replace(applied, root * root)
            };
            let changes: Vec<f64> = roots.iter().zip(&mut applied).map(change).collect();
            let band = below(if top == HIGHEST_BAND { f64::INFINITY } else { top });
            for ((phase, value), change) in phase.iter_mut().zip(band).zip(changes.iter().cycle()) {
                *phase += change * value.re;
            }
            top /= BAND_RATIO;
        }
        phase
    }
}

/// Three running means over so many points on either side, which come near a Gaussian of that deviation.
fn smooth(values: &mut [f64], reach: usize) {
    for _ in 0..3 {
        let before = values.to_vec();
        let at = |point: usize| before[point.saturating_sub(reach).min(before.len() - 1)];
        let mut sum: f64 = (0..2 * reach).map(at).sum();
        for (point, value) in values.iter_mut().enumerate() {
            sum += at(point + 2 * reach);
            *value = sum / (2 * reach + 1) as f64;
            sum -= at(point);
        }
    }
}

/// How far a record has come.
#[derive(Default)]
pub(crate) struct Progress {
    samples: usize,
    /// The unwrapped phase on each carrier, at the last point of the last block.
    phases: Vec<f64>,
    /// The scales longer than the grid at the last sample: as they were drawn, and as the scenario has them.
    drift: Option<[f64; 2]>,
}

impl Progress {
    /// What one `block` adds to the record on each carrier. It may have no samples.
    pub fn part(
        &mut self,
        (blocks, changing): (&Blocks, &Changing),
        block: u32,
        sampling: &Sampling,
        carriers: &[Scaling],
        stage: &Stage,
    ) -> Result<Vec<Record>, Error> {
        let (hop, Setup { plan, averaging, .. }) = (blocks.hop(), &blocks.setup);
        let (spacing, start) = (plan.grid.along.spacing, f64::from(block) * hop as f64);
        let point = |sample: usize| {
            (changing.scenario.place(sampling.time(sample).0) / spacing - start).max(0.0)
        };
        let points: Vec<f64> = (self.samples..sampling.samples())
            .map(point)
            .take_while(|&point| point < hop as f64)
            .collect();
        self.samples += points.len();

        let (drawn, mut drifts) = (blocks.drift(block), Vec::with_capacity(points.len()));
        for points in points.chunks(16) {
            for (point, drawn) in points
                .iter()
                .zip(drawn(&Lanes::from_fn(|lane| points[lane.min(points.len() - 1)])).0)
            {
                let gain = (changing.scenario.strength((start + point) * spacing)
                    / changing.strength)
                    .sqrt();
                let [last, sum] = self.drift.unwrap_or([drawn, 0.0]);
                drifts.push(self.drift.insert([drawn, sum + gain * (drawn - last)])[1]);
            }
        }

        let (lines, first_phase) = blocks.lines(block, REACH, carriers, stage)?;
        if self.phases.is_empty() {
            self.phases.extend(carriers.iter().map(|scaling| scaling.phase * first_phase));
        }
        let nearest = |wrapped: f64, to: f64| wrapped + TAU * ((to - wrapped) / TAU).round();
        let one = |((Line { field, intensity }, scaling), last): ((Line, &Scaling), &mut f64)| {
            let unwrap = |value: &Complex64| {
                *last = nearest(value.arg(), *last);
                *last
            };
            let unwrapped: Vec<f64> = field[REACH..REACH + hop].iter().map(unwrap).collect();
            let sample = |(&point, drift): (&f64, &f64)| {
                let (place, value) = (point + REACH as f64, between(&field, point + REACH as f64));
                let power = if averaging.is_point() {
                    value.norm_sqr()
                } else {
                    between(&intensity, place).max(0.0)
                };
                (power, nearest(value.arg(), unwrapped[point as usize]) + scaling.phase * drift)
            };
            let (intensity, phase) = points.iter().zip(&drifts).map(sample).unzip();
            Record { intensity, phase, resolved: plan.resolved }
        };
        Ok(lines.into_iter().zip(carriers).zip(&mut self.phases).map(one).collect())
    }
}
