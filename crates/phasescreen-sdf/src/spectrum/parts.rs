//! A value of the spectrum with its fringes kept apart.

use num_complex::Complex64;
use phasescreen_simd::Lanes;

use crate::Estimate;

/// I(μ) = `steady` + Re[`chirp`·`phase`], where `phase` is exp(iμ²) and the other two vary slowly.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Parts {
    pub steady: f64,
    /// `None` if the cusps are too close to tell apart: `steady` is then the whole.
    pub chirp: Option<Complex64>,
    pub phase: Complex64,
    pub error: f64,
}

impl Parts {
    pub fn total(&self) -> Estimate {
        Estimate {
            value: self.steady + (self.chirp.unwrap_or_default() * self.phase).re,
            error: self.error,
        }
    }

    /// The most that I reaches between its fringes.
    pub fn size(&self) -> f64 {
        self.steady.abs() + self.chirp.unwrap_or_default().l1_norm()
    }

    pub fn times(self, factor: f64) -> Self {
        let (steady, error) = (self.steady * factor, self.error * factor);
        Self { steady, chirp: self.chirp.map(|chirp| chirp * factor), error, ..self }
    }

    /// How far I may lie from the `other`'s, at any phase.
    pub fn distance_from(&self, other: &Self) -> f64 {
        match self.chirp.zip(other.chirp) {
            Some((own, others)) => (self.steady - other.steady).abs() + (own - others).norm(),
            None => (self.total().value - other.total().value).abs(),
        }
    }

    /// The sum, which is split only if this is.
    pub fn plus(mut self, other: Self) -> Self {
        match (&mut self.chirp, other.chirp) {
            (Some(own), Some(others)) => {
                (*own, self.steady) = (*own + others, self.steady + other.steady)
            }
            _ => self.steady += other.total().value,
        }
        Self { error: self.error + other.error, ..self }
    }

    pub fn add_steady(&mut self, term: Estimate) {
        self.steady += term.value;
        self.error += term.error;
    }

    pub fn add_chirp(&mut self, value: Complex64, error: f64) {
        *self.chirp.get_or_insert_default() += value;
        self.error += error;
    }
}

/// Sixteen values. They keep their fringes apart only if each of them does.
#[derive(Clone, Copy)]
pub(crate) struct Sixteen {
    pub steady: Lanes,
    pub chirp: Option<[Lanes; 2]>,
    pub error: Lanes,
}

impl From<&[Parts]> for Sixteen {
    fn from(samples: &[Parts]) -> Self {
        let each = |part: fn(&Parts) -> f64| Lanes::from_fn(|k| part(&samples[k]));
        let is_split = samples.iter().all(|sample| sample.chirp.is_some());
        let re = each(|sample| sample.chirp.unwrap_or_default().re);
        let im = each(|sample| sample.chirp.unwrap_or_default().im);
        Self {
            steady: each(if is_split {
                |sample| sample.steady
            } else {
                |sample| sample.total().value
            }),
            chirp: is_split.then_some([re, im]),
            error: each(|sample| sample.error),
        }
    }
}

impl From<Estimate> for Parts {
    fn from(Estimate { value, error }: Estimate) -> Self {
        Self { steady: value, error, ..Self::default() }
    }
}
