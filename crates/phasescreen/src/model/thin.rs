//! A model, made from its parts.

use std::sync::{Arc, Mutex, PoisonError};

use phasescreen_propagator::Warning;
use phasescreen_sdf::{Aperture, Computed, Field, Solver};
use phasescreen_spectra::physical::{Degrees, Metres, Scaling, Seconds};
use phasescreen_spectra::{Medium, Monitor, Screen, Spectrum, Tolerance};

use super::effects::{Aspects, Effects};
use super::files::Files;
use super::inferred::{self, Inferred};
use super::motion::{Pace, heading};
use super::normalised::Normalised;
use super::origin::Origin;
use super::parameters::Parameters;
use super::parts::Parts;
use super::path::{FULL, Path, ROUNDING};
use super::shape::Shape;
use super::thick::{Thick, is_unlike};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::options::NamedCarrier;
use crate::row::Row;

/// The default tolerance of every result on an anisotropic screen.
const ANISOTROPIC: f64 = 1e-4;
pub(crate) const UNLIKE_SLAB: &str = "a thin screen at the layer's centre stands for it here, and its S4 may be over 2% from the layer's own: give `slab` for that";
pub(crate) const UNEQUAL_WINDS: &str = "the medium crosses the ray at unequal speeds, as one wind does too under a point source, so no pattern moves as a whole, and only the spectrum at `hz` can follow it";

/// A thin screen, or the [whole](crate::Layers::whole) of a thick medium; how it is scanned, and how accurately to
/// solve it.
///
/// It keeps what its jobs have tabulated, so build it once and reuse it. Clones share that work.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) parts: Parts,
    /// These are on the carrier that is received, and have the strength that was found.
    shape: Shape,
    screen: Screen,
    solver: Solver,
    normalised: Normalised,
    pub(crate) aperture: Aperture,
    fresnel_time: Option<Seconds>,
    pub(crate) inferred: Inferred,
    /// The medium that takes the place of that screen, if there is one.
    pub(crate) thick: Option<Arc<Thick>>,
    /// A layer of a file has none.
    pub(crate) origin: Option<Arc<Origin>>,
    /// Those that no job has yet judged.
    pub(super) effects: Arc<Mutex<Effects>>,
}

impl Model {
    /// The model that these `parameters` describe.
    ///
    /// The `context` is warned of each parameter that has no effect: here, or else by its first job.
    ///
    /// # Errors
    /// If one is missing, out of range or at odds with another, or `spectrum_file` cannot be read.
    pub fn new(parameters: &Parameters, context: &Context) -> Result<Self> {
        let model = Self::with_slab(parameters, |given| Ok(given.clone()), None, context)?;
        if model.inferred.is_past_source {
            context.warn("the layer reaches past the source, but this thin screen has all of its strength: check `source_distance` and `layer_thickness`");
        } else if model.is_unlike_its_slab() {
            context.warn(UNLIKE_SLAB);
        }
        Ok(model)
    }

    /// The same for the screen at the centre of a `slab`, if its thickness is given as such. What is given is first
    /// made `complete`.
    pub(super) fn with_slab(
        given: &Parameters,
        complete: impl Fn(&Parameters) -> Result<Parameters>,
        slab: Option<f64>,
        context: &Context,
    ) -> Result<Self> {
        let files = Files::new(context);
        let resolve = |given: &Parameters| {
            Parts::placed(&complete(given)?, &files, |path| Path { slab, ..path })
        };
        let parts = resolve(given)?;
        heading(given.direction, parts.medium.dimension)?;
        let effects = Effects::of(given, |other| Ok(parts.differences(&resolve(other)?)));
        let model = Self::solve(parts, &context.monitor)?;
        model.inferred.review(context);
        let (effects, origin) = (
            effects.report(Aspects::all(), context),
            Origin::new(given.clone(), slab, files, context),
        );
        Ok(Self { effects: Arc::new(effects.into()), origin: Some(Arc::new(origin)), ..model })
    }

    /// A model with a `spectrum` of your own in place of a law.
    ///
    /// It is P(μ) in Fresnel units, which the `parameters` may rescale to a strength `u`. If they give a `distance`
    /// or a `height`, it is the phase spectrum at κ in rad/m instead. They may give either outer and inner scales,
    /// stretch it, or take it to another carrier.
    ///
    /// ```
    /// use phasescreen::{Context, Model, Parameters, Tabulated};
    ///
    /// let (measured, context) = (Tabulated::new(&[0.1, 10.0], &[1e3, 1e-3])?, Context::default());
    /// let model = Model::with_spectrum(measured, &Parameters::default(), &context)?;
    /// assert!((phasescreen::s4(&model, &context)?.value - 0.6795).abs() < 1e-5);
    /// # Ok::<(), phasescreen::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the spectrum breaks a rule of [`Spectrum`].
    pub fn with_spectrum(
        spectrum: impl Spectrum + 'static,
        parameters: &Parameters,
        context: &Context,
    ) -> Result<Self> {
        ensure!(
            parameters.spectrum_file.is_none(),
            "give either a spectrum or `spectrum_file`, but not both"
        );
        let name = "the spectrum";
        Self::new(
            &parameters.clone().spectrum_file(name),
            &context.clone().with_spectrum(name, spectrum),
        )
    }

