//! The phase spectrum that parameters describe, in Fresnel units.

use phasescreen_spectra::physical::{Link, Metres, Scaling, Strength};
use phasescreen_spectra::{
    Dimension, DomainError, InnerScale, InnerShape, PowerLaw, Rescaled, Spectrum, VonKarman,
};

use super::normalised::Normalised;
use super::parameters::{Law, Parameters};
use super::path::{Path, Span};
use super::spectrum_file::Own;
use crate::error::{Result, ensure, usage};
use crate::options::first_given;

/// The index of Kolmogorov turbulence, less the dimension of the screen.
const KOLMOGOROV: f64 = 5.0 / 3.0;

/// A spectrum and its two ends.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    form: Form,
    mu_outer: Option<f64>,
    mu_inner: Option<f64>,
    inner_shape: InnerShape,
}

#[derive(Clone, Debug)]
enum Form {
    Formula(Formula),
    Own(Rescaled),
}

#[derive(Clone, Copy, Debug)]
struct Formula {
    law: Law,
    u: f64,
    p1: f64,
    p2: f64,
    mu0: Option<f64>,
}

impl Law {
    /// Whether μ0 parts two components. Otherwise it is the law's own scale, and there is one index.
    fn has_break(self) -> bool {
        match self {
            Self::PowerLaw => true,
            Self::VonKarman => false,
        }
    }
}

impl Formula {
    fn new(given: &Parameters, dimension: Dimension, path: &Path) -> Result<Self> {
        let (law, [p1, p2]) = (given.law.unwrap_or(Law::PowerLaw), indices(given, dimension)?);
        let Some((link, span)) = path.link()?.zip(path.span) else {
            let u = given.u.or(given.target_s4.map(|_| 1.0)).ok_or_else(missing_strength)?;
            let mu0 = if p1 == p2 { present(given.mu0) } else { given.mu0 };
            return Ok(Self { law, u, p1, p2, mu0 });
        };
        let u1 = match given.target_s4 {
            Some(_) => 1.0,
            None => {
                let strength = strength(given, dimension, path, span)?;
                link.u1(strength.phase_strength(&link, dimension, p1)?, dimension, p1)
            }
        };
        let mu0 = length("break_scale", given.break_scale)?.map(|scale| link.mu(scale));
        Self { law, u: u1, p1, p2, mu0 }.with_u1(u1)
    }

    /// The break, if there are two components.
    fn bend(&self) -> Result<Option<f64>> {
        if !self.law.has_break() {
            return Ok(None);
        }
        ensure!(
            self.mu0.is_some() || self.p1 == self.p2,
            "`mu0` is missing: `p1` and `p2` need the wavenumber of their break, or `break_scale`"
        );
        Ok(self.mu0)
    }

    /// The power law, or the one that von Kármán's spectrum tends to.
    fn components(&self) -> Result<PowerLaw> {
        Ok(match self.bend()? {
            Some(mu0) => PowerLaw::two_component(self.u, self.p1, self.p2, mu0)?,
            None => PowerLaw::new(self.u, self.p1)?,
        })
    }

    fn with_u1(self, u1: f64) -> Result<Self> {
        let law = self.bend()?.map(|mu0| PowerLaw::from_u1(u1, self.p1, self.p2, mu0));
        Ok(Self { u: law.transpose()?.map_or(u1, |law| law.u()), ..self })
    }
}

/// A scale of zero is none.
fn present(scale: Option<f64>) -> Option<f64> {
    scale.filter(|&scale| scale != 0.0)
}

fn length(name: &'static str, scale: Option<Metres>) -> Result<Option<Metres>> {
    let scale = present(scale.map(|scale| scale.0));
    Ok(scale.map(|scale| DomainError::positive(name, scale).map(Metres)).transpose()?)
}

/// The wavenumbers of the outer and the inner scale: from lengths, if there is a `link`.
pub(super) fn ends(given: &Parameters, link: Option<&Link>) -> Result<[Option<f64>; 2]> {
    let inner_shape = given.inner_shape.unwrap_or_default();
    let is_placed = given.mu_inner.is_some() || given.inner_scale.is_some();
    ensure!(
        is_placed || inner_shape == InnerShape::Sharp,
        "`inner_shape` needs `mu_inner` or `inner_scale`; 0 is none"
    );
    Ok(match link {
        None => [given.mu_outer, given.mu_inner].map(present),
        Some(link) => [
            length("outer_scale", given.outer_scale)?.map(|scale| link.mu(scale)),
            length("inner_scale", given.inner_scale)?
                .map(|scale| link.mu_inner(scale, inner_shape)),
        ],
    })
}

