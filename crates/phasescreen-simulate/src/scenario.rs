//! A medium that changes while it is recorded.

use crate::physical::{Degrees, Seconds};
use crate::{DomainError, Error, Medium};

/// A change is too fast if the strength or the speed moves by over so many e-folds, in fewer than so many of the
/// lengths over which the pattern is correlated for each.
const NOTICEABLE: f64 = 0.2;
const GRADUAL: f64 = 4.0;

/// The medium at one time.
#[derive(Clone, Debug)]
pub struct Moment {
    pub(crate) time: f64,
    pub(crate) medium: Medium,
    pub(crate) direction: Degrees,
    /// In Fresnel scales a second.
    pub(crate) speed: f64,
    /// The density of its spectrum at about the Fresnel wavenumber.
    pub(crate) strength: f64,
}

impl Moment {
    /// At this `time` the `medium` drifts by ρF in a `fresnel_time`, along x.
    ///
    /// # Errors
    /// Unless the time is finite, the Fresnel time is positive, and the medium has one layer.
    pub fn new(time: Seconds, medium: &Medium, fresnel_time: Seconds) -> Result<Self, Error> {
        /// The wavenumbers that are tried in turn, since a spectrum may end before the first.
        const WAVENUMBERS: [f64; 4] = [1.0, 0.1, 1e-3, 1e-9];
        DomainError::within(
            "the number of layers in a scenario",
            medium.layers().len() as f64,
            1.0,
            1.0,
        )?;
        let screen = medium.layers()[0].screen();
        let density =
            WAVENUMBERS.into_iter().map(|mu| screen.spectrum().density(mu)).find(|&own| own > 0.0);
        Ok(Self {
            time: DomainError::within("time", time.0, -1e12, 1e12)?,
            medium: medium.clone(),
            direction: Degrees(0.0),
            speed: DomainError::positive("fresnel_time", fresnel_time.0)?.recip(),
            strength: density.unwrap_or(f64::MIN_POSITIVE) * screen.anisotropy().gain(),
        })
    }

    /// Sets the direction of the scan across a 2-D screen, from x towards y.
    pub fn with_direction(self, direction: Degrees) -> Self {
        Self { direction, ..self }
    }

    /// Whether it lies on the way from an `earlier` one to a `later`, to this `tolerance`, so that a [`Scenario`] has
    /// no need of it.
    #[doc(hidden)]
    pub fn is_between(&self, earlier: &Self, later: &Self, tolerance: f64) -> bool {
        let share = (self.time - earlier.time) / (later.time - earlier.time);
        let is_near = |value: fn(&Self) -> f64| {
            (value(earlier) + share * (value(later) - value(earlier)) - value(self)).abs()
                <= tolerance * value(self)
        };
        is_near(|own| own.strength) && is_near(|own| own.speed)
    }

    /// The Fresnel scales over which its pattern is correlated. In strong scatter that is the scattering disc, taken here
    /// as that of p = 3.
    fn reach(&self) -> f64 {
        self.strength.sqrt().max(1.0)
    }
}

/// Moments in the order of their times, for [`Simulation::with_scenario`](crate::Simulation::with_scenario).
///
/// The strength and the speed are linear in the time between two, and stay as they are before the first and after the
/// last. The shape of the spectrum follows too, but only over some hundreds of Fresnel scales.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) moments: Vec<Moment>,
    /// How far the pattern has moved at each, since the time 0.
    places: Vec<f64>,
}

impl Scenario {
    /// The most moments that one may have.
    pub const LONGEST: usize = 100_000;

