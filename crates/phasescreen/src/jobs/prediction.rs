//! From the S4 that a monitor measured on one carrier to that on another, and to CkL.

use std::sync::{Mutex, PoisonError};

use phasescreen_fit::Flaw;
use phasescreen_geometry::{Epoch, Satellite};
use phasescreen_records::{Level, SignalSummary, Summary};
use phasescreen_sdf::{Computed, DomainError, Monitor};
use phasescreen_spectra as spectra;
use phasescreen_spectra::physical::{Carrier, Degrees, Metres, Seconds};

use super::response::{Point, Response};
use crate::context::Context;
use crate::error::{Error, Result, usage};
use crate::model::{Aspects, Effects, Files, Model, Parameters, Parts};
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
/// Two rays in no special direction, on which a model is tried: an elevation and an azimuth each.
const TRIALS: [[f64; 2]; 2] = [[50.0, 30.0], [70.0, 130.0]];

/// What a line predicts, and the CkL that gives it.
type Prediction = (Point, Option<Computed>);

pub(super) struct Predictor<'a> {
    /// What a line's own parameters are added to.
    defaults: Parameters,
    carrier: Carrier,
    /// The model, if in Fresnel units it is alike for every line.
    shared: Option<(Parts, Response)>,
    /// Its U on the receiver's carrier, before it is scaled to an S4.
    unit: f64,
    /// The refusal of the least S4 that the shared law was found not to reach.
    ceiling: Mutex<Option<DomainError>>,
    files: Files<'a>,
    quiet: Context,
}

impl<'a> Predictor<'a> {
    pub fn new(given: &Parameters, context: &'a Context, monitor: Monitor) -> Result<Self> {
        let own = first_given!(given; u, target_s4, orbits, sv, elevation, azimuth, tau0, fresnel_time, speed, wind);
        if let Some(name) = own.or(given.physical_strength()) {
            return Err(usage!(
                "`{name}` cannot be used with an ISMR file or a table of S4, whose lines give the strength and the ray"
            ));
        }
        let (files, quiet) = (Files::new(context), Context::default().with_monitor(monitor));
        let trial = |given: &Parameters, angles: [f64; 2]| {
            let epoch = given.epoch.or(Some(Epoch::from_gps_week(2000, Seconds(0.0))));
            Parts::new(&completed(given, angles, epoch, RANGES[0]), &files)
        };
        // What is wrong with the law fails the sweep once, and not each line.
        let parts = trial(given, TRIALS[0])?;
        let model = Model::solve(parts.clone(), &quiet.monitor)?;
        let used = Aspects::SCREEN | Aspects::TOLERANCE | Aspects::CARRIER;
        Effects::of(given, |other| Ok(parts.differences(&trial(other, TRIALS[0])?)))
            .report(used | Aspects::CKL.only_if(given.site.is_some()), context);
        let is_alike = !parts.differences(&trial(given, TRIALS[1])?).contains(Aspects::SCREEN);
        let response = Response::new(parts.tolerance.unwrap_or_default().relative());
        let gain = model.inferred.ckl.zip(parts.ckl()).map_or(1.0, |(ckl, unit)| ckl.value / unit);
        Ok(Self {
            defaults: given.clone(),
            carrier: parts.path.carrier.unwrap_or(Carrier::GPS_L1),
            unit: model.normalised().u / gain,
            shared: is_alike.then_some((parts, response)),
            ceiling: Mutex::default(),
            files,
            quiet,
        })
    }

