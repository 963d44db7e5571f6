//! What one window gave.

use phasescreen_fit::{
    Doubt, Error, Fit, Fitted, Fitter, MeasuredSpectrum, Measurement, SpectralBand, State, Window,
};
use phasescreen_geometry::{Instant, Metres, Sight};
use phasescreen_records::SeriesName;
use phasescreen_spectra::physical::{Carrier, Link};

use super::layer::{LayerFit, Path};
use super::method::{Method, Place};
use super::options::Sides;
use super::physical::PhysicalFit;
use crate::jobs::locator::{Identity, sight_row};
use crate::model::Ray;
use crate::row::Row;

/// What one window of a [`fit`](crate::fit()) gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WindowFit {
    /// Its satellite and signal.
    pub series: SeriesName,
    /// Its start in ISO 8601, if the recording has dates.
    pub start_time: Option<String>,
    /// Its span and its samples.
    pub window: Window,
    /// S4 and the spectrum, if the samples make a series.
    pub measurement: Option<Measurement>,
    /// The screen, or why there is none.
    pub fit: Result<Fit, Error>,
    /// The ray at the middle of the window, if there is a site.
    pub sight: Option<Sight>,
    /// ρF along it.
    pub fresnel_scale: Option<Metres>,
    /// CkL and the drift, if there are a ray and a screen.
    pub layer: Option<LayerFit>,
    /// Why there are none, if the fault is in the geometry.
    pub no_geometry: Option<String>,
    /// The satellite, if the recording, the orbits or the caller name it.
    pub sv: Option<String>,
    /// The carrier, likewise, or the one that the layer was read on.
    pub carrier: Option<Carrier>,
    /// Its start, if the recording has dates.
    pub instant: Option<Instant>,
    /// The speed and the strength, if there are a distance, a carrier and a screen.
    pub physical: Option<PhysicalFit>,
    /// What another carrier of its satellite shows, if no one medium gives both.
    pub disagreement: Option<String>,
    /// The spectrum that was given in place of samples, and the sides that its table was taken to have.
    pub table: Option<(MeasuredSpectrum, Sides)>,
    /// Whether a distance was given, in place of a site.
    is_afar: bool,
}

/// What is known of where a window's screen lies.
#[expect(clippy::large_enum_variant, reason = "there is one for each window")]
pub(super) enum Whereabouts {
    /// Nothing was asked.
    Unknown,
    /// The rays at its middle and at its start.
    Sky(crate::error::Result<Ray>, Option<Ray>, crate::error::Result<Carrier>),
    Afar(crate::error::Result<Link>),
}

impl WindowFit {
    /// It fits the samples of the `window`, unless there is a `table`.
    pub(super) fn new(
        Identity { series, sv, carrier, .. }: Identity,
        instant: Option<Instant>,
        (window, table): (Window, Option<(MeasuredSpectrum, Sides)>),
        whereabouts: Whereabouts,
        method: &Method,
    ) -> Self {
        let (sight, place) = match whereabouts {
            Whereabouts::Unknown => (None, None),
            Whereabouts::Sky(ray, first, carrier) => (
                ray.as_ref().ok().map(|ray| ray.sight),
                Some(ray.and_then(|ray| Ok(Place::Sky(Path { ray, first, carrier: carrier? })))),
            ),
            Whereabouts::Afar(link) => (None, Some(link.map(Place::Afar))),
        };
        let measured = window
            .series
            .as_ref()
            .map_err(Error::clone)
            .and_then(|samples| samples.measure(method.trend));
        let run = |fitter: &Fitter| match (&table, &measured) {
            (Some((spectrum, _)), _) => fitter.fit_spectrum(spectrum),
            (_, measured) => fitter.fit(measured.as_ref().map_err(Error::clone)?),
        };
        let found = place.as_ref().and_then(|place| place.as_ref().ok()).copied();
        let chosen = place.transpose().and_then(|place| method.fitter(place.as_ref(), run));
        let fit = chosen.as_ref().map_or_else(|_| run(&method.unplaced()), |chosen| run(&chosen.0));
        let (mut layer, mut physical) = (None, None);
        let read = chosen.and_then(|(_, heading)| {
            match (found, &fit, carrier) {
                (Some(Place::Sky(path)), Ok(fit), _) => layer = Some(path.layer(fit, heading)?),
                (Some(Place::Afar(link)), Ok(fit), Some(carrier)) => {
                    physical = Some(PhysicalFit::new(
                        fit,
                        (carrier, &link),
                        method.dimension,
                        method.matter,
                    )?)
                }
                _ => {}
            }
            Ok(())
        });
        Self {
            series,
            start_time: instant.map(|start| start.to_string()),
            window,
            measurement: measured.ok(),
            fit,
            sight,
            fresnel_scale: found.and_then(|place| Some(place.link().ok()?.fresnel_scale())),
            no_geometry: read.err().map(|error| error.to_string()),
            layer,
            sv,
            carrier: if let Some(Place::Sky(path)) = found { Some(path.carrier) } else { carrier },
            instant,
            physical,
            disagreement: None,
            table,
            is_afar: method.is_afar(),
        }
    }

