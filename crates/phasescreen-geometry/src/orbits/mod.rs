//! Where each satellite is: from broadcast orbits, precise ones, or mean elements.

mod elements;
mod kepler;
mod navigation;
mod omm;
mod precise;
mod state;
mod text;
mod track;
mod vectors;

use std::collections::BTreeMap;

use crate::error::fault;
use crate::{Epoch, Error};
pub use state::State;
use text::Lines;
use track::{Found, Track};

/// The lines in which a file must show its format.
const FIRST_LINES: usize = 64;
/// The most orbits or positions: a month of every system. They take a few hundred MB.
const MOST_RECORDS: usize = 2_000_000;

/// The orbits of any number of satellites, from any number of files.
///
/// ```
/// use phasescreen_geometry::Orbits;
///
/// let elements = "VANGUARD 1
/// 1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
/// 2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667";
/// let mut orbits = Orbits::default();
/// orbits.read(elements.lines())?;
/// let state = orbits.state("Vanguard 1", "2000-06-28T00:50:19.733571Z".parse()?)?;
/// assert!((state.position[2] + 3_536_194.0).abs() < 1.0);
/// # Ok::<(), phasescreen_geometry::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Orbits {
    tracks: BTreeMap<String, Track>,
    /// The names of satellites that also go by a catalogue number.
    aliases: BTreeMap<String, String>,
    records: usize,
}

impl Orbits {
    /// Adds the `lines` of a file: RINEX navigation of version 2, 3 or 4, SP3, two-line elements, or OMM in any of
    /// its forms. Several such files may have been joined.
    ///
    /// It returns a message for each of the first few records that could not be read, and are left out.
    ///
    /// # Errors
    /// If the file is none of those, has no orbit that can be read, or brings the total over two million.
    pub fn read(
        &mut self,
        lines: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Vec<String>, Error> {
        /// The messages that are kept, and the faults after which the rest is not worth reading.
        const MOST_MESSAGES: usize = 5;
        const MOST_FAULTS: usize = 100_000;
        let mut source = lines.into_iter().map(|line| line.as_ref().to_string());
        let mut lines = Lines::new(&mut source, is_header);
        let (before, mut faults, mut messages) = (self.records, 0, Vec::new());
        if !lines.begin_part() {
            return Err(fault!("it is empty"));
        }
        let mut is_first = true;
        while lines.begin_part() {
            // What was read of earlier parts stands, whatever follows them.
            let (records, is_readable): (Records, _) = match records(&mut lines) {
                Ok(records) => (records, true),
                Err(error) if is_first => return Err(error),
                Err(error) => (Box::new([Err(fault!("a later part: {error}"))].into_iter()), false),
            };
            for record in records {
                match record {
                    Ok(found) => self.add(found),
                    Err(error) => {
                        faults += 1;
                        messages.extend((faults <= MOST_MESSAGES).then(|| error.to_string()));
                    }
                }
                if self.records > MOST_RECORDS || faults > MOST_FAULTS {
                    return Err(fault!(
                        "it has over {MOST_RECORDS} records, or over {MOST_FAULTS} that cannot be read"
                    ));
                }
            }
            if !is_readable {
                lines.by_ref().for_each(drop);
            }
            is_first = false;
        }
        self.tracks.values_mut().for_each(Track::sort);
        if self.records == before {
            let first = messages.first().map_or(String::new(), |message| format!(": {message}"));
            return Err(fault!("it holds no orbit that can be read{first}"));
        }
        messages.extend((faults > MOST_MESSAGES).then(|| format!("{faults} records in all")));
        Ok(messages)
    }

    fn add(&mut self, Found { satellite, alias, epoch, record }: Found) {
        // A number keeps its first name. Many objects share one, so all but the first go by their numbers.
        let is_taken = self.tracks.contains_key(&satellite);
        let satellite = match alias {
            Some(number) => self
                .aliases
                .entry(number.clone())
                .or_insert(if is_taken { number } else { satellite })
                .clone(),
            None => satellite,
        };
        self.tracks.entry(satellite).or_default().push(epoch, record);
        self.records += 1;
    }

    /// The satellites, in order: as `G05` in a navigation system, and otherwise by name or catalogue number.
    pub fn satellites(&self) -> impl Iterator<Item = &str> {
        self.tracks.keys().map(String::as_str)
    }

    /// The name under which they hold a `satellite`, which may be in any case. A bare number is a
    /// catalogue number, or else a satellite of GPS.
    ///
    /// # Errors
    /// If they do not hold it.
    #[doc(hidden)]
    pub fn find(&self, satellite: &str) -> Result<&str, Error> {
        /// The satellites that the message lists.
        const LISTED: usize = 40;
        let name = satellite.trim().to_uppercase();
        let numbered = self.aliases.get(name.trim_start_matches('0')).cloned();
        let candidates =
            [Some(name.clone()), numbered, text::satellite(&name).map(|own| own.to_string())];
        let found = candidates.iter().flatten().find_map(|name| self.tracks.get_key_value(name));
        found.map(|(name, _)| name.as_str()).ok_or_else(|| {
            let mut known: Vec<&str> = self.satellites().take(LISTED).collect();
            known.extend((self.tracks.len() > LISTED).then_some("and more"));
            Error::Missing { satellite: satellite.into(), known: known.join(" ") }
        })
    }

    /// Where a `satellite` is at this `epoch`. A precise orbit comes before any other.
    ///
    /// # Errors
    /// If they do not hold it, or not for that time.
    pub fn state(&self, satellite: &str, epoch: Epoch) -> Result<State, Error> {
        let name = self.find(satellite)?;
        self.tracks[name]
            .state(epoch)
            .map_err(|reason| Error::Stale { satellite: name.into(), reason })
    }
}

type Records<'a> = Box<dyn Iterator<Item = Result<Found, Error>> + 'a>;

fn is_header(line: &str) -> bool {
    navigation::is_first_line(line) || precise::is_first_line(line) || omm::is_first_line(line)
}

/// The records up to the next header, in whichever format the first lines show.
fn records<'a>(lines: &'a mut Lines) -> Result<Records<'a>, Error> {
    /// The characters of the first line that a refusal shows.
    const SHOWN: usize = 30;
    let start: String = lines.peek().unwrap_or("").chars().take(SHOWN).collect();
    let mut title = None;
    for _ in 0..FIRST_LINES {
        lines.begin_part();
        let Some(line) = lines.peek() else { break };
        if navigation::is_first_line(line) {
            return Ok(Box::new(navigation::records(lines)?));
        } else if precise::is_first_line(line) {
            return Ok(Box::new(precise::records(lines)));
        } else if elements::is_line(line, '1') {
            return Ok(Box::new(elements::records(lines, title)));
        } else if omm::is_line(line) {
            return Ok(Box::new(omm::records(lines)));
        }
        title = lines.next();
    }
    Err(fault!(
        "it is not RINEX navigation, SP3, two-line elements or OMM: it starts with {start:?}"
    ))
}
