//! The columns of phase and of C/N0 that belong to each source of power.

use super::names::{DENSITY_RATIO, PHASE, describe, find, is_observation, unit_of};
use super::sources::Source;
use crate::column::Column;
use crate::error::{Result, ensure};
use crate::recording::selection::{PhaseUnit, Selection, Unit};

/// The columns of one signal.
#[derive(Clone, Copy)]
pub struct Channel {
    pub source: Source,
    pub phase: Option<(usize, PhaseUnit)>,
    pub cn0: Option<(usize, Unit)>,
}

/// Each of the `sources` with its companions. `doubt` hears of a column of phase that is left unread.
pub fn channels(
    sources: &[Source],
    columns: &[Column],
    selection: &Selection,
    mut doubt: impl FnMut(String),
) -> Result<Vec<Channel>> {
    let alone = |&source: &Source| Channel { source, phase: None, cn0: None };
    if selection.power_only {
        return Ok(sources.iter().map(alone).collect());
    }
    let chosen: Vec<usize> =
        selection.phase.iter().map(|choice| find(columns, choice)).collect::<Result<_>>()?;
    ensure!(
        chosen.is_empty() || chosen.len() == sources.len(),
        "`phase` names {} columns: give one for each column of power ({})",
        chosen.len(),
        sources.len()
    );
    let is_source = |index: usize| sources.iter().any(|source| source.columns().contains(&index));
    let phases: Vec<usize> = (0..columns.len())
        .filter(|&index| !is_source(index) && is_phase(&columns[index]))
        .collect();
    let ratios: Vec<usize> = (0..columns.len()).filter(|&index| is_cn0(&columns[index])).collect();
    let mut used = Vec::new();
    let mut channel = |(place, &source): (usize, &Source)| {
        let own = source.columns()[0];
        let partner =
            |others: &[usize]| partner(&columns[own], others, columns, sources.len() == 1);
        let cn0 = match source {
            Source::Single(_, unit) if ratios.contains(&own) => Some((own, unit)),
            _ => partner(&ratios).and_then(|index| Some((index, unit_of(&columns[index])?))),
        };
        let index = chosen.get(place).copied().or_else(|| partner(&phases));
        let phase = index
            .and_then(|index| Some((index, selection.phase_unit.or(phase_unit(&columns[index]))?)));
        used.extend(index);
        if let (Some(index), None) = (index, phase) {
            let message = format!(
                "{} could be cycles or radians, so it is not read: say which with `phase_unit`",
                describe(columns, index)
            );
            ensure!(chosen.is_empty(), "{message}");
            doubt(message);
        }
        Ok(Channel { source, phase, cn0 })
    };
    let channels: Vec<Channel> =
        sources.iter().enumerate().map(&mut channel).collect::<Result<_>>()?;
    if let Some(&index) = phases.first().filter(|_| used.is_empty()) {
        doubt(format!(
            "{} is not read, since it may be of another signal: choose it with `phase`",
            describe(columns, index)
        ));
    } else if selection.phase_unit.is_some() && used.is_empty() {
        doubt(
            "`phase_unit` is not used: no column is clearly phase, so choose one with `phase`"
                .into(),
        );
    }
    Ok(channels)
}

fn is_phase(column: &Column) -> bool {
    let others = [
        "in",
        "code",
        "sigma",
        "std",
        "err",
        "error",
        "uncertainty",
        "flag",
        "state",
        "rate",
        "lock",
    ];
    let says = |words: &[&str]| column.says(words) || column.with_humps_apart().says(words);
    says(PHASE) && !says(&others) || is_observation(column, 'l')
}

fn is_cn0(column: &Column) -> bool {
    let is_per_hertz = column.says(&["dbhz"]) || column.says(&["db"]) && column.says(&["hz"]);
    unit_of(column).is_some()
        && (column.says(DENSITY_RATIO) || is_per_hertz || is_observation(column, 's'))
}

pub fn phase_unit(column: &Column) -> Option<PhaseUnit> {
    const WORDS: [(PhaseUnit, &[&str]); 5] = [
        (PhaseUnit::Radians, &["rad", "rads", "radian", "radians"]),
        (PhaseUnit::Degrees, &["deg", "degree", "degrees"]),
        (PhaseUnit::Metres, &["m", "meters", "metres"]),
        (PhaseUnit::Cycles, &["cycle", "cycles", "cyc", "cy", "cyl", "turns"]),
        // NovAtel's accumulated Doppler range.
        (PhaseUnit::Cycles, &["adr"]),
    ];
    let spelt = column.with_humps_apart();
    let stated = WORDS.iter().find(|own| column.says(own.1) || spelt.says(own.1)).map(|own| own.0);
    stated.or(is_observation(column, 'l').then_some(PhaseUnit::Cycles))
}

/// Which of the `others` is of the same signal as the column `own`. It is the one whose heading has the same tag,
/// such as `l2` or `rx1`; or, if `own` `is_alone`, the only one that names no other carrier.
fn partner(own: &Column, others: &[usize], columns: &[Column], is_alone: bool) -> Option<usize> {
    let sole = |test: &dyn Fn(&Column) -> bool| {
        let mut found = others.iter().copied().filter(|&index| test(&columns[index]));
        found.next().filter(|_| found.next().is_none())
    };
    let (tag, carrier) = (super::names::tag(own), own.carrier(None));
    let may_be_its =
        |other: &Column| other.carrier(None).zip(carrier).is_none_or(|pair| pair.0 == pair.1);
    sole(&|other| super::names::tag(other) == tag && (is_alone || !tag.is_empty()))
        .or_else(|| sole(&|other| carrier.is_some() && other.carrier(None) == carrier))
        .or_else(|| sole(&may_be_its).filter(|_| is_alone))
}
