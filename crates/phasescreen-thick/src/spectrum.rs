//! The spectrum from a run.
//!
//! A grid has few wavenumbers, so it only corrects a first guess that is known at all of them. That guess is the
//! twin's spectrum, with the twin's weak scatter exchanged for the medium's. The same guess is made on the grid,
//! from a run through the twin. The share by which it misses there varies slowly, and is interpolated.

use rayon::prelude::*;

use crate::grid::{Line, Method, Resolution, Run};
use crate::ladder::Reading;
use crate::problem::{Problem, Scene};
use crate::weak::FirstOrder;
use crate::{Dimension, Error, Estimate, Monitor};

/// A simulation is averaged over this share of the wavenumber on either side.
const BAND: f64 = 0.2;
/// Outside the grid's band, the error is this times the twin's departure from weak scatter, and its unlikeness.
const DOUBTED: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    value: f64,
    /// Its size without the fringes.
    scale: f64,
    /// How far the twin is from its weak-scatter form, likewise.
    pub departure: f64,
    /// That of the integrals in it.
    error: f64,
    /// The term of [`Problem::wander`], which it lacks.
    wander: f64,
}

impl Guess {
    /// From the spectrum of the `twin`, and the weak scatter of the medium and of the twin.
    fn new(twin: Estimate, thick: FirstOrder, thin: FirstOrder) -> Self {
        let rest = twin.value - thin.damped;
        // Where the fringes are damped, the rest takes their place. In saturation it is less than they were.
        let [own, other] = [thick, thin].map(|weak| weak.smooth - weak.damped_smooth);
        let exchanged = (own - other) * if other > rest { (rest / other).max(0.0) } else { 1.0 };
        Self {
            value: thick.damped + rest + exchanged,
            scale: thick.damped_smooth + rest.abs() + exchanged,
            departure: (rest - other).abs().min(rest.abs() + thin.damped_smooth + exchanged.abs()),
            error: twin.error,
            wander: 0.0,
        }
    }
}

impl Problem {
    /// The first guess at each of the `wavenumbers`.
    pub fn guesses(
        &self,
        wavenumbers: &[f64],
        is_scan: bool,
        monitor: &Monitor,
    ) -> Result<Vec<Guess>, Error> {
        let direction = self.request.direction;
        let twin = self.twin.spectrum(wavenumbers, direction, is_scan, monitor)?;
        let stage = monitor.stage("weak scatter", Some(wavenumbers.len()));
        // A scan across a plane is level at low wavenumbers, and hides it.
        let is_level = is_scan && self.request.medium.dimension() == Dimension::Two;
        let wander = if is_level { 0.0 } else { self.wander() };
        let guess = |(&mu, twin): (&f64, Estimate)| {
            let weak = |scene: &Scene| {
                scene.weak.spectrum((mu, direction, is_scan), |_| 1.0, |mu| self.twin.damping(mu))
            };
            let ((thick, own), (thin, other)) =
                stage.step(|| (weak(&self.thick), weak(&self.thin)))?;
            let (guess, damping) = (
                Guess::new(twin, thick, thin),
                thick.damped_smooth / thick.smooth.max(f64::MIN_POSITIVE),
            );
            let wander =
                if mu * mu * self.thick.column.depth < 1.0 { wander * mu * mu } else { 0.0 };
            Ok(Guess { error: guess.error + damping * (own + other), wander, ..guess })
        };
        wavenumbers.par_iter().zip(twin).map(guess).collect()
    }