    /// What a `line` predicts, if it does, and its row. It is an error only if the line cannot be read.
    pub fn row(
        &self,
        line: u64,
        summary: Result<Summary, phasescreen_records::Error>,
    ) -> (Result<Option<Point>>, Row) {
        let summary = summary.map_err(|error| Error::from(error).at(format_args!("line {line}")));
        let known = summary.as_ref().ok();
        let signal = |carrier: Carrier, near: f64| {
            let is_near = |signal: &&SignalSummary| {
                (signal.frequency / carrier.frequency().0 - 1.0).abs() < near
            };
            known?.signals.iter().find(is_near).copied()
        };
        let unnamed =
            known.and_then(|known| known.signals.iter().find(|own| own.is_unnamed).copied());
        if unnamed.is_some()
            && self.defaults.frequency.is_none()
            && self.defaults.wavelength.is_none()
        {
            self.files.tell_once(
                Level::Note,
                "the table names no band, so it is taken to be L1: give `frequency` if it is not",
            );
        }
        if self.defaults.epoch.and(self.defaults.site).is_some()
            && known.is_some_and(|known| known.instant.is_some())
        {
            self.files
                .tell_once(Level::Warning, "`epoch` is not used: the lines have their own times");
        }
        let source = signal(self.carrier, NEAR[1]).or(signal(self.carrier, NEAR[0])).or(unnamed);
        let measured = self.defaults.to_frequency.and_then(|carrier| signal(carrier, NEAR[1])?.s4);
        let outcome = match (&summary, source.map(|signal| signal.s4)) {
            (Err(error), _) => Err(error.status()),
            (Ok(summary), None) if summary.signals.iter().any(|own| own.carrier.is_none()) => {
                Err("no S4: the carrier of its signal is not known".into())
            }
            (_, None) => Err("no S4: this satellite has no signal at that frequency".into()),
            (_, Some(None)) if source.is_some_and(|signal| signal.s4_total.is_some()) => {
                Err("no S4: the receiver gave no correction for its noise".into())
            }
            (_, Some(None)) => Err("no S4: the receiver gave none on this signal".into()),
            (_, Some(Some(0.0))) => {
                Err("no S4: the total is not above its correction for noise".into())
            }
            (Ok(summary), Some(Some(s4))) => {
                self.predict(line, summary, s4).map_err(|error| error.status())
            }
        };
        let point = outcome.as_ref().ok().map(|found| found.0);
        let row = Row::default()
            .with("week", known.and_then(|known| known.instant.and(Some(f64::from(known.week)))))
            .with("time_of_week_s", known.map(|known| known.time_of_week))
            .with("epoch", known.and_then(|known| Some(Epoch::from(known.instant?).to_string())))
            .with("sv", known.map(|known| known.satellite.clone()))
            .with("azimuth_deg", known.and_then(|known| known.azimuth))
            .with("elevation_deg", known.and_then(|known| known.elevation))
            .with("cn0_dbhz", source.and_then(|signal| signal.cn0))
            .with("target_s4", source.and_then(|signal| signal.s4))
            .with_computed("s4", point.map(|point| point.s4))
            .with("s4_measured", measured)
            .with_computed("u", point.map(|point| point.u));
        let row = match self.defaults.site {
            Some(_) => row.with_computed("ckl", outcome.as_ref().ok().and_then(|found| found.1)),
            None => row,
        };
        let place = known.and_then(|known| {
            known
                .signals
                .iter()
                .position(|own| source.is_some_and(|source| source.carrier == own.carrier))
        });
        let status = known.zip(place).and_then(|(known, place)| known.statuses.get(place));
        let mut flaws = status.into_iter().flat_map(|status| status.split("; "));
        let doubt = flaws.find(|flaw| Flaw::OF_S4.iter().any(|own| own.to_string() == *flaw));
        let row = match outcome {
            Ok(_) if doubt.is_some() => row.with("status", doubt.map(String::from)),
            Ok((point, _)) => row.with_status([point.s4, point.u]),
            Err(reason) => row.with("status", reason),
        };
        let row = row
            .with("carrier_hz", source.map(|signal| signal.frequency))
            .with("sigma_phi_rad", source.and_then(|signal| signal.sigma_phi))
            .with("measured_status", status.cloned())
            .with("station", known.and_then(|known| known.station.clone()));
        (summary.map(|_| point), row)
    }

    fn predict(&self, line: u64, summary: &Summary, target: f64) -> Result<Prediction> {
        let own = summary.elevation.zip(summary.azimuth).filter(|_| self.defaults.site.is_some());
        let own = own.map(|angles| {
            let range = RANGES[usize::from(summary.sv.is_some_and(Satellite::is_geosynchronous))];
            let epoch = summary.instant.map(Epoch::from).or(self.defaults.epoch);
            Parts::new(&completed(&self.defaults, angles.into(), epoch, range), &self.files)
        });
        let Some((shared, response)) = &self.shared else {
            let missing =
                || usage!("the line has no azimuth and elevation, which this model needs");
            return self.solve(&own.ok_or_else(missing)??, target);
        };
        let exact = |target: f64| self.solve_shared(shared, target);
        let point = (line > SOLVED_ALONE).then(|| response.at(target, exact)).flatten();
        let point = point.map_or_else(|| exact(target), Ok)?;
        Ok((point, own.and_then(|own| Some(point.u.times(own.ok()?.ckl()? / self.unit)))))
    }

    fn solve_shared(&self, shared: &Parts, target: f64) -> Result<Point> {
        let ceiling = || self.ceiling.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(least) = ceiling().as_ref().filter(|least| least.value <= target) {
            return Err(DomainError::new(least.name, target, &least.allowed).into());
        }
        let solved = self.solve(shared, target);
        if let Err(Error::Model(spectra::Error::Domain(refusal))) = &solved
            && refusal.value == target
            && (MODEST..100.0).contains(&target)
        {
            *ceiling() = Some(refusal.clone());
        }
        Ok(solved?.0)
    }

    fn solve(&self, parts: &Parts, target: f64) -> Result<Prediction> {
        let mut parts = parts.clone();
        parts.medium.target_s4 = Some(target);
        let model = Model::solve(parts, &self.quiet.monitor)?;
        let u = model.inferred.u.unwrap_or(Computed::exact(model.normalised().u));
        Ok((Point { u, s4: model.solver(&self.quiet).s4() }, model.inferred.ckl))
    }
}

/// The `given` parameters with a carrier and an S4, and with a ray if they have a site for it.
fn completed(
    given: &Parameters,
    angles: [f64; 2],
    epoch: Option<Epoch>,
    range: Metres,
) -> Parameters {
    let (mut all, [elevation, azimuth]) = (given.clone().target_s4(MODEST), angles.map(Degrees));
    all.frequency = all.frequency.or(all.wavelength.is_none().then_some(Carrier::GPS_L1));
    match all.site {
        Some(_) => {
            Parameters { epoch, ..all }.elevation(elevation).azimuth(azimuth).source_distance(range)
        }
        None => Parameters { epoch: None, ..all },
    }
}
