//! What the caller's parameters say of a recording: where it was made, of what, and when.

use phasescreen_geometry::{Epoch, Satellite, Site};
use phasescreen_records::{Band, Input, Recording, Selection};
use phasescreen_spectra::DomainError;
use phasescreen_spectra::physical::{Carrier, Degrees};

use crate::context::Context;
use crate::error::{Error, Result, usage};
use crate::model::{Parameters, Station};
use crate::options::first_given;

#[derive(PartialEq)]
pub(super) struct Claims {
    /// There is one only if rays are wanted. Its site is the first that the recording gives, unless it `has_site`.
    pub station: Option<Station>,
    pub has_site: bool,
    pub sv: Option<String>,
    pub carrier: Option<Carrier>,
    epoch: Option<Epoch>,
}

/// Opens a recording with these columns, at the epoch that is `given`. It gives the site that that names too.
pub(super) fn open<'a>(
    input: Input<'a>,
    mut selection: Selection,
    given: &Parameters,
    context: &Context,
) -> Result<(Recording<'a>, Option<Site>)> {
    selection.epoch = given.epoch.map(Epoch::instant);
    selection.likely_system = given.sv.as_deref().and_then(Satellite::named).map(Satellite::system);
    selection.likely_carrier =
        given.carrier()?.and_then(|carrier| Band::from_hertz(carrier.frequency().0));
    let recording = Recording::new(input, &context.reading, &selection)?;
    let site = recording.position().and_then(|position| Site::from_position(position).ok());
    Ok((recording, site))
}

impl Claims {
    /// A site is that of the `recording`, unless one is given.
    pub fn new(given: &Parameters, recording: Option<Site>) -> Result<Self> {
        let station = |_| {
            let missing = || usage!("`site` is missing: the recording does not give its position");
            let station = Station::new(given, given.site.or(recording).ok_or_else(missing)?)?;
            DomainError::within("height", station.height.0, station.site.height().0 + 1.0, 1e8)?;
            Ok::<_, Error>(station)
        };
        let station = first_given!(given; site, orbits, elevation, drift, receiver_velocity)
            .map(station)
            .transpose()?;
        Ok(Self {
            station,
            has_site: given.site.is_some(),
            sv: given.sv.clone(),
            carrier: given.carrier()?,
            epoch: given.epoch,
        })
    }

    /// The elevation below which windows are left out.
    pub fn lowest(&self, min_elevation: Option<Degrees>) -> Result<f64> {
        let lowest = DomainError::within(
            "min_elevation",
            min_elevation.map_or(-90.0, |angle| angle.0),
            -90.0,
            90.0,
        )?;
        min_elevation
            .filter(|_| self.station.is_none())
            .map_or(Ok(lowest), |_| Err(without_ray("min_elevation")))
    }
}

pub(super) fn without_ray(name: &str) -> Error {
    usage!("`{name}` has no effect without a ray: give `orbits`, or `site` and `elevation`")
}
