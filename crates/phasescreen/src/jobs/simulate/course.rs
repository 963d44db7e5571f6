//! How a model changes over a record: by the table of a scenario, along a satellite's pass, or both.

use phasescreen_simulate::physical::Seconds;
use phasescreen_simulate::{Moment, Scenario};

use super::options::SimulateOptions;
use super::timetable::Timetable;
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{Layers, Model, Origin};

pub(super) const NO_PACE: &str =
    "a record needs `fresnel_time` or `tau0`, or `speed` with physical units";
/// The share by which the strength and the speed may miss the model's between two moments, and the most times that a
/// span is halved for that.
const TOLERANCE: f64 = 5e-3;
const MOST_HALVINGS: u32 = 8;
/// The seconds between looks at a satellite: the least, which no pass is shorter than; and as a share of the time gone.
const LEAST_LOOK: f64 = 30.0;
const LOOK: f64 = 2e-3;
/// The share by which the size of an aperture may change in Fresnel scales, without a warning.
const RESIZED: f64 = 0.1;

pub(super) struct Course {
    pub scenario: Scenario,
    /// It is shorter than was asked if the satellite is lost.
    pub duration: Seconds,
}

/// Makes the model of any time.
struct Maker<'a> {
    origin: &'a Origin,
    table: Timetable,
    is_pass: bool,
    thickness: f64,
    context: &'a Context,
}

impl Course {
    /// There is none if nothing changes.
    pub fn new(
        layers: &Layers,
        options: &SimulateOptions,
        context: &Context,
    ) -> Result<Option<Self>> {
        let first = &layers.medium().layers()[0];
        let origin = layers.model().origin.as_deref().filter(|_| first.profile().is_none());
        let is_pass = origin.is_some_and(|origin| !origin.given.orbits.is_empty());
        let (origin, table) = match (origin, &options.scenario) {
            (Some(origin), Some(path)) => (origin, Timetable::read(path, &origin.given, context)?),
            (None, Some(_)) => {
                return Err(usage!(
                    "`scenario` needs one screen or slab, and not `layers` or a `profile`"
                ));
            }
            (Some(origin), None) if is_pass => {
                (origin, Timetable(vec![(0.0, origin.given.clone())]))
            }
            _ => return Ok(None),
        };
        let [start, end] = [0, table.0.len() - 1].map(|row| table.0[row].0);
        let Some(Seconds(asked)) = options.duration.or((end > 0.0).then_some(Seconds(end))) else {
            ensure!(
                options.scenario.is_none(),
                "the scenario ends at {end} s, so the record needs a `duration`"
            );
            return Ok(None);
        };
        if options.scenario.is_some() && (start > 0.0 || 0.0 < end && end < asked) {
            context.note(format_args!("the scenario runs from {start} s to {end} s, and its model stays the same outside that"));
        }
        let maker = Maker { origin, table, is_pass, thickness: first.thickness(), context };
        let (moments, duration) =
            maker.moments(phasescreen_spectra::DomainError::positive("duration", asked)?)?;
        let scenario = Scenario::new(moments)?;
        if let Some(Seconds(time)) = scenario.first_sudden_change() {
            context.warn(format_args!(
                "from {time:.1} s the strength or the speed changes within a few fades: the theory takes a medium that changes slowly, so the record there has the statistics of neither side"
            ));
        }
        let size =
            |model: &Model| model.aperture.discs().iter().map(|disc| disc.diameter()).sum::<f64>();
        let sizes = [0.0, 0.5, 1.0]
            .map(|share| maker.model(share * duration, true).map_or(0.0, |model| size(&model)));
        if sizes.iter().any(|own| (own - sizes[0]).abs() > RESIZED * sizes[0]) {
            context.warn("the Fresnel scale changes along the pass, but the aperture keeps the size that it has at first beside it");
        }
        Ok(Some(Self { scenario, duration: Seconds(duration) }))
    }
}

impl Maker<'_> {
    fn model(&self, time: f64, is_before: bool) -> Result<Model> {
        let mut given = self.table.at(time, is_before);
        given.epoch =
            given.epoch.map(|epoch| if self.is_pass { epoch.after(Seconds(time)) } else { epoch });
        Model::solve(self.origin.parts(&given)?, &self.context.monitor)
    }

    fn moment(&self, time: f64, is_before: bool) -> Result<Moment> {
        let model = self.model(time, is_before)?;
        let fresnel_time = model.fresnel_time().ok_or_else(|| usage!("{NO_PACE}"))?;
        Ok(Moment::new(Seconds(time), &model.slab(self.thickness)?, fresnel_time)?
            .with_direction(model.direction()))
    }

    /// Enough for a record of this `duration`, and how long it then is.
    fn moments(&self, duration: f64) -> Result<(Vec<Moment>, f64)> {
        let at = |time: f64| move |error: Error| error.at(format_args!("at {time} s"));
        let (mut time, mut moments) = (0.0, vec![self.moment(0.0, false)?]);
        while time < duration {
            let row = self
                .table
                .0
                .get(self.table.0.partition_point(|row| row.0 <= time))
                .map_or(f64::MAX, |row| row.0);
            let look = if self.is_pass { time + LEAST_LOOK.max(LOOK * time) } else { f64::MAX };
            let next = row.min(look).min(duration);
            match self.moment(next, true) {
                Err(reason) if self.is_lost(next) => {
                    let end = self.last_sight(time, next);
                    self.fill(&mut moments, [time, end], self.moment(end, true)?, MOST_HALVINGS)?;
                    let has_set = reason.to_string().contains("horizon");
                    let why =
                        if has_set { "the satellite sets".into() } else { reason.to_string() };
                    self.context.warn(format_args!(
                        "the record ends after {end:.1} s of {duration} s: {why}"
                    ));
                    return Ok((moments, end));
                }
                moment => {
                    self.fill(&mut moments, [time, next], moment.map_err(at(next))?, MOST_HALVINGS)?
                }
            }
            let rows = |is_past: fn(f64, f64) -> bool| {
                self.table.0.partition_point(|row| is_past(row.0, next))
            };
            if rows(|row, next| row <= next) > rows(|row, next| row < next) + 1 {
                moments.push(self.moment(next, false).map_err(at(next))?);
            }
            time = next;
        }
        Ok((moments, duration))
    }

    /// Adds the `last` moment of a `span` to the `moments`, and any that are needed on the way.
    fn fill(
        &self,
        moments: &mut Vec<Moment>,
        span: [f64; 2],
        last: Moment,
        halvings: u32,
    ) -> Result<()> {
        let time = 0.5 * (span[0] + span[1]);
        if halvings > 0 && moments.len() < Scenario::LONGEST / 2 {
            let middle =
                self.moment(time, true).map_err(|error| error.at(format_args!("at {time} s")))?;
            if !middle.is_between(&moments[moments.len() - 1], &last, TOLERANCE) {
                self.fill(moments, [span[0], time], middle, halvings - 1)?;
                return self.fill(moments, [time, span[1]], last, halvings - 1);
            }
        }
        moments.push(last);
        Ok(())
    }

    /// Whether the satellite has no ray at this `time`.
    fn is_lost(&self, time: f64) -> bool {
        self.is_pass && self.origin.ray_after(Seconds(time)).is_err()
    }

    /// The last time at which it has one, between a time when it is `seen` and one when it is `lost`.
    fn last_sight(&self, mut seen: f64, mut lost: f64) -> f64 {
        for _ in 0..24 {
            let middle = 0.5 * (seen + lost);
            *if self.is_lost(middle) { &mut lost } else { &mut seen } = middle;
        }
        seen
    }
}
