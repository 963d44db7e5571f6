//! The statistics of the intensity, from whichever solver a model needs.

use std::cell::{Cell, OnceCell};

use phasescreen_sdf::limits::{averaged_weak_s4, weak_sigma_phi, weak_spectrum};
use phasescreen_sdf::{Computed, Correlation, Medium, Quality, Solver, Tolerance, Vector};
use phasescreen_thick::{self as thick, Method, Values};
use rayon::prelude::*;

use super::thin::Model;
use crate::context::Context;
use crate::error::Result;
use crate::row::Row;

/// What one job asks of a model.
pub(crate) struct Intensity<'a> {
    model: &'a Model,
    context: &'a Context,
    thin: Solver,
    thick: Option<thick::Solver>,
    correlation: OnceCell<Correlation>,
    lengths: OnceCell<Vec<Computed>>,
    /// What gave the first result behind a thick medium.
    method: Cell<Option<Method>>,
}

impl<'a> Intensity<'a> {
    pub fn new(model: &'a Model, context: &'a Context) -> Self {
        let thick = model
            .thick
            .as_ref()
            .map(|own| own.solver.clone().with_monitor(context.monitor.clone()));
        let (correlation, lengths, method) = Default::default();
        Self { model, context, thin: model.solver(context), thick, correlation, lengths, method }
    }

    /// The same for a picture, if a looser `tolerance` would be quicker. A thick medium's is loose already.
    pub fn to(self, tolerance: Tolerance) -> Self {
        Self { thin: self.thin.with_tolerance(tolerance), ..self }
    }

    pub fn method(&self) -> Option<Method> {
        self.method.get()
    }

    fn found(&self, Values { mut values, method, .. }: Values) -> Vec<Computed> {
        self.method.set(self.method().or(Some(method)));
        if self.model.inferred.is_past_source {
            values.iter_mut().for_each(|value| value.quality = value.quality.max(Quality::Inexact));
        }
        values
    }

    pub fn s4(&self) -> Result<Computed> {
        let Some(thick) = &self.thick else { return Ok(self.thin.s4()) };
        let index = thick.s4()?;
        self.method.set(self.method().or(Some(index.method)));
        Ok(index.s4)
    }

    pub fn weak_s4(&self) -> Result<Computed> {
        match &self.thick {
            Some(thick) => Ok(thick.weak_s4()?),
            None => Ok(averaged_weak_s4(self.model.screen(), self.model.aperture)),
        }
    }

    /// σφ in weak scatter, if the model drifts, and not absurdly fast or slowly.
    pub fn weak_sigma_phi(&self) -> Result<Option<Computed>> {
        /// The default tolerance: for one round screen, for a stretched one, and along a path.
        const TOLERANCES: [f64; 3] = [1e-6, 1e-4, 1e-3];
        let Self { model, .. } = self;
        let Some(time) = model.fresnel_time() else { return Ok(None) };
        let (medium, kind) = match &model.thick {
            Some(thick) => (thick.medium.clone(), 2),
            None => (
                Medium::slab(model.screen().clone(), 0.0)?,
                usize::from(model.screen().anisotropy().ratio() != 1.0),
            ),
        };
        let tolerance =
            model.parts.tolerance.or(Tolerance::new(TOLERANCES[kind]).ok()).unwrap_or_default();
        let cutoff = model.parts.receiver.phase_cutoff.mu(time);
        Ok(weak_sigma_phi(&medium, model.direction(), model.winds(), cutoff, tolerance).ok())
    }

    pub fn xi_c(&self) -> Result<Computed> {
        self.length(0, Correlation::length)
    }

    pub fn xi_e(&self) -> Result<Computed> {
        self.length(1, Correlation::e_folding_length)
    }

    fn length(&self, index: usize, of: fn(&Correlation) -> Computed) -> Result<Computed> {
        match &self.thick {
            Some(thick) => Ok(kept(&self.lengths, || Ok(self.found(thick.lengths()?)))?[index]),
            None => Ok(of(self.correlation()?)),
        }
    }

