//! Statistics over many realisations.

use std::ops::Range;

use num_complex::Complex64;
use phasescreen_spectra::DomainError;
use rayon::prelude::*;

use crate::cells::CellScreens;
use crate::physical::Scaling;
use crate::simulation::Wave;
use crate::{Error, Grid, Simulation};

/// A mean over independent realisations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mean {
    /// The mean.
    pub value: f64,
    /// Its standard error. It does not include any bias from the grid.
    pub standard_error: f64,
}

impl Mean {
    pub(crate) fn of(values: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let count = values.len() as f64;
        let value = values.clone().sum::<f64>() / count;
        Self {
            value,
            standard_error: (values.map(|x| (x - value).powi(2)).sum::<f64>()
                / (count * (count - 1.0)))
                .sqrt(),
        }
    }

    /// The deviation, if it is a variance.
    pub(crate) fn root(self) -> Self {
        let value = self.value.sqrt();
        Self { value, standard_error: 0.5 * self.standard_error / value.max(f64::MIN_POSITIVE) }
    }
}

/// The spectrum, averaged over a band of wavenumbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The band.
    pub mu: Range<f64>,
    /// The mean of the two-sided spectrum: I(μ), or for a 2-D screen the spectrum along the scan.
    pub density: Mean,
}

/// The result of [`Simulation::ensemble`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ensemble {
    /// S4.
    pub s4: Mean,
    /// The spectrum, in bands about a tenth of their wavenumber wide.
    pub spectrum: Vec<Band>,
    /// The grid that was chosen.
    pub grid: Grid,
    /// False if the scatter is too strong for the largest grid, or the source too wide, so that the result is biased.
    pub resolved: bool,
}

impl Simulation {
    /// S4 and the spectrum over this many `realisations`, run on rayon's pool.
    ///
    /// # Errors
    /// Unless there are 2 to 100 000, or as [`record`](Self::record).
    pub fn ensemble(&self, realisations: u32) -> Result<Ensemble, Error> {
        DomainError::within("realisations", realisations.into(), 2.0, 1e5)?;
        let setup = self.prepare(self.plan(Scaling::NONE, None)?, CellScreens::new)?;
        let grid = setup.plan.grid;
        let width = grid.along.points;
        // The upper half of the band holds what is aliased into it.
        let edges: Vec<usize> = std::iter::successors(Some(1), |k| Some(k + 1 + k / 10))
            .take_while(|&k| k <= width / 4)
            .collect();
        let stage = setup.count(&self.monitor, realisations as usize);
        let realise = |number: u32| {
            let (Wave { mut field, .. }, intensity) =
                setup.receive(number, Scaling::NONE, &stage)?;
            field.iter_mut().zip(intensity).for_each(|(value, own)| *value = (own - 1.0).into());
            let variance =
                field.iter().map(|value| value.re * value.re).sum::<f64>() / field.len() as f64;
            setup.space.forward.rows.process(&mut field);
            let density = |band: &[usize]| {
                let power: f64 = field
                    .chunks_exact(width)
                    .flat_map(|row| &row[band[0]..band[1]])
                    .map(Complex64::norm_sqr)
                    .sum();
                power * grid.along.spacing / (field.len() * (band[1] - band[0])) as f64
            };
            Ok((variance, edges.windows(2).map(density).collect::<Vec<f64>>()))
        };
        let at_once = (self.limit.0 / setup.memory.0).clamp(1, realisations.into()) as usize;
        let numbers: Vec<u32> = (0..realisations).collect();
        let mut results = Vec::new();
        for batch in numbers.chunks(at_once) {
            let batch = batch.par_iter().map(|&number| realise(number));
            results.extend(batch.collect::<Result<Vec<_>, Error>>()?);
        }

        let edge = |k: usize| (k as f64 - 0.5) * grid.along.fundamental();
        let band = |(k, band): (usize, &[usize])| Band {
            mu: edge(band[0])..edge(band[1]),
            density: Mean::of(results.iter().map(|result| result.1[k])),
        };
        Ok(Ensemble {
            s4: Mean::of(results.iter().map(|result| result.0)).root(),
            spectrum: edges.windows(2).enumerate().map(band).collect(),
            grid,
            resolved: setup.plan.resolved,
        })
    }
}