    /// The two-sided spectrum of its samples, or of its table.
    pub fn spectrum(&self) -> Option<Vec<SpectralBand>> {
        let given = self.table.as_ref().map(|table| table.0.spectrum());
        given.or_else(|| self.measurement.as_ref().map(Measurement::spectrum))
    }

    /// Whether the window was judged: fitted, or found to be quiet or undersampled.
    pub(super) fn is_answer(&self) -> bool {
        matches!(self.fit, Ok(_) | Err(Error::NoScintillation | Error::Undersampled))
    }

    /// The measured S4. A window that is too short for a fit has it too, with no trend taken out.
    pub fn s4(&self) -> Option<f64> {
        self.measurement
            .as_ref()
            .map(Measurement::s4)
            .or(self.window.s4)
            .or(self.table.as_ref().map(|table| table.0.s4()))
    }

    fn parameters(&self) -> [(&'static str, Option<Fitted>); 6] {
        let fit = self.fit.as_ref().ok();
        [
            ("u", fit.map(|fit| fit.u)),
            ("p1", fit.map(|fit| fit.p1)),
            ("p2", fit.map(|fit| fit.p2)),
            ("mu0", fit.and_then(|fit| fit.mu0)),
            ("fresnel_time_s", fit.map(|fit| fit.fresnel_time)),
            ("noise_floor", fit.map(|fit| fit.noise_floor)),
        ]
    }

    /// Whether there is a fit, and nothing about it is in doubt.
    pub fn is_ok(&self) -> bool {
        self.fit.as_ref().is_ok_and(|fit| fit.doubt.is_none())
            && self.no_geometry.is_none()
            && self.disagreement.is_none()
            && self.layer.as_ref().is_none_or(|layer| layer.is_reached)
            && self.doubts().is_empty()
    }

    /// The parameters of the screen that are in doubt.
    fn doubts(&self) -> Vec<String> {
        let doubt = |(name, fitted): &(&str, Option<Fitted>)| match fitted.as_ref()?.state {
            State::Undetermined => Some(format!("{name} not determined")),
            State::AtBound => Some(format!("{name} at a bound")),
            _ => None,
        };
        self.parameters()[..5].iter().filter_map(doubt).collect()
    }

    /// What keeps a window that has a screen from CkL and a drift.
    fn lack(&self) -> Option<&'static str> {
        let has_no_carrier = (self.sight.is_some() || self.is_afar) && self.carrier.is_none();
        self.no_geometry.as_ref().map(|_| if has_no_carrier { "no carrier" } else { "no geometry" })
    }

    /// `ok`; `poor fit`, `not stationary`, `carriers disagree`, `no geometry`, `no carrier` or `too slow for any drift`; the parameters of the
    /// screen that are in doubt; or why there is no fit.
    pub fn status(&self) -> String {
        match (&self.fit, self.lack()) {
            (Ok(Fit { doubt: Some(doubt), .. }), None) => doubt.status().into(),
            (Ok(Fit { doubt: Some(doubt), .. }), Some(lack)) => {
                format!("{lack}; {}", doubt.status())
            }
            (Ok(_), Some(lack)) => lack.into(),
            (Ok(_), _) if self.disagreement.is_some() => "carriers disagree".into(),
            (Ok(_), _) if self.layer.as_ref().is_some_and(|layer| !layer.is_reached) => {
                "too slow for any drift".into()
            }
            (Ok(_), _) if self.is_ok() => "ok".into(),
            (Ok(_), _) => self.doubts().join("; "),
            (Err(error), _) => error.to_string(),
        }
    }

