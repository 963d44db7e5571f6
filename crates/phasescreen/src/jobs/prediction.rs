//! From the S4 that a monitor measured on one carrier to that on another, and to CkL.

use std::sync::{Mutex, PoisonError};

use phasescreen_geometry::Epoch;
use phasescreen_records::{SignalSummary, Summary};
use phasescreen_sdf::{Computed, DomainError, Monitor};
use phasescreen_spectra::physical::{Carrier, Degrees, Metres, Seconds};
use phasescreen_spectra::{self as spectra, Dimension};

use super::response::{Point, Response};
use crate::context::Context;
use crate::error::{Error, Result, usage};
use crate::model::{Files, Model, Parameters, Ray, ckl_per_u1};
use crate::options::first_given;
use crate::row::Row;

/// A signal serves as the source within the first share of `frequency`, which takes in the bands of GLONASS
/// and BeiDou beside L1. It stands beside the prediction only within the second of `to_frequency`.
const NEAR: [f64; 2] = [0.02, 1e-3];
/// From the layer to a satellite: in a medium orbit, and in a geosynchronous one. An error of a fifth in
/// either moves CkL by under 1%.
const RANGES: [Metres; 2] = [Metres(22e6), Metres(37e6)];
/// The lines that are solved one by one before a shared curve is worth its cost.
const SOLVED_ALONE: u64 = 100;
/// An S4 that any law reaches.
const MODEST: f64 = 1e-3;

pub(super) struct Predictor<'a> {
    /// With `frequency` set.
    parameters: Parameters,
    carrier: Carrier,
    /// The same in Fresnel units, if they are alike for every line.
    shared: Option<(Parameters, Response)>,
    /// For that law, U₁ at `frequency` over U at `to_frequency`.
    u1_per_u: Option<f64>,
    /// The refusal of the least S4 that the shared law was found not to reach.
    ceiling: Mutex<Option<DomainError>>,
    files: Files<'a>,
    quiet: Context,
}

struct Prediction {
    point: Point,
    ckl: Option<Computed>,
}

impl<'a> Predictor<'a> {
    pub fn new(given: &Parameters, context: &'a Context, monitor: Monitor) -> Result<Self> {
        let own = first_given!(given; u, target_s4, epoch, orbits, sv, elevation, azimuth, tau0, fresnel_time, speed);
        if let Some(name) = own.or(given.physical_strength()) {
            return Err(usage!(
                "{name} cannot be used with an ISMR file, whose lines give the strength, the time and the ray"
            ));
        }
        let carrier = given.carrier_or_l1()?;
        let parameters = Parameters { wavelength: None, ..given.clone() }.frequency(carrier);
        let is_stretched = first_given!(given; axial_ratio, cross_ratio).is_some()
            && given.screen != Some(Dimension::One);
        let has_scales = first_given!(given; break_scale, outer_scale, inner_scale, aperture, source_size, layer_thickness).is_some();
        let shared = match given.site {
            None => Some(parameters.clone()),
            Some(_) if is_stretched || has_scales => None,
            Some(_) => Some(Parameters { axial_ratio: None, ..parameters.without_site() }),
        };
        let (files, quiet) = (Files::new(context), Context::default().with_monitor(monitor));
        let response = Response::new(given.rtol.unwrap_or_default().relative());
        let unit = |parameters: Parameters| {
            Model::read(&parameters.u(1.0), &files, &quiet.monitor)
                .ok()
                .map(|model| *model.normalised())
        };
        let u1_per_u = shared.clone().and_then(|shared| {
            let source = unit(shared.clone().to_frequency(carrier))?;
            Some(source.u1? / unit(shared.to_frequency(given.to_frequency.unwrap_or(carrier)))?.u)
        });
        let this = Self {
            parameters,
            carrier,
            u1_per_u,
            shared: shared.map(|shared| (shared, response)),
            ceiling: Mutex::default(),
            files,
            quiet,
        };
        // What is wrong with the law fails the sweep once, and not each line.
        let mut trial = this.parameters.clone();
        if trial.site.is_some() {
            trial = trial.elevation(Degrees(90.0)).epoch(Epoch::from_gps_week(2000, Seconds(0.0)));
        }
        this.solve(&trial, MODEST)?;
        Ok(this)
    }

