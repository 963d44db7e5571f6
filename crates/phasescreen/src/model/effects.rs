//! Which of the parameters that were given had an effect.
//!
//! Each is nudged in turn, and resolved again. So no list of rules can fall behind the code that reads them.

use super::parameters::Parameters;
use crate::context::Context;
use crate::error::Result;
use crate::options::Fields;

bitflags::bitflags! {
    /// What a parameter may change, and a job may depend on.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) struct Aspects: u16 {
        /// The spectrum in Fresnel units, its stretch, and the aperture.
        const SCREEN = 1;
        /// ρF.
        const SCALE = 1 << 1;
        /// The angle of the stretch.
        const ANGLE = 1 << 2;
        /// The direction of a line across a stretched screen.
        const HEADING = 1 << 3;
        /// ρF/v.
        const PACE = 1 << 4;
        const CARRIER = 1 << 5;
        const DISPERSION = 1 << 6;
        /// Where a layer lies along the path, and its thickness.
        const DEPTH = 1 << 7;
        const TOLERANCE = 1 << 8;
        /// The CkL that `target_s4` gives.
        const CKL = 1 << 9;
        /// The other columns that are worked out: ρF/v, and the angles at a site.
        const INFERRED = 1 << 10;
        /// The speeds of layers that do not move as one. Only a job names this.
        const WINDS = 1 << 11;
        /// The filter of σφ, in a model that drifts.
        const PHASE = 1 << 12;

        /// What every result depends on.
        const ANY = Self::SCREEN.bits() | Self::SCALE.bits();
        /// What a row of a solver's results does.
        const ROW = Self::ANY.bits() | Self::TOLERANCE.bits() | Self::CKL.bits() | Self::INFERRED.bits();
        /// What a result along a line does besides.
        const LINE = Self::ANGLE.bits() | Self::HEADING.bits();
    }
}

impl Aspects {
    /// Itself if the `condition` holds, and else none.
    pub fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}

/// What each parameter changed, in one model or in any row of a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects(Vec<Effect>);

#[derive(Clone, Debug)]
struct Effect {
    name: &'static str,
    is_column: bool,
    /// `None` as long as a column has overruled it.
    aspects: Option<Aspects>,
    /// Whether it matters that it is given at all, as a dip does by making a screen 2-D.
    is_missed: bool,
}

impl Effects {
    /// Those of one set of parameters. `moved` says what differs if others take their place.
    pub fn of(given: &Parameters, moved: impl Fn(&Parameters) -> Result<Aspects>) -> Self {
        let mut effects = Self::default();
        effects.add(given, |_| false, given, Aspects::empty(), moved);
        effects
    }

    /// Warns of each parameter that a job does not use, if all that it has `read` matters to it.
    pub fn review<T: PartialEq>(
        given: &Parameters,
        read: &T,
        reader: impl Fn(&Parameters) -> Result<T>,
        context: &Context,
    ) {
        let moved = |other: &Parameters| Ok(Aspects::ANY.only_if(reader(other)? != *read));
        Self::of(given, moved).report(Aspects::ANY, context);
    }

    /// Adds those of a row, which has the parameters `given`, in part from the `defaults`. One that has
    /// changed any of the `wanted` aspects is not tried again.
    pub fn add(
        &mut self,
        given: &Parameters,
        is_column: impl Fn(&str) -> bool,
        defaults: &Parameters,
        wanted: Aspects,
        moved: impl Fn(&Parameters) -> Result<Aspects>,
    ) {
        if self.0.is_empty() {
            self.0.extend(defaults.given().map(|name| Effect {
                name,
                is_column: false,
                aspects: None,
                is_missed: false,
            }));
        }
        for name in given.given() {
            let is_column = is_column(name);
            let place =
                self.0.iter().position(|own| (own.name, own.is_column) == (name, is_column));
            let place = place.unwrap_or_else(|| {
                self.0.push(Effect { name, is_column, aspects: None, is_missed: false });
                self.0.len() - 1
            });
            let Effect { aspects, is_missed, .. } = &mut self.0[place];
            let is_first = aspects.is_none();
            let aspects = aspects.get_or_insert(Aspects::empty());
            if !aspects.intersects(wanted) {
                // If another value is refused, this one was looked at.
                *aspects |= moved(&given.nudged(name)).unwrap_or(Aspects::all());
                *is_missed |= is_first
                    && aspects.is_empty()
                    && moved(&given.without(name)).is_ok_and(|own| own.intersects(Aspects::SCREEN));
            }
        }
    }

    /// Gives a flag the name that it was given under.
    pub fn rename(&mut self, name: &str, given: &'static str) {
        self.0
            .iter_mut()
            .filter(|own| own.name == name && !own.is_column)
            .for_each(|own| own.name = given);
    }

    /// What a message calls the parameter of this `name`.
    pub fn subject(&self, name: &str) -> String {
        subject(name, self.0.iter().any(|own| own.name == name && own.is_column))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Warns of each that changes none of the `used` aspects, and gives the rest.
    pub fn report(&self, used: Aspects, context: &Context) -> Self {
        let is_used = |effect: &&Effect| effect.aspects.is_some_and(|own| own.intersects(used));
        for Effect { name, is_column, aspects, is_missed } in
            self.0.iter().filter(|own| !is_used(own))
        {
            let reason = match *aspects {
                None => "a column overrules it in every row",
                Some(Aspects::DISPERSION) => "there is only one carrier",
                Some(Aspects::CARRIER) => "the model is in Fresnel units, and has only one carrier",
                Some(Aspects::TOLERANCE) => "this job has no tolerance",
                Some(Aspects::DEPTH) => {
                    "this screen is thin, and its strength is that of the whole layer: `slab` would use it"
                }
                Some(own) if own.is_empty() && *name == "phase_cutoff" => {
                    "there is no σφ here: that needs a model that drifts"
                }
                Some(own) if own.is_empty() && *is_missed => {
                    "any value gives these results, though leaving it out would change the screen"
                }
                Some(own) if own.is_empty() => "another value would change nothing here",
                Some(_) => "these results do not depend on it",
            };
            context.warn(format_args!("{} is not used: {reason}", subject(name, *is_column)));
        }
        Self(self.0.iter().filter(is_used).cloned().collect())
    }
}

fn subject(name: &str, is_column: bool) -> String {
    if is_column { format!("the column {name}") } else { format!("`{name}`") }
}
