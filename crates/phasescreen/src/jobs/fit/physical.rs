//! From the screen of a window, and the link that it lies on, to its speed and its strength in physical units.

use phasescreen_fit::{Fit, Parameter, State};
use phasescreen_sdf::{Estimate, PowerLaw, Spectrum};
use phasescreen_spectra::physical::{Carrier, Dispersion, Link, Metres, Strength};
use phasescreen_spectra::{Dimension, DomainError};

use crate::error::Result;
use crate::model::ckl_per_u1;
use crate::row::Row;

/// The scale at which CkL is stated.
const KILOMETRE: Metres = Metres(1e3);

/// What a window says of a screen at a known distance, on a known carrier. Its errors are standard errors, which take
/// that distance as known. The strengths are those of the first component, for its index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PhysicalFit {
    /// The speed across the screen in m/s.
    pub speed: Estimate,
    /// The strength Cp of the phase spectrum.
    pub cp: Estimate,
    /// In a plasma, CkL.
    pub ckl: Option<Estimate>,
    /// The same for the component that holds a scale of 1 km.
    pub ckl_at_1km: Option<Estimate>,
    /// In a plasma whose thickness is given, Cs.
    pub cs: Option<Estimate>,
    /// In a neutral medium, Cn² times the thickness, if the index allows one.
    pub cn2_dz: Option<Estimate>,
    /// Cn² itself, if the thickness is given.
    pub cn2: Option<Estimate>,
    /// Fried's parameter in metres, if the index is fixed at Kolmogorov's.
    pub r0: Option<Estimate>,
}

/// What is known of the medium.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Matter {
    dispersion: Option<Dispersion>,
    thickness: Option<Metres>,
}

impl Matter {
    pub fn new(dispersion: Option<Dispersion>, thickness: Option<Metres>) -> Result<Self> {
        thickness.map(|own| DomainError::positive("layer_thickness", own.0)).transpose()?;
        Ok(Self { dispersion, thickness })
    }

    /// That which was given, or the usual one on this `carrier`.
    pub fn dispersion(&self, carrier: Carrier) -> Dispersion {
        /// Above this many hertz, it is air that makes a wave scintillate.
        const HIGHEST_IN_PLASMA: f64 = 1e11;
        let is_air = carrier.frequency().0 > HIGHEST_IN_PLASMA;
        self.dispersion.unwrap_or(if is_air { Dispersion::Neutral } else { Dispersion::Plasma })
    }
}

/// A fitted law. One component has no break.
#[derive(Clone, Copy)]
pub(super) struct Law {
    u: f64,
    pub p1: f64,
    p2: f64,
    mu0: Option<f64>,
}

impl Law {
    fn spectrum(&self) -> Result<PowerLaw> {
        Ok(match self.mu0 {
            Some(mu0) => PowerLaw::two_component(self.u, self.p1, self.p2, mu0)?,
            None => PowerLaw::new(self.u, self.p1)?,
        })
    }

    /// The CkL of its first component.
    pub fn ckl(&self, link: &Link, dimension: Dimension) -> Result<f64> {
        Ok(self.spectrum()?.u1() * ckl_per_u1(link, dimension, self.p1)?)
    }

    /// That of one law which meets it at 1 km, and has this `index`.
    pub fn ckl_at_1km(&self, link: &Link, dimension: Dimension, index: Parameter) -> Result<f64> {
        let (mu, p) = (link.mu(KILOMETRE), if index == Parameter::P1 { self.p1 } else { self.p2 });
        Ok(self.spectrum()?.density(mu) * mu.powf(p) * ckl_per_u1(link, dimension, p)?)
    }
}

/// The index of a `fit` that holds at 1 km.
pub(super) fn index_at_1km(fit: &Fit, link: &Link) -> Parameter {
    if fit.mu0.is_some_and(|mu0| mu0.value < link.mu(KILOMETRE)) {
        Parameter::P2
    } else {
        Parameter::P1
    }
}

