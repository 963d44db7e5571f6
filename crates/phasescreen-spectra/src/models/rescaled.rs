//! Any spectrum, at another strength or carrier, or with an outer scale.

use std::fmt;
use std::sync::Arc;

use crate::spectrum::Seal;
use crate::{Spectrum, Tails};

/// `gain`·P(μ/`stretch`), flat below `mu_outer`.
#[derive(Clone)]
#[doc(hidden)]
pub struct Rescaled {
    pub spectrum: Arc<dyn Spectrum>,
    pub gain: f64,
    pub stretch: f64,
    pub mu_outer: Option<f64>,
}

impl Rescaled {
    fn place(&self, mu: f64) -> f64 {
        mu.max(self.mu_outer.unwrap_or(0.0)) / self.stretch
    }
}

impl Spectrum for Rescaled {
    fn density(&self, mu: f64) -> f64 {
        self.gain * self.spectrum.density(self.place(mu))
    }

    fn tails(&self) -> Tails {
        let tails = self.spectrum.tails();
        if self.mu_outer.is_some() { Tails { low: 0.0, ..tails } } else { tails }
    }

    fn breaks(&self) -> Vec<f64> {
        let own = self.spectrum.breaks().into_iter().map(|mu| mu * self.stretch);
        let kept = own.filter(|&mu| self.mu_outer.is_none_or(|outer| mu > outer));
        self.mu_outer.into_iter().chain(kept).collect()
    }

    fn is_unbounded_power_law(&self) -> bool {
        self.mu_outer.is_none() && self.spectrum.is_unbounded_power_law()
    }

    fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
        if self.mu_outer.is_some_and(|outer| mu[0] < outer) {
            return mu.map(|mu| self.density(mu));
        }
        self.spectrum.densities(&mu.map(|mu| self.place(mu))).map(|density| self.gain * density)
    }

    fn indices(&self, seal: Seal) -> Option<Vec<f64>> {
        self.spectrum.indices(seal).filter(|_| self.mu_outer.is_none())
    }

    fn is_built_in(&self, seal: Seal) -> bool {
        self.spectrum.is_built_in(seal)
    }
}

impl fmt::Debug for Rescaled {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Rescaled");
        fields.field("gain", &self.gain).field("stretch", &self.stretch).finish_non_exhaustive()
    }
}