    /// What was seen and what to do about it, if the record is not to be believed.
    pub fn advice(&self) -> Option<String> {
        match &self.fit {
            Ok(_) if self.no_geometry.is_some() => self.no_geometry.clone(),
            Ok(Fit { doubt: Some(doubt), .. }) => Some(match doubt {
                Doubt::NotStationary { .. } => format!("{doubt}: fit it in pieces, with `window`"),
                Doubt::Line { .. } => format!(
                    "{doubt}, as a tone or multipath would: leave it out with `band` or `detrend`"
                ),
                Doubt::Undersampled => format!("{doubt}: U is the least that gives its S4, with no noise unless that is fixed, and with the usual index likewise"),
                _ => format!(
                    "{doubt}: plot its spectrum; give any `aperture`, `source_size` or `smoothing`; or try another `screen`, `band`, `detrend` or `window`"
                ),
            }),
            Ok(_) => self.disagreement.as_ref().map(|reason| format!("{reason}: suspect multipath, or the receiver's tracking of one of them")),
            Err(Error::Undersampled) => Some(
                "it fades faster than it is sampled, unless its noise is that strong: S4 stands, with the noise, but a fit needs a higher rate. `fix` the speed, the drift or fresnel_time to have U from S4"
                    .into(),
            ),
            _ => None,
        }
    }

    /// The columns for the ray and the layer, if the geometry was asked for.
    fn geometry(&self) -> Row {
        let scale = Row::default().with("fresnel_scale_m", self.fresnel_scale.map(|scale| scale.0));
        if self.is_afar {
            return scale.and(PhysicalFit::row(self.physical.as_ref()));
        }
        if self.sight.is_none() && self.no_geometry.is_none() {
            return Row::default();
        }
        let layer = self.layer.as_ref();
        let estimates = Row::of_estimates([
            ("ckl", layer.map(|layer| layer.ckl)),
            ("effective_speed_m_s", layer.map(|layer| layer.effective_speed)),
            ("drift_m_s", layer.map(|layer| layer.drifts[0])),
            ("other_drift_m_s", layer.map(|layer| layer.drifts[1])),
        ]);
        let row = sight_row(self.sight.as_ref()).and(scale).and(estimates);
        row.with("drift_reason", layer.map(|layer| layer.reason.clone()))
            .and(Row::of_estimates([("ckl_at_1km", layer.map(|layer| layer.ckl_at_1km))]))
    }

    /// The columns of `phasescreen fit`.
    pub fn row(&self) -> Row {
        let (window, fit, parameters) = (&self.window, self.fit.as_ref().ok(), self.parameters());
        let value = |row: Row, &(name, fitted): &(&'static str, Option<Fitted>)| {
            row.with(name, fitted.map(|fitted| fitted.value))
        };
        let error = |row: Row, &(name, fitted): &(&str, Option<Fitted>)| {
            row.with_error(name, fitted.map(|fitted| fitted.standard_error))
        };
        let decorrelation = self.measurement.as_ref().and_then(Measurement::decorrelation_time);
        let row = parameters[..5].iter().fold(Row::default().with("s4_measured", self.s4()), value);
        let row = value(row.with("s4_model", fit.map(|fit| fit.s4.value)), &parameters[5]);
        let (spectral, timed) = (
            fit.filter(|fit| !fit.spectrum.is_empty()),
            Some(window).filter(|_| self.table.is_none()),
        );
        let row = parameters
            .iter()
            .fold(row, error)
            .with("components", fit.map(|fit| 1 + usize::from(fit.mu0.is_some())))
            .with("decorrelation_time_s", decorrelation.map(|time| time.0))
            .with("reduced_deviance", spectral.map(|fit| fit.reduced_deviance))
            .with("band_low_hz", spectral.map(|fit| fit.band.start.0))
            .with("band_high_hz", spectral.map(|fit| fit.band.end.0))
            .with("satellite", self.series.satellite.clone())
            .with("signal", self.series.signal.clone())
            .with("start_s", timed.map(|window| window.start.0))
            .with("end_s", timed.map(|window| window.end.0))
            .with("start_time", self.start_time.clone())
            .with("rate_hz", window.series.as_ref().ok().map(|series| series.rate().0))
            .with("samples", window.received)
            .with("bridged", window.bridged)
            .with("repeated", window.repeated)
            .with("status", self.status())
            .with("dropped", window.dropped)
            .with("held", window.held)
            .with("step_db", window.step)
            .with("detrend_hz", self.measurement.as_ref().map(|measured| measured.cutoff().0))
            .with("advice", self.advice())
            .and(self.geometry())
            .with("sv", self.sv.clone())
            .with("carrier_hz", self.carrier.map(|carrier| carrier.frequency().0));
        let row = row.with("smoothed_noise", fit.and_then(|fit| Some(fit.smoothed_noise?.value)));
        self.table.iter().fold(row, |row, table| row.with("sides", table.1.to_string()))
    }
}
