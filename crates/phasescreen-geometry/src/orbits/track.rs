//! All that is known of one satellite, and which of it serves at a given time.

use nalgebra::Vector3;
use phasescreen_gnss::System;

use super::kepler::Kepler;
use super::state::State;
use super::vectors::Vectors;
use crate::epoch::DAY;
use crate::{Epoch, Seconds};

const HOUR: f64 = 3600.0;
/// The positions that one polynomial goes through. At 15 minutes apart they give a centimetre.
const NODES: usize = 10;
/// A file with fewer gives it all that it has, down to these, which give some ten metres.
const FEWEST_NODES: usize = 6;
/// Noon of 1 January 2000, in Unix time.
const J2000: f64 = 946_728_000.0;

/// A record of a file.
pub(super) struct Found {
    pub satellite: String,
    pub alias: Option<String>,
    pub epoch: Epoch,
    pub record: Record,
}

pub(super) enum Record {
    Position(Vector3<f64>),
    Orbit(Orbit),
}

/// What predicts a satellite's motion for some time around its epoch.
#[derive(Clone, Debug)]
pub(super) enum Orbit {
    Kepler(Kepler),
    Vectors(Vectors),
    Elements(Box<sgp4::Constants>),
}

impl Orbit {
    /// The seconds for which it holds, before its epoch and after.
    fn life(&self) -> [f64; 2] {
        match self {
            // Galileo's are fitted to the hours that follow their epoch. Its two eccentric ones age sooner.
            Self::Kepler(orbit) if orbit.system == System::Galileo && orbit.is_eccentric() => {
                [0.25 * HOUR, 2.0 * HOUR]
            }
            Self::Kepler(orbit) if orbit.system == System::Galileo => [0.5 * HOUR, 3.0 * HOUR],
            Self::Kepler(_) => [2.0 * HOUR; 2],
            Self::Vectors(orbit) if orbit.is_geostationary => [HOUR; 2],
            Self::Vectors(_) => [0.5 * HOUR; 2],
            Self::Elements(_) => [14.0 * DAY; 2],
        }
    }

    /// The Earth-fixed position so many `seconds` after its `epoch`.
    fn position(&self, epoch: Epoch, seconds: f64) -> Option<Vector3<f64>> {
        match self {
            Self::Kepler(orbit) => Some(orbit.position(seconds)),
            Self::Vectors(orbit) => Some(orbit.position(seconds)),
            Self::Elements(constants) => {
                let [x, y, z] = constants
                    .propagate_afspc_compatibility_mode(sgp4::MinutesSinceEpoch(seconds / 60.0))
                    .ok()?
                    .position;
                // UTC stands in for the Earth's own time, which moves a satellite by under 0.004°.
                let years = (epoch.instant().unix() - J2000 + seconds) / (365.25 * DAY);
                let (sin, cos) = sgp4::iau_epoch_to_sidereal_time(years).sin_cos();
                Some(Vector3::new(x * cos + y * sin, y * cos - x * sin, z) * 1e3)
            }
        }
    }
}

/// Both lists are in order of time.
#[derive(Clone, Debug, Default)]
pub(super) struct Track {
    positions: Vec<(Epoch, Vector3<f64>)>,
    orbits: Vec<(Epoch, Orbit)>,
}

impl Track {
    pub fn push(&mut self, epoch: Epoch, record: Record) {
        match record {
            Record::Position(position) => self.positions.push((epoch, position)),
            Record::Orbit(orbit) => self.orbits.push((epoch, orbit)),
        }
    }

    pub fn sort(&mut self) {
        self.positions.sort_by(|a, b| a.0.since(b.0).0.total_cmp(&0.0));
        self.positions.dedup_by_key(|position| position.0);
        self.orbits.sort_by(|a, b| a.0.since(b.0).0.total_cmp(&0.0));
    }

    /// The state, or why there is none.
    pub fn state(&self, epoch: Epoch) -> Result<State, String> {
        self.interpolate(epoch).or_else(|| self.predict(epoch)).ok_or_else(|| {
            if let (count @ ..FEWEST_NODES, []) = (self.positions.len(), &self.orbits[..]) {
                return format!("it has too few epochs: {count}, where {FEWEST_NODES} are needed");
            }
            let all =
                self.positions.iter().map(|own| own.0).chain(self.orbits.iter().map(|own| own.0));
            let apart = |own: &Epoch| own.since(epoch).0.abs();
            let nearest = all.min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(epoch);
            format!("none holds at {epoch}, and the nearest record is of {nearest}")
        })
    }

    /// From the nearer of the orbits on either side, if it holds.
    fn predict(&self, epoch: Epoch) -> Option<State> {
        let next = self.orbits.partition_point(|orbit| orbit.0 <= epoch);
        let around = self.orbits[next.saturating_sub(1)..].iter().take(2);
        let aged = around.map(|(own, orbit)| (epoch.since(*own).0, *own, orbit));
        let alive =
            aged.filter(|(age, _, orbit)| (-orbit.life()[0]..=orbit.life()[1]).contains(age));
        let (age, own, orbit) = alive.min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        State::of(|seconds| orbit.position(own, age + seconds))
    }

    /// By Lagrange's polynomial through the nearest evenly spaced positions, up to one step past them.
    fn interpolate(&self, epoch: Epoch) -> Option<State> {
        let next = self.positions.partition_point(|position| position.0 <= epoch);
        let count = self.positions.len().clamp(FEWEST_NODES, NODES);
        let ends =
            |nodes: &[(Epoch, Vector3<f64>)]| [0, count - 1].map(|k| nodes[k].0.since(epoch).0);
        let serves = |nodes: &&[(Epoch, Vector3<f64>)]| {
            let steps = nodes.windows(2).map(|pair| pair[1].0.since(pair[0].0).0);
            let ([first, last], Seconds(step)) = (ends(nodes), nodes[1].0.since(nodes[0].0));
            let is_even = steps.clone().all(|own| (own - step).abs() < 0.01 * step);
            is_even && step <= HOUR && first <= step && last >= -step
        };
        let near =
            &self.positions[next.saturating_sub(NODES)..self.positions.len().min(next + NODES)];
        let lopsided = |nodes: &[(Epoch, Vector3<f64>)]| ends(nodes).iter().sum::<f64>().abs();
        let nodes = near
            .windows(count)
            .filter(serves)
            .min_by(|a, b| lopsided(a).total_cmp(&lopsided(b)))?;
        let times: Vec<f64> = nodes.iter().map(|node| node.0.since(epoch).0).collect();
        State::of(|time| {
            let weight = |own: f64| {
                times
                    .iter()
                    .filter(|&&other| other != own)
                    .map(|other| (time - other) / (own - other))
                    .product::<f64>()
            };
            Some(nodes.iter().zip(&times).map(|(node, &own)| node.1 * weight(own)).sum())
        })
    }
}
