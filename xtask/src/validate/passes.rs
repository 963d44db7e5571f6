//! From a site and an orbit to a ray, and from a simulated pass back to its layer.

use std::fmt::Write;

use anyhow::{Context as _, Result};
use phasescreen::fit::Components;
use phasescreen::{
    Carrier, Context, Declared, Degrees, Dimension, Epoch, FitOptions, GeometryOptions, Hertz,
    Input, Layers, MediumOptions, Metres, Parameters, Seconds, SimulateOptions, Site, Velocity,
};
use phasescreen_tests::tables::{ORBITS, RAYS};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::Deserialize;

use super::check::Labelled;
use super::{Comparison, Suite};

const PASSES: u64 = 50;
const DURATION: Seconds = Seconds(300.0);
const RATE: Hertz = Hertz(50.0);

#[derive(Deserialize)]
struct Reference {
    lat: f64,
    lon: f64,
    altitude_m: f64,
    epoch: String,
    sv: String,
    drift: f64,
    receiver_east: f64,
    receiver_north: f64,
    azimuth_deg: f64,
    elevation_deg: f64,
    pierce_lat_deg: f64,
    pierce_lon_deg: f64,
    dip_deg: f64,
    declination_deg: f64,
    distance_m: f64,
    fresnel_scale_m: f64,
    effective_speed_m_s: f64,
}

pub fn add(suite: &mut Suite) {
    suite.add_several("geometry.csv", "", || {
        let rays = csv::Reader::from_reader(RAYS).into_deserialize().map(|row| ray(&row?));
        Ok(rays.collect::<Result<Vec<_>>>()?.concat())
    });
    suite.add_several(
        "simulated truth",
        format!("{PASSES} passes: 95% intervals that hold"),
        || {
            let held = (0..PASSES).into_par_iter().map(round_trip).collect::<Result<Vec<_>>>()?;
            let count = |(k, name): (usize, &str)| {
                let count = held.iter().filter(|pass| pass[k]).count();
                (name.into(), Comparison::absolute(PASSES as f64, count as f64, 7.0))
            };
            Ok(["CkL", "p", "drift"].into_iter().enumerate().map(count).collect())
        },
    );
}

fn context() -> Context {
    Context::default().with_opener(|_| Ok(ORBITS))
}

fn station([latitude, longitude, height]: [f64; 3], satellite: &str) -> Result<Parameters> {
    let site = Site::new(Degrees(latitude), Degrees(longitude), Metres(height))?;
    let mut parameters = Parameters::default().site(site).sv(satellite).frequency(Carrier::GPS_L1);
    parameters.set("orbits", "brdc2780.13n")?;
    Ok(parameters)
}

fn ray(row: &Reference) -> Result<Labelled> {
    let parameters = station([row.lat, row.lon, row.altitude_m], &row.sv)?
        .epoch(row.epoch.parse::<Epoch>()?)
        .drift(row.drift)
        .receiver_velocity(Velocity {
            east: row.receiver_east,
            north: row.receiver_north,
            up: 0.0,
        });
    let mut view = None;
    phasescreen::geometry(&parameters, &GeometryOptions::default(), &context(), |found| {
        view = Some(found);
        anyhow::Ok(())
    })?;
    let view = view.context("there is no view")?;
    let sight = view.sight;
    let found = [
        ("azimuth", Comparison::absolute(row.azimuth_deg, sight.azimuth.0, 0.02)),
        ("elevation", Comparison::absolute(row.elevation_deg, sight.elevation.0, 0.02)),
        ("latitude", Comparison::absolute(row.pierce_lat_deg, sight.pierce.latitude().0, 0.02)),
        ("longitude", Comparison::absolute(row.pierce_lon_deg, sight.pierce.longitude().0, 0.02)),
        ("dip", Comparison::absolute(row.dip_deg, sight.dip.0, 0.05)),
        ("declination", Comparison::absolute(row.declination_deg, sight.declination.0, 0.05)),
        ("distance", Comparison::relative(row.distance_m, sight.distance.0, 1e-3)),
        ("ρF", Comparison::relative(row.fresnel_scale_m, view.fresnel_scale.0, 1e-3)),
        ("speed", Comparison::relative(row.effective_speed_m_s, view.effective_speed, 0.01)),
    ];
    let name = |what: &str| format!("{}, receiver at {} m/s: {what}", row.sv, row.receiver_east);
    Ok(found.map(|(what, comparison)| (name(what), comparison)).into())
}

/// Whether the fit's intervals hold CkL, p and the drift, on a night over Hong Kong or Jicamarca.
fn round_trip(seed: u64) -> Result<[bool; 3]> {
    let (random, context) = (&mut ChaCha8Rng::seed_from_u64(seed), context());
    let (station, rise) = match seed % 2 {
        0 => (station([22.208, 114.259, 60.0], "G24")?, "2013-10-05T11:30:00Z"),
        _ => (station([-11.95, -76.88, 520.0], "G18")?, "2013-10-05T02:30:00Z"),
    };
    let middle = rise.parse::<Epoch>()?.after(Seconds(random.random_range(0.0..7200.0)));
    let (ckl, p) = (10f64.powf(random.random_range(33.5..35.0)), random.random_range(2.5..3.5));
    let drift = random.random_range(80.0..180.0);
    let station = station.epoch(middle.after(Seconds(-0.5 * DURATION.0)));
    let truth = station.clone().screen(Dimension::One).ckl(ckl).p(p).drift(drift);
    let layers = Layers::new(&truth, &MediumOptions::default(), &context)?;
    let options = SimulateOptions::default().rate(RATE).duration(DURATION).seed(seed);
    let mut record = String::from("time,intensity\n");
    let signals = phasescreen::simulate(&layers, &options, &context)?;
    for (k, intensity) in signals.records[0].intensity.iter().enumerate() {
        writeln!(record, "{},{intensity}", k as f64 / RATE.0)?;
    }
    let mut window = None;
    phasescreen::fit(
        Input::new("record", record.as_bytes()),
        &station,
        &FitOptions::default().components(Components::One),
        &context,
        |found| {
            window = Some(found);
            anyhow::Ok(())
        },
    )?;
    let Some((fit, layer)) = window.and_then(|window| window.fit.ok().zip(window.layer)) else {
        return Ok([false; 3]);
    };
    let holds = |truth: f64, value: f64, error: f64| (value - truth).abs() <= 1.96 * error;
    Ok([
        holds(ckl, layer.ckl.value, layer.ckl.error),
        holds(p, fit.p1.value, fit.p1.standard_error),
        holds(drift, layer.drifts[0].value, layer.drifts[0].error),
    ])
}