    /// Two `moments` at one time make a step.
    ///
    /// # Errors
    /// Unless there are 1 to 100 000, of one dimension, and their times never fall.
    pub fn new(moments: Vec<Moment>) -> Result<Self, Error> {
        DomainError::within(
            "the length of a scenario",
            moments.len() as f64,
            1.0,
            Self::LONGEST as f64,
        )?;
        let mut places = vec![0.0];
        for pair in moments.windows(2) {
            let (span, allowed) = (
                pair[1].time - pair[0].time,
                format_args!("at least the one before it, {}", pair[0].time),
            );
            DomainError::check("a time of the scenario", pair[1].time, span >= 0.0, allowed)?;
            if pair[0].medium.dimension() != pair[1].medium.dimension() {
                return Err(Error::Undefined("the moments of a scenario must have one dimension"));
            }
            places.push(places[places.len() - 1] + 0.5 * (pair[0].speed + pair[1].speed) * span);
        }
        let mut this = Self { moments, places };
        let origin = this.place(0.0);
        this.places.iter_mut().for_each(|place| *place -= origin);
        Ok(this)
    }

    /// The start of the first change that is too fast for the theory, which takes the medium to be the same over many
    /// Fresnel scales.
    pub fn first_sudden_change(&self) -> Option<Seconds> {
        let (mut start, mut is_rising) = (0, [true; 2]);
        for end in 1..self.moments.len() {
            let e_folds = |from: usize| {
                let (from, to) = (&self.moments[from], &self.moments[end]);
                [(to.strength / from.strength).ln(), (to.speed / from.speed).ln()]
            };
            // A step may be made of many small ones.
            let last = e_folds(end - 1);
            let reach = self.moments[end].reach().min(self.moments[end - 1].reach());
            let is_fast = |from: usize| {
                let most = e_folds(from).into_iter().map(f64::abs).fold(0.0, f64::max);
                (self.places[end] - self.places[from] < GRADUAL * reach * most, most)
            };
            if !is_fast(end - 1).0 {
                start = end;
            } else if last.map(|own| own >= 0.0) != is_rising {
                start = end - 1;
            }
            is_rising = last.map(|own| own >= 0.0);
            if matches!(is_fast(start), (true, NOTICEABLE..)) {
                return Some(Seconds(self.moments[start].time));
            }
        }
        None
    }

    /// How far the pattern has moved by this `time`.
    pub(crate) fn place(&self, time: f64) -> f64 {
        let next = self.moments.partition_point(|moment| moment.time <= time);
        let last = next.saturating_sub(1);
        let (from, since) = (&self.moments[last], time - self.moments[last].time);
        let acceleration = match self.moments.get(next).filter(|_| next > 0) {
            Some(to) => (to.speed - from.speed) / (to.time - from.time),
            None => 0.0,
        };
        self.places[last] + since * (from.speed + 0.5 * acceleration * since)
    }

    /// The moments on either side of a `place`, and the share of the time between them at which it is reached.
    fn around(&self, place: f64) -> ([usize; 2], f64) {
        let next = self.places.partition_point(|&own| own <= place);
        if next == 0 || next == self.places.len() {
            return ([next.saturating_sub(1); 2], 0.0);
        }
        let (from, to) = (self.moments[next - 1].speed, self.moments[next].speed);
        let share = (place - self.places[next - 1]) / (self.places[next] - self.places[next - 1]);
        let speed = (from * from + share * (to * to - from * from)).sqrt();
        ([next - 1, next], share * (from + to) / (from + speed))
    }

    /// The strength at a `place`.
    pub(crate) fn strength(&self, place: f64) -> f64 {
        let (ends, share) = self.around(place);
        let [from, to] = ends.map(|end| self.moments[end].strength);
        from + share * (to - from)
    }

    /// The number of the moment that is nearest to a `place`.
    pub(crate) fn nearest(&self, place: f64) -> usize {
        let (ends, share) = self.around(place);
        ends[usize::from(share > 0.5)]
    }

    /// The moments that a record of this `duration` depends on.
    pub(crate) fn during(&self, duration: f64) -> &[Moment] {
        let first = self.moments.partition_point(|moment| moment.time <= 0.0).saturating_sub(1);
        let last = self
            .moments
            .partition_point(|moment| moment.time < duration)
            .clamp(first, self.moments.len() - 1);
        &self.moments[first..=last]
    }
}