    /// The spectrum at each of the `wavenumbers`, for which those are the `guesses`.
    pub fn spectrum(
        &self,
        (wavenumbers, guesses): (&[f64], &[Guess]),
        is_scan: bool,
        at: Resolution,
        monitor: &Monitor,
    ) -> Result<Vec<Reading>, Error> {
        let doubt = |guess: &Guess| DOUBTED * self.twin.unlikeness * guess.departure;
        if !at.method.has_grid() {
            let reading = |guess: &Guess| Reading {
                value: guess.value,
                fixed: guess.error + doubt(guess) + guess.wander,
                ..Reading::default()
            };
            return Ok(guesses.iter().map(reading).collect());
        }
        let is_scan = is_scan && self.request.medium.dimension() == Dimension::Two;
        let runs = [self.run(&self.thick, at, monitor)?, self.run(&self.thin, at, monitor)?];
        let kept = [(&self.thick, &runs[0]), (&self.thin, &runs[1])]
            .map(|(scene, run)| (-scene.missed(run)).exp());
        let line = if is_scan { Line::Scan } else { Line::Ray };
        // The upper half of the band holds what is aliased into it. Only a scan has a value at zero.
        let (first, last) = (usize::from(!is_scan), at.points / 4);
        let misses = Misses::new(
            [&runs[0], &runs[1]],
            kept,
            line,
            first..=last,
            at.method == Method::Simulation,
        );
        let reading = |(&mu, guess): (&f64, &Guess)| {
            let place = mu / runs[0].step(line);
            let within = place.clamp(first as f64, last as f64);
            let fade = (place / within).min(within / place).powi(2);
            let miss = misses.at(within) * (guess.scale * fade);
            let outside = if fade < 1.0 { miss.value.abs() + doubt(guess) } else { 0.0 };
            // The grid has the wander from its second harmonic on.
            let wander = guess.wander * (2.0 - place).clamp(0.0, 1.0).powi(2);
            let (unresolved, fixed) = if fade < 1.0 { (0.0, wander) } else { (wander, 0.0) };
            Reading {
                value: guess.value + miss.value,
                noise: miss.error,
                unresolved,
                fixed: guess.error + outside + fixed,
            }
        };
        Ok(wavenumbers.iter().zip(guesses).map(reading).collect())
    }
}

/// The share by which the guess misses a run, in each bin.
struct Misses<'a> {
    /// The runs through the medium and through the twin, and what the haze leaves of each.
    runs: [&'a Run; 2],
    kept: [f64; 2],
    line: Line,
    first: usize,
    /// The guess in each bin from the first.
    guesses: Vec<Guess>,
    is_drawn: bool,
}

impl<'a> Misses<'a> {
    fn new(
        runs: [&'a Run; 2],
        kept: [f64; 2],
        line: Line,
        bins: std::ops::RangeInclusive<usize>,
        is_drawn: bool,
    ) -> Self {
        let guess = |bin: usize| {
            let [thick, thin] = runs.map(|run| run.first_order.of(line)[bin]);
            Guess::new(runs[1].sum(line, bin, &[kept[1]]).0, thick, thin)
        };
        Self {
            runs,
            kept,
            line,
            first: *bins.start(),
            guesses: bins.map(guess).collect(),
            is_drawn,
        }
    }

    /// The same at a `place` among the bins, with its standard error.
    fn at(&self, place: f64) -> Estimate {
        let (place, count) = (place - self.first as f64, self.guesses.len());
        let (start, weights) = match self.is_drawn {
            true => triangle(place, (BAND * place).max(1.0), count),
            false => lagrange(place, count),
        };
        let guesses = &self.guesses[start..];
        let per_scale = |(weight, guess): (&f64, &Guess)| {
            if guess.scale > 0.0 { weight / guess.scale } else { 0.0 }
        };
        let weights: Vec<f64> = weights.iter().zip(guesses).map(per_scale).collect();
        let [thick, thin] = [0, 1]
            .map(|k| self.runs[k].sum(self.line, self.first + start, &weights).0 * self.kept[k]);
        let guessed: f64 =
            weights.iter().zip(guesses).map(|(weight, guess)| weight * guess.value).sum();
        Estimate { value: thick.value - guessed, error: thick.error.hypot(thin.error) }
    }
}

/// The first of `count` nodes that the cubic through the four around a `place` uses, and their weights.
fn lagrange(place: f64, count: usize) -> (usize, Vec<f64>) {
    let nodes = count.min(4);
    let start = (place as usize).saturating_sub(1).min(count - nodes);
    let weight = |own: usize| {
        let others = (0..nodes).filter(|&other| other != own);
        others.map(|other| (place - (start + other) as f64) / (own as f64 - other as f64)).product()
    };
    (start, (0..nodes).map(weight).collect())
}

/// The same for a triangle that has this `half` width.
fn triangle(place: f64, half: f64, count: usize) -> (usize, Vec<f64>) {
    let nodes = (place - half).ceil() as usize..count.min((place + half) as usize + 1);
    let heights: Vec<f64> =
        nodes.clone().map(|node| (half - (node as f64 - place).abs()).max(0.0)).collect();
    let total: f64 = heights.iter().sum();
    (nodes.start, heights.iter().map(|height| height / total).collect())
}
