//! S4 and the correlation lengths.

use phasescreen_sdf::limits::Saturation;
use phasescreen_sdf::{Anisotropy, Computed};
use phasescreen_thick::Method;

use crate::context::Context;
use crate::error::Result;
use crate::model::{Aspects, Inferred, Intensity, Model, Normalised, method_row};
use crate::row::Row;

/// The result of [`stats`]. Lengths are along the model's direction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The scintillation index.
    pub s4: Computed,
    /// The separation at which ρ falls to ½, in units of ρF.
    pub xi_c: Computed,
    /// The same for 1/e.
    pub xi_e: Computed,
    /// ξc in metres, for a model in physical units.
    pub xi_c_m: Option<Computed>,
    /// ξe in metres, likewise.
    pub xi_e_m: Option<Computed>,
    /// S4 by the theory of weak scatter. Behind a thick medium, it is the integral along the path.
    pub s4_weak: Computed,
    /// The limit of S4 as U grows, for an unbounded law that has a known one.
    pub s4_saturated: Option<f64>,
    /// The part of that limit from the high wavenumbers.
    pub s4_saturated_high: Option<f64>,
    /// The model in Fresnel units.
    pub normalised: Normalised,
    /// The stretch of the screen, if it has one.
    pub anisotropy: Option<Anisotropy>,
    /// The separation at which the coherence of the field falls to 1/e, in units of ρF. There is none if
    /// it stays above that, or if the phase structure function diverges.
    pub coherence_length: Option<Computed>,
    /// The same in metres, for a model in physical units.
    pub coherence_length_m: Option<Computed>,
    /// τ0: the seconds in which ρ falls to 1/e, if the model drifts.
    pub tau0: Option<Computed>,
    /// What gave S4 behind a thick medium.
    pub method: Option<Method>,
    /// σφ in radians by the theory of weak scatter, at a point and above `phase_cutoff`, if the model drifts.
    pub sigma_phi_weak: Option<Computed>,
    inferred: Inferred,
}

/// S4 alone, which is quicker than [`stats`]. Its quality allows for what the model itself had to work out.
///
/// # Errors
/// If the grid of a thick medium is over the memory limit, or the work is cancelled.
pub fn s4(model: &Model, context: &Context) -> Result<Computed> {
    model.uses(Aspects::ANY | Aspects::TOLERANCE, context);
    let mut s4 = Intensity::new(model, context).s4()?;
    context.review(&[s4])?;
    s4.quality = model.inferred.results().map(|result| result.quality).fold(s4.quality, Ord::max);
    Ok(s4)
}

/// S4 and the correlation lengths, beside their weak- and strong-scatter limits.
///
/// # Errors
/// As [`s4`].
pub fn stats(model: &Model, context: &Context) -> Result<Stats> {
    model.uses(Aspects::ROW | Aspects::LINE | Aspects::PACE | Aspects::PHASE, context);
    let (screen, intensity) = (model.screen(), Intensity::new(model, context));
    let (s4, xi_c, xi_e) = (intensity.s4()?, intensity.xi_c()?, intensity.xi_e()?);
    let (coherence_length, sigma_phi_weak) =
        (intensity.coherence_length()?, intensity.weak_sigma_phi()?);
    context.review(
        &[s4, xi_c, xi_e]
            .into_iter()
            .chain(coherence_length)
            .chain(sigma_phi_weak)
            .collect::<Vec<_>>(),
    )?;
    let anisotropy = Some(screen.anisotropy()).filter(|shape| shape.ratio() != 1.0);
    // Stretching the screen only changes how soon a shallow spectrum saturates.
    let index =
        screen.power_index().filter(|index| anisotropy.is_none() || index.exponent() <= 2.0);
    let index = index.filter(|_| model.aperture.is_point() && model.thick.is_none());
    let (saturation, normalised) = (index.map(Saturation::of), *model.normalised());
    let in_metres = |length: Computed| normalised.fresnel_scale.map(|scale| length.times(scale.0));
    Ok(Stats {
        s4,
        xi_c,
        xi_e,
        xi_c_m: in_metres(xi_c),
        xi_e_m: in_metres(xi_e),
        s4_weak: intensity.weak_s4()?,
        s4_saturated: saturation.map(|limit| limit.total.sqrt()),
        s4_saturated_high: saturation.map(|limit| limit.high_wavenumber.sqrt()),
        normalised,
        anisotropy,
        coherence_length,
        coherence_length_m: coherence_length.and_then(in_metres),
        tau0: model.fresnel_time().map(|time| xi_e.times(time.0)),
        method: intensity.method(),
        sigma_phi_weak,
        inferred: model.inferred,
    })
}

impl Stats {
    /// The columns of `phasescreen stats`.
    pub fn row(&self) -> Row {
        let results = [self.s4, self.xi_c, self.xi_e].into_iter().chain(self.coherence_length);
        Row::default()
            .with_computed("s4", self.s4)
            .with_computed("xi_c", self.xi_c)
            .with_computed("s4_weak", self.s4_weak)
            .with("s4_saturated", self.s4_saturated)
            .with("s4_saturated_high", self.s4_saturated_high)
            .and(Normalised::row(Some(&self.normalised)))
            .with("u1", self.normalised.u1)
            .with("note_u", self.normalised.note_u)
            .with_computed("xi_c_m", self.xi_c_m)
            .with("screen_ratio", self.anisotropy.map(|shape| shape.ratio()))
            .with("screen_angle", self.anisotropy.map(|shape| shape.angle().0))
            .with_computed("xi_e", self.xi_e)
            .with_computed("xi_e_m", self.xi_e_m)
            .with_status(results.chain(self.inferred.results()))
            .with_computed("coherence_length", self.coherence_length)
            .with_computed("coherence_length_m", self.coherence_length_m)
            .and(self.inferred.row())
            .with_computed("tau0_s", self.tau0)
            .and(method_row(self.method))
            .with_computed("sigma_phi_weak", self.sigma_phi_weak)
    }
}
