//! What one window gave, as a row and as a picture.

use phasescreen_fit::{Detrend, Error, Fit, Fitted, Fitter, Measurement, SpectralBand, State};

use super::windows::Piece;
use crate::output::{Chart, Curve, Row, Scale, Stroke, brief};

/// The columns that a table of several windows has room for.
pub const BRIEF: &[&str] = &[
    "satellite",
    "signal",
    "start_s",
    "s4_measured",
    "u",
    "p1",
    "p2",
    "mu0",
    "fresnel_time_s",
    "s4_model",
    "status",
];

pub struct Outcome {
    pub piece: Piece,
    pub measurement: Option<Measurement>,
    pub fit: Result<Fit, Error>,
}

impl Outcome {
    pub fn new(piece: Piece, detrend: Detrend, fitter: &Fitter) -> Self {
        let measured = piece
            .window
            .series
            .as_ref()
            .map_err(Error::clone)
            .and_then(|series| series.measure(detrend));
        let fit =
            measured.as_ref().map_err(Error::clone).and_then(|measurement| fitter.fit(measurement));
        Self { piece, measurement: measured.ok(), fit }
    }

    /// Whether the window was judged: fitted, or found to be quiet.
    pub fn is_answer(&self) -> bool {
        matches!(self.fit, Ok(_) | Err(Error::NoScintillation))
    }

    pub fn s4(&self) -> Option<f64> {
        self.measurement.as_ref().map(Measurement::s4)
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

    /// ok, the parameters of the screen that are in doubt, or why there is no fit.
    fn status(&self) -> String {
        let doubt = |(name, fitted): &(&str, Option<Fitted>)| match fitted.as_ref()?.state {
            State::Undetermined => Some(format!("{name} not determined")),
            State::AtBound => Some(format!("{name} at a bound")),
            _ => None,
        };
        let doubts: Vec<String> = self.parameters()[..5].iter().filter_map(doubt).collect();
        match &self.fit {
            Ok(_) if doubts.is_empty() => "ok".into(),
            Ok(_) => doubts.join("; "),
            Err(error) => error.to_string(),
        }
    }

    pub fn row(&self) -> Row {
        let (Piece { name, date, window }, fit, parameters) =
            (&self.piece, self.fit.as_ref().ok(), self.parameters());
        let value = |row: Row, &(name, fitted): &(&'static str, Option<Fitted>)| {
            row.with(name, fitted.map(|fitted| fitted.value))
        };
        let error = |row: Row, &(name, fitted): &(&str, Option<Fitted>)| {
            row.with_error(name, fitted.map(|fitted| fitted.standard_error))
        };
        let row = parameters[..5].iter().fold(Row::default().with("s4_measured", self.s4()), value);
        let row = value(row.with("s4_model", fit.map(|fit| fit.s4.value)), &parameters[5]);
        parameters
            .iter()
            .fold(row, error)
            .with("components", fit.map(|fit| 1 + usize::from(fit.mu0.is_some())))
            .with(
                "decorrelation_time_s",
                self.measurement
                    .as_ref()
                    .and_then(Measurement::decorrelation_time)
                    .map(|time| time.0),
            )
            .with("reduced_deviance", fit.map(|fit| fit.reduced_deviance))
            .with("band_low_hz", fit.map(|fit| fit.band.start.0))
            .with("band_high_hz", fit.map(|fit| fit.band.end.0))
            .with("satellite", name.satellite.clone())
            .with("signal", name.signal.clone())
            .with("start_s", window.start.0)
            .with("end_s", window.end.0)
            .with("start_time", date.clone())
            .with("rate_hz", window.series.as_ref().ok().map(|series| series.rate().0))
            .with("samples", window.received)
            .with("bridged", window.bridged)
            .with("repeated", window.repeated)
            .with("status", self.status())
    }

    /// The record, and the model over its spectrum.
    pub fn charts(&self, file: &str) -> Option<[Chart; 2]> {
        let (Piece { name, window, .. }, measurement) = (&self.piece, self.measurement.as_ref()?);
        let rate = window.series.as_ref().ok()?.rate().0;
        let decibels: Vec<f64> =
            measurement.intensity().iter().map(|power| 10.0 * power.log10()).collect();
        let record = Curve::series("", &decibels, |index| index as f64 / rate);
        let source = [file, &name.satellite, &name.signal].join(" ");
        let title = format!("{}: S4 = {}", source.trim(), brief(measurement.s4()));
        let time = format!(
            "Seconds after {}",
            self.piece.date.clone().unwrap_or(format!("t = {:.1} s", window.start.0))
        );

        let point = |band: &SpectralBand| [band.frequency.0, band.density];
        let mut curves =
            vec![Curve::new("measured", Stroke::Dots, measurement.spectrum().iter().map(point))];
        curves.extend(
            self.fit
                .iter()
                .map(|fit| Curve::new("model", Stroke::Solid, fit.spectrum.iter().map(point))),
        );
        let model = match &self.fit {
            Ok(fit) => {
                let shape = match fit.mu0 {
                    Some(mu0) => format!(
                        "p₁ = {}, p₂ = {}, μ₀ = {}",
                        brief(fit.p1.value),
                        brief(fit.p2.value),
                        brief(mu0.value)
                    ),
                    None => format!("p = {}", brief(fit.p1.value)),
                };
                format!(
                    "U = {}, {shape}, ρF/v = {} s",
                    brief(fit.u.value),
                    brief(fit.fresnel_time.value)
                )
            }
            Err(error) => error.to_string(),
        };
        Some([
            Chart::new(&title, [&time, "Intensity (dB)"], [Scale::Linear; 2], vec![record]),
            Chart::new(
                &model,
                ["Frequency (Hz)", "Two-sided spectrum (1/Hz)"],
                [Scale::Log; 2],
                curves,
            ),
        ])
    }
}
