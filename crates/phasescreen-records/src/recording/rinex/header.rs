//! The header records of a RINEX observation file that say where each signal stands, and what it is.

use std::collections::BTreeMap;

use phasescreen_gnss::{Band, Satellite, System};

use crate::error::{Result, ensure, fault};

/// The most observations of one system that the format has room for.
const MOST_TYPES: usize = 999;
/// The system of the one list that RINEX 2 has.
const EVERY_SYSTEM: char = ' ';

/// The columns from `start` to `end`, counted from 0, without blanks around them.
pub fn field(line: &str, start: usize, end: usize) -> &str {
    line.get(start..end.min(line.len())).unwrap_or("").trim()
}

#[derive(Debug, Default)]
pub struct Header {
    pub version: f64,
    /// GPS, GLO and so on.
    pub time_system: String,
    pub strength_unit: String,
    pub position: Option<[f64; 3]>,
    /// Each system's observations, in the order of their fields.
    types: BTreeMap<char, Vec<String>>,
    /// What a system's observation must be divided by. An empty name stands for all of them.
    factors: BTreeMap<(char, String), f64>,
    /// The channel of each satellite of GLONASS.
    channels: BTreeMap<Satellite, i64>,
    /// The system and the factor that a continued record belongs to.
    continued: (char, f64),
}

impl Header {
    /// Takes one record. Its label stands from column 60, but text that is not ASCII moves that.
    pub fn read(&mut self, line: &str) -> Result<()> {
        let content = |label: &str| line.trim_end().strip_suffix(label);
        let system = line.chars().next().filter(char::is_ascii_uppercase);
        if let Some(content) = content("RINEX VERSION / TYPE") {
            self.version =
                field(content, 0, 9).parse().map_err(|_| fault!("its version is no number"))?;
            ensure!(
                (2.0..5.0).contains(&self.version),
                "it is RINEX {}, and only 2, 3 and 4 are read",
                self.version
            );
            ensure!(
                field(content, 20, 21).eq_ignore_ascii_case("O"),
                "it is a RINEX file of '{}', which has no signal strengths: give the observation file",
                field(content, 20, 40)
            );
            // A file of one system is on its clock, unless it says otherwise.
            self.time_system = match System::named(field(content, 40, 41)) {
                Some(System::Glonass) => "GLO",
                Some(System::BeiDou) => "BDT",
                _ => "GPS",
            }
            .into();
        } else if let Some(content) = content("GLONASS SLOT / FRQ #") {
            let channel = |at: usize| {
                Some((
                    Satellite::named(field(content, at, at + 3))?,
                    field(content, at + 3, at + 7).parse().ok()?,
                ))
            };
            self.channels.extend((4..60).step_by(7).filter_map(channel));
        } else if let Some(content) = content("# / TYPES OF OBSERV") {
            self.list(
                (!field(content, 0, 6).is_empty()).then_some(EVERY_SYSTEM),
                field(content, 6, 60),
            )?;
        } else if let Some(content) = content("SYS / # / OBS TYPES") {
            self.list(system, field(content, 6, 60))?;
        } else if let Some(content) = content("SYS / SCALE FACTOR") {
            self.scale(system, field(content, 1, 6), field(content, 10, 60))?;
        } else if let Some(content) = content("OBS SCALE FACTOR") {
            let factor = field(content, 0, 6);
            self.scale(
                (!factor.is_empty()).then_some(EVERY_SYSTEM),
                factor,
                field(content, 12, 60),
            )?;
        } else if let Some(content) = content("APPROX POSITION XYZ") {
            let numbers: Vec<f64> =
                content.split_whitespace().map_while(|word| word.parse().ok()).collect();
            // Zeros stand for a position that is not known.
            self.position = numbers.try_into().ok().filter(|position| *position != [0.0; 3]);
        } else if let Some(content) = content("SIGNAL STRENGTH UNIT") {
            self.strength_unit = content.trim().to_uppercase();
        } else if let Some(content) =
            content("TIME OF FIRST OBS").filter(|own| !field(own, 48, 51).is_empty())
        {
            self.time_system = field(content, 48, 51).into();
        }
        Ok(())
    }

    /// Starts the list of a `system`, or else continues the last.
    fn list(&mut self, system: Option<char>, names: &str) -> Result<()> {
        if let Some(system) = system {
            self.continued.0 = system;
            self.types.remove(&system);
        }
        let list = self.types.entry(self.continued.0).or_default();
        list.extend(names.split_whitespace().map(String::from));
        ensure!(list.len() <= MOST_TYPES, "it lists over {MOST_TYPES} observations");
        Ok(())
    }

    fn scale(&mut self, system: Option<char>, factor: &str, names: &str) -> Result<()> {
        if let Some(system) = system {
            let parsed = factor.parse().ok().filter(|factor| (1.0..=1000.0).contains(factor));
            self.continued = (
                system,
                parsed
                    .ok_or_else(|| fault!("its scale factor '{factor}' is not from 1 to 1000"))?,
            );
        }
        let (system, factor) = self.continued;
        for name in names.split_whitespace().chain(names.is_empty().then_some("")) {
            self.factors.insert((system, name.into()), factor);
        }
        ensure!(self.factors.len() <= MOST_TYPES, "it scales over {MOST_TYPES} observations");
        Ok(())
    }

    /// The observations of a `system`, in the order of their fields.
    pub fn types(&self, system: char) -> &[String] {
        self.types.get(&self.key(system)).map_or(&[], Vec::as_slice)
    }

    /// What that system's observation `name` must be divided by.
    pub fn factor(&self, system: char, name: &str) -> f64 {
        let listed = |name: &str| self.factors.get(&(self.key(system), name.into())).copied();
        if self.factors.is_empty() { 1.0 } else { listed(name).or(listed("")).unwrap_or(1.0) }
    }

    /// The carrier of a satellite's observation `name`, such as S1C.
    pub fn carrier(&self, satellite: Satellite, name: &str) -> Option<Band> {
        let (system, code) = (satellite.system(), name.get(1..)?);
        let code = match (system, code) {
            // RINEX 2.12 has letters for the civil codes.
            (_, "A" | "B") => "1",
            (_, "C" | "D") => "2",
            // BeiDou's band 1 was B1I, until 3.04 gave it to B1C.
            (System::BeiDou, "1" | "1X") if self.version < 3.04 => "2",
            _ => code,
        };
        let band = Band::of_observation(system, code)?;
        Some(self.channels.get(&satellite).map_or(band, |&channel| band.in_channel(channel)))
    }

    /// The signal strengths of all systems, each once.
    pub fn strengths(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self
            .types
            .values()
            .flatten()
            .map(String::as_str)
            .filter(|name| name.starts_with('S'))
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn key(&self, system: char) -> char {
        if self.version < 3.0 { EVERY_SYSTEM } else { system }
    }
}
