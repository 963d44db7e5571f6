//! The screens of a record that follows a [`Scenario`].
//!
//! A long wave has far more phase than a short one, so a gain that varies within it would bend it, and make fades of its
//! own. So each band of wavenumbers takes the gain after a smoothing over its own scale.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use phasescreen_spectra::{Screen, Sheet, Vector};

use crate::cells::CellScreens;
use crate::random::stream;
use crate::scenario::{Moment, Scenario};
use crate::simulation::Setup;
use crate::splicing::blur;
use crate::{Error, Grid};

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
    pub strength: f64,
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
