//! The thin screen that is most like a medium.
//!
//! It has the spectrum of the strongest layer and the phase of the whole, at the distance which gives that the
//! same weak scatter. The thin solver knows its statistics, so it shows what a grid does to them.

use std::sync::OnceLock;

use phasescreen_sdf::{Correlation, Solver};

use crate::physical::Degrees;
use crate::slices::{Cell, Column, by_layer, short_axis};
use crate::{
    Aperture, Computed, Dimension, Error, Estimate, Layer, Medium, Monitor, Screen, Tolerance,
    Vector,
};

/// The table of the damping has so many steps in each e-fold of μ, and reaches so many from the Fresnel scale.
const STEPS: f64 = 8.0;
const REACH: f64 = 10.0;

#[derive(Debug)]
pub(crate) struct Twin {
    pub medium: Medium,
    /// How unlike the medium it is, from 0 to 1.
    pub unlikeness: f64,
    /// How many times the finest detail of the intensity is smaller than the Fresnel scale, and the coarsest larger.
    pub saturation: f64,
    /// Its own Fresnel scale, which is the unit of its solver.
    scale: f64,
    solver: Solver,
    /// ln γ(μx, μx) against ln μ, along the short axis.
    exponents: Vec<f64>,
    variance: OnceLock<Computed>,
    correlation: OnceLock<Correlation>,
}

impl Twin {
    pub fn new(
        medium: &Medium,
        column: &Column,
        aperture: Aperture,
        tolerance: Tolerance,
    ) -> Result<Self, Error> {
        let phase = |cells: &[Cell]| cells.iter().map(|cell| cell.phase).sum::<f64>();
        let layers = by_layer(&column.cells);
        let strongest =
            layers.iter().max_by(|a, b| phase(a).total_cmp(&phase(b))).unwrap_or(&column.cells);
        let mut left = 0.5 * phase(strongest);
        let is_past_half = |cell: &&Cell| {
            left -= cell.phase;
            left <= 0.0
        };
        let Cell { part, phase: own, .. } =
            strongest.iter().find(is_past_half).unwrap_or(&strongest[0]);
        let screen = medium.layers()[part.layer].screen().magnified(part.magnification)?;
        let screen = screen.times(part.share * phase(&column.cells) / own)?;
        let gamma = |first: f64, second: f64| {
            screen.gamma(short_axis(&screen, first), short_axis(&screen, second))
        };

        // One step of Newton's method in logarithms, which is exact for a power law.
        let fresnel = column.depth.sqrt();
        let (here, nearer) = (gamma(fresnel, fresnel)?, gamma(0.5 * fresnel, 0.5 * fresnel)?);
        let scale = fresnel * (column.scatter / here).powf((here / nearer).log2().max(0.5).recip());
        let distance = (scale * scale).clamp(1e-6, 1e6);
        let scale = distance.sqrt();
        let exponent = |k: u32| {
            let length = scale * (f64::from(k) / STEPS - REACH).exp();
            Ok(gamma(length, length)?.max(f64::MIN_POSITIVE).ln())
        };
        let [receiver, source] = aperture.discs();
        let own = Aperture::of([receiver, source.times(distance)]).in_unit(scale);
        Ok(Self {
            unlikeness: column.spread().max(mismatch(medium, column, &screen)?).min(1.0),
            saturation: saturation(|times| gamma(fresnel / times, fresnel * times))?,
            scale,
            solver: Solver::new(&screen.magnified(scale.recip())?)
                .with_aperture(own)
                .with_tolerance(tolerance),
            exponents: (0..=(2.0 * REACH * STEPS) as u32)
                .map(exponent)
                .collect::<Result<_, Error>>()?,
            medium: Medium::new(vec![Layer::new(screen, distance, 0.0)?])?,
            variance: OnceLock::new(),
            correlation: OnceLock::new(),
        })
    }

    pub fn screen(&self) -> &Screen {
        self.medium.layers()[0].screen()
    }

