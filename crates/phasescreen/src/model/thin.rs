//! From parameters to a thin screen.

use std::sync::Arc;

use phasescreen_sdf::Solver;
use phasescreen_spectra::physical::{Carrier, Degrees, Dispersion, Metres, Scaling, Seconds};
use phasescreen_spectra::{Screen, Spectrum, Tolerance};

use super::normalised::Normalised;
use super::parameters::Parameters;
use super::shape::Shape;
use super::spectrum_file::SpectrumFiles;
use crate::context::Context;
use crate::error::{Result, ensure, usage};
use crate::row::Row;

/// The default tolerance of every result on an anisotropic screen.
const ANISOTROPIC: f64 = 1e-4;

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
    fresnel_time: Option<Seconds>,
    pub(crate) direction: Degrees,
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
        let model = Self::read(parameters, &SpectrumFiles::new(context))?;
        let grounded = parameters.distance.or(parameters.height) == Some(Metres(0.0));
        if parameters.layer_thickness.is_some()
            && parameters.cp.or(parameters.ckl).is_some()
            && !grounded
        {
            context.note("layer_thickness is not used: cp and ckl are those of the whole layer, and this screen is thin");
        }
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
    /// let measured = Tabulated::new(&[0.1, 10.0], &[1e3, 1e-3])?;
    /// let model = Model::with_spectrum(measured, &Parameters::default())?;
    /// assert!((phasescreen::stats(&model, &Context::default())?.s4.value - 0.6795).abs() < 1e-5);
    /// # Ok::<(), phasescreen::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the spectrum breaks a rule of [`Spectrum`].
    pub fn with_spectrum(
        spectrum: impl Spectrum + 'static,
        parameters: &Parameters,
    ) -> Result<Self> {
        ensure!(
            parameters.spectrum_file.is_none(),
            "give either a spectrum or spectrum_file, but not both"
        );
        Self::build(parameters, Some(Arc::new(spectrum)))
    }

    pub(crate) fn read(parameters: &Parameters, files: &SpectrumFiles) -> Result<Self> {
        let table = parameters.spectrum_file.as_deref().map(|path| files.get(path)).transpose()?;
        Self::build(parameters, table.map(|table| table as Arc<dyn Spectrum>))
    }

    fn build(given: &Parameters, own: Option<Arc<dyn Spectrum>>) -> Result<Self> {
        let (anisotropy, carrier) = (given.anisotropy()?, given.carrier()?);
        let dimension = given.dimension(anisotropy.is_some())?;
        let carrier_alone = carrier.filter(|_| given.to_frequency.is_none()).map(|_| "a carrier");
        let normalised = given.normalised().or(own.as_ref().map(|_| "the spectrum"));
        if let Some((normalised, physical)) = normalised.zip(given.physical().or(carrier_alone)) {
            return Err(usage!(
                "{normalised} is in Fresnel units and {physical} is physical: give the whole model in one or the other"
            ));
        }
        let link = given.physical().map(|_| given.link(carrier)).transpose()?;
        let mut shape = match own {
            Some(spectrum) => Shape::of_own(given, spectrum)?,
            None => Shape::of_law(given, link.as_ref(), dimension)?,
        };
        let (mut fresnel_scale, dispersion) =
            (link.map(|link| link.fresnel_scale()), given.dispersion_or_default());
        // Built before any scaling too, so that an error quotes the value that was given.
        let mut spectrum = shape.spectrum()?;
        if let Some(target) = given.to_frequency {
            let source = carrier.ok_or_else(|| {
                usage!("to_frequency needs the frequency that the model is given for")
            })?;
            let scaling = Scaling::between(source, target, dispersion);
            shape = shape.scaled(scaling, dimension)?;
            fresnel_scale = fresnel_scale.map(|scale| Metres(scale.0 * scaling.fresnel));
            spectrum = shape.spectrum()?;
        }
        let screen = match anisotropy {
            Some(anisotropy) => Screen::anisotropic(spectrum, anisotropy)?,
            None => Screen::new(spectrum, dimension)?,
        };
        let usual = Tolerance::new(ANISOTROPIC).ok().filter(|_| screen.anisotropy().ratio() != 1.0);
        Ok(Self {
            solver: given
                .rtol
                .or(usual)
                .into_iter()
                .fold(Solver::new(&screen), Solver::with_tolerance),
            screen,
            normalised: shape.normalised(dimension, fresnel_scale)?,
            is_derived: link.is_some() || given.to_frequency.is_some(),
            fresnel_time: given.drift(fresnel_scale)?,
            direction: given.heading(dimension)?,
            carrier: given.to_frequency.or(carrier),
            dispersion,
            tolerance: given.rtol,
        })
    }

    /// The screen, which every solver takes.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// Its solver, for what no job gives, or for S4 alone. It reports to the monitor of the `context`.
    pub fn solver(&self, context: &Context) -> Solver {
        self.solver.clone().with_monitor(context.monitor.clone())
    }

    /// Its parameters in Fresnel units.
    pub fn normalised(&self) -> &Normalised {
        &self.normalised
    }

    /// ρF/v, if it or a speed was given.
    pub fn fresnel_time(&self) -> Option<Seconds> {
        self.fresnel_time
    }

    /// The columns that its results gain because its Fresnel-unit parameters were worked out, if they
    /// were.
    #[doc(hidden)]
    pub fn derived(&self) -> Row {
        if self.is_derived { Normalised::row(Some(&self.normalised)) } else { Row::default() }
    }
}