    /// Finds the strength and the drift that the `parts` leave open, and goes to the receiver's carrier.
    pub(crate) fn solve(parts: Parts, monitor: &Monitor) -> Result<Self> {
        let Parts { medium, path, motion, receiver, tolerance } = &parts;
        let (mut shape, mut aperture) = (medium.shape.clone(), receiver.aperture);
        let build = |shape: &Shape, aperture: Aperture| -> Result<(Screen, Solver)> {
            let screen = medium.screen(shape)?;
            let usual =
                Tolerance::new(ANISOTROPIC).ok().filter(|_| screen.anisotropy().ratio() != 1.0);
            let solver =
                tolerance.or(usual).into_iter().fold(Solver::new(&screen), Solver::with_tolerance);
            Ok((screen, solver.with_aperture(aperture).with_monitor(monitor.clone())))
        };
        // What is measured refers to the carrier that the model is given for.
        let gain = medium.target_s4.map(|target| -> Result<Computed> {
            Ok(build(&shape, aperture)?.1.gain_for_s4(target)?)
        });
        let gain = gain.transpose()?;
        shape = gain.iter().fold(shape, |shape, gain| shape.times(gain.value));
        let (mut built, growth) = (None, receiver.scaling.map_or(1.0, |scaling| scaling.fresnel));
        let (time, is_inferred) = match motion.pace {
            Some(Pace::Decorrelation(tau0)) => {
                let (_, solver) = built.insert(build(&shape, aperture)?);
                (Some(inferred::fresnel_time(solver, motion.direction, tau0)?.times(growth)), true)
            }
            Some(Pace::FresnelTime(time)) => (Some(Computed::exact(time.0)), path.ray.is_some()),
            None => (None, false),
        };
        if let Some(scaling) = receiver.scaling {
            // Built before any scaling too, so that an error quotes the value that was given.
            shape.spectrum()?;
            (shape, built) = (shape.scaled(scaling, medium.dimension)?, None);
            aperture = aperture.in_unit(growth);
        }
        let (screen, solver) = built.map_or_else(|| build(&shape, aperture), Ok)?;
        let normalised = shape.normalised(medium.dimension, receiver.fresnel_scale)?;
        let inferred = Inferred {
            u: gain.map(|gain| gain.times(normalised.u / gain.value)),
            fresnel_time: time.filter(|_| is_inferred),
            ckl: gain.and_then(|gain| Some(gain.times(parts.ckl()?))),
            sight: path.ray.map(|ray| [ray.sight.azimuth, ray.sight.elevation]),
            is_past_source: 0.5 * path.thickness() > path.source() * (1.0 + ROUNDING),
        };
        Ok(Self {
            parts,
            shape,
            screen,
            solver: solver.with_monitor(Monitor::default()),
            normalised,
            aperture,
            fresnel_time: time.map(|time| Seconds(time.value)),
            inferred,
            thick: None,
            origin: None,
            effects: Arc::default(),
        })
    }

    /// Warns of each parameter that changes none of the `aspects` which a job depends on. Only the first
    /// job does, so a model that is reused says nothing twice.
    pub(crate) fn uses(&self, aspects: Aspects, context: &Context) {
        let effects =
            std::mem::take(&mut *self.effects.lock().unwrap_or_else(PoisonError::into_inner));
        if self.medium().is_some_and(Medium::reaches_past_source) && !effects.is_empty() {
            context.warn(Warning::PastSource);
        }
        let is_lost = aspects.contains(Aspects::PACE) && !aspects.contains(Aspects::WINDS);
        if is_lost && self.winds().is_some() && !effects.is_empty() {
            context.warn(format_args!("{} is not used: {UNEQUAL_WINDS}", effects.subject("wind")));
        }
        let of_medium = Aspects::DEPTH.only_if(self.thick.is_some());
        effects.report(aspects | of_medium, context);
    }

    /// The direction of the line along which it is scanned.
    pub(crate) fn direction(&self) -> Degrees {
        self.parts.motion.direction
    }

    /// Its spectrum, spread over a slab of this `thickness`, with its source.
    pub(crate) fn slab(&self, thickness: f64) -> Result<Medium> {
        Ok(Medium::slab(self.screen.clone(), thickness)?.with_source(self.parts.path.source())?)
    }

    /// Whether it stands for a layer whose own S4 is likely to differ.
    pub(crate) fn is_unlike_its_slab(&self) -> bool {
        let thickness = self.parts.path.thickness().min(FULL);
        let differs = || is_unlike(&self.slab(thickness)?, &self.slab(0.0)?, self.aperture);
        thickness > 0.0 && differs().unwrap_or(true)
    }

    /// Its thick or layered medium, if it has one.
    pub fn medium(&self) -> Option<&Medium> {
        self.thick.as_ref().map(|thick| &thick.medium)
    }

