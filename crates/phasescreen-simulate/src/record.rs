//! Time series, as the pattern drifts past a receiver.

use std::f64::consts::TAU;

use num_complex::Complex64;
use phasescreen_spectra::{DomainError, Stage};

use crate::physical::{Hertz, Scaling, Seconds};
use crate::planning::Track;
use crate::simulation::Setup;
use crate::{Error, Simulation};

/// When a record is sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    rate: Hertz,
    samples: usize,
    /// The drift between samples, in units of ρF.
    spacing: f64,
}

impl Sampling {
    /// Samples at `rate` for `duration`, of a pattern that drifts by ρF in `fresnel_time`.
    ///
    /// # Errors
    /// Unless all are positive, there are 1 to 1e8 samples, and ρF/v spans 1e-3 to 1e5 of them.
    pub fn new(fresnel_time: Seconds, rate: Hertz, duration: Seconds) -> Result<Self, Error> {
        let per_fresnel_time = DomainError::positive("fresnel_time", fresnel_time.0)?
            * DomainError::positive("rate", rate.0)?;
        let samples = (DomainError::positive("duration", duration.0)? * rate.0).round();
        DomainError::within("the number of samples, rate × duration", samples, 1.0, 1e8)?;
        DomainError::within("rate × fresnel_time", per_fresnel_time, 1e-3, 1e5)?;
        Ok(Self { rate, samples: samples as usize, spacing: per_fresnel_time.recip() })
    }

    /// The time of the sample at `index`.
    pub fn time(&self, index: usize) -> Seconds {
        Seconds(index as f64 / self.rate.0)
    }
}

/// What a receiver records on one carrier, without noise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The intensity, whose expected value is 1.
    pub intensity: Vec<f64>,
    /// The phase in radians. It is unwrapped on the grid, which is finer than the samples, and
    /// gains or loses a cycle in some deep fades, as a real signal does. It grows with the length of
    /// the optical path: the wave is exp(i(kx + phase − ωt)).
    pub phase: Vec<f64>,
    /// False if the scatter is too strong for the largest grid, so that the finest detail is wrong.
    pub resolved: bool,
}

impl Simulation {
    /// A record on the carrier that the medium is given for.
    ///
    /// # Errors
    /// If it would take more memory than the limit, or the steps or direction are out of range.
    pub fn record(&self, sampling: &Sampling) -> Result<Record, Error> {
        let setup = self.prepare(Scaling::NONE, Some(track(sampling)))?;
        record(&setup, sampling, Scaling::NONE, &setup.count(&self.monitor, 1))
    }

    /// Records on several carriers, all through the same screens.
    ///
    /// # Errors
    /// As [`record`](Self::record), or unless there are 1 to 16 carriers, within a factor of 1000.
    pub fn records(&self, sampling: &Sampling, carriers: &[Scaling]) -> Result<Vec<Record>, Error> {
        DomainError::within("the number of carriers", carriers.len() as f64, 1.0, 16.0)?;
        let mut worst = Scaling::NONE;
        for scaling in carriers {
            worst.phase = worst.phase.max(DomainError::within(
                "the ratio of the carriers",
                scaling.phase,
                1e-3,
                1e3,
            )?);
            worst.fresnel = worst.fresnel.max(DomainError::within(
                "the ratio of the Fresnel scales",
                scaling.fresnel,
                0.03,
                32.0,
            )?);
        }
        let setup = self.prepare(worst, Some(track(sampling)))?;
        let stage = setup.count(&self.monitor, carriers.len());
        carriers.iter().map(|&scaling| record(&setup, sampling, scaling, &stage)).collect()
    }
}

fn track(sampling: &Sampling) -> Track {
    Track { samples: sampling.samples, spacing: sampling.spacing }
}

fn record(
    setup: &Setup,
    sampling: &Sampling,
    scaling: Scaling,
    stage: &Stage,
) -> Result<Record, Error> {
    let (wave, stride) = (setup.wave(0, scaling, stage)?, setup.plan.stride);
    let field = &wave.field[..(sampling.samples - 1) * stride + 1];
    let unwrap = |last: &mut f64, value: &Complex64| {
        let wrapped = value.arg();
        *last = wrapped + TAU * ((*last - wrapped) / TAU).round();
        Some(*last)
    };
    let mut phase: Vec<f64> = field.iter().scan(wave.first_phase, unwrap).step_by(stride).collect();
    for (drift, factor) in &wave.drifts {
        drift.add_to(&mut phase, 0, stride, *factor);
    }
    Ok(Record {
        intensity: field.iter().step_by(stride).map(Complex64::norm_sqr).collect(),
        phase,
        resolved: setup.plan.resolved,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, Medium, PowerLaw, Screen};

    #[test]
    fn a_crest_of_phase_is_a_converging_lens() {
        // Long, weak waves give I − 1 = −φ″. These reach μ = 0.3, where that holds to 0.1%.
        let law = PowerLaw::new(1e-6, 0.0).unwrap().with_inner_scale(0.3).unwrap();
        let medium = Medium::slab(Screen::new(law, Dimension::One).unwrap(), 0.0).unwrap();
        let sampling = Sampling::new(Seconds(1.0), Hertz(10.0), Seconds(100.0)).unwrap();
        let Record { intensity, phase, .. } =
            Simulation::new(&medium, 1).record(&sampling).unwrap();
        let largest = intensity.iter().map(|value| (value - 1.0).abs()).fold(0.0, f64::max);
        for (around, intensity) in phase.windows(3).zip(&intensity[1..]) {
            let curvature = 100.0 * (around[0] - 2.0 * around[1] + around[2]);
            assert!((intensity - 1.0 + curvature).abs() < 0.01 * largest);
        }
    }
}
