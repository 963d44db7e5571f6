//! What the parameters of a model say about a fit: the shape of the screen, and where the record was made.

use phasescreen_geometry::Site;
use phasescreen_spectra::physical::{Carrier, Degrees, Dispersion, Link};
use phasescreen_spectra::{Anisotropy, Dimension, DomainError};

use super::physical::Matter;
use crate::error::{Result, ensure, usage};
use crate::jobs::claims::Claims;
use crate::model::{Given, Parameters, anisotropy, dimension, heading};
use crate::options::first_given;

#[derive(PartialEq)]
pub(super) struct Setting {
    pub dimension: Dimension,
    /// The stretch of a screen that no site places, and the direction in which it is crossed.
    pub stretch: Option<(Anisotropy, Degrees)>,
    pub claims: Claims,
    pub given: Given,
    pub matter: Matter,
}

impl Setting {
    /// A site is that of the `recording`, unless one is given.
    pub fn new(given: &Parameters, recording: Option<Site>) -> Result<Self> {
        let law = first_given!(given; p, p1, p2, law, spectrum_file, target_s4, tau0, fresnel_time, speed, wind, u, mu0, break_scale, to_frequency);
        if let Some(name) = law.or(given.physical_strength()) {
            return Err(usage!("a fit takes no `{name}`: to hold a parameter, use `fix`"));
        }
        let claims = Claims::new(given, recording)?;
        let anisotropy = match claims.station {
            // With a site, an axial ratio serves the 1-D screen too.
            Some(_) => {
                ensure!(
                    given.cross_ratio.is_none(),
                    "`cross_ratio` cannot be used with `site` in a fit: the drift is found for rods"
                );
                DomainError::within("axial_ratio", given.axial_ratio.unwrap_or(1.0), 1.0, 1e4)?;
                None
            }
            None => anisotropy(given)?,
        };
        let has_site = claims.station.is_some();
        ensure!(
            !has_site || given.distance.is_none(),
            "`distance` follows from `site`: leave it out"
        );
        let (parameters, given) = (given, Given::new(given, has_site)?);
        let matter = match given.has_distance() {
            true => Matter::new(parameters.dispersion, parameters.layer_thickness)?,
            false => Matter::default(),
        };
        // Turbulent air is isotropic, as it is in every other job.
        let is_air =
            claims.carrier.is_some_and(|own| matter.dispersion(own) == Dispersion::Neutral);
        let dimension = match parameters.screen {
            None if is_air && given.has_distance() => Dimension::Two,
            _ => dimension(parameters, anisotropy.is_some())?,
        };
        let heading = heading(parameters.direction, dimension)?;
        let is_stretched = |own: &Anisotropy| own.ratio() != 1.0 || own.gain() != 1.0;
        let stretch = anisotropy.filter(is_stretched).map(|own| (own, heading));
        Ok(Self { dimension, stretch, claims, given, matter })
    }

    /// The link of a series on this `carrier`, if a distance was given. Without a carrier that is a fault only if the
    /// model needs it.
    pub fn link(&self, carrier: Option<Carrier>) -> Option<Result<Link>> {
        let missing =
            || usage!("the carrier is not known: `distance` needs a `frequency` or a `wavelength`");
        let link = || self.given.link(carrier.ok_or_else(missing)?);
        let is_needed = carrier.is_some() || self.given.needs_link();
        (self.given.has_distance() && is_needed).then(link)?.transpose()
    }
}
