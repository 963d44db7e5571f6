//! From parameters to a thin screen.

use phasescreen_sdf::limits::{weak_s4, weak_s4_along_path};
use phasescreen_sdf::{Aperture, Computed, Field, Solver};
use phasescreen_spectra::physical::{Carrier, Degrees, Dispersion, Metres, Scaling, Seconds};
use phasescreen_spectra::{Medium, Monitor, Screen, Spectrum, Tolerance};

use super::files::Files;
use super::inferred::{self, Inferred};
use super::normalised::Normalised;
use super::parameters::Parameters;
use super::shape::Shape;
use super::site::ckl_per_u1;
use crate::context::Context;
use crate::error::{Result, ensure, usage};
use crate::options::{NamedCarrier, first_given};
use crate::row::Row;

/// The default tolerance of every result on an anisotropic screen.
const ANISOTROPIC: f64 = 1e-4;

/// The thickness of a slab that reaches the receiver, over the distance of its centre.
pub(super) const FULL: f64 = 2.0;
/// A layer that overshoots an end of the path by this share does so only by rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// A thin screen, how it is scanned, and how accurately to solve it.
///
/// It keeps what its jobs have tabulated, so build it once and reuse it. Clones share that work.
#[derive(Clone, Debug)]
pub struct Model {
    screen: Screen,
    solver: Solver,
    normalised: Normalised,
    /// Whether its Fresnel-unit parameters were worked out rather than given.
    is_derived: bool,
    pub(crate) inferred: Inferred,
    fresnel_time: Option<Seconds>,
    pub(crate) aperture: Aperture,
    pub(crate) direction: Degrees,
    /// The distance from the screen to the source, over that to the receiver.
    pub(crate) source: f64,
    /// The carrier that it is given for, if there is one.
    pub(crate) carrier: Option<Carrier>,
    pub(crate) dispersion: Dispersion,
    /// The tolerance, if one was asked for.
    pub(crate) tolerance: Option<Tolerance>,
}

impl Model {
    /// The model that these `parameters` describe.
    ///
    /// # Errors
    /// If one is missing, out of range or at odds with another, or `spectrum_file` cannot be read.
    pub fn new(parameters: &Parameters, context: &Context) -> Result<Self> {
        let model = Self::read(parameters, &Files::new(context), &context.monitor)?;
        model.inferred.review(context);
        let grounded = parameters.distance.or(parameters.height) == Some(Metres(0.0));
        if parameters.layer_thickness.is_some()
            && (parameters.cp.or(parameters.ckl).is_some() || parameters.r0.is_some())
            && !grounded
        {
            context.note("layer_thickness is not used: cp, ckl and r0 are those of the whole layer, and this screen is thin");
        }
        model.review_thickness(parameters, context);
        Ok(model)
    }