    fn correlation(&self) -> Result<&Correlation> {
        kept(&self.correlation, || Ok(self.thin.correlation_along(self.model.direction())?))
    }

    /// ρ at these `separations`.
    pub fn coefficients(&self, separations: &[f64]) -> Result<Vec<Computed>> {
        if let Some(thick) = &self.thick {
            return Ok(self.found(thick.correlation(separations)?));
        }
        let correlation = self.correlation()?;
        let stage = self.context.monitor.stage("correlation", Some(separations.len()));
        let each = separations.par_iter().map(|&xi| stage.step(|| correlation.at(xi))?);
        Ok(each.collect::<Result<_, _>>()?)
    }

    /// I(μ) along the model's direction.
    pub fn spectrum(&self, mu: &[f64]) -> Result<Vec<Computed>> {
        let along = |&mu: &f64| Vector::polar(mu, self.model.direction());
        match &self.thick {
            Some(thick) => Ok(self.found(thick.spectrum(mu)?)),
            None => Ok(self.thin.spectra(&mu.iter().map(along).collect::<Vec<_>>())?),
        }
    }

    /// The same at one wavenumber, which a thin screen gives more quickly alone.
    pub fn density(&self, mu: f64) -> Result<Computed> {
        match self.thick {
            Some(_) => Ok(self.spectrum(&[mu])?[0]),
            None => Ok(self.thin.spectrum(Vector::polar(mu, self.model.direction()))?),
        }
    }

    /// The spectrum summed across that direction.
    pub fn scan(&self, mu: &[f64]) -> Result<Vec<Computed>> {
        match &self.thick {
            Some(thick) => Ok(self.found(thick.scan(mu)?)),
            None => Ok(self.thin.scan(self.model.direction()).spectrum(mu)?),
        }
    }

    /// The same in time, if the layers cross the ray at unequal speeds.
    pub fn scan_in_winds(&self, mu: &[f64]) -> Result<Vec<Computed>> {
        match self.thick.as_ref().zip(self.model.winds()) {
            Some((thick, winds)) => Ok(self.found(thick.scan_in_winds(winds, mu)?)),
            None => self.scan(mu),
        }
    }

    /// The weak-scatter form of the [`spectrum`](Self::spectrum).
    pub fn weak_spectrum(&self, mu: &[f64]) -> Result<Vec<f64>> {
        let Self { model, .. } = self;
        let thin = |&mu: &f64| {
            Ok(weak_spectrum(model.screen(), Vector::polar(mu, model.direction()))?
                * model.aperture.response(mu))
        };
        self.thick
            .as_ref()
            .map_or_else(|| mu.iter().map(thin).collect(), |thick| Ok(thick.weak_spectrum(mu)?))
    }

    /// The mutual coherence of the field at these `separations`.
    pub fn coherences(&self, separations: &[f64]) -> Result<Vec<Computed>> {
        self.model.check_point()?;
        let each = |&xi: &f64| match &self.thick {
            Some(thick) => thick.coherence(xi),
            None => self.thin.field()?.coherence(Vector::polar(xi, self.model.direction())),
        };
        Ok(separations.iter().map(each).collect::<Result<_, _>>()?)
    }

    /// Where that falls to 1/e, if it does, and if the phase structure function converges.
    pub fn coherence_length(&self) -> Result<Option<Computed>> {
        let Some(thick) = &self.thick else {
            let length =
                self.thin.field().ok().map(|field| field.coherence_length(self.model.direction()));
            return Ok(length.transpose()?.flatten());
        };
        Ok(thick.coherence_length().ok().flatten())
    }
}

/// The column `method`, if there is one.
pub(crate) fn method_row(method: Option<Method>) -> Row {
    method.iter().fold(Row::default(), |row, method| row.with("method", method.to_string()))
}

fn kept<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|value| cell.get_or_init(|| value)), Ok)
}