    /// exp(−γ(μx, μx)): what strong scatter leaves of its Fresnel fringes.
    pub fn damping(&self, mu: Vector) -> f64 {
        let shape = self.screen().anisotropy();
        let length = shape.shrink(mu).length() * shape.stretches()[1] * self.scale;
        let place = STEPS * (length.max(f64::MIN_POSITIVE).ln() + REACH);
        let below = (place as usize).min(self.exponents.len() - 2);
        let [low, high] = [self.exponents[below], self.exponents[below + 1]];
        (-(low + (high - low) * (place - below as f64)).exp()).exp()
    }

    /// The covariance of its intensity at a separation `xi` along the `direction`, which is the same in every call.
    pub fn covariance(
        &self,
        xi: f64,
        direction: Degrees,
        monitor: &Monitor,
    ) -> Result<Estimate, Error> {
        let solver = || self.solver.clone().with_monitor(monitor.clone());
        let s4 = kept(&self.variance, || {
            let s4 = solver().s4();
            monitor.stage("thin twin", None).check().map(|()| s4)
        })?;
        let variance =
            Estimate { value: s4.value * s4.value, error: s4.error * (2.0 * s4.value + s4.error) };
        if xi == 0.0 {
            return Ok(variance);
        }
        let rho = kept(&self.correlation, || solver().correlation_along(direction))?
            .at(xi / self.scale)?;
        Ok(variance * rho.value + Estimate { value: 0.0, error: variance.value * rho.error })
    }

    /// Its spectrum at wavenumbers along the `direction`, or summed across that for a scan.
    pub fn spectrum(
        &self,
        wavenumbers: &[f64],
        direction: Degrees,
        is_scan: bool,
        monitor: &Monitor,
    ) -> Result<Vec<Estimate>, Error> {
        let solver = self.solver.clone().with_monitor(monitor.clone());
        let own = wavenumbers.iter().map(|mu| (mu * self.scale).clamp(1e-20, 1e20));
        let (densities, unit) = match is_scan || self.screen().dimension() == Dimension::One {
            true => (solver.scan(direction).spectrum(&own.collect::<Vec<_>>())?, self.scale),
            false => {
                let vectors: Vec<Vector> = own.map(|mu| Vector::polar(mu, direction)).collect();
                (solver.spectra(&vectors)?, self.scale * self.scale)
            }
        };
        Ok(densities.into_iter().map(|density| density.times(unit).into()).collect())
    }
}

/// What a `cell` holds, once it has been made without an error. No lock is held meanwhile, since the work may wait
/// for other tasks of rayon's.
pub(crate) fn kept<T>(
    cell: &OnceLock<T>,
    make: impl FnOnce() -> Result<T, Error>,
) -> Result<&T, Error> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// The least factor from 1 at which γ between a length and its reciprocal has fallen to 1.
fn saturation(gamma: impl Fn(f64) -> Result<f64, Error>) -> Result<f64, Error> {
    /// The step, and a factor that is beyond any grid.
    const STEP: f64 = 1.1;
    const MOST: f64 = 1e3;
    let mut times = 1.0;
    while times < MOST && gamma(times)? > 1.0 {
        times *= STEP;
    }
    Ok(times)
}

/// The most that the phase of the `medium` differs from that of a `screen`, as a share, around the Fresnel scale.
fn mismatch(medium: &Medium, column: &Column, screen: &Screen) -> Result<f64, Error> {
    /// How far around that scale to look.
    const AROUND: f64 = 4.0;
    let fresnel = column.depth.sqrt();
    let mut separations =
        vec![short_axis(screen, fresnel / AROUND), short_axis(screen, fresnel * AROUND)];
    if medium.dimension() == Dimension::Two {
        separations.push(Vector::polar(fresnel, screen.anisotropy().angle()));
    }
    separations.into_iter().try_fold(0.0, |most: f64, separation| {
        let whole = column
            .cells
            .iter()
            .map(|cell| cell.part.gamma(medium, separation))
            .sum::<Result<f64, Error>>()?;
        Ok(most.max((whole / screen.gamma(separation, separation)? - 1.0).abs()))
    })
}