    /// The screen, which every solver takes. For a thick medium, it has the phase of the first layer.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// The same, for what a thick medium does not have.
    ///
    /// # Errors
    /// If it is one.
    #[doc(hidden)]
    pub fn thin_screen(&self) -> Result<&Screen> {
        if !self.medium().is_some_and(|medium| medium.is_thin() && medium.layers().len() == 1) {
            self.check_thin("this function")?;
        }
        Ok(&self.screen)
    }

    /// The solver of that screen, for what no job gives. It reports to the monitor of the `context`.
    pub fn solver(&self, context: &Context) -> Solver {
        self.solver.clone().with_monitor(context.monitor.clone())
    }

    /// The statistics of its field.
    pub(crate) fn field(&self, context: &Context) -> Result<Field> {
        self.check_point()?;
        self.check_thin("the Doppler spectrum")?;
        Ok(self.solver(context).field()?)
    }

    /// Its aperture and its source, as discs on the screen in units of ρF.
    pub fn aperture(&self) -> Aperture {
        self.aperture
    }

    /// Its parameters in Fresnel units.
    pub fn normalised(&self) -> &Normalised {
        &self.normalised
    }

    /// ρF/v, if it, a speed or `tau0` was given, and the whole pattern moves at that speed.
    pub fn fresnel_time(&self) -> Option<Seconds> {
        self.fresnel_time.filter(|_| self.winds().is_none())
    }

    /// The same, or else that at the fastest of unequal winds.
    pub(crate) fn unit_of_time(&self) -> Option<Seconds> {
        self.fresnel_time
    }

    /// Those winds, each over the fastest.
    pub(crate) fn winds(&self) -> Option<&[f64]> {
        self.thick.as_ref()?.winds.as_deref()
    }

    /// The columns that its results gain because its Fresnel-unit parameters were worked out, if they
    /// were.
    #[doc(hidden)]
    pub fn derived(&self) -> Row {
        let Parts { medium, path, receiver, .. } = &self.parts;
        let is_derived =
            path.span.is_some() || receiver.scaling.is_some() || medium.target_s4.is_some();
        let row = if is_derived { Normalised::row(Some(&self.normalised)) } else { Row::default() };
        row.and(self.inferred.row())
    }

    /// Those columns on a carrier that has this `scaling`.
    pub(crate) fn derived_at(&self, scaling: Scaling) -> Result<Row> {
        let (dimension, own) = (self.screen.dimension(), self.normalised);
        let scale = own.fresnel_scale.map(|scale| Metres(scale.0 * scaling.fresnel));
        let there = self.shape.clone().scaled(scaling, dimension)?.normalised(dimension, scale)?;
        let inferred = Inferred {
            u: self.inferred.u.map(|u| u.times(there.u / own.u)),
            fresnel_time: self.inferred.fresnel_time.map(|time| time.times(scaling.fresnel)),
            ..self.inferred
        };
        Ok(Normalised::row(Some(&there)).and(inferred.row()))
    }

    /// Refuses an aperture for a job on the field.
    pub(crate) fn check_point(&self) -> Result<()> {
        ensure!(
            self.aperture.is_point(),
            "the field takes no `aperture` or `source_size`: they average only the intensity"
        );
        Ok(())
    }

    /// Refuses a thick medium for a `job` that only a thin screen has.
    pub(crate) fn check_thin(&self, job: &str) -> Result<()> {
        ensure!(
            self.thick.is_none(),
            "{job} is given only for a thin screen: leave out `slab`, `thickness`, `layers` and `profile`"
        );
        Ok(())
    }

    /// The scaling to each of the `carriers`, for a job that has `used` these aspects besides. A model that has no
    /// carrier of its own is the first's.
    pub(crate) fn scalings(
        &self,
        carriers: &[NamedCarrier],
        used: Aspects,
        context: &Context,
    ) -> Result<Vec<Scaling>> {
        let Parts { medium, motion, receiver, .. } = &self.parts;
        let scaling = |(index, own): (usize, &NamedCarrier)| {
            let is_new = carriers[..index].iter().all(|other| other.carrier != own.carrier);
            ensure!(is_new, "`carriers` names {} twice", own.name);
            let reference = receiver.carrier.unwrap_or(carriers[0].carrier);
            Ok(Scaling::between(reference, own.carrier, medium.dispersion))
        };
        let mut all: Vec<_> = carriers.iter().enumerate().map(scaling).collect::<Result<_>>()?;
        all.extend(carriers.is_empty().then_some(Scaling::NONE));
        let of_list = Aspects::CARRIER | Aspects::DISPERSION.only_if(all != [Scaling::NONE]);
        self.uses(used | of_list.only_if(!carriers.is_empty()), context);
        let is_timed =
            matches!(motion.pace, Some(Pace::FresnelTime(_))) && used.contains(Aspects::PACE);
        if receiver.scaling.is_some() && all[0] != Scaling::NONE && !is_timed {
            context.warn("`to_frequency` is not used: the results are for `carriers`");
        }
        Ok(all)
    }
}
