//! Checks that parameters belong together, and builds their screen.

use anyhow::{Context, Result, bail, ensure};
use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Link, Metres, Scaling, Strength};
use phasescreen_sdf::{
    Anisotropy, Dimension, Direction, DomainError, InnerScale, InnerShape, Irregularities,
    PowerLaw, Screen, Spectrum, VonKarman,
};

use super::parameters::{Ending, Law, Medium, ScreenKind, first_given};
use super::{Length, Model, Parameters};

/// A spectrum in Fresnel units.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    von_karman: bool,
    pub u: f64,
    pub p1: f64,
    pub p2: f64,
    pub mu0: Option<f64>,
    pub mu_outer: Option<f64>,
    pub mu_inner: Option<f64>,
    pub inner_shape: InnerShape,
}

impl Shape {
    /// U over U₁, the coefficient of the first component.
    fn bend(&self) -> f64 {
        self.mu0.map_or(1.0, |mu0| mu0.min(1.0).powf(self.p2 - self.p1))
    }

    /// U₁.
    pub fn u1(&self) -> f64 {
        self.u / self.bend()
    }

    fn scaled(self, scaling: Scaling, dimension: Dimension) -> Self {
        let [mu0, mu_outer, mu_inner] =
            [self.mu0, self.mu_outer, self.mu_inner].map(|mu| mu.map(|mu| mu * scaling.fresnel));
        let moved = Self { mu0, mu_outer, mu_inner, ..self };
        Self { u: self.u1() * scaling.strength(dimension, self.p1) * moved.bend(), ..moved }
    }

    fn spectrum(&self) -> Result<Box<dyn Spectrum>> {
        if self.von_karman {
            let (Some(mu0), true) = (self.mu0.xor(self.mu_outer), self.p1 == self.p2) else {
                bail!("a von Kármán spectrum takes one index p and one scale, mu0 or break_scale")
            };
            return self.ended(VonKarman::new(self.u, self.p1, mu0)?);
        }
        let law = match self.mu0 {
            Some(mu0) => PowerLaw::two_component(self.u, self.p1, self.p2, mu0)?,
            None if self.p1 == self.p2 => PowerLaw::new(self.u, self.p1)?,
            None => bail!(
                "mu0 is missing: p1 and p2 need the wavenumber of their break, or break_scale"
            ),
        };
        let law = law.with_outer_scale(self.mu_outer.unwrap_or_default())?;
        match self.inner_shape {
            InnerShape::Sharp => {
                Ok(Box::new(law.with_inner_scale(self.mu_inner.unwrap_or_default())?))
            }
            _ => self.ended(law),
        }
    }

    /// The `spectrum` with the inner scale, if there is one.
    fn ended(&self, spectrum: impl Spectrum + 'static) -> Result<Box<dyn Spectrum>> {
        Ok(match self.mu_inner {
            Some(mu_inner) => Box::new(InnerScale::new(spectrum, self.inner_shape, mu_inner)?),
            None => Box::new(spectrum),
        })
    }
}

impl Parameters {
    pub fn model(&self) -> Result<Model> {
        let (anisotropy, carrier) = (self.anisotropy()?, self.carrier()?);
        let dimension = self.dimension(anisotropy.is_some())?;
        let carrier_alone =
            (carrier.is_some() && self.to_frequency.is_none()).then_some("a carrier");
        if let (Some(normalised), Some(physical)) =
            (self.normalised(), self.physical().or(carrier_alone))
        {
            bail!(
                "{normalised} is in Fresnel units and {physical} is physical: give the whole model in one or the other"
            );
        }
        let link = self.physical().map(|_| self.link(carrier)).transpose()?;
        let mut law = self.shape(link.as_ref(), dimension)?;
        let mut fresnel_scale = link.map(|link| link.fresnel_scale());
        let dispersion = match self.dispersion {
            Some(Medium::Neutral) => Dispersion::Neutral,
            None if self.cn2.is_some() => Dispersion::Neutral,
            _ => Dispersion::Plasma,
        };
        // Built before any scaling too, so that an error quotes the value that was given.
        let mut spectrum = law.spectrum()?;
        if let Some(target) = &self.to_frequency {
            let source =
                carrier.context("to_frequency needs the frequency that the model is given for")?;
            let scaling = Scaling::between(source, target.carrier, dispersion);
            law = law.scaled(scaling, dimension);
            fresnel_scale = fresnel_scale.map(|scale| Metres(scale.0 * scaling.fresnel));
            spectrum = law.spectrum()?;
        }
        let screen = match anisotropy {
            Some(anisotropy) => Screen::anisotropic(spectrum, anisotropy)?,
            None => Screen::new(spectrum, dimension)?,
        };
        Ok(Model {
            screen,
            law,
            carrier: self.to_frequency.as_ref().map(|target| target.carrier).or(carrier),
            dispersion,
            fresnel_scale,
            is_derived: link.is_some() || self.to_frequency.is_some(),
        })
    }