/// An `own` spectrum in Fresnel units: P(μ) = Φ(μ/ρF)/ρFᵈ, if there is a `link`.
fn rescaled(
    given: &Parameters,
    Own { spectrum, dimension: stated, .. }: Own,
    dimension: Dimension,
    link: Option<Link>,
) -> Result<Rescaled> {
    let of_law = first_given!(given; p, p1, p2, mu0, law, break_scale);
    if let Some(name) = of_law.or(given.physical_strength()) {
        return Err(usage!("`{name}` cannot be used with a spectrum of your own, which is whole"));
    }
    if let Some(stated) = stated.filter(|&stated| stated != dimension) {
        return Err(usage!(
            "the unit of the density is that of a {stated} screen, but this one is {dimension}: give `screen`"
        ));
    }
    let stretch = link.map_or(1.0, |link| link.fresnel_scale().0);
    let gain = match given.u {
        // A law of this strength shows whether it is in range.
        Some(u) => {
            PowerLaw::new(u, 0.0)?.u()
                / DomainError::positive("the density at mu = 1", spectrum.density(1.0))?
        }
        None => stretch.powf(-dimension.count()),
    };
    Ok(Rescaled { spectrum, gain, stretch, mu_outer: None })
}

impl Shape {
    /// A law or an `own` spectrum, in the units of the `path`.
    pub(super) fn new(
        given: &Parameters,
        own: Option<Own>,
        dimension: Dimension,
        path: &Path,
    ) -> Result<Self> {
        let (link, inner_shape) = (path.link()?, given.inner_shape.unwrap_or_default());
        let form = match own {
            Some(own) => Form::Own(rescaled(given, own, dimension, link)?),
            None => Form::Formula(Formula::new(given, dimension, path)?),
        };
        let [mu_outer, mu_inner] = ends(given, link.as_ref())?;
        Ok(Self { form, mu_outer, mu_inner, inner_shape })
    }

    /// The numbers that its spectrum depends on.
    pub(super) fn outline(&self) -> [f64; 8] {
        let [u, p1, p2, mu0, law] = match self.form {
            Form::Formula(Formula { law, u, p1, p2, mu0 }) => {
                let bend = mu0.filter(|_| p1 != p2 || !law.has_break());
                [u, p1, p2, bend.unwrap_or(0.0), f64::from(law as u8)]
            }
            Form::Own(Rescaled { gain, stretch, .. }) => [gain, stretch, 0.0, 0.0, -1.0],
        };
        let ending = self.mu_inner.map_or(0.0, |_| f64::from(self.inner_shape as u8));
        [u, p1, p2, mu0, law, self.mu_outer.unwrap_or(0.0), self.mu_inner.unwrap_or(0.0), ending]
    }

    /// The same screen with its spectrum multiplied by `gain`.
    pub fn times(self, gain: f64) -> Self {
        let form = match self.form {
            Form::Formula(formula) => Form::Formula(Formula { u: formula.u * gain, ..formula }),
            Form::Own(own) => Form::Own(Rescaled { gain: own.gain * gain, ..own }),
        };
        Self { form, ..self }
    }

    /// The same screen at another carrier.
    pub fn scaled(self, scaling: Scaling, dimension: Dimension) -> Result<Self> {
        let moved = |mu: Option<f64>| mu.map(|mu| mu * scaling.fresnel);
        let form = match self.form {
            Form::Formula(formula) => {
                let u1 = formula.components()?.u1() * scaling.strength(dimension, formula.p1);
                Form::Formula(Formula { mu0: moved(formula.mu0), ..formula }.with_u1(u1)?)
            }
            Form::Own(own) => Form::Own(Rescaled {
                gain: own.gain * scaling.strength(dimension, 0.0),
                stretch: own.stretch * scaling.fresnel,
                ..own
            }),
        };
        Ok(Self { form, mu_outer: moved(self.mu_outer), mu_inner: moved(self.mu_inner), ..self })
    }

    pub fn spectrum(&self) -> Result<Box<dyn Spectrum>> {
        let (mu_outer, mu_inner) = (self.mu_outer.unwrap_or(0.0), self.mu_inner.unwrap_or(0.0));
        match &self.form {
            Form::Own(own) => {
                // The scales have the ranges and the order that they have on a law.
                PowerLaw::new(1.0, 1.0)?.with_outer_scale(mu_outer)?.with_inner_scale(mu_inner)?;
                self.ended(Rescaled { mu_outer: self.mu_outer, ..own.clone() })
            }
            &Form::Formula(Formula { law: Law::VonKarman, u, p1, p2, mu0 }) => {
                let knee = mu0.xor(self.mu_outer).filter(|_| p1 == p2).ok_or_else(|| {
                    usage!(
                        "a von Kármán spectrum takes one index `p` and one scale, `mu0` or `break_scale`"
                    )
                })?;
                self.ended(VonKarman::new(u, p1, knee)?)
            }
            Form::Formula(formula @ Formula { law: Law::PowerLaw, .. }) => {
                let law = formula.components()?.with_outer_scale(mu_outer)?;
                match self.inner_shape {
                    InnerShape::Sharp => Ok(Box::new(law.with_inner_scale(mu_inner)?)),
                    _ => self.ended(law),
                }
            }
        }
    }

