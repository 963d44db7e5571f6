//! The structure function of a screen, in closed form or as a table.

use phasescreen_simd::Lanes;

use super::bands::{self, Bands, Detail};
use super::piecewise::Piecewise;
use super::ring::Shelves;
use super::ripple::{Ripple, Taper};
use super::stencil::Stencil;
use super::table::Table;
use super::unbounded::Unbounded;
use crate::ranges::{MAX_BREAKS, check_scale};
use crate::spectrum::Seal;
use crate::{Dimension, DomainError, Error, Estimate, PowerIndex, Spectrum, Tails};

pub(super) enum Form {
    Unbounded(Unbounded),
    Table(Box<Table>),
}

/// The structure function of an isotropic screen.
pub struct Structure {
    pub(super) form: Form,
    dimension: Dimension,
    tails: Tails,
    pub(super) shelves: Shelves,
}

impl Structure {
    /// The structure of `spectrum` times `strength`.
    pub(crate) fn new(
        spectrum: &dyn Spectrum,
        dimension: Dimension,
        strength: f64,
    ) -> Result<Self, Error> {
        let tails = spectrum.tails();
        if bands::is_one_power(spectrum) {
            let tails = Tails { high: tails.low, ..tails };
            let u = DomainError::positive("u", spectrum.density(1.0))? * strength;
            let form = Form::Unbounded(Unbounded::new(u, PowerIndex::new(dimension, tails.low)?));
            return Ok(Self { form, dimension, tails, shelves: Shelves::default() });
        }
        tails.check(dimension)?;
        let mut breaks = spectrum.breaks();
        DomainError::within("the number of breaks", breaks.len() as f64, 0.0, MAX_BREAKS as f64)?;
        breaks.iter().try_for_each(|&mu| check_scale("a break", mu).map(drop))?;
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let least_power = |tails: Tails| (tails.high - dimension.count()).min(2.0);
        let has_closed_form = |indices: &Vec<f64>| {
            dimension == Dimension::One
                && indices.len() == breaks.len() + 1
                && bands::is_in_range(spectrum)
        };
        let (tails, table) = if let Some(indices) = spectrum.indices(Seal).filter(has_closed_form) {
            let law = Piecewise::new(spectrum, strength, &indices, &breaks);
            (tails, Table::new(law, Vec::new(), least_power(tails)))
        } else {
            let bands = Bands::new(spectrum, dimension, strength, &breaks)?;
            let (tails, details) = (bands.tails, bands.details.clone());
            (tails, Table::new(bands, details, least_power(tails)))
        };
        Ok(Self {
            form: Form::Table(Box::new(table)),
            dimension,
            tails,
            shelves: Shelves::default(),
        })
    }

    /// The dimension d.
    pub fn dimension(&self) -> Dimension {
        self.dimension
    }

    /// The indices at the two ends, as measured.
    pub fn tails(&self) -> Tails {
        self.tails
    }

    /// Whether the cusps of γ are no sharper than |η|.
    pub fn has_mild_cusps(&self) -> bool {
        self.tails.high >= self.dimension.count() + 1.0
    }

    /// The closed form, if there is one.
    pub fn unbounded(&self) -> Option<&Unbounded> {
        match &self.form {
            Form::Unbounded(law) => Some(law),
            Form::Table(_) => None,
        }
    }

    /// The relative error that γ passes on to an integral of it.
    pub fn accuracy(&self) -> f64 {
        match self.form {
            Form::Unbounded(_) => 2e-13,
            Form::Table(_) => 1e-10,
        }
    }

    /// The part of that error which changes from point to point, and so survives an oscillation.
    pub fn rounding(&self) -> f64 {
        match self.form {
            Form::Unbounded(_) => 2e-15,
            Form::Table(_) => 1e-13,
        }
    }

    /// One ripple for each break, in order of wavenumber.
    pub fn ripples(&self) -> &[Ripple] {
        match &self.form {
            Form::Unbounded(_) => &[],
            Form::Table(table) => &table.ripples,
        }
    }

    /// The fine detail of the spectrum, in order of wavenumber.
    pub fn details(&self) -> &[Detail] {
        match &self.form {
            Form::Unbounded(_) => &[],
            Form::Table(table) => &table.details,
        }
    }

    /// The wavenumbers of the details at which a table of I needs an edge.
    pub fn edges(&self) -> impl Iterator<Item = f64> {
        self.details().iter().filter(|detail| detail.needs_edge()).map(|detail| detail.wavenumber)
    }

    /// Whether the spectrum has neither a break nor fine detail.
    pub fn is_plain(&self) -> bool {
        self.ripples().is_empty() && self.details().is_empty()
    }

    /// γ for the spectrum with its breaks rounded off: each ripple of D(y) fades with y.
    pub fn rounded_gamma(&self, stencil: &Stencil, taper: Taper) -> Lanes {
        match &self.form {
            Form::Unbounded(law) => law.gamma(stencil, None),
            Form::Table(table) => table.view(Some(taper)).gamma(stencil),
        }
    }

    /// ∫ 4P(χ) sin²(χ²/2q) dᵈχ/(2π)ᵈ: S4² in weak scatter, if q = 1.
    pub fn weak_variance(&self, q: f64) -> Estimate {
        match &self.form {
            Form::Unbounded(law) => Estimate::within(law.weak_variance(q), 1e-14),
            Form::Table(table) => table.source.weak_variance(q),
        }
    }
}