    fn dimension(&self, anisotropic: bool) -> Result<Dimension> {
        let volume = self.cs.or(self.ckl).or(self.cn2).is_some();
        Ok(match self.screen {
            Some(ScreenKind::Line) if anisotropic => {
                bail!("anisotropy needs a 2-D screen, but screen is 1d")
            }
            Some(ScreenKind::Line) => Dimension::One,
            None if !anisotropic && !volume => Dimension::One,
            _ => Dimension::Two,
        })
    }

    fn shape(&self, link: Option<&Link>, dimension: Dimension) -> Result<Shape> {
        let von_karman = self.law == Some(Law::VonKarman);
        let [p1, p2] = match (self.p, self.p1, self.p2) {
            (Some(p), None, None) => {
                let stray = self.mu0.is_some_and(|mu0| mu0 != 0.0) || self.break_scale.is_some();
                ensure!(
                    von_karman || !stray,
                    "a break needs p1 and p2, not p; for an outer scale give mu_outer or outer_scale"
                );
                [p, p]
            }
            (None, Some(p1), Some(p2)) => [p1, p2],
            (None, None, None) if self.cn2.is_some() => [dimension.count() + 5.0 / 3.0; 2],
            (Some(_), ..) => bail!("give either p, or p1 and p2, but not both"),
            (None, None, None) => bail!("the index is missing: give p, or p1, p2 and mu0"),
            (None, p1, _) => bail!(
                "{} is missing: two components need p1, p2 and mu0",
                if p1.is_some() { "p2" } else { "p1" }
            ),
        };
        let inner_shape = self.inner_shape()?;
        let present = |mu: Option<f64>| mu.filter(|&mu| mu != 0.0);
        let Some(link) = link else {
            let u =
                self.u.context("the strength is missing: give u, or one of cp, cs, ckl and cn2")?;
            let mu0 = if p1 == p2 { present(self.mu0) } else { self.mu0 };
            return Ok(Shape {
                von_karman,
                u,
                p1,
                p2,
                mu0,
                mu_outer: present(self.mu_outer),
                mu_inner: present(self.mu_inner),
                inner_shape,
            });
        };
        let length = |name: &'static str, scale: Option<Length>| {
            let scale = present(scale.map(|scale| scale.0.0));
            scale.map(|scale| DomainError::positive(name, scale).map(Metres)).transpose()
        };
        let cp = self.strength()?.phase_strength(link, dimension, p1)?;
        let shape = Shape {
            von_karman,
            u: link.u1(cp, dimension, p1),
            p1,
            p2,
            mu0: length("break_scale", self.break_scale)?.map(|scale| link.mu(scale)),
            mu_outer: length("outer_scale", self.outer_scale)?.map(|scale| link.mu(scale)),
            mu_inner: length("inner_scale", self.inner_scale)?
                .map(|scale| link.mu_inner(scale, inner_shape)),
            inner_shape,
        };
        Ok(Shape { u: shape.u * shape.bend(), ..shape })
    }

    fn inner_shape(&self) -> Result<InnerShape> {
        let shape = match self.inner_shape {
            None | Some(Ending::Sharp) => return Ok(InnerShape::Sharp),
            Some(Ending::Gaussian) => InnerShape::Gaussian,
            Some(Ending::Hill) => InnerShape::Hill,
        };
        let placed = self.mu_inner.is_some() || self.inner_scale.is_some();
        ensure!(placed, "inner_shape needs mu_inner or inner_scale; 0 is none");
        Ok(shape)
    }

    fn strength(&self) -> Result<Strength> {
        let thickness = || {
            self.layer_thickness
                .map(|length| length.0)
                .context("layer_thickness is missing: cs and cn2 need it")
        };
        Ok(match (self.cp, self.cs, self.ckl, self.cn2) {
            (Some(cp), None, None, None) => Strength::Phase(cp),
            (None, Some(cs), None, None) => {
                Strength::ElectronDensity { cs, thickness: thickness()? }
            }
            (None, None, Some(ckl), None) => Strength::CkL(ckl),
            (None, None, None, Some(cn2)) => {
                Strength::RefractiveIndex { cn2, thickness: thickness()? }
            }
            _ => bail!("a model in physical units needs exactly one of cp, cs, ckl and cn2"),
        })
    }

    fn carrier(&self) -> Result<Option<Carrier>> {
        Ok(match (&self.frequency, self.wavelength) {
            (Some(_), Some(_)) => bail!("give either frequency or wavelength, but not both"),
            (Some(frequency), None) => Some(frequency.carrier),
            (None, wavelength) => {
                wavelength.map(|length| Carrier::from_wavelength(length.0)).transpose()?
            }
        })
    }

    pub(super) fn ray(&self) -> Result<Direction> {
        let [zenith, azimuth] =
            [self.zenith, self.azimuth].map(|angle| Degrees(angle.unwrap_or(0.0)));
        Ok(Direction::new(zenith, azimuth)?)
    }

    /// From the screen to the receiver, along the ray.
    pub(super) fn range(&self) -> Result<Metres> {
        match (self.distance, self.height) {
            (Some(distance), None) => Ok(Metres(DomainError::positive("distance", distance.0.0)?)),
            (None, Some(height)) => {
                Ok(Metres(DomainError::positive("height", height.0.0)? * self.ray()?.secant()))
            }
            _ => bail!("a model in physical units needs either distance or height"),
        }
    }

    fn link(&self, carrier: Option<Carrier>) -> Result<Link> {
        let carrier =
            carrier.context("a model in physical units needs a frequency or a wavelength")?;
        let link = Link::new(carrier, self.range()?)?.with_ray(self.ray()?);
        Ok(self
            .source_distance
            .map_or(Ok(link), |distance| link.with_source_distance(distance.0))?)
    }

    fn anisotropy(&self) -> Result<Option<Anisotropy>> {
        let (ray, ratio) = (self.ray()?, self.axial_ratio.unwrap_or(1.0));
        if let Some(dip) = self.dip {
            ensure!(
                self.angle.is_none(),
                "give either angle or dip: the magnetic field sets the angle"
            );
            let irregularities = Irregularities {
                along_field: ratio,
                across_field: self.cross_ratio.unwrap_or(1.0),
                dip: Degrees(dip),
                declination: Degrees(self.declination.unwrap_or(0.0)),
            };
            return Ok(Some(Anisotropy::field_aligned(irregularities, ray)?));
        }
        let zenith = self.zenith.filter(|_| self.physical().is_none());
        if let Some(name) = first_given([
            ("cross_ratio", self.cross_ratio),
            ("declination", self.declination),
            ("zenith", zenith),
            ("azimuth", self.azimuth.filter(|_| self.zenith.is_none())),
        ]) {
            bail!("{name} has no effect without the magnetic field: give dip too");
        }
        ensure!(self.angle.is_none() || self.axial_ratio.is_some(), "angle needs axial_ratio");
        let angle = Degrees(self.angle.unwrap_or(0.0));
        Ok(self.axial_ratio.map(|ratio| Anisotropy::new(ratio, angle)).transpose()?)
    }
}