    /// A model with a `spectrum` of your own, in Fresnel units, in place of a law.
    ///
    /// The `parameters` may rescale it to a strength `u`, give it outer and inner scales, stretch it,
    /// or take it to another carrier.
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
            "give either a spectrum or spectrum_file, but not both"
        );
        let name = "the spectrum";
        Self::new(
            &parameters.clone().spectrum_file(name),
            &context.clone().with_spectrum(name, spectrum),
        )
    }

    pub(crate) fn read(given: &Parameters, files: &Files, monitor: &Monitor) -> Result<Self> {
        let own = given.spectrum_file.as_deref().map(|path| files.spectrum(path)).transpose()?;
        let (given, ray) = given.placed(files)?;
        let (given, mut inferred) = (&given, Inferred { ray, ..Inferred::default() });
        let (anisotropy, carrier) = (given.anisotropy()?, given.carrier()?);
        let dimension = given.dimension(anisotropy.is_some())?;
        check_units(given)?;
        let link = given.physical().map(|_| given.link(carrier)).transpose()?;
        let mut shape = match own {
            Some(spectrum) => Shape::of_own(given, spectrum)?,
            None => Shape::of_law(given, link.as_ref(), dimension)?,
        };
        let (direction, dispersion) = (given.heading(dimension)?, given.dispersion_or_default());
        let scaling = match (given.to_frequency, carrier) {
            (Some(target), Some(source)) => Scaling::between(source, target, dispersion),
            (Some(_), None) => {
                return Err(usage!("to_frequency needs the frequency that the model is given for"));
            }
            (None, _) => Scaling::NONE,
        };
        let fresnel_scale = link.map(|link| Metres(link.fresnel_scale().0 * scaling.fresnel));
        let (mut fresnel_time, mut aperture) =
            (given.given_fresnel_time(fresnel_scale)?, given.averaging(link.as_ref())?);
        let solver = |shape: &Shape, aperture: Aperture| -> Result<(Screen, Solver)> {
            let screen = match anisotropy {
                Some(anisotropy) => Screen::anisotropic(shape.spectrum()?, anisotropy)?,
                None => Screen::new(shape.spectrum()?, dimension)?,
            };
            let usual =
                Tolerance::new(ANISOTROPIC).ok().filter(|_| screen.anisotropy().ratio() != 1.0);
            let solver =
                given.rtol.or(usual).into_iter().fold(Solver::new(&screen), Solver::with_tolerance);
            Ok((screen, solver.with_aperture(aperture).with_monitor(monitor.clone())))
        };

        // What is measured refers to the carrier that the model is given for.
        if let Some(target) = given.target_s4 {
            let gain = solver(&shape, aperture)?.1.gain_for_s4(target)?;
            (shape, inferred.u) = (shape.times(gain.value), Some(gain.times(gain.value.recip())));
            let link =
                ray.zip(carrier).map(|(ray, carrier)| ray.link(carrier)).transpose()?.or(link);
            let Normalised { u1, p1, .. } = shape.normalised(dimension, None)?;
            if let (Some(link), Some(u1), Some(p1), Dispersion::Plasma) = (link, u1, p1, dispersion)
            {
                let ckl = ckl_per_u1(&link, dimension, p1)
                    .ok()
                    .map(|unit| unit * u1 / ray.map_or(1.0, |ray| ray.gain(dimension)));
                inferred.ckl = ckl.map(|ckl| gain.times(ckl / gain.value));
            }
        }
        let mut built = None;
        if let Some(tau0) = given.tau0 {
            let (_, solver) = built.insert(solver(&shape, aperture)?);
            let time = inferred::fresnel_time(solver, direction, tau0)?.times(scaling.fresnel);
            (fresnel_time, inferred.fresnel_time) = (Some(Seconds(time.value)), Some(time));
        }
        if given.to_frequency.is_some() {
            // Built before any scaling too, so that an error quotes the value that was given.
            shape.spectrum()?;
            (shape, built) = (shape.scaled(scaling, dimension)?, None);
            aperture = aperture.in_unit(scaling.fresnel);
        }
        let (screen, solver) = built.map_or_else(|| solver(&shape, aperture), Ok)?;
        let normalised = shape.normalised(dimension, fresnel_scale)?;
        inferred.u = inferred.u.map(|unit| unit.times(normalised.u));
        if ray.is_some() && inferred.fresnel_time.is_none() {
            inferred.fresnel_time = fresnel_time.map(|time| Computed::exact(time.0));
        }
        let beyond = given.source_distance.map_or(f64::INFINITY, |distance| distance.0);
        let source =
            link.map_or(Ok(f64::INFINITY), |_| given.range().map(|range| beyond / range.0))?;
        inferred.is_past_source = 0.5 * given.slant_thickness()?.0 > beyond * (1.0 + ROUNDING);
        Ok(Self {
            source,
            solver: solver.with_monitor(Monitor::default()),
            screen,
            normalised,
            is_derived: link.is_some() || given.to_frequency.is_some() || inferred.u.is_some(),
            inferred,
            fresnel_time,
            aperture,
            direction,
            carrier: given.to_frequency.or(carrier),
            dispersion,
            tolerance: given.rtol,
        })
    }

    /// Its spectrum, spread over a slab of this `thickness` and lit by its source.
    pub(crate) fn slab(&self, thickness: f64) -> Result<Medium> {
        Ok(Medium::slab(self.screen.clone(), thickness)?.with_source(self.source)?)
    }

    /// Warns if a spherical wave would cross the whole of a thick layer otherwise than this screen.
    fn review_thickness(&self, parameters: &Parameters, context: &Context) {
        /// The difference in S4 that is worth a warning.
        const NOTABLE: f64 = 0.01;
        let thickness = parameters
            .slant_thickness()
            .and_then(|thickness| Ok(thickness.0 / parameters.range()?.0));
        let slab = thickness
            .ok()
            .filter(|&thickness| thickness > 0.0 && self.source.is_finite())
            .and_then(|thickness| self.slab(thickness.min(FULL)).ok());
        let ratio =
            slab.map_or(1.0, |slab| weak_s4(&self.screen).value / weak_s4_along_path(&slab).value);
        if self.inferred.is_past_source {
            context.warn("the layer reaches past the source, but this thin screen has all of its strength: check source_distance and layer_thickness");
        } else if (ratio - 1.0).abs() > NOTABLE {
            context.warn(format_args!("this is a thin screen at the layer's centre, whose S4 in weak scatter is {ratio:.2} times the layer's: use propagate for that"));
        }
    }

    /// The screen, which every solver takes.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// Its solver, for what no job gives. It reports to the monitor of the `context`.
    pub fn solver(&self, context: &Context) -> Solver {
        self.solver.clone().with_monitor(context.monitor.clone())
    }

    /// The statistics of its field.
    pub(crate) fn field(&self, context: &Context) -> Result<Field> {
        self.check_point("the field")?;
        Ok(self.solver(context).field()?)
    }

    /// Its parameters in Fresnel units.
    pub fn normalised(&self) -> &Normalised {
        &self.normalised
    }

    /// ρF/v, if it, a speed or `tau0` was given.
    pub fn fresnel_time(&self) -> Option<Seconds> {
        self.fresnel_time
    }

    /// The columns that its results gain because its Fresnel-unit parameters were worked out, if they
    /// were.
    #[doc(hidden)]
    pub fn derived(&self) -> Row {
        let row =
            if self.is_derived { Normalised::row(Some(&self.normalised)) } else { Row::default() };
        row.and(self.inferred.row())
    }

    /// Refuses an aperture for a `job` that gives the wave at a point.
    pub(crate) fn check_point(&self, job: &str) -> Result<()> {
        ensure!(
            self.aperture.is_point(),
            "{job} takes no aperture or source_size: they average only the intensity behind a thin screen, on one carrier"
        );
        Ok(())
    }

    /// The scaling to each of the `carriers`. A model that has no carrier of its own is the first's.
    pub(crate) fn scalings(&self, carriers: &[NamedCarrier]) -> Result<Vec<Scaling>> {
        let Some(first) = carriers.first() else { return Ok(vec![Scaling::NONE]) };
        let reference = self.carrier.unwrap_or(first.carrier);
        let scaling = |(index, own): (usize, &NamedCarrier)| {
            let is_new = carriers[..index].iter().all(|other| other.carrier != own.carrier);
            ensure!(is_new, "--carriers names {} twice", own.name);
            Ok(Scaling::between(reference, own.carrier, self.dispersion))
        };
        carriers.iter().enumerate().map(scaling).collect()
    }
}

/// Refuses a mixture of Fresnel and physical units, and a second strength beside `target_s4`.
fn check_units(given: &Parameters) -> Result<()> {
    let strength = first_given!(given; u).or(given.physical_strength());
    if let Some(name) = strength.filter(|_| given.target_s4.is_some()) {
        return Err(usage!("give either {name} or target_s4, but not both"));
    }
    let is_used = given.to_frequency.is_some() || given.target_s4.is_some();
    let carrier_alone =
        first_given!(given; frequency, wavelength).filter(|_| !is_used).map(|_| "a carrier");
    match given.normalised().zip(given.physical().or(carrier_alone)) {
        Some((normalised, physical)) => Err(usage!(
            "{normalised} is in Fresnel units and {physical} is physical: give the whole model in one or the other"
        )),
        None => Ok(()),
    }
}
