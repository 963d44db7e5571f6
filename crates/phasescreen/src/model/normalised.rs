//! A model's parameters in Fresnel units, however it was stated.

use phasescreen_spectra::InnerShape;
use phasescreen_spectra::physical::Metres;

use crate::row::Row;

/// A model's parameters in Fresnel units, however it was stated. A spectrum of the caller's own has
/// no indices, and so no U₁.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Normalised {
    /// The strength U.
    pub u: f64,
    /// U₁, the coefficient of the first component.
    pub u1: Option<f64>,
    /// The U of Rino's note, where it is finite.
    pub note_u: Option<f64>,
    /// The index below the break.
    pub p1: Option<f64>,
    /// The index above the break.
    pub p2: Option<f64>,
    /// The wavenumber of the break, or of von Kármán's knee.
    pub mu0: Option<f64>,
    /// The wavenumber of the outer scale.
    pub mu_outer: Option<f64>,
    /// The wavenumber of the inner scale.
    pub mu_inner: Option<f64>,
    /// How the spectrum ends there.
    pub inner_shape: InnerShape,
    /// ρF, for a model in physical units.
    pub fresnel_scale: Option<Metres>,
}

impl Normalised {
    /// The columns that follow from physical parameters, or as many empty cells.
    pub(crate) fn row(this: Option<&Self>) -> Row {
        Row::default()
            .with("u", this.map(|this| this.u))
            .with("mu0", this.and_then(|this| this.mu0))
            .with("mu_outer", this.and_then(|this| this.mu_outer))
            .with("mu_inner", this.and_then(|this| this.mu_inner))
            .with("fresnel_scale_m", this.and_then(|this| Some(this.fresnel_scale?.0)))
    }
}
