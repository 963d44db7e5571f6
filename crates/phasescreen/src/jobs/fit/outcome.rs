//! What one window gave.

use phasescreen_fit::{Doubt, Error, Fit, Fitted, Measurement, State, Window};
use phasescreen_geometry::{Instant, Metres, Sight};
use phasescreen_records::SeriesName;
use phasescreen_spectra::physical::Carrier;

use super::layer::{LayerFit, Path};
use super::method::Method;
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
}

impl WindowFit {
    /// There is a `path`, of a ray and a carrier, if the geometry was asked for.
    pub(super) fn new(
        Identity { series, sv, carrier, .. }: Identity,
        instant: Option<Instant>,
        window: Window,
        path: Option<(crate::error::Result<Ray>, crate::error::Result<Carrier>)>,
        method: &Method,
    ) -> Self {
        let sight = path.as_ref().and_then(|(ray, _)| Some(ray.as_ref().ok()?.sight));
        let path =
            path.map(|(ray, carrier)| Ok::<_, crate::Error>(Path { ray: ray?, carrier: carrier? }));
        let (samples, found) = (
            window.series.as_ref().map_err(Error::clone),
            path.as_ref().and_then(|path| path.as_ref().ok()).copied(),
        );
        let measured = samples.and_then(|samples| samples.measure(method.trend));
        let fit = measured
            .as_ref()
            .map_err(Error::clone)
            .and_then(|measured| method.fit(measured, found.as_ref()));
        let layer =
            found.zip(fit.as_ref().ok()).map(|(path, (fit, heading))| path.layer(fit, *heading));
        let fault = path
            .as_ref()
            .and_then(|path| path.as_ref().err())
            .or(layer.as_ref().and_then(|layer| layer.as_ref().err()));
        Self {
            series,
            start_time: instant.map(|start| start.to_string()),
            window,
            measurement: measured.ok(),
            fit: fit.map(|(fit, _)| fit),
            sight,
            fresnel_scale: found.and_then(|path| path.fresnel_scale().ok()),
            no_geometry: fault.map(ToString::to_string),
            layer: layer.and_then(Result::ok),
            sv,
            carrier: found.map(|path| path.carrier).or(carrier),
            instant,
        }
    }

    /// Whether the window was judged: fitted, or found to be quiet or undersampled.
    pub(super) fn is_answer(&self) -> bool {
        matches!(self.fit, Ok(_) | Err(Error::NoScintillation | Error::Undersampled))
    }

    /// The measured S4. A window that is too short for a fit has it too, with no trend taken out.
    pub fn s4(&self) -> Option<f64> {
        self.measurement.as_ref().map(Measurement::s4).or(self.window.s4)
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
        let has_no_carrier = self.sight.is_some() && self.carrier.is_none();
        self.no_geometry.as_ref().map(|_| if has_no_carrier { "no carrier" } else { "no geometry" })
    }

    /// `ok`; `poor fit`, `not stationary`, `no geometry`, `no carrier` or `too slow for any drift`; the parameters of the
    /// screen that are in doubt; or why there is no fit.
    pub fn status(&self) -> String {
        match (&self.fit, self.lack()) {
            (Ok(Fit { doubt: Some(doubt), .. }), None) => doubt.status().into(),
            (Ok(Fit { doubt: Some(doubt), .. }), Some(lack)) => {
                format!("{lack}; {}", doubt.status())
            }
            (Ok(_), Some(lack)) => lack.into(),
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
                _ => format!(
                    "{doubt}: plot its spectrum, and try another `band`, `detrend` or `window`"
                ),
            }),
            Err(Error::Undersampled) => Some(
                "it fades faster than it is sampled: S4 stands, but a fit needs a higher rate"
                    .into(),
            ),
            _ => None,
        }
    }

    /// The columns for the ray and the layer, if the geometry was asked for.
    fn geometry(&self) -> Row {
        if self.sight.is_none() && self.no_geometry.is_none() {
            return Row::default();
        }
        let (sight, layer) = (self.sight.as_ref(), self.layer.as_ref());
        let row = sight_row(sight).with("fresnel_scale_m", self.fresnel_scale.map(|scale| scale.0));
        let estimates = [
            ("ckl", layer.map(|layer| layer.ckl)),
            ("effective_speed_m_s", layer.map(|layer| layer.effective_speed)),
            ("drift_m_s", layer.map(|layer| layer.drifts[0])),
            ("other_drift_m_s", layer.map(|layer| layer.drifts[1])),
        ];
        let row = estimates.into_iter().fold(row, |row, (name, found)| {
            row.with(name, found.map(|found| found.value))
                .with_error(name, found.map(|found| found.error))
        });
        row.with("drift_reason", layer.map(|layer| layer.reason.clone()))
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
        parameters
            .iter()
            .fold(row, error)
            .with("components", fit.map(|fit| 1 + usize::from(fit.mu0.is_some())))
            .with("decorrelation_time_s", decorrelation.map(|time| time.0))
            .with("reduced_deviance", fit.map(|fit| fit.reduced_deviance))
            .with("band_low_hz", fit.map(|fit| fit.band.start.0))
            .with("band_high_hz", fit.map(|fit| fit.band.end.0))
            .with("satellite", self.series.satellite.clone())
            .with("signal", self.series.signal.clone())
            .with("start_s", window.start.0)
            .with("end_s", window.end.0)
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
            .with("carrier_hz", self.carrier.map(|carrier| carrier.frequency().0))
    }
}
