//! What one window gave.

use phasescreen_fit::Indices;
use phasescreen_geometry::{Instant, Sight};
use phasescreen_records::SeriesName;
use phasescreen_spectra::physical::Carrier;

use crate::error::Result;
use crate::jobs::locator::{Identity, sight_row};
use crate::model::Ray;
use crate::row::Row;

/// What one window of [`indices`](crate::indices) gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WindowIndices {
    /// Its satellite and signal, as the recording has them.
    pub series: SeriesName,
    /// The satellite, if the recording, the orbits or the caller name it.
    pub sv: Option<String>,
    /// The carrier, if the recording or the caller does.
    pub carrier: Option<Carrier>,
    /// Its start, if the recording has dates.
    pub start_time: Option<Instant>,
    /// S4, σφ and τ0, and what is in doubt about them.
    pub indices: Indices,
    /// The ray at the middle of the window, if there is a site.
    pub sight: Option<Sight>,
    /// Why there is none, though it was asked for.
    pub no_geometry: Option<String>,
}

impl WindowIndices {
    pub(super) fn new(
        identity: &Identity,
        start_time: Option<Instant>,
        indices: Indices,
        ray: Option<Result<Ray>>,
    ) -> Self {
        Self {
            series: identity.series.clone(),
            sv: identity.sv.clone(),
            carrier: identity.carrier,
            start_time,
            indices,
            sight: ray.as_ref().and_then(|ray| Some(ray.as_ref().ok()?.sight)),
            no_geometry: ray.and_then(|ray| Some(ray.err()?.to_string())),
        }
    }

    /// `ok`, or each of its [flaws](phasescreen_fit::Flaw) and `no geometry`, with semicolons between.
    pub fn status(&self) -> String {
        let flaws = self.indices.flaws.iter().map(ToString::to_string);
        let all: Vec<String> =
            flaws.chain(self.no_geometry.iter().map(|_| "no geometry".into())).collect();
        if all.is_empty() { "ok".into() } else { all.join("; ") }
    }

    /// The columns of `phasescreen indices`.
    pub fn row(&self) -> Row {
        let indices = &self.indices;
        let row = Row::default()
            .with("satellite", self.series.satellite.clone())
            .with("signal", self.series.signal.clone())
            .with("sv", self.sv.clone())
            .with("carrier_hz", self.carrier.map(|carrier| carrier.frequency().0))
            .with("start_s", indices.start.0)
            .with("end_s", indices.end.0)
            .with("start_time", self.start_time.map(|start| start.to_string()))
            .with("s4_total", indices.s4_total)
            .with("s4", indices.s4)
            .with("sigma_phi_rad", indices.sigma_phi.map(|sigma| sigma.0))
            .with("tau0_s", indices.tau0.map(|time| time.0))
            .with("cn0_dbhz", indices.cn0.map(|cn0| cn0.0))
            .with("samples", indices.samples)
            .with("rate_hz", indices.rate.map(|rate| rate.0))
            .with("dropped", indices.dropped)
            .with("slips", indices.slips)
            .with("status", self.status());
        if self.sight.is_none() && self.no_geometry.is_none() {
            row
        } else {
            row.and(sight_row(self.sight.as_ref()))
        }
    }
}
