//! The parts of a model that a fit takes as given: where its screen lies, the ends of its spectrum, and the receiver.

use phasescreen_sdf::Aperture;
use phasescreen_spectra::physical::{Carrier, Link};
use phasescreen_spectra::{InnerShape, PowerLaw};

use super::parameters::Parameters;
use super::parts::{aperture, is_physical};
use super::path::{Path, Span, direction};
use super::shape::ends;
use crate::error::Result;

/// They depend on the carrier, and at a site on the ray, so each window has a [`View`] of its own.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    parameters: Parameters,
    /// There is none in Fresnel units, or at a site.
    path: Option<Path>,
    is_physical: bool,
}

/// Those parts in Fresnel units. A scale of zero is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct View {
    pub aperture: Aperture,
    pub mu_outer: f64,
    pub mu_inner: f64,
    pub inner_shape: InnerShape,
}

impl Given {
    /// It refuses what no window could have.
    pub fn new(given: &Parameters, has_site: bool) -> Result<Self> {
        // An epoch and a satellite only say what the recording is.
        let own = if has_site {
            given.clone()
        } else {
            Parameters { epoch: None, sv: None, ..given.clone() }
        };
        let is_physical = is_physical(&own, None)?;
        let path = (is_physical && !has_site).then(|| {
            let direction = direction(&own)?;
            let span = Some(Span::new(&own, direction, None)?);
            Ok::<_, crate::Error>(Path { carrier: None, direction, ray: None, span, slab: None })
        });
        let this = Self { path: path.transpose()?, parameters: own, is_physical };
        this.usual().map(|_| this)
    }

    /// Whether a distance was given, in place of a site.
    pub fn has_distance(&self) -> bool {
        self.path.is_some()
    }

    /// Whether any part is in physical units.
    pub fn needs_link(&self) -> bool {
        self.is_physical && self.usual().is_ok_and(|(_, view)| view != Some(View::default()))
    }

    /// The link to a screen at that distance, on this `carrier`.
    pub fn link(&self, carrier: Carrier) -> Result<Option<Link>> {
        self.path.map_or(Ok(None), |path| Path { carrier: Some(carrier), ..path }.link())
    }

    /// There is none if it is physical, and the `link` is not known.
    pub fn view(&self, link: Option<&Link>) -> Result<Option<View>> {
        let given = &self.parameters;
        if self.is_physical && link.is_none() {
            return Ok(None);
        }
        let link = link.filter(|_| self.is_physical);
        let [mu_outer, mu_inner] = ends(given, link)?.map(|mu| mu.unwrap_or(0.0));
        PowerLaw::new(1.0, 1.0)?.with_outer_scale(mu_outer)?.with_inner_scale(mu_inner)?;
        let inner_shape = given.inner_shape.filter(|_| mu_inner > 0.0).unwrap_or_default();
        Ok(Some(View { aperture: aperture(given, link)?, mu_outer, mu_inner, inner_shape }))
    }

    /// The link and the view of a window on the carrier that was given, or on a usual one; at a site, through the
    /// ionosphere overhead.
    fn usual(&self) -> Result<(Link, Option<View>)> {
        let carrier = self.parameters.carrier()?.unwrap_or(Carrier::GPS_L1);
        let link =
            self.link(carrier)?.map_or_else(|| Link::new(carrier, super::station::HEIGHT), Ok)?;
        Ok((link, self.view(Some(&link))?))
    }
}

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        self.usual().ok() == other.usual().ok()
    }
}