    /// The S4 that a `line` predicts, if it does, and its row. It is an error only if the line cannot be read.
    pub fn row(
        &self,
        line: u64,
        summary: Result<Summary, phasescreen_records::Error>,
    ) -> (Result<Option<Computed>>, Row) {
        let summary = summary.map_err(|error| Error::from(error).at(format_args!("line {line}")));
        let known = summary.as_ref().ok();
        let signal = |carrier: Carrier, near: f64| {
            let is_near = |signal: &&SignalSummary| {
                (signal.frequency / carrier.frequency().0 - 1.0).abs() < near
            };
            known?.signals.iter().find(is_near).copied()
        };
        let source = signal(self.carrier, NEAR[0]);
        let measured =
            self.parameters.to_frequency.and_then(|carrier| signal(carrier, NEAR[1])?.s4);
        let outcome = match (&summary, source.map(|signal| signal.s4)) {
            (Err(error), _) => Err(error.to_string()),
            (_, None) => Err("no S4: this satellite has no signal at that frequency".into()),
            (_, Some(None)) => Err("no S4: the receiver gave none on this signal".into()),
            (_, Some(Some(0.0))) => {
                Err("no S4: the total is not above its correction for noise".into())
            }
            (Ok(summary), Some(Some(s4))) => {
                self.predict(line, summary, s4).map_err(|error| error.to_string())
            }
        };
        let point = outcome.as_ref().ok().map(|found| found.point);
        let row = Row::default()
            .with("week", known.map(|known| f64::from(known.week)))
            .with("time_of_week_s", known.map(|known| known.time_of_week))
            .with("epoch", known.map(|known| epoch(known).to_string()))
            .with("sv", known.map(|known| known.satellite.clone()))
            .with("azimuth_deg", known.and_then(|known| known.azimuth))
            .with("elevation_deg", known.and_then(|known| known.elevation))
            .with("cn0_dbhz", source.and_then(|signal| signal.cn0))
            .with("target_s4", source.and_then(|signal| signal.s4))
            .with_computed("s4", point.map(|point| point.s4))
            .with("s4_measured", measured)
            .with_computed("u", point.map(|point| point.u));
        let row = match self.parameters.site {
            Some(_) => row.with_computed("ckl", outcome.as_ref().ok().and_then(|found| found.ckl)),
            None => row,
        };
        let row = match outcome {
            Ok(Prediction { point, .. }) => row.with_status([point.s4, point.u]),
            Err(reason) => row.with("status", reason),
        };
        (summary.map(|_| point.map(|point| point.s4)), row)
    }

    fn predict(&self, line: u64, summary: &Summary, target: f64) -> Result<Prediction> {
        let aimed = summary.elevation.zip(summary.azimuth).map(|(elevation, azimuth)| {
            let range = RANGES[usize::from(summary.satellite.starts_with(['S', 'J', 'I']))];
            let aimed =
                self.parameters.clone().elevation(Degrees(elevation)).azimuth(Degrees(azimuth));
            aimed.epoch(epoch(summary)).source_distance(range)
        });
        let Some((shared, response)) = &self.shared else {
            return self.solve(
                &aimed.ok_or_else(|| {
                    usage!("the line has no azimuth and elevation, which this model needs")
                })?,
                target,
            );
        };
        let exact = |target: f64| self.solve_shared(shared, target);
        let point = (line > SOLVED_ALONE)
            .then(|| response.at(target, exact))
            .flatten()
            .map_or_else(|| exact(target), Ok)?;
        let ckl = |aimed: Parameters| {
            let dimension = shared.screen.unwrap_or(Dimension::One);
            let ray = Ray::new(&aimed, aimed.sight(&self.files).ok()?, dimension).ok()?;
            let unit =
                ckl_per_u1(&ray.link(self.carrier).ok()?, dimension, aimed.p.or(aimed.p1)?).ok()?;
            Some(point.u.times(unit * self.u1_per_u? / ray.gain(dimension)))
        };
        Ok(Prediction { point, ckl: aimed.filter(|aimed| aimed.site.is_some()).and_then(ckl) })
    }

    fn solve_shared(&self, shared: &Parameters, target: f64) -> Result<Point> {
        let ceiling = || self.ceiling.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(least) = ceiling().as_ref().filter(|least| least.value <= target) {
            return Err(DomainError::new(least.name, target, &least.allowed).into());
        }
        let solved = self.solve(shared, target);
        if let Err(Error::Model(spectra::Error::Domain(refusal))) = &solved
            && refusal.name == "target_s4"
            && (MODEST..100.0).contains(&target)
        {
            *ceiling() = Some(refusal.clone());
        }
        Ok(solved?.point)
    }

    fn solve(&self, parameters: &Parameters, target: f64) -> Result<Prediction> {
        let model =
            Model::read(&parameters.clone().target_s4(target), &self.files, &self.quiet.monitor)?;
        let u = model.inferred.u.unwrap_or(Computed::exact(model.normalised().u));
        Ok(Prediction {
            point: Point { u, s4: model.solver(&self.quiet).s4() },
            ckl: model.inferred.ckl,
        })
    }
}

fn epoch(summary: &Summary) -> Epoch {
    Epoch::from_gps_week(summary.week, Seconds(summary.time_of_week))
}