    /// The `spectrum` with the inner scale, if there is one.
    fn ended(&self, spectrum: impl Spectrum + 'static) -> Result<Box<dyn Spectrum>> {
        Ok(match self.mu_inner {
            Some(mu_inner) => Box::new(InnerScale::new(spectrum, self.inner_shape, mu_inner)?),
            None => Box::new(spectrum),
        })
    }

    pub fn normalised(&self, dimension: Dimension, scale: Option<Metres>) -> Result<Normalised> {
        let (u, formula) = match &self.form {
            Form::Formula(formula) => (formula.u, Some(formula)),
            Form::Own(own) => (own.density(1.0), None),
        };
        let components = formula.map(Formula::components).transpose()?;
        Ok(Normalised {
            u,
            u1: components.as_ref().map(PowerLaw::u1),
            note_u: components.and_then(|law| law.note_u(dimension).ok()),
            p1: formula.map(|formula| formula.p1),
            p2: formula.map(|formula| formula.p2),
            mu0: formula.and_then(|formula| formula.mu0),
            mu_outer: self.mu_outer,
            mu_inner: self.mu_inner,
            inner_shape: self.inner_shape,
            fresnel_scale: scale,
        })
    }
}

fn missing_strength() -> crate::error::Error {
    usage!(
        "the strength is missing: give `u` or `target_s4`, or one of `cp`, `cs`, `ckl`, `cn2`, `r0` and `rytov`"
    )
}

fn indices(given: &Parameters, dimension: Dimension) -> Result<[f64; 2]> {
    match (given.p, given.p1, given.p2) {
        (Some(p), None, None) => {
            let has_break = present(given.mu0).is_some() || given.break_scale.is_some();
            ensure!(
                given.law.is_some_and(|law| !law.has_break()) || !has_break,
                "a break needs `p1` and `p2`, not `p`; for an outer scale give `mu_outer` or `outer_scale`"
            );
            Ok([p, p])
        }
        (None, Some(p1), Some(p2)) => Ok([p1, p2]),
        (None, None, None) if given.turbulence().is_some() => {
            Ok([dimension.count() + KOLMOGOROV; 2])
        }
        (Some(_), ..) => Err(usage!("give either `p`, or `p1` and `p2`, but not both")),
        (None, None, None) => {
            Err(usage!("the index is missing: give `p`, or `p1`, `p2` and `mu0`"))
        }
        (None, p1, _) => Err(usage!(
            "`{}` is missing: two components need `p1`, `p2` and `mu0`",
            if p1.is_some() { "p2" } else { "p1" }
        )),
    }
}

fn strength(given: &Parameters, dimension: Dimension, path: &Path, span: Span) -> Result<Strength> {
    let thickness = || -> Result<Metres> {
        let missing = || usage!("`layer_thickness` is missing: `cs` and `cn2` need it");
        let Metres(thickness) = given.layer_thickness.ok_or_else(missing)?;
        Ok(Metres(DomainError::positive("layer_thickness", thickness)?))
    };
    let gain = path.ray.map_or(1.0, |ray| ray.gain(dimension));
    let [cs, ckl, cn2] = [given.cs, given.ckl, given.cn2].map(|own| Some(own? * gain));
    let stated = [
        given.cp.map(|cp| Ok(Strength::Phase(cp))),
        cs.map(|cs| Ok(Strength::ElectronDensity { cs, thickness: thickness()? })),
        ckl.map(|ckl| Ok(Strength::CkL(ckl))),
        cn2.map(|cn2| Ok(Strength::RefractiveIndex { cn2, thickness: thickness()? })),
        given.r0.map(|r0| Ok(Strength::Fried(r0))),
        given.rytov.map(|variance| Ok(Strength::Fried(path.fried_parameter(span, variance)?))),
    ];
    let mut stated = stated.into_iter().flatten();
    match (stated.next(), stated.next()) {
        (Some(strength), None) => strength,
        (None, _) => Err(missing_strength()),
        _ => Err(usage!(
            "a model in physical units needs exactly one of `cp`, `cs`, `ckl` and `cn2`, or of `r0`, `rytov` and `target_s4`"
        )),
    }
}