/// A `quantity` of the law of a `fit`, with the standard error that follows from the parameters'.
pub(super) fn derived(fit: &Fit, quantity: impl Fn(Law) -> Result<f64>) -> Result<Estimate> {
    /// The step of each slope, as a share of the parameter. An index keeps as far from zero.
    const STEP: f64 = 1e-6;
    let law = Law {
        u: fit.u.value,
        p1: fit.p1.value.max(STEP),
        p2: fit.p2.value,
        mu0: fit.mu0.map(|mu0| mu0.value),
    };
    let value = quantity(law)?;
    let slope = |parameter: Parameter| {
        let mut moved = law;
        let own = match (parameter, &mut moved.mu0) {
            (Parameter::U, _) => &mut moved.u,
            (Parameter::P1, _) => &mut moved.p1,
            (Parameter::P2, _) => &mut moved.p2,
            (Parameter::Mu0, Some(mu0)) => mu0,
            _ => return 0.0,
        };
        let step = STEP * *own;
        *own += step;
        quantity(moved).map_or(0.0, |moved| (moved - value) / step)
    };
    Ok(Estimate { value, error: fit.standard_error_of(slope) })
}

/// The speed of a `fit`, if its pattern moves by this `length` in a Fresnel time.
pub(super) fn speed(fit: &Fit, length: f64) -> Estimate {
    let time = fit.fresnel_time;
    Estimate::within(length / time.value, time.standard_error / time.value)
}

impl PhysicalFit {
    pub(super) fn new(
        fit: &Fit,
        (carrier, link): (Carrier, &Link),
        dimension: Dimension,
        matter: Matter,
    ) -> Result<Self> {
        // The law's strength, over that of this `unit`.
        let over = |unit: Strength| {
            derived(fit, |law| {
                let cp = unit.phase_strength(link, dimension, law.p1)?;
                Ok(law.spectrum()?.u1() / link.u1(cp, dimension, law.p1))
            })
        };
        let (is_plasma, index) =
            (matter.dispersion(carrier) == Dispersion::Plasma, index_at_1km(fit, link));
        let of_plasma = |found: Result<Estimate>| found.ok().filter(|_| is_plasma);
        let of_air = |thickness| {
            over(Strength::RefractiveIndex { cn2: 1.0, thickness }).ok().filter(|_| !is_plasma)
        };
        let is_held = fit.p1.state == State::Fixed && fit.mu0.is_none();
        let fried = over(Strength::Fried(Metres(1.0))).ok().filter(|_| is_held);
        Ok(Self {
            speed: speed(fit, link.fresnel_scale().0),
            cp: over(Strength::Phase(1.0))?,
            ckl: of_plasma(derived(fit, |law| law.ckl(link, dimension))),
            ckl_at_1km: of_plasma(derived(fit, |law| law.ckl_at_1km(link, dimension, index))),
            cs: matter.thickness.and_then(|thickness| {
                of_plasma(over(Strength::ElectronDensity { cs: 1.0, thickness }))
            }),
            cn2_dz: of_air(Metres(1.0)),
            cn2: matter.thickness.and_then(of_air),
            // The strength goes as r0 to the power −5/3.
            r0: fried
                .map(|own| Estimate::within(own.value.powf(-0.6), 0.6 * own.error / own.value)),
        })
    }

    /// Its columns, or as many empty cells.
    pub(super) fn row(this: Option<&Self>) -> Row {
        Row::of_estimates([
            ("speed_m_s", this.map(|this| this.speed)),
            ("cp", this.map(|this| this.cp)),
            ("ckl", this.and_then(|this| this.ckl)),
            ("ckl_at_1km", this.and_then(|this| this.ckl_at_1km)),
            ("cs", this.and_then(|this| this.cs)),
            ("cn2_dz", this.and_then(|this| this.cn2_dz)),
            ("cn2", this.and_then(|this| this.cn2)),
            ("r0_m", this.and_then(|this| this.r0)),
        ])
    }
}
